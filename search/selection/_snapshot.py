"""The search as all tasks of a round see it: the cascade, its bank and the objective."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...decoding._cascade import Cascade
from ...decoding._reads import Frames
from ..spaces._space import RuleSpace, cascade_of
from ._bank import Bank, verdicts
from ._loss import (
    MISCORRECTION,
    Objective,
    StageCosts,
    first_stage_costs,
    later_stage_costs,
    miscorrection_risk,
    weighted_sums,
)
from ._strata import StoredFrames, Strata, strata_of


@dataclass(frozen=True, eq=False)
class Snapshot:
    genomes: Array  # of the cascade, a row a stage
    limits: Array  # of each stage's iterations
    bank: Bank
    strata: Strata
    objective: Objective
    longest: int  # the iterations up to which the bank knows how a stage ends
    single_stage: bool  # whether the job allows no stage after the first
    miscorrection: float = MISCORRECTION  # what one costs in a later stage, in failures
    floor: Array = field(default_factory=lambda: np.zeros(0))  # the importance of the bank's last frames, if hunted

    @property
    def open_stages(self) -> slice:
        """The stages that may still change, as rows of `genomes` and `limits`."""
        return slice(1 if self.bank.frozen else 0, None)

    @cached_property
    def failing(self) -> Array:
        """Whether the cascade fails on each of the bank's frames."""
        return np.asarray(verdicts(self.bank.sample.ends, self.limits[self.open_stages]).verdict <= 0)

    @cached_property
    def miscorrection_risk(self) -> float:
        """Of an open stage, on a frame of the bank."""
        return miscorrection_risk(self.bank.sample.ends, self.importance())

    def first_stage(self, space: RuleSpace) -> Cascade:
        return cascade_of(space, self.genomes[:1], self.limits[:1])

    def importance(self) -> Array:
        importance = self.objective.importance(self.bank.sample, self.bank.required_weight)
        importance[len(importance) - len(self.floor) :] += self.floor
        return importance

    def miscorrection_shares(self) -> Array:
        """For each open stage, the part of their failures on the bank that are its miscorrections."""
        ends, limits = self.bank.sample.ends[:, self.failing], self.limits[self.open_stages]
        importance = self.importance()[self.failing]
        ended = (ends != 0) & (np.abs(ends) <= limits[:, None])
        ended_first = ended & (ended.cumsum(axis=0) == 1)
        return weighted_sums(ended_first, importance) / (importance.sum() or 1)

    def costs(self, stage: int) -> StageCosts:
        """For a rule in this place of the cascade."""
        sample = self.bank.sample
        if self.bank.frozen:
            return later_stage_costs(sample.ends, self.limits[1:], stage - 1, self.importance(), self.miscorrection)
        return first_stage_costs(sample, self.importance(), self.objective, self.longest, self.single_stage)

    def frames_at(self, rows: Array) -> Frames:
        """Some of the bank's frames, as a decoder reads them."""
        return self.strata.received(self.bank.sample.frames.take(rows))

    def without_frames(self) -> "Snapshot":
        """For tasks that need none, since they would be hashed and sent."""
        return replace(self, bank=replace(self.bank, sample=self.bank.sample.take(np.arange(0))), floor=self.floor[:0])


def ends_on(code: Code, space: RuleSpace, strata: Strata, genomes: Array, limit: int, frames: StoredFrames) -> Array:
    """`RuleSpace.ends` for stored frames, of which only a batch is drawn at a time."""
    ends = np.empty((len(genomes), len(frames)), np.int16)
    size = strata.batch_size(strata_of(frames).sum() / max(len(frames), 1))
    for first in range(0, len(frames), size):
        batch = strata.received(frames.between(first, first + size))
        ends[:, first : first + size] = space.ends(code, genomes, limit, batch)
    return ends
