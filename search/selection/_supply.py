"""Keep the bank supplied: plan the harvest tasks, and take their results in."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...evaluators._noise import stream, weight_probabilities
from ...evaluators._orbits import Orbits
from ...evaluators._strata import top_up
from ...executors._executor import Result
from ..spaces._space import RuleSpace
from ._bank import Bank
from ._harvest import Enumeration, Sampling, deposit, split, without_enumerated
from ._loss import Worth, worth_of
from ._snapshot import Room, Snapshot

Task = Callable[[Code, RuleSpace, Snapshot], Result]
RunTasks = Callable[[Snapshot, Sequence[Task]], Iterator[Result]]

REQUIRED_ROOM = Room(100_000, 100_000)
_TASK_SHARES = (4, 2, 1)  # an island's harvest ends in short tasks, so that the workers finish a round together
_FIRST_FRAMES, _PILOT_GROWTH = 1024, 4  # each harvest is planned from those before, so it may only be so much larger
_FRAME_NANOSECONDS, _ERROR_NANOSECONDS = 20, 6  # to draw and load a frame, and each of its errors
_ENUMERATION_TASK_NANOSECONDS, _SHORTEST_TASK_NANOSECONDS, _ENUMERATION_ITERATIONS = 2e9, 5e7, 8
_SMALLEST_ROOM, _SPARE_ROOM = 32, 2  # of a task: in patterns, and over its fair share
_OVERFULL = 1.25  # the bank is thinned when it has outgrown its room by this much


def training_probabilities(bank: Bank, alphas: Sequence[float], alpha_scale: float, guarantee: int) -> Array:
    """A row by weight for each α to train at. A first stage that serves a later guarantee counts its weights alike."""
    n = len(bank.drawn) - 1
    if not alphas:
        return np.zeros((0, n + 1)) if bank.required else (np.arange(n + 1) <= guarantee)[None] / guarantee
    distinct = dict.fromkeys([*alphas, *(min(0.5, alpha * alpha_scale) for alpha in alphas)])
    return np.array([weight_probabilities(n, alpha) for alpha in distinct])


@dataclass(frozen=True)
class Supply:
    """For one round. `key` names its random streams."""

    probabilities: Array
    iteration_cost: float
    iteration_nanoseconds: float
    islands: int
    room: Room
    key: int

    def valued(self, snapshot: Snapshot) -> Snapshot:
        """With the present worth of its bank's patterns."""
        return replace(
            snapshot, worth=worth_of(snapshot.bank, snapshot.failing, self.probabilities, self.iteration_cost)
        )

    def frames(self, bank: Bank, nanoseconds: float) -> int:
        """How many random frames so much work buys."""
        sampled = bank.drawn[bank.enumerated + 1 :]
        weight = (sampled * np.arange(bank.enumerated + 1, len(bank.drawn))).sum() / max(sampled.sum(), 1)
        a_frame = (
            _FRAME_NANOSECONDS + _ERROR_NANOSECONDS * weight + self.iteration_nanoseconds * bank.iterations_a_frame
        )
        return int(nanoseconds / a_frame)

    def sampling(self, snapshot: Snapshot, nanoseconds: float, step: int = 0) -> list[Sampling]:
        """Tasks that draw the weights where the FER is least well known."""
        bank = snapshot.bank
        if not len(self.probabilities):
            return []
        shares = bank.rates(snapshot.failing).shares(self.probabilities, np.ones(len(bank.drawn)))
        if not shares.any():
            return []
        sampled = bank.sampled
        frames = max(_FIRST_FRAMES, min(self.frames(bank, nanoseconds), (_PILOT_GROWTH - 1) * sampled))
        counts = top_up(shares, bank.drawn, frames)
        weights = np.flatnonzero(counts)[::-1]  # the slow frames then end beside the quick ones
        sets = np.clip(
            nanoseconds
            * frames
            / max(self.frames(bank, nanoseconds), 1)
            / _SHORTEST_TASK_NANOSECONDS
            / sum(_TASK_SHARES),
            1,
            self.islands,
        )
        parts = np.repeat(_TASK_SHARES, int(sets)) / int(sets) / sum(_TASK_SHARES)
        fresh = frames / (frames + sampled)  # so the new patterns' fair share of the bank
        return [
            Sampling(weights, own, _share(self.room, part, part * fresh), stream(self.key, "noise", step, index))
            for index, (own, part) in enumerate(zip(split(counts[weights], parts), parts, strict=True))
            if own.any()
        ]

    def taken_in(self, snapshot: Snapshot, harvests: Sequence[Result], step: int = 0) -> Snapshot:
        """With the results of `sampling` in its bank."""
        if not harvests:
            return snapshot
        iterations, frames = (sum(float(got[key].sum()) for got in harvests) for key in ("iterations", "drawn"))
        bank = replace(deposit(snapshot.bank, harvests), iterations_a_frame=iterations / frames)
        return self._thinned(self.valued(replace(snapshot, bank=bank)), step)

    def piloted(self, snapshot: Snapshot, nanoseconds: float, run: RunTasks) -> Snapshot:
        """After small harvests that grow, until one of this size can be planned well."""
        for step in range(1, 20):
            if _PILOT_GROWTH * snapshot.bank.sampled >= self.frames(snapshot.bank, nanoseconds):
                break
            if not (tasks := self.sampling(snapshot, nanoseconds / 2, step)):
                break
            snapshot = self.taken_in(snapshot, list(run(_without_patterns(snapshot), tasks)), step)
        return snapshot

    def enumerated(self, snapshot: Snapshot, orbits: Orbits, run: RunTasks) -> Snapshot:
        """With the light weights drawn afresh, a pattern an orbit.

        No later stage can mend a miscorrection, so a frozen stage is cut short of any that it makes on a required one.
        """
        bank, tasks = without_enumerated(snapshot.bank), []
        counts = {weight: orbits.count(weight) for weight in range(bank.enumerated, 0, -1)}
        for weight, count in counts.items():
            nanoseconds = count * (_FRAME_NANOSECONDS + _ENUMERATION_ITERATIONS * self.iteration_nanoseconds)
            short = min(nanoseconds / _SHORTEST_TASK_NANOSECONDS, sum(_TASK_SHARES) * self.islands)
            parts = math.ceil(max(nanoseconds / _ENUMERATION_TASK_NANOSECONDS, short))
            room = _share(self._required_room(bank) if weight <= bank.required else self.room, 1 / parts, 1 / parts)
            keys = (stream(self.key, "orbits", weight, index) for index in range(parts))
            tasks += [Enumeration(weight, index, parts, room, key) for index, key in enumerate(keys)]
        safe_limit, batch = int(snapshot.limits[0]), []
        for task, got in zip(
            tasks, run(_without_patterns(replace(snapshot, worth=Worth.even(len(bank.drawn)))), tasks), strict=True
        ):
            batch.append(got)
            safe_limit = min(safe_limit, int(got["safe_limit"])) if task.weight <= bank.required else safe_limit
        if safe_limit < snapshot.limits[0]:
            empty = Bank.empty(len(bank.drawn) - 1, len(snapshot.limits), 1, bank.enumerated, bank.required)
            return self.enumerated(
                replace(snapshot, limits=np.r_[safe_limit, snapshot.limits[1:]], bank=empty), orbits, run
            )
        return self._thinned(self.valued(replace(snapshot, bank=deposit(bank, batch))), -1)

    def _required_room(self, bank: Bank) -> Room:
        return REQUIRED_ROOM if bank.frozen else self.room

    def _thinned(self, snapshot: Snapshot, step: int) -> Snapshot:
        bank, required_room = snapshot.bank, self._required_room(snapshot.bank)
        required, failing = bank.sample.patterns.weights <= bank.required, snapshot.failing
        counts = np.bincount(2 * required + ~failing, minlength=4)
        rooms = np.array([self.room.uncovered, self.room.covered, required_room.uncovered, required_room.covered])
        if (counts <= _OVERFULL * rooms).all():
            return snapshot
        rng = np.random.default_rng(stream(self.key, "thinning", step))
        sample = snapshot.thinned(bank.sample, self.room, required_room, rng)
        complete = bank.complete and bool((counts[2:] <= rooms[2:]).all())
        return replace(snapshot, bank=replace(bank, sample=sample, complete=complete))


