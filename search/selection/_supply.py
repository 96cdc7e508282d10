"""Keep the bank supplied: plan the harvest tasks, take their results in, and thin the bank when it has grown too large.

Work is planned in nanoseconds of a cost model, never by the clock, so that a search can be repeated.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...evaluators._noise import stream
from ...evaluators._orbits import Orbits
from ...executors._executor import Result
from .._deadline import Deadline
from ..spaces._space import RuleSpace
from ._bank import Bank
from ._harvest import Enumeration, Harvest, Sampling, deposit, split
from ._loss import Objective
from ._snapshot import Snapshot
from ._thinning import Capacity, thinned

Task = Callable[[Code, RuleSpace, Snapshot, Deadline], Result]
RunTasks = Callable[[Snapshot, Sequence[Task]], Iterator[Result]]

# Up to so many required patterns are all kept. They prove the guarantee without enumerating again.
REQUIRED_CAPACITY = Capacity(100_000, 100_000)
_OVERFULL = 1.25  # the bank outgrows its capacity by this much before it is thinned, as each thinning adds variance
_TASK_SURPLUS = 2  # a task keeps so many times its share of the bank, for the bank's own thinning to choose from
_SMALLEST_CAPACITY = 32  # of a task; fewer frames would each stand for too many

_FIRST_FRAMES = 1024  # enough to see which strata fail
_MOST_GROWTH = 4  # of the frames sampled, in one harvest: each is planned from the rates that earlier ones saw

_SHORTEST_TASK_NANOSECONDS = 5e7  # a shorter one is not worth handing out
_LONGEST_TASK_NANOSECONDS = 1e9  # a longer one would keep the other workers waiting, and overrun the budget
_LIGHT_ITERATIONS = 8  # about what a light pattern takes

_CHEAP_ENUMERATION = 1e9  # orbits × n: some seconds
_SHORTEST_CODE = 200  # a frame of a shorter one is no cheaper
_HEAVIEST_ENUMERATED = 12  # it binds only on toy codes, where every weight is cheap
_MOST_COPIES = 2  # that the last unmet patterns may stand for, before it pays to find the others


@dataclass(frozen=True)
class Supply:
    """For one round."""

    probabilities: Array  # [point to train at, stratum]; no rows if only the required patterns count
    iteration_cost: float  # of the job's objective
    iteration_nanoseconds: float
    tasks: int  # into which a harvest is cut, if they are then neither too short nor too long
    capacity: Capacity  # of the bank
    full_harvest: float  # nanoseconds
    ample_failures: float  # independent ones in the bank
    key: int  # of the round's random streams

    def with_objective(self, snapshot: Snapshot) -> Snapshot:
        """With the importance of the bank's frames brought up to date."""
        objective = Objective.of(snapshot.bank, snapshot.failing, self.probabilities, self.iteration_cost)
        return replace(snapshot, objective=objective)

    def sampling_tasks(self, snapshot: Snapshot, nanoseconds: float) -> list[Sampling]:
        """A harvest of random frames that takes so long; none if the FER is known exactly, or not asked for."""
        bank = snapshot.bank
        if not len(self.probabilities):
            return []
        a_frame = self._frame_nanoseconds(snapshot)
        frames = max(_FIRST_FRAMES, min(int(nanoseconds / a_frame), (_MOST_GROWTH - 1) * bank.sampled))
        counts = snapshot.strata.allocate(frames, bank.rates(snapshot.failing), self.probabilities)
        strata = np.flatnonzero(counts)[::-1]  # the slowest first, so that no vector lane is left to run on alone

        tasks = self._task_count(frames * a_frame)
        # Corrected frames abound, so fresh ones need only their share of the bank. Fresh failures are all wanted.
        fresh_share = frames / (frames + bank.sampled)
        capacity = _task_capacity(self.capacity, failing_share=1 / tasks, corrected_share=fresh_share / tasks)
        return [
            Sampling(strata, own_counts, capacity, stream(self.key, "noise", bank.sampled, index))
            for index, own_counts in enumerate(split(counts[strata], tasks))
            if own_counts.any()
        ]

    def with_samples(self, snapshot: Snapshot, results: Sequence[Result]) -> Snapshot:
        """With the results of `sampling_tasks` in its bank."""
        if not results:
            return snapshot
        harvests = [Harvest.unpacked(result, snapshot.strata) for result in results]
        frames = sum(float(each.drawn.sum()) for each in harvests)
        iterations = sum(each.iterations for each in harvests)
        bank = replace(snapshot.bank, iterations_a_frame=iterations / frames)
        return self._with_harvests(replace(snapshot, bank=bank), harvests)

    def with_pilot_samples(self, snapshot: Snapshot, fewest_sampled: float, run: RunTasks) -> Snapshot:
        """For a new bank: harvests that grow, until it has ample failures or a full harvest can be planned from it."""
        while snapshot.bank.sampled < fewest_sampled or self._is_too_small(snapshot):
            tasks = self.sampling_tasks(snapshot, self.full_harvest / 2)
            if not tasks:
                break
            snapshot = self.with_samples(snapshot, list(run(snapshot.without_frames(), tasks)))
        return snapshot

    def with_enumeration(self, snapshot: Snapshot, orbits: Orbits, run: RunTasks) -> Snapshot:
        """With the light weights decoded afresh, one pattern for each orbit.

        No later stage can mend a miscorrection. So a frozen stage that makes one on a required pattern is stopped an
        iteration before it, and its bank starts anew.
        """
        bank = snapshot.bank
        tasks = [
            task
            for weight in range(bank.enumerated_weight, 0, -1)
            for task in self._enumeration(snapshot, orbits, weight)
        ]
        # A task has one stratum, so it needs no weights, and the present ones stem from counts about to be replaced.
        for_tasks = replace(snapshot, objective=Objective.even(len(bank.drawn))).without_frames()
        harvests = [Harvest.unpacked(result, snapshot.strata) for result in run(for_tasks, tasks)]

        required = [each for each, task in zip(harvests, tasks, strict=True) if task.weight <= bank.required_weight]
        safe_limit = min((each.safe_limit for each in required), default=snapshot.limits[0])
        if safe_limit < snapshot.limits[0]:
            limits = np.r_[safe_limit, snapshot.limits[1:]]
            empty = Bank.empty(
                snapshot.strata, len(bank.sample.ends), bank.frozen, bank.enumerated_weight, bank.required_weight
            )
            return self.with_enumeration(replace(snapshot, limits=limits, bank=empty), orbits, run)
        return self._with_harvests(replace(snapshot, bank=_without_enumerated(bank)), harvests)

    def with_at_most(self, snapshot: Snapshot, frames: float) -> Snapshot:
        """With the bank thinned to so many frames, apart from the required patterns."""
        bank = snapshot.bank
        if len(bank.sample) <= frames:
            return snapshot
        half = max(int(frames / 2), _SMALLEST_CAPACITY)
        rng = np.random.default_rng(stream(self.key, "last thinning"))
        sample = thinned(bank.sample, snapshot, Capacity(half, half), rng, Capacity(len(bank.sample), len(bank.sample)))
        return replace(snapshot, bank=replace(bank, sample=sample))

    def _is_too_small(self, snapshot: Snapshot) -> bool:
        largest_harvest = _MOST_GROWTH * snapshot.bank.sampled * self._frame_nanoseconds(snapshot)
        return largest_harvest < self.full_harvest and effective_failures(snapshot) < self.ample_failures

    def _enumeration(self, snapshot: Snapshot, orbits: Orbits, weight: int) -> list[Enumeration]:
        a_pattern = snapshot.strata.nanoseconds(weight) + _LIGHT_ITERATIONS * self.iteration_nanoseconds
        tasks = self._task_count(orbits.count(weight) * a_pattern)
        of_bank = self._required_capacity(snapshot.bank) if weight <= snapshot.bank.required_weight else self.capacity
        capacity = _task_capacity(of_bank, failing_share=1 / tasks, corrected_share=1 / tasks)
        return [
            Enumeration(weight, index, tasks, capacity, stream(self.key, "orbits", weight, index))
            for index in range(tasks)
        ]

    def _frame_nanoseconds(self, snapshot: Snapshot) -> float:
        """To draw and decode one more frame like those sampled so far."""
        bank = snapshot.bank
        strata = np.arange(bank.enumerated_weight + 1, len(bank.drawn))
        mean_stratum = float((strata * bank.drawn[strata]).sum()) / max(bank.sampled, 1)
        return snapshot.strata.nanoseconds(mean_stratum) + self.iteration_nanoseconds * bank.iterations_a_frame

    def _task_count(self, nanoseconds: float) -> int:
        most = nanoseconds / _SHORTEST_TASK_NANOSECONDS
        fewest = nanoseconds / _LONGEST_TASK_NANOSECONDS
        return max(1, math.ceil(np.clip(self.tasks, fewest, most)))

    def _required_capacity(self, bank: Bank) -> Capacity:
        """A first stage changes every round, and its bank with it, so a large one would not pay."""
        return REQUIRED_CAPACITY if bank.frozen else self.capacity

    def _with_harvests(self, snapshot: Snapshot, harvests: Sequence[Harvest]) -> Snapshot:
        snapshot = self.with_objective(replace(snapshot, bank=deposit(snapshot.bank, harvests)))
        bank = snapshot.bank
        required = bank.sample.strata <= bank.required_weight
        required_capacity = self._required_capacity(bank)
        required_fill = _fill(snapshot.failing[required], required_capacity)
        if max(_fill(snapshot.failing[~required], self.capacity), required_fill) <= _OVERFULL:
            return snapshot
        rng = np.random.default_rng(stream(self.key, "thinning", bank.sampled, len(bank.sample)))
        sample = thinned(bank.sample, snapshot, self.capacity, rng, required_capacity)
        return replace(snapshot, bank=replace(bank, sample=sample, complete=bank.complete and required_fill <= 1))


