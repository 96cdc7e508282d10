"""Frames with scores and real weights."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...core._arrays import Array
from ...decoding._reads import Frames, join_reads
from .._noise import uniforms


@dataclass(frozen=True, eq=False)
class Sample:
    """The weights of the frames in any set add up to an estimate of that set's probability."""

    frames: Frames
    scores: Array
    weights: Array

    @classmethod
    def join(cls, parts: Sequence["Sample"]) -> Self:
        return cls(
            join_reads([part.frames for part in parts]),
            np.concatenate([part.scores for part in parts]),
            np.concatenate([part.weights for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.scores)

    def take(self, indices: Array) -> Self:
        return type(self)(self.frames.take(indices), self.scores[indices], self.weights[indices])

    def where(self, chosen: Array) -> Self:
        return self.take(np.flatnonzero(chosen))

    def times(self, factors: Array | float) -> Self:
        return replace(self, weights=self.weights * factors)


def resampled(parts: Sequence[Sample], least_score: int, count: int, key: int) -> Sample:
    """`count` frames of equal weight that stand for those with at least this score."""
    cumulative = np.cumsum(np.concatenate([part.weights * (part.scores >= least_score) for part in parts]))
    chosen = np.searchsorted(cumulative, cumulative[-1] * (np.arange(count) + uniforms(1, key)) / count)
    firsts = np.cumsum([0, *map(len, parts)])
    own = np.split(chosen, np.searchsorted(chosen, firsts[1:-1]))
    whole = Sample.join([part.take(indices - first) for part, indices, first in zip(parts, own, firsts, strict=False)])
    return replace(whole, weights=np.full(count, cumulative[-1] / count))
