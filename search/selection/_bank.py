"""The bank: a weighted sample of frames, and how each open stage ends on them. A stage is open while it may change.

With it, the loss of any change to those stages is known without decoding the cascade again. While the first stage is
bred, that stage is the only open one, and the bank stands for all noise. Once it is frozen, the later stages are the
open ones, and the bank stands for the frames on which the first is stuck.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core._arrays import Array
from ...core._jit import jit
from ...evaluators._strata import Rates
from ._strata import StoredFrames, Strata, join_frames, no_frames, strata_of


@dataclass(frozen=True, eq=False)
class Sample:
    frames: StoredFrames
    ends: Array  # [open stage, frame]: t if corrected in t iterations, −t if miscorrected, 0 if stuck
    copies: Array  # how many of the frames drawn each one stands for
    boost: Array  # added to `copies` in the loss; it grows on a required pattern for as long as that is not corrected

    @classmethod
    def of(cls, frames: StoredFrames, ends: Array) -> "Sample":
        """Each frame stands for itself."""
        return cls(frames, ends, np.ones(len(frames)), np.zeros(len(frames)))

    @classmethod
    def join(cls, samples: Sequence["Sample"]) -> "Sample":
        return cls(
            join_frames([each.frames for each in samples]),
            np.concatenate([each.ends for each in samples], axis=1),
            np.concatenate([each.copies for each in samples]),
            np.concatenate([each.boost for each in samples]),
        )

    def __len__(self) -> int:
        return len(self.frames)

    @cached_property
    def strata(self) -> Array:
        return strata_of(self.frames)

    def take(self, rows: Array) -> "Sample":
        return Sample(self.frames.take(rows), self.ends.take(rows, axis=1), self.copies[rows], self.boost[rows])


@dataclass(frozen=True, eq=False)
class Bank:
    """`failing`, wherever it is an argument, says for each frame of the sample whether the cascade fails on it."""

    sample: Sample
    drawn: Array  # by stratum: the frames that were decoded to make the sample
    miscorrected: Array  # by stratum: those of them that the frozen stage miscorrected, which no other can mend
    frozen: bool  # whether the first stage is
    enumerated_weight: int  # up to which patterns were not sampled, but drawn once for each orbit
    required_weight: int  # up to which the guarantee requires every pattern to be corrected
    complete: bool = True  # whether no required pattern has been thinned out
    iterations_a_frame: float = 1.0  # of all stages, in the latest harvest

    @classmethod
    def empty(
        cls, strata: Strata, open_stages: int, frozen: bool, enumerated_weight: int, required_weight: int
    ) -> "Bank":
        sample = Sample.of(no_frames(strata), np.zeros((open_stages, 0), np.int16))
        drawn = np.zeros(strata.count)
        drawn[0] = 1  # the frame without noise, on which no rule fails
        return cls(sample, drawn, np.zeros_like(drawn), frozen, enumerated_weight, required_weight)

    @property
    def sampled(self) -> int:
        """How many random frames were drawn to make it, as against enumerated."""
        return int(self.drawn[self.enumerated_weight + 1 :].sum())

    def with_ends(self, ends: Array) -> "Bank":
        return replace(self, sample=replace(self.sample, ends=ends))

    def failures(self, failing: Array) -> Array:
        """Of the frames drawn, by stratum. The stages were bred on the bank, so it flatters them."""
        of_open_stages = np.bincount(self.sample.strata[failing], self.sample.copies[failing], len(self.drawn))
        return np.asarray(np.minimum(of_open_stages + self.miscorrected, self.drawn))

    def rates(self, failing: Array) -> Rates:
        return Rates.of(self.drawn, self.failures(failing), np.arange(len(self.drawn)) <= self.enumerated_weight)

    def fer(self, failing: Array, probabilities: Array) -> float:
        return float((probabilities * self.failures(failing) / np.maximum(self.drawn, 1)).sum())

    def unmet(self, failing: Array) -> Array:
        """Whether each frame is required and not corrected."""
        return np.asarray(failing & (self.sample.strata <= self.required_weight))

    def missing(self, failing: Array) -> float:
        """The required orbits that the cascade fails on; an estimate unless the bank is complete."""
        return float(max(np.rint(self.failures(failing)[: self.required_weight + 1].sum()), self.unmet(failing).any()))


class Verdicts(NamedTuple):
    """For each frame."""

    verdict: Array  # how the stages end it as a cascade: 1 corrected, −1 miscorrected, 0 stuck
    correctors: Array  # how many of them would correct it on their own


def verdicts(ends: Array, limits: Array) -> Verdicts:
    return Verdicts(*_verdicts(np.ascontiguousarray(ends), np.array(limits, np.int16)))


@jit
def _verdicts(ends: Array, limits: Array) -> tuple[Array, Array]:
    verdict = np.zeros(ends.shape[1], np.int16)
    correctors = np.zeros(ends.shape[1], np.int16)
    for stage in range(len(ends)):
        row, limit = ends[stage], limits[stage]
        for p in range(len(row)):
            corrects = (row[p] > 0) & (row[p] <= limit)
            miscorrects = (row[p] < 0) & (-row[p] <= limit)
            correctors[p] += corrects
            verdict[p] = verdict[p] if verdict[p] else np.int16(corrects) - np.int16(miscorrects)
    return verdict, correctors
