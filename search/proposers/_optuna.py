"""Optuna's samplers as proposers.

The sampler works on a study in memory. Only finished trials reach the study on disk, one record for each distinct
genome: a kill leaves no running trial to close, and no write is spent on single parameters.
"""

import logging
import warnings
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import optuna
from optuna.storages.journal import JournalFileBackend, JournalStorage

from ...core._arrays import Array
from ...core._errors import InputError
from ._parameters import Parameters
from ._proposer import Assignment, Metrics, Round, keys_of
from ._samplers import make_sampler

STUDY_NAME = "tbfsearch"


class OptunaProposer:
    """`sampler` is as `make_sampler` takes it. A metric that is maximised is told negated."""

    def __init__(self, round: Round, assignment: Assignment, sampler: object) -> None:
        assert assignment.study is not None
        self._path = assignment.study
        metrics: Metrics = assignment.metrics or {"loss": "minimize"}
        self._signs = np.array([-1 if direction == "maximize" else 1 for direction in metrics.values()])
        self._asked: deque[optuna.Trial] = deque()
        with _quietly():
            self._stored = self._open(metrics)
            earlier = self._stored.get_trials(deepcopy=False, states=[optuna.trial.TrialState.COMPLETE])
            # The sampler's random state is not stored: a resumed round must not draw the same numbers again.
            seed = (int(round.rng.integers(2**31)) + len(earlier)) % 2**32
            own = make_sampler(sampler, round, assignment.population, seed)
            self._study = optuna.create_study(directions=list(metrics.values()), sampler=own)
        self._parameters = Parameters(round.space, numbers_only=isinstance(own, optuna.samplers.CmaEsSampler))
        # The user's sampler has the same seed in every round. In another order, its draws make other genomes.
        distributions = list(self._parameters.distributions.items())
        self._distributions = dict(
            distributions[i] for i in np.random.default_rng(seed).permutation(len(distributions))
        )
        self._study.add_trials(earlier)
        _recall_parents(self._study)
        genomes = np.array([self._parameters.genome(trial.params) for trial in earlier], np.uint8)
        self.earlier = (
            genomes.reshape(-1, len(distributions)),
            np.array([trial.values for trial in earlier]).reshape(-1, len(metrics)) * self._signs,
        )
        self._kept = set(keys_of(self.earlier[0]))
        self._untried = list(round.parents[len(earlier) :])

    def _open(self, metrics: Metrics) -> optuna.Study:
        try:
            self._path.parent.mkdir(exist_ok=True)
            with self._path.open("a+b") as file:
                file.seek(0)
                if (content := file.read()) and not content.endswith(b"\n"):
                    logging.getLogger("tbfsearch").warning("%s: its last record was torn, and is dropped", self._path)
                    file.truncate(content.rfind(b"\n") + 1)
            storage = JournalStorage(JournalFileBackend(str(self._path), lock_obj=_HeldByTheRun()))  # type: ignore[arg-type]
            study = optuna.create_study(
                storage=storage, study_name=STUDY_NAME, directions=list(metrics.values()), load_if_exists=True
            )
            if study.metric_names is None:
                study.set_metric_names(list(metrics))
        except OSError as error:
            raise InputError(f"{self._path}: cannot be written: {error.strerror}") from None
        return study

    def ask(self, count: int) -> Array:
        for genome in self._untried[:count]:
            self._study.enqueue_trial(self._parameters.params(genome))
        del self._untried[:count]
        trials = [self._study.ask(self._distributions) for _ in range(count)]
        self._asked.extend(trials)
        if isinstance(sampler := self._study.sampler, optuna.samplers.BaseGASampler):
            # It breeds only from trials that have a generation, and an enqueued trial gets one only when asked for it.
            for trial in self._study.get_trials(deepcopy=False)[-count:]:
                sampler.get_trial_generation(self._study, trial)
        return np.array([self._parameters.genome(trial.params) for trial in trials])

    def tell(self, genomes: Array, losses: Array) -> None:
        for key, values in zip(keys_of(genomes), losses.reshape(len(genomes), -1) * self._signs, strict=True):
            finished = self._study.tell(self._asked.popleft(), values.tolist())
            if key in self._kept:
                continue
            self._kept.add(key)
            try:
                self._stored.add_trial(finished)
            except OSError as error:
                raise InputError(f"{self._path}: cannot be written: {error.strerror}") from None


@contextmanager
def _quietly() -> Iterator[None]:
    """Optuna announces each study that it makes. Its log level is the whole process's, so it is put back."""
    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(max(level, optuna.logging.WARNING))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(level)


def _recall_parents(study: optuna.Study) -> None:
    """NSGA-II finds a generation's parents from those of the one before, by recursion unless it has them cached."""
    if isinstance(sampler := study.sampler, optuna.samplers.BaseGASampler):
        generations = [sampler.get_trial_generation(study, trial) for trial in study.get_trials(deepcopy=False)]
        for generation in range(1, max(generations, default=0) + 1):
            sampler.get_parent_population(study, generation)


class _HeldByTheRun:
    """The run folder's lock already keeps other writers out, and unlike Optuna's lock file it dies with the process."""

    def acquire(self) -> bool:
        return True

    def release(self) -> None:
        pass
