"""Hands a round's tasks to the executor, and meanwhile shows progress and watches the clock."""

import math
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..codes._code import Code
from ..core._arrays import Array
from ..decoding._patterns import Patterns
from ..executors._executor import Executor, Result
from ._island import Island
from ._race import Race
from .jobs._log import OutOfTime, RunLog
from .proposers._breed import BATCHES_IN_FLIGHT, DRIVER_GENERATIONS, Breeding, scoring_on
from .proposers._choice import ProposerChoice
from .proposers._proposer import Round
from .selection._snapshot import Snapshot
from .selection._supply import Task
from .spaces._space import RuleSpace


@dataclass(frozen=True)
class Workers:
    code: Code
    space: RuleSpace
    executor: Executor
    proposer: ProposerChoice
    log: RunLog

    def run_all(self, doing: str, snapshot: Snapshot, tasks: Sequence[Task]) -> Iterator[Result]:
        with closing(self._map(snapshot, tasks)) as results:
            for result in results:
                yield result
                self.log.show(doing)
                if self.log.out_of_time():
                    raise OutOfTime

    def breed_and_harvest(
        self, doing: str, round: int, snapshot: Snapshot, islands: Sequence[Island], harvests: Sequence[Task]
    ) -> tuple[list[Result], list[Result]]:
        """The results of the islands and the harvests. Once the time is up, only running islands are awaited."""
        results, count = [], len(islands)
        if self.proposer.stays_in_driver:
            for island in islands:
                results.append(island.run(self.code, self.space, snapshot, partial(self._breed, doing, round, island)))
        with closing(self._map(snapshot, [*islands[len(results) :], *harvests])) as running:
            for result in running:
                results.append(result)
                self.log.show(doing, sum(int(got["evaluations"]) for got in results[:count]))
                if len(results) >= min(count, self.executor.workers) and self.log.out_of_time():
                    break
        return results[:count], results[count:]

    def ends(self, genomes: Array, limit: int, patterns: Patterns) -> Array:
        """`RuleSpace.ends`, shared out. The workers may decide how, since that cannot change the result."""
        tasks = np.array_split(genomes, min(len(genomes), self.executor.workers))
        results = self.executor.map(_ends, (self.code, self.space, limit, patterns), tasks)
        return np.concatenate([result["ends"] for result in results])

    def _map(self, snapshot: Snapshot, tasks: Sequence[Task]) -> Generator[Result, None, None]:
        """All are in flight at once, so that a long island holds up no short task behind it."""
        return self.executor.map(_run_task, (self.code, self.space, snapshot), tasks, window=len(tasks) + 1)

    def _breed(self, doing: str, number: int, island: Island, round: Round, race: Race) -> Breeding:
        """An island whose proposer stays in the driver sends its scoring to the workers."""
        breeding = Breeding(self.proposer.make(round, number, race), self.space, island.population)
        batch = max(1, island.evaluations // (BATCHES_IN_FLIGHT * DRIVER_GENERATIONS))
        scoring = scoring_on(self.executor, race, min(batch, math.ceil(self.executor.workers / 2)))
        with closing(breeding.run(scoring, island.evaluations, batch)) as steps:
            for _ in steps:
                self.log.show(doing, len(breeding.losses))
                if self.log.out_of_time():
                    break
        return breeding


def _run_task(code: Code, space: RuleSpace, snapshot: Snapshot, task: Task) -> Result:
    return task(code, space, snapshot)


def _ends(code: Code, space: RuleSpace, limit: int, patterns: Patterns, genomes: Array) -> Result:
    return {"ends": space.ends(code, genomes, limit, patterns)}