def light_weights(n: int, orbits: Orbits) -> int:
    """The weight up to which enumerating is cheap."""
    most_orbits = _CHEAP_ENUMERATION / max(n, _SHORTEST_CODE)
    weight = 0
    while weight < min(n, _HEAVIEST_ENUMERATED) and orbits.count(weight + 1) <= most_orbits:
        weight += 1
    return weight


def effective_failures(snapshot: Snapshot) -> float:
    """The effective sample size (Kish) of the bank's failures, apart from those that the guarantee requires."""
    bank = snapshot.bank
    importance = snapshot.importance()[snapshot.failing & (bank.sample.strata > bank.required_weight)]
    if not importance.any():
        return 0.0
    importance /= importance.max()  # or the squares may underflow
    return float(importance.sum() ** 2 / np.square(importance).sum())


def should_enumerate(snapshot: Snapshot, pool_size: int) -> bool:
    """Whether the light weights must be decoded again, now that the cascade has changed.

    They must for a new first stage, which fails on other ones. Later stages need it only if the bank has just a sample
    of the required patterns, and too few unmet ones are left in it to fill a pool.
    """
    bank = snapshot.bank
    if not bank.frozen:
        return bank.enumerated_weight > 0
    if bank.complete:
        return False
    copies = bank.sample.copies[bank.unmet(snapshot.failing)]
    return not len(copies) or (len(copies) < pool_size and bool(copies.mean() > _MOST_COPIES))


