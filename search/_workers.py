"""Hands a round's tasks to the executor, and meanwhile shows progress and watches the clock."""

import math
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass

import numpy as np

from ..codes._code import Code
from ..core._arrays import Array
from ..executors._executor import Executor, Result
from ._deadline import Deadline, OutOfTime
from ._epochs import Epoch, Epochs, Population, epoch_result
from .jobs._log import RunLog
from .proposers._proposer import Assignment
from .scoring._breed import BATCHES_IN_FLIGHT, DRIVER_GENERATIONS, Breeding, scoring_on
from .selection._snapshot import Snapshot, ends_on
from .selection._strata import StoredFrames, Strata
from .selection._supply import Task
from .spaces._space import RuleSpace

_MOST_SCORING_TASKS = 64  # for the winners on the bank; more would cost the driver more time than they save


@dataclass(frozen=True)
class Workers:
    code: Code
    space: RuleSpace
    executor: Executor
    log: RunLog

    def run_all(self, doing: str, snapshot: Snapshot, tasks: Sequence[Task]) -> Iterator[Result]:
        """The results of all tasks, or `OutOfTime`.

        A task on another machine may give up too soon, as its clock runs on while kernels compile. It then runs again.
        """
        done = 0
        while done < len(tasks):
            with suppress(OutOfTime), closing(self._map(snapshot, tasks[done:], len(tasks) + 1)) as results:
                for result in results:
                    done += 1
                    yield result
                    self.log.show(doing)
                    if self.log.out_of_time():
                        break
            if self.log.out_of_time():
                raise OutOfTime

    def breed_and_harvest(
        self,
        doing: str,
        snapshot: Snapshot,
        epochs: Epochs,
        populations: Sequence[Population],
        harvests: Sequence[Task],
    ) -> list[Result]:
        """Breed the populations, and return the results of the harvests, which are spread between the epochs.

        The window holds an epoch of each island and the harvests that follow those. An epoch is made just after the
        result a window before it has been merged, so it starts from the same rules on any number of workers. Once
        the time is up, the tasks that are running return what they have, and no other starts.
        """
        in_flight: deque[Population | None] = deque()  # the population of each task, in order; a harvest has none
        count = epochs.count if populations else 1

        def tasks() -> Iterator[Task]:
            for number in range(count):
                if number and self.log.out_of_time():
                    return
                for index, evaluations in epochs.of_each_island(number) if populations else ():
                    in_flight.append(populations[index])
                    yield populations[index].next_epoch(evaluations, epochs.islands_of(index), count)
                for harvest in harvests[number::count]:
                    in_flight.append(None)
                    yield harvest

        window = epochs.islands + math.ceil(len(harvests) / count)
        harvested = []
        with suppress(OutOfTime), closing(self._map(snapshot, tasks(), window)) as results:
            for result in results:
                if population := in_flight.popleft():
                    population.merge(result)
                else:
                    harvested.append(result)
                self.log.show(doing, sum(each.evaluations for each in populations))
        return harvested

    def breed_in_driver(self, doing: str, number: int, snapshot: Snapshot, epoch: Epoch) -> Result:
        """An epoch of round `number` whose proposer stays in the driver. Its scoring goes to the workers."""
        race = epoch.goal.race(self.code, self.space, snapshot)
        assignment = Assignment(epoch.members, epoch.evaluations, study=self.log.study_path(number, race))
        proposer = epoch.proposer.make(epoch.round(self.code, self.space, race.pool), assignment)
        breeding = Breeding(proposer, self.space, epoch.members)

        def is_over() -> bool:
            self.log.show(doing, breeding.evaluations)
            return self.log.out_of_time()

        batch_size = max(1, epoch.evaluations // (BATCHES_IN_FLIGHT * DRIVER_GENERATIONS))
        scoring = scoring_on(self.executor, race, min(batch_size, math.ceil(self.executor.workers / 2)))
        breeding.run(scoring, epoch.evaluations, batch_size, is_over)
        return epoch_result(breeding.best(), breeding.evaluations)

    def ends(self, genomes: Array, snapshot: Snapshot) -> Array:
        """How each rule ends on each of the bank's frames. How these are shared out cannot change the result."""
        frames = snapshot.bank.sample.frames
        parts = min(self.executor.workers, _MOST_SCORING_TASKS)
        size = max(1, math.ceil(len(frames) / parts))
        tasks = [frames.between(first, first + size) for first in range(0, max(len(frames), 1), size)]
        shared = self.code, self.space, snapshot.strata, genomes, snapshot.longest
        return np.concatenate([result["ends"] for result in self.executor.map(_ends, shared, tasks)], axis=1)

    def _map(self, snapshot: Snapshot, tasks: Iterable[Task], window: int) -> Generator[Result, None, None]:
        shared = self.code, self.space, snapshot, Deadline(self.log.seconds_left)
        return self.executor.map(_run_task, shared, tasks, window)


def _run_task(code: Code, space: RuleSpace, snapshot: Snapshot, deadline: Deadline, task: Task) -> Result:
    if deadline.passed():
        raise OutOfTime
    return task(code, space, snapshot, deadline)


def _ends(code: Code, space: RuleSpace, strata: Strata, genomes: Array, limit: int, frames: StoredFrames) -> Result:
    return {"ends": ends_on(code, space, strata, genomes, limit, frames)}
