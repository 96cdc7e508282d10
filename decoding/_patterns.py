"""A batch of sparse binary words."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..core._arrays import Array


@dataclass(frozen=True, eq=False)
class Patterns:
    """Word i has its ones at `positions[start[i]:start[i + 1]]`: distinct, in any order (int32; `start` is int64).

    Received when the all-zero codeword was sent, such a word is its own error pattern.
    """

    start: Array
    positions: Array

    @classmethod
    def of_weights(cls, weights: Array, positions: Array) -> Self:
        start = np.zeros(len(weights) + 1, np.int64)
        np.cumsum(weights, out=start[1:])
        return cls(start, np.ascontiguousarray(positions, np.int32))

    @classmethod
    def of_lists(cls, lists: Iterable[Sequence[int]]) -> Self:
        rows = list(lists)
        return cls.of_weights(np.array([len(row) for row in rows], np.int64), np.array([v for r in rows for v in r]))

    @classmethod
    def of_rows(cls, rows: Array) -> Self:
        """From a (count, weight) array of positions."""
        return cls(np.arange(len(rows) + 1) * rows.shape[1], np.ascontiguousarray(rows, np.int32).ravel())

    @classmethod
    def of_words(cls, words: Array) -> Self:
        """From a (count, n) array of 0s and 1s."""
        from ._gather import find_ones

        return cls(*find_ones(np.ascontiguousarray(words, np.uint8), int(np.count_nonzero(words))))

    @classmethod
    def join(cls, batches: Sequence["Patterns"]) -> Self:
        if not batches:
            return cls.of_lists([])
        return cls.of_weights(
            np.concatenate([batch.weights for batch in batches]), np.concatenate([batch.positions for batch in batches])
        )

    def __len__(self) -> int:
        return len(self.start) - 1

    @property
    def weights(self) -> Array:
        return np.diff(self.start)

    def take(self, indices: Array) -> Self:
        """The words at these integer indices."""
        from ._gather import gather  # Reading a decoder file should not wait for Numba.

        first = self.start[indices]
        weights = self.start[indices + 1] - first
        return self.of_weights(weights, gather(self.positions, first, weights))

    def between(self, first: int, end: int) -> Self:
        """The words from `first` up to `end`, or to the last. They share this batch's positions."""
        start = self.start[first : end + 1]
        return type(self)(start - start[0], self.positions[start[0] : start[-1]])

    def parts(self, size: int) -> list[Self]:
        """Batches of up to so many words; at least one."""
        size = max(size, 1)
        return [self.between(first, first + size) for first in range(0, max(len(self), 1), size)]

    def lists(self) -> list[list[int]]:
        return [sorted(self.positions[a:b].tolist()) for a, b in zip(self.start[:-1], self.start[1:], strict=True)]

    def words(self, n: int) -> Array:
        words = np.zeros((len(self), n), np.uint8)
        words[np.repeat(np.arange(len(self)), self.weights), self.positions] = 1
        return words


class Syndromes(Patterns):
    """The positions are unsatisfied checks. A decoder starts from the all-zero word and ends at a correction."""
