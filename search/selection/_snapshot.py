"""The search as all tasks of a round see it."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...core._arrays import Array
from ._bank import Bank, Sample, verdicts
from ._loss import Worth, first_stage_prices, first_stage_priority, later_stage_prices
from ._pool import draw

_KEEP_COVERED = 0.2  # each stage that corrects a pattern multiplies its priority by this


@dataclass(frozen=True)
class Room:
    """How many patterns a sample may keep: of those that no open stage corrects, and of the others."""

    uncovered: int
    covered: int


@dataclass(frozen=True, eq=False)
class Snapshot:
    genomes: Array  # of the cascade, a row a stage
    limits: Array
    bank: Bank
    worth: Worth
    longest: int  # the limit up to which the bank knows how a stage ends
    alone: bool  # whether the first stage is the only one that the job allows

    @cached_property
    def failing(self) -> Array:
        """Whether the cascade fails on each of the bank's patterns."""
        return np.asarray(verdicts(self.bank.sample.ends, self.limits[self.bank.frozen :])[0] <= 0)

    def values(self) -> Array:
        return self.worth.of(self.bank.sample, self.bank.required)

    def prices(self, stage: int) -> tuple[Array, Array]:
        """What a rule in this place pays for each of the bank's patterns, and their priority in a pool."""
        bank = self.bank
        if bank.frozen:
            return later_stage_prices(bank.sample.ends, self.limits[1:], stage - 1, self.values())
        return first_stage_prices(bank.sample, self.values(), self.worth, self.longest, self.alone)

    def thinned(self, sample: Sample, room: Room, required_room: Room, rng: np.random.Generator) -> Sample:
        """A priority sample that stands for the same patterns. It may lack the ends of the last stages."""
        if len(sample) <= min(room.covered, room.uncovered, required_room.covered, required_room.uncovered):
            return sample
        bank, values = self.bank, self.worth.of(sample, self.bank.required)
        verdict, cover = verdicts(sample.ends, self.limits[bank.frozen :])
        if bank.frozen:
            priority = (
                values * np.maximum(_KEEP_COVERED ** np.arange(len(sample.ends) + 1), 1e-30)[cover * (verdict > 0)]
            )
        else:
            priority = first_stage_priority(sample, values, self.worth, self.longest)
        required, kept, chances = sample.patterns.weights <= bank.required, [], []
        for kind, its_room in ((~required, room), (required, required_room)):
            for group, size in ((verdict <= 0, its_room.uncovered), (verdict > 0, its_room.covered)):
                rows, rank = np.flatnonzero(kind & group), 0.0
                if len(rows) > size:
                    drawn, ranks = draw(priority[rows], size, rng)
                    rows, rank = rows[drawn], ranks[-1]
                kept.append(rows)
                chances.append(np.minimum(priority[rows] / rank, 1) if rank else np.ones(len(rows)))
        thinned = sample.take(np.concatenate(kept))
        return replace(thinned, copies=thinned.copies / np.concatenate(chances))
