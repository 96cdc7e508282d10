"""A rule's frame error rate as the objective of a user's own Optuna study."""

import math
from contextlib import suppress
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from ..codes._load import CodeLike
from ..core._errors import InputError, check_integer, suggest
from ..core._portable import dot
from ..decoding._cascade import Cascade
from ..decoding._decoder import ZERO, iteration_nanoseconds, run_decoder
from ..decoding._stage import Stage
from ..evaluators._channel_choice import Numbers
from ..evaluators._noise import stream
from ..evaluators.noise._weighted import WeightedFrames, importance_sample
from .jobs._arguments import PROBLEM_KEYS, flags_of
from .jobs._document import JobLike
from .jobs._job import load_job
from .spaces._space import cascade_of

if TYPE_CHECKING:
    from optuna import Study
    from optuna.trial import BaseTrial

    from .proposers._parameters import Parameters

_ARGUMENTS = (*PROBLEM_KEYS, "matrix", "stabilisers")
_TRIAL_NANOSECONDS = 1e8  # by default, for a rule that gets stuck on every frame
_FEWEST_FRAMES, _MOST_FRAMES = 2048, 65_536  # by default
_REPORTS = 5  # each after twice the frames of the last


class OptunaObjective:
    """A function for `study.optimize`, to be minimised: it suggests every gene of one rule, and returns its FER.

    The FER is estimated on one weighted sample of `frames` frames, which depends on the arguments alone, so trials of
    all processes compare. It is reported as the sample is decoded, for a pruner. `iterations` is the rule's limit.
    `job` and the other arguments are those of `run_search` that describe the code, its noise and the rule, and `seed`.

    >>> import optuna
    >>> objective = OptunaObjective("tanner155", 0.02, rule="table", frames=2000)
    >>> study = optuna.create_study()
    >>> objective.enqueue_published(study)
    >>> study.optimize(objective, n_trials=3)
    >>> objective.stage(study.best_trial).rule.gamma
    3
    """

    def __init__(
        self,
        code: CodeLike | None = None,
        alpha: Numbers | None = None,
        *,
        job: JobLike = None,
        iterations: int | None = None,
        frames: int | None = None,
        **arguments: Any,
    ) -> None:
        for name in arguments.keys() - set(_ARGUMENTS):
            raise InputError(f"{name}: is no argument of OptunaObjective; {suggest(name, _ARGUMENTS)}")
        plan = load_job(job, code, flags_of(arguments | {"alpha": alpha}), stabilisers=arguments.get("stabilisers"))
        if plan.code is None or len(plan.channels) != 1:
            raise InputError("OptunaObjective needs a code and one point of a channel, such as alpha=0.02")
        self._code, self._space, self._channel, self._seed = plan.code, plan.space, plan.channels[0], plan.seed
        self._limit = plan.first_limit if iterations is None else check_integer("iterations", iterations, 1)
        if frames is None:
            any_rule = cascade_of(self._space, self._space.published()[:1], np.array([self._limit]))
            stuck_nanoseconds = self._limit * iteration_nanoseconds(any_rule, self._code)
            frames = int(np.clip(_TRIAL_NANOSECONDS / stuck_nanoseconds, _FEWEST_FRAMES, _MOST_FRAMES))
        self._frames = check_integer("frames", frames, 2**_REPORTS)

    def __call__(self, trial: "BaseTrial") -> float:
        from optuna import TrialPruned

        self._parameters.suggest(trial)
        decoder, sample = self.decoder(trial), self._sample
        ends = [0, *(self._frames >> halvings for halvings in reversed(range(_REPORTS)))]
        failing = 0.0
        for step, (first, end) in enumerate(pairwise(ends), 1):
            outcome = run_decoder(decoder, self._code, sample.frames.between(first, end))
            failing += dot(sample.weights[first:end], outcome.status != ZERO)
            estimate = min(failing / math.fsum(sample.weights[:end]), 1.0)
            with suppress(NotImplementedError):  # a study with several objectives takes no reports
                trial.report(estimate, step)
                if end < self._frames and trial.should_prune():
                    raise TrialPruned
        return estimate

    def stage(self, trial: "BaseTrial") -> Stage:
        """The trial's rule, with its limit of iterations."""
        return self._space.stage(self._parameters.genome(trial.params), self._limit)

    def decoder(self, trial: "BaseTrial") -> Cascade:
        """That stage as a decoder, which also has the bounds of soft reads."""
        genome = self._parameters.genome(trial.params)
        return cascade_of(self._space, genome[None], np.array([self._limit]), f"trial-{trial.number}")

    def enqueue_published(self, study: "Study") -> None:
        """Make the published rules, or the family's usual start, the study's next trials, unless it has had them."""
        for genome in self._space.published():
            study.enqueue_trial(self._parameters.params(genome), skip_if_exists=True)

    @cached_property
    def _parameters(self) -> "Parameters":
        from .proposers._parameters import Parameters

        return Parameters(self._space)

    @cached_property
    def _sample(self) -> WeightedFrames:
        key = stream("objective", self._seed)
        return importance_sample(self._code, self._channel, self._space.bounds, self._frames, key)