def _without_enumerated(bank: Bank) -> Bank:
    """Boosted patterns stay, or the cascade could fail on them anew at no cost. They stand for no drawn frames."""
    sample = bank.sample
    stale_strata = np.arange(len(bank.drawn)) <= bank.enumerated_weight
    stale_strata[0] = False  # the frame without noise is counted once and for all
    stale = stale_strata[sample.strata]
    kept = replace(sample, copies=sample.copies * ~stale).take(np.flatnonzero(~stale | (sample.boost > 0)))
    drawn = bank.drawn * ~stale_strata
    miscorrected = bank.miscorrected * ~stale_strata
    return replace(bank, sample=kept, drawn=drawn, miscorrected=miscorrected, complete=True)


def _task_capacity(of_bank: Capacity, failing_share: float, corrected_share: float) -> Capacity:
    failing = int(_TASK_SURPLUS * failing_share * of_bank.failing)
    corrected = int(_TASK_SURPLUS * corrected_share * of_bank.corrected)
    return Capacity(max(failing, _SMALLEST_CAPACITY), max(corrected, _SMALLEST_CAPACITY))


def _fill(failing: Array, capacity: Capacity) -> float:
    """How many times these frames fill the capacity: the failing ones or the corrected ones, whichever is fuller."""
    return float(max(np.count_nonzero(failing) / capacity.failing, np.count_nonzero(~failing) / capacity.corrected))