def effective_failures(snapshot: Snapshot) -> float:
    """How many independent failures would tell as much as the bank's weighted ones of the sampled weights."""
    bank = snapshot.bank
    values = snapshot.values()[snapshot.failing & (bank.sample.patterns.weights > bank.required)]
    values /= max(values.max(initial=0), 1e-300)
    return float(values.sum() ** 2 / max(np.square(values).sum(), 1e-300))


def should_enumerate(snapshot: Snapshot, pool: int) -> bool:
    """After a change: for a first stage, or if the bank has only a part of the required patterns and few are left."""
    bank = snapshot.bank
    if not bank.frozen or bank.complete:
        return not bank.frozen
    copies = bank.sample.copies[bank.unmet(snapshot.failing)]
    return not len(copies) or (len(copies) < pool and bool(copies.mean() > 2))


def _share(room: Room, uncovered: float, covered: float) -> Room:
    return Room(
        *(max(_SMALLEST_ROOM, int(_SPARE_ROOM * part)) for part in (uncovered * room.uncovered, covered * room.covered))
    )


def _without_patterns(snapshot: Snapshot) -> Snapshot:
    """A harvest needs none, and they would be hashed and sent."""
    return replace(snapshot, bank=replace(snapshot.bank, sample=snapshot.bank.sample.take(np.arange(0))))
