"""Batches of frames as a decoder reads them: hard bits, bits with a level of confidence, or real samples.

Bit 0 is sent as +1 and bit 1 as −1. The received bit is 1 if the sample y is negative, and its level is the number of
`bounds` that |y| reaches.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from typing import Self

import numpy as np

from ..core._arrays import Array
from ..core._errors import InputError
from ._patterns import Patterns

MAX_LEVELS = 8
LARGEST_LLR = 40.0  # for a level that is never wrong; e**-40 is below any share that can be measured


@dataclass(frozen=True, eq=False)
class Levels:
    """`symbols` is (frames, n) uint8, `2 * level + received bit`. `llrs` (float32) is the size of each level's LLR."""

    symbols: Array
    llrs: Array

    @classmethod
    def join(cls, batches: Sequence["Levels"]) -> Self:
        """One or more batches of one channel."""
        return cls(np.concatenate([batch.symbols for batch in batches]), batches[0].llrs)

    def __len__(self) -> int:
        return len(self.symbols)

    def take(self, indices: Array) -> Self:
        """The frames at these integer indices."""
        return type(self)(self.symbols[indices], self.llrs)

    def between(self, first: int, end: int) -> Self:
        """The frames from `first` up to `end`, or to the last. They share this batch's memory."""
        return type(self)(self.symbols[first:end], self.llrs)


@dataclass(frozen=True, eq=False)
class Samples:
    """`values` is (frames, n) float32 or float64. `sigma` is the noise's deviation, if known: an LLR is 2y / σ²."""

    values: Array
    sigma: float | None = None

    @classmethod
    def join(cls, batches: Sequence["Samples"]) -> Self:
        """One or more batches of one channel."""
        return cls(np.concatenate([batch.values for batch in batches]), batches[0].sigma)

    def __len__(self) -> int:
        return len(self.values)

    def take(self, indices: Array) -> Self:
        """The frames at these integer indices."""
        return type(self)(self.values[indices], self.sigma)

    def between(self, first: int, end: int) -> Self:
        """The frames from `first` up to `end`, or to the last. They share this batch's memory."""
        return type(self)(self.values[first:end], self.sigma)

    def quantised(self, bounds: Sequence[float]) -> Levels:
        """Sizes are compared with the bounds as float64. Without `sigma`, a level's LLR is taken as `2 * level + 1`."""
        symbols = np.ascontiguousarray(self.values < 0, np.uint8)
        sizes = np.abs(self.values)
        for bound in bounds:
            symbols += np.uint8(2) * (sizes >= np.float64(bound))
        if self.sigma is None:
            return Levels(symbols, 2 * np.arange(len(bounds) + 1, dtype=np.float32) + 1)
        return Levels(symbols, level_llrs(gaussian_shares(self.sigma, bounds)))


Frames = Patterns | Levels | Samples


def join_reads(batches: Sequence[Frames]) -> Frames:
    """One or more batches of the same kind."""
    return type(batches[0]).join(batches)  # type: ignore[arg-type]


def hard_bits(frames: Frames) -> Patterns:
    """The received bits alone. `Patterns` and `Syndromes` come back as they are."""
    if isinstance(frames, Levels):
        return _ones_of((frames.symbols & 1).view(np.bool_))
    if isinstance(frames, Samples):
        return _ones_of(frames.values < 0)
    return frames


def check_bounds(what: str, bounds: object) -> tuple[float, ...]:
    """Up to seven positive numbers, each above the last."""
    return _rising(what, bounds, 0, "a positive number; a bound is a size of the sample, |y|")


def check_prior_bounds(what: str, bounds: object) -> tuple[float, ...]:
    """Up to seven numbers, each above the last."""
    return _rising(what, bounds, -math.inf, "a number; a bound is a prior LLR, less the median")


def _rising(what: str, bounds: object, low: float, each_is: str) -> tuple[float, ...]:
    if isinstance(bounds, str | bytes | dict) or not isinstance(bounds, Iterable):
        raise InputError(f"{what}: {bounds!r} is not a list of numbers")
    given = list(bounds)
    if len(given) >= MAX_LEVELS:
        raise InputError(f"{what}: there are {len(given)}, and {MAX_LEVELS - 1} is the most, for {MAX_LEVELS} levels")
    for bound in given:
        if isinstance(bound, bool) or not isinstance(bound, Real) or not low < float(bound) < math.inf:
            raise InputError(f"{what}: {bound!r} is not {each_is}")
    checked = tuple(float(bound) for bound in given)
    for lower, upper in pairwise(checked):
        if upper <= lower:
            raise InputError(f"{what}: {upper:g} follows {lower:g}, but the bounds must rise")
    return checked


def gaussian_shares(sigma: float, bounds: Sequence[float]) -> Array:
    """(levels, 2): the probability that a bit is read at each level, right and wrong."""
    edges = pairwise([0.0, *bounds, math.inf])
    return np.array([[_share_between(low, high, sigma), _share_between(-high, -low, sigma)] for low, high in edges])


def level_llrs(shares: Array) -> Array:
    """The LLR of each level, as float32, from its (right, wrong) shares. One that never occurs equals the surest."""
    llrs = np.array([math.log(max(right / wrong, 1)) if wrong else LARGEST_LLR for right, wrong in shares.tolist()])
    occurs = shares.any(axis=1)
    llrs[~occurs] = llrs[occurs].max()
    return np.asarray(np.minimum(llrs, LARGEST_LLR), np.float32)


def _ones_of(bits: Array) -> Patterns:
    """Where ones are few, NumPy finds them in Booleans several times as fast as `Patterns.of_words` does."""
    frames, n = bits.shape
    ones = np.flatnonzero(bits)
    start = np.searchsorted(ones, n * np.arange(frames + 1))
    return Patterns(start, (ones - np.repeat(n * np.arange(frames), np.diff(start))).astype(np.int32))


def _share_between(low: float, high: float, sigma: float) -> float:
    """The probability that 1 + noise lies between these. It is taken from the nearer tail, where nothing cancels."""
    scale = sigma * math.sqrt(2)
    if low >= 1:
        return (math.erfc((low - 1) / scale) - math.erfc((high - 1) / scale)) / 2
    return (math.erfc((1 - high) / scale) - math.erfc((1 - low) / scale)) / 2
