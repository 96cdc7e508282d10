"""A running search's clock, its progress line, and the upkeep of its folder.

A search is a pure function of its job. It resumes from the last checkpoint, a `State` between two rounds, by doing the
later rounds again; the journal holds the results of their tasks, so that takes little time.
"""

import functools
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...decoding._stage import Stage
from ...executors._digest import digest
from ...executors._journal import Journaled
from ..spaces._space import decoder_of
from ._checkpoint import write_checkpoint
from ._job import Job
from ._state import Action, State
from ._store import DECODER, HISTORY, STATUS, STUDIES, read_json, write_json

CHECKPOINT_SECONDS = 20.0  # a resumed run redoes the driver's part of so much
STATUS_SECONDS = 5.0  # a kill forgets so much of the time spent


def finished_before(job: Job, folder: Path) -> bool:
    """Whether an earlier process has reached the goal, or used up this budget."""
    status = read_json(folder / STATUS)
    evaluations = status.get("evaluations", 0) if status.get("searched") else 0
    return bool(status.get("reached") or evaluations >= job.evaluations or status.get("seconds", 0) >= job.seconds)


class RunLog:
    def __init__(
        self, job: Job, folder: Path, journal: Journaled, progress: Callable[[str], None], state: State
    ) -> None:
        self._job, self._folder, self._journal, self._progress, self._state = job, folder, journal, progress, state
        self._stored = read_json(folder / STATUS)
        self._began = self._clock() - float(self._stored.get("seconds", 0.0))
        self._checkpointed = self._written = time.monotonic()
        self.earlier_history = read_json(folder / HISTORY).get("rounds", [])
        self._stage = functools.lru_cache(maxsize=2 * job.stages)(self._make_stage)
        self._published: list[Stage] = []
        self._shown = 0  # evaluations; a round's later steps do not know those of its breeding
        if not (folder / DECODER).exists():
            self._publish()

    @property
    def seconds(self) -> float:
        """The time spent, by this process and earlier ones."""
        return self._clock() - self._began

    def seconds_left(self) -> float:
        return self._job.seconds - self.seconds

    def out_of_time(self) -> bool:
        return self.seconds_left() <= 0

    def spent(self, evaluations: int) -> float:
        """The part of the budget that is gone."""
        return max(self.seconds / self._job.seconds, evaluations / self._job.evaluations)

    def show(self, doing: str, evaluations: int = 0, state: State | None = None) -> None:
        """Call it often: it also records the time spent. `evaluations` come on top of those of the latest `state`."""
        self._state = state or self._state
        evaluations = self._shown = max(self._shown, self._state.evaluations + evaluations)
        latest = self._state.history[-1] if self._state.history else {}
        figures = [f"training FER {latest['fer']:.1e}"] if latest.get("fer") else []
        figures += [f"{latest['missing']:,.0f} orbits to go"] if latest.get("missing") else []
        self._progress(
            " | ".join([f"{min(self.spent(evaluations), 1):.0%}", doing, *figures, f"{evaluations:,} rules scored"])
        )
        if time.monotonic() - self._written >= STATUS_SECONDS:
            self.write_status(self._state)

    def record(self, state: State, action: Action, figures: Mapping[str, float | None]) -> State:
        """The state with one more line of history. Its best cascade is published."""
        line = len(state.history)
        seconds = self.earlier_history[line]["seconds"] if line < len(self.earlier_history) else round(self.seconds, 2)
        entry = {"round": state.round, "seconds": seconds, "evaluations": state.evaluations, "action": action.value}
        self._state = replace(state, history=[*state.history, entry | {"stages": len(state.genomes), **figures}])
        if self.caught_up:
            self._publish()
        return self._state

    def study_path(self, round: int, scorer: object) -> Path:
        """Where a proposer in the driver keeps its trials. They are resumed only under the same `scorer`."""
        return self._folder / STUDIES / f"round-{round:04}-{digest(scorer)[:8]}.journal"

    def checkpoint(self, state: State, at_once: bool) -> None:
        """A round that the budget cut short is not checkpointed: a larger budget finishes it."""
        due = at_once or time.monotonic() - self._checkpointed >= CHECKPOINT_SECONDS
        if due and self.spent(state.evaluations) < 1:
            write_checkpoint(self._folder, state)
            self._journal.clear()
            self._checkpointed = time.monotonic()

    def write_status(self, state: State, searched: bool = False) -> None:
        self._state, self._written = state, time.monotonic()
        status = {**self._stored, "seconds": self.seconds, "searched": searched}
        if self.caught_up:
            status |= {"evaluations": state.evaluations, "rounds": state.round, "reached": state.reached and searched}
            write_json(self._folder / HISTORY, {"rounds": state.history})
            self._publish()
        write_json(self._folder / STATUS, status | {"budget": self._job.document.get("budget", {})})

    @property
    def caught_up(self) -> bool:
        """While a resumed search redoes old rounds, the folder already holds something newer."""
        return bool(self._state.reached or self._state.evaluations >= self._stored.get("evaluations", 0))

    def _clock(self) -> float:
        """It stands still while the work does: for Ray to start, a node to join, or a kernel to compile."""
        return time.monotonic() - self._journal.waited

    def _make_stage(self, genome: bytes, limit: int) -> Stage:
        return self._job.space.stage(np.frombuffer(genome, np.uint8), limit)

    def _publish(self) -> None:
        best = zip(self._state.best_genomes, self._state.best_limits.tolist(), strict=True)
        if (stages := [self._stage(genome.tobytes(), limit) for genome, limit in best]) != self._published:
            decoder_of(self._job.space, stages, self._job.name).save(self._folder / DECODER)
            self._published = stages
