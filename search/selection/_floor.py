"""Breeding against the error floor, which lies far below what a harvest can see.

Before each round, tasks hunt the cascade's light failures, and the patterns that it is slow on. Those join the bank for
that round, alone and planted in fresh noise. They stand for no drawn frames, so they leave its FER as it is.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...core._portable import dot, elementwise
from ...decoding._decoder import Decoder, Outcome
from ...decoding._reads import Frames
from ...evaluators._noise import stream
from ...evaluators.floor._hunt import hunt, hunt_seconds
from ...evaluators.floor._light import LightPatterns
from ...evaluators.floor._scores import FAILED, Scorer
from ...executors._executor import Result
from .._deadline import Deadline, OutOfTime
from ..spaces._space import RuleSpace, cascade_of
from ._bank import Sample, verdicts
from ._harvest import Harvest, harvest
from ._loss import Objective, discounts
from ._snapshot import Snapshot, ends_on
from ._strata import StoredFrames
from ._thinning import Capacity

_FLOOR_SHARE = 1.0  # the loss on the floor, over that on the drawn frames
_TEMPER = 0.4  # the power of its probability that a pattern counts with; at 1 the few lightest would be learnt by heart
_FAILING_EMPHASIS = 10  # of a pattern that fails alone, when it is planted
_NARROWEST_BEAM, _WIDEST_BEAM = 8, 4000
_PLANTING_SHARE = 0.5  # of the time of a hunt


@dataclass(frozen=True)
class Hunt:
    """A task: hunt and plant for about so many `nanoseconds`, going on from the `known` patterns."""

    known: LightPatterns | None
    nanoseconds: float
    iteration_nanoseconds: float
    capacity: int  # of patterns, and of planted frames
    key: int

    def __call__(self, code: Code, space: RuleSpace, snapshot: Snapshot, deadline: Deadline) -> Result:
        patterns = self._hunted(code, cascade_of(space, snapshot.genomes, snapshot.limits), snapshot, deadline)
        if not len(patterns):
            return patterns.result()
        weights = elementwise(math.pow, patterns.probabilities(snapshot.strata.floor_noise), _TEMPER)
        frames = snapshot.strata.alone(patterns.rows)
        ends = ends_on(code, space, snapshot.strata, snapshot.genomes[snapshot.open_stages], snapshot.longest, frames)

        # All planted frames count alike, whatever their strata.
        evenly = replace(snapshot, objective=Objective.even(len(snapshot.bank.drawn)))
        emphasis = weights * np.where(patterns.scores == FAILED, _FAILING_EMPHASIS, 1)
        batches = self._planted(patterns.rows, emphasis / emphasis.sum(), snapshot, deadline)
        planted = harvest(code, space, evenly, batches, Capacity(self.capacity // 2, self.capacity // 2), self.key)
        return patterns.result() | {"weights": weights, "ends alone": ends} | planted.packed()

    def _hunted(self, code: Code, cascade: Decoder, snapshot: Snapshot, deadline: Deadline) -> LightPatterns:
        """The failing patterns and then the slowest, each the likeliest first, if a frozen stage is stuck."""
        noise = snapshot.strata.floor_noise
        a_pattern = 1e9 * hunt_seconds(code, cascade, noise, beam=1)
        beam = int(np.clip(self.nanoseconds / a_pattern, _NARROWEST_BEAM, _WIDEST_BEAM))
        scorer = _UntilDeadline(code, cascade, deadline)
        found = hunt(code, cascade, noise, stream(self.key, "hunt"), beam=beam, start=self.known, scorer=scorer)
        if snapshot.bank.frozen:
            found = found.take(found.scores > snapshot.limits[0])
        order = np.lexsort((-found.scores, -found.probabilities(noise), found.scores != FAILED))
        failing = int((found.scores == FAILED).sum())
        kept_failing = min(failing, self.capacity // 2)
        return found.take(np.r_[order[:kept_failing], order[failing:]][: self.capacity])

    def _planted(self, rows: Array, chances: Array, snapshot: Snapshot, deadline: Deadline) -> Iterator[StoredFrames]:
        a_frame = self.iteration_nanoseconds * (snapshot.limits[0] + snapshot.longest)
        count = math.ceil(_PLANTING_SHARE * self.nanoseconds / a_frame)
        rng = np.random.default_rng(stream(self.key, "planting"))
        chosen = rng.choice(len(rows), count, p=chances)
        for index, part in enumerate(np.array_split(chosen, math.ceil(count / snapshot.strata.floor_noise.batch_size))):
            yield snapshot.strata.planted(rows[part], stream(self.key, "noise", index))
            if deadline.passed():
                return


class _UntilDeadline(Scorer):
    def __init__(self, code: Code, decoder: Decoder, deadline: Deadline) -> None:
        super().__init__(code, decoder)
        self._deadline = deadline

    def decode(self, frames: Frames, key: int) -> Outcome:
        if self._deadline.passed():
            raise OutOfTime
        return super().decode(frames, key)


@dataclass(frozen=True)
class Floor:
    """What a round's hunts found. In the samples, `copies` is a frame's weight within that sample."""

    patterns: LightPatterns | None = None
    samples: tuple[Sample, ...] = ()

    @classmethod
    def of(cls, results: Sequence[Result], snapshot: Snapshot) -> "Floor":
        results = [result for result in results if len(result["rows"])]
        if not results:
            return cls()
        alone = [
            replace(Sample.of(snapshot.strata.alone(result["rows"]), result["ends alone"]), copies=result["weights"])
            for result in results
        ]
        planted = [Harvest.unpacked(result, snapshot.strata).sample for result in results]
        patterns = LightPatterns.join([LightPatterns.of_result(result) for result in results])
        return cls(patterns, tuple(sample for sample in map(Sample.join, (alone, planted)) if len(sample)))

    def __len__(self) -> int:
        return sum(map(len, self.samples))

    def added_to(self, snapshot: Snapshot) -> Snapshot:
        """With its frames at the end of the bank. Each sample has an equal part of the floor's share of the loss."""
        if not self.samples:
            return snapshot
        bank, limits = snapshot.bank, snapshot.limits[snapshot.open_stages]
        loss = _FLOOR_SHARE * (_loss(bank.sample.ends, limits, snapshot.importance()) or 1.0) / len(self.samples)
        importance = [each.copies * (loss / _loss(each.ends, limits, each.copies)) for each in self.samples]
        undrawn = [replace(each, copies=np.zeros(len(each))) for each in self.samples]
        bank = replace(bank, sample=Sample.join([bank.sample, *undrawn]))
        return replace(snapshot, bank=bank, floor=np.concatenate(importance))


def without_floor(snapshot: Snapshot) -> Snapshot:
    sample = snapshot.bank.sample
    drawn = sample.take(np.arange(len(sample) - len(snapshot.floor)))
    return replace(snapshot, bank=replace(snapshot.bank, sample=drawn), floor=snapshot.floor[:0])


def _loss(ends: Array, limits: Array, importance: Array) -> float:
    return dot(importance, discounts(verdicts(ends, limits).correctors))
