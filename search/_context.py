"""A running search: its job, workers, state and budget, and the upkeep of its folder.

A search is a pure function of its job. It resumes from the last checkpoint, a `State` between two rounds, by doing the
later rounds again; the journal holds the results of their tasks, so that takes little time.
"""

import time
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from ..codes._code import Code
from ..core._arrays import Array
from ..core._files import write_file
from ..decoding._cascade import Cascade
from ..evaluators._noise import stream
from ..executors._digest import digest
from ..executors._journal import Journaled
from .jobs._job import Job
from .jobs._state import State
from .jobs._store import CHECKPOINT, DECODER, HISTORY, STATUS, STUDIES, read_checkpoint, read_json, write_json
from .proposers._elite import Elite
from .proposers._evolution import Evolution
from .proposers._proposer import Metrics, Proposer, ProposerFactory, RandomSearch, Round
from .spaces._seeds import baseline_genomes

CHECKPOINT_SECONDS, STATUS_SECONDS = 20.0, 2.0
_ELDERS = 500


class OutOfTime(Exception):
    """The budget ended while a round was still gathering its pool."""


class Context:
    def __init__(
        self, job: Job, folder: Path, executor: Journaled, own: ProposerFactory | None, progress: Callable[[str], None]
    ) -> None:
        self.job, self.folder, self.executor = job, folder, executor
        self._own, self._progress = own, progress
        self.state = read_checkpoint(folder) or State.starting_from(baseline_genomes(job.space)[0], job.first_limit)
        self._stored = read_json(folder / STATUS)
        self._began = time.monotonic() - float(self._stored.get("seconds", 0.0))
        self._checkpointed = self._reported = time.monotonic()
        self._earlier_history = read_json(folder / HISTORY).get("rounds", [])
        self._times = dict(enumerate(entry["seconds"] for entry in self._earlier_history))
        self.doing = ""
        if not (folder / DECODER).exists():
            self.publish()

    @property
    def code(self) -> Code:
        assert self.job.code is not None
        return self.job.code

    def cascade(self, stages: int | None = None) -> Cascade:
        """The cascade being worked on, or its first stages."""
        return self.job.space._cascade(self.state.genomes[:stages], self.state.limits[:stages])

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def out_of_time(self) -> bool:
        return self.seconds >= self.job.seconds

    def spent(self) -> float:
        """The part of the budget that is gone."""
        return max(self.seconds / self.job.seconds, self.state.evaluations / self.job.evaluations)

    def finished_before(self) -> bool:
        """Whether an earlier process has already used up this budget."""
        evaluations = self._stored.get("evaluations", 0) if self._stored.get("searched") else 0
        return bool(self._stored.get("reached")) or evaluations >= self.job.evaluations or self.out_of_time()

    def key(self, *labels: str | int) -> int:
        """A random stream of this round. No evaluator's seed leads to it, so their noise is always fresh."""
        return stream("search", self.job.seed, self.state.round, *labels)

    def rng(self, *labels: str | int) -> np.random.Generator:
        return np.random.default_rng(self.key(*labels))

    def proposer(self, scorer: object, parents: Array, focus: Array, metrics: Metrics | None = None) -> Proposer:
        job = self.job
        round = Round(space=job.space, rng=self.rng("proposer"), parents=parents, focus=focus)
        if self._own:
            return self._own(round)
        if job.proposer == "evolution":
            return Evolution(round, job.population)
        if job.proposer == "random":
            return RandomSearch(round)
        from .proposers._optuna import OptunaProposer

        path = self.folder / STUDIES / f"round-{self.state.round:04}-{digest(scorer)[:8]}.journal"
        return OptunaProposer(round, job.proposer, job.population, path, metrics or {"loss": "minimize"})

    def remember(self, genomes: Array) -> None:
        """Keep these as parents for later rounds."""
        both = np.concatenate([genomes, self.state.elders])
        elders = Elite(_ELDERS, both.shape[1], niche=0.1)
        elders.add(both, np.arange(len(both), dtype=float))
        self.state.elders = elders.genomes

    def tick(self) -> None:
        """Call it often: it shows progress and records the time spent."""
        state = self.state
        latest = state.history[-1] if state.history else {}
        figures = [f"training FER {latest['fer']:.1e}"] if latest.get("fer") else []
        figures += [f"{latest['missing']:,.0f} orbits to go"] if latest.get("missing") else []
        parts = [f"{min(self.spent(), 1):.0%}", self.doing, *figures, f"{state.evaluations:,} rules scored"]
        self._progress(" | ".join(parts))
        if time.monotonic() - self._reported >= STATUS_SECONDS:
            self.report()

    def tick_or_stop(self) -> None:
        self.tick()
        if self.out_of_time():
            raise OutOfTime

    def _caught_up(self) -> bool:
        """While a resumed search redoes old rounds, the folder already holds something newer."""
        return bool(self.state.evaluations >= self._stored.get("evaluations", 0))

    def report(self, searched: bool = False) -> None:
        state, self._reported = self.state, time.monotonic()
        status = {**self._stored, "seconds": self.seconds, "searched": searched}
        if self._caught_up():
            status |= {"evaluations": state.evaluations, "rounds": state.round, "reached": state.reached and searched}
            write_json(self.folder / HISTORY, {"rounds": state.history})
        write_json(self.folder / STATUS, status | {"budget": self.job.document.get("budget", {})})

    def publish(self) -> None:
        if self._caught_up() or not (self.folder / DECODER).exists():
            best = self.job.space._cascade(self.state.best_genomes, self.state.best_limits, self.job.name)
            best.save(self.folder / DECODER)

    def restore_history(self) -> None:
        self.state.history = list(self._earlier_history)

    def record(self, action: str, figures: Mapping[str, float | None]) -> None:
        """Add a line to the history, and publish the best cascade."""
        state = self.state
        entry = {"round": state.round, "seconds": self._times.get(len(state.history), round(self.seconds, 2))}
        entry |= {"evaluations": state.evaluations, "action": action, "stages": len(state.genomes), **figures}
        state.history.append(entry)
        self.publish()

    def end_round(self, action: str, figures: Mapping[str, float], checkpoint: bool = False) -> None:
        state = self.state
        self.record(action, figures)
        state.round += 1
        # A round that the budget cut short is not checkpointed: a larger budget finishes it.
        if self.spent() < 1 and (checkpoint or time.monotonic() - self._checkpointed >= CHECKPOINT_SECONDS):
            write_file(self.folder / CHECKPOINT, state.to_bytes())
            self.executor.clear()
            self._checkpointed = time.monotonic()
