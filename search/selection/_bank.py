"""The bank: a weighted sample of error patterns, and how each stage that may still change ends on them.

With it, the loss of any change to those stages is known without decoding the cascade again. While the first stage is
bred, the bank stands for all noise. Once that stage is frozen, it stands for the patterns on which the stage is stuck.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core._arrays import Array
from ...core._jit import jit
from ...decoding._patterns import Patterns
from ...evaluators._strata import Rates


@dataclass(frozen=True, eq=False)
class Sample:
    """`ends[open stage, pattern]` is as `signed_ends` has it. A pattern stands for `copies` of those that were drawn.

    `urgency` grows on a pattern that the guarantee requires, for as long as no stage corrects it.
    """

    patterns: Patterns
    ends: Array
    copies: Array
    urgency: Array

    @classmethod
    def of(cls, patterns: Patterns, ends: Array) -> "Sample":
        return cls(patterns, ends, np.ones(len(patterns)), np.zeros(len(patterns)))

    @classmethod
    def join(cls, samples: Sequence["Sample"]) -> "Sample":
        columns = zip(*((each.ends, each.copies, each.urgency) for each in samples), strict=True)
        patterns = Patterns.join([each.patterns for each in samples])
        return cls(patterns, *(np.concatenate(column, axis=-1) for column in columns))

    def __len__(self) -> int:
        return len(self.patterns)

    def take(self, rows: Array) -> "Sample":
        return Sample(self.patterns.take(rows), self.ends.take(rows, axis=1), self.copies[rows], self.urgency[rows])


@dataclass(frozen=True, eq=False)
class Bank:
    """`drawn[w]` patterns of weight w were decoded for the sample; the frozen stage miscorrected `lost[w]` of them.

    Weights up to `enumerated` were drawn once an orbit, and those up to `required` must all be corrected.
    """

    sample: Sample
    drawn: Array
    lost: Array
    frozen: int  # stages: 0 or 1
    enumerated: int
    required: int
    complete: bool = True  # whether the sample still has every required pattern that it stands for
    iterations_a_frame: float = 1.0  # of all stages, in the latest harvest

    @classmethod
    def empty(cls, n: int, stages: int, frozen: int, enumerated: int, required: int) -> "Bank":
        sample = Sample.of(Patterns.of_lists([]), np.zeros((stages - frozen, 0), np.int16))
        return cls(sample, (np.arange(n + 1) == 0).astype(float), np.zeros(n + 1), frozen, enumerated, required)

    @property
    def sampled(self) -> int:
        """The random patterns drawn."""
        return int(self.drawn[self.enumerated + 1 :].sum())

    def with_ends(self, ends: Array) -> "Bank":
        return replace(self, sample=replace(self.sample, ends=ends))

    def failures(self, failing: Array) -> Array:
        """Of the patterns drawn, by weight. The stages were bred on the bank, so it flatters them."""
        weights, copies = self.sample.patterns.weights[failing], self.sample.copies[failing]
        return np.asarray(np.minimum(np.bincount(weights, copies, len(self.drawn)) + self.lost, self.drawn))

    def rates(self, failing: Array) -> Rates:
        return Rates.of(self.drawn, self.failures(failing), np.arange(len(self.drawn)) <= self.enumerated)

    def fer(self, failing: Array, probabilities: Array) -> float:
        return float((probabilities * self.failures(failing) / np.maximum(self.drawn, 1)).sum())

    def unmet(self, failing: Array) -> Array:
        """Whether each pattern is required and not corrected."""
        return np.asarray(failing & (self.sample.patterns.weights <= self.required))

    def missing(self, failing: Array) -> float:
        """The required orbits that the cascade fails on; an estimate unless the bank is complete."""
        return float(max(np.rint(self.failures(failing)[: self.required + 1].sum()), self.unmet(failing).any()))


def verdicts(ends: Array, limits: Array) -> tuple[Array, Array]:
    """For each pattern, how these stages end it as a cascade (1, −1 or 0), and how many of them correct it."""
    return _verdicts(np.ascontiguousarray(ends), np.array(limits, np.int16))


@jit
def _verdicts(ends: Array, limits: Array) -> tuple[Array, Array]:
    verdict, cover = np.zeros(ends.shape[1], np.int16), np.zeros(ends.shape[1], np.int16)
    for stage in range(len(ends)):
        row, limit = ends[stage], limits[stage]
        for p in range(len(row)):
            corrects, miscorrects = (row[p] > 0) & (row[p] <= limit), (row[p] < 0) & (-row[p] <= limit)
            cover[p] += corrects
            verdict[p] = verdict[p] if verdict[p] else np.int16(corrects) - np.int16(miscorrects)
    return verdict, cover
