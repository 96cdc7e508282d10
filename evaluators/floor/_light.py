"""Light error patterns, each standing for its shifts within the code's circulants.

A pattern is a row of errors, `position * MAX_LEVELS + level`, which ascend and are padded with `NO_ERROR`. A frame
holds a pattern if it is wrong at each of those positions, at that level or a higher one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...codes._circulant import summed_circulant_size
from ...codes._code import Code
from ...core._arrays import Array
from ...core._jit import inline, jit
from ...core._random import GOLDEN, mix
from ...decoding._patterns import Patterns
from ...decoding._reads import MAX_LEVELS
from ...executors._executor import Result
from ..noise._interface import Noise
from ._scores import FAILED

NO_ERROR = 2**31 - 1


@dataclass(frozen=True, eq=False)
class LightPatterns:
    """One pattern of each orbit under the shifts of `circulant` places, with its score when it is decoded alone.

    Only that pattern was decoded. Its shifts end alike if the decoder has the code's symmetry.
    """

    rows: Array  # (count, width) int32
    scores: Array
    circulant: int

    @classmethod
    def join(cls, parts: Sequence["LightPatterns"]) -> Self:
        """Of one or more parts. A pattern whose orbit has come before is left out."""
        rows = stacked([part.rows for part in parts])
        whole = cls(rows, np.concatenate([part.scores for part in parts]), parts[0].circulant)
        return whole.take(np.sort(np.unique(orbit_names(rows, whole.circulant)[0], return_index=True)[1]))

    @classmethod
    def of_result(cls, result: Result) -> Self:
        return cls(result["rows"], result["scores"], int(result["circulant"][0]))

    def result(self) -> Result:
        """As a task returns it."""
        return {"rows": self.rows, "scores": self.scores, "circulant": np.array([self.circulant])}

    def __len__(self) -> int:
        return len(self.rows)

    def take(self, chosen: Array | slice) -> Self:
        return replace(self, rows=self.rows[chosen], scores=self.scores[chosen])

    @property
    def failing(self) -> Self:
        return self.take(self.scores == FAILED)

    @property
    def weights(self) -> Array:
        return np.asarray((self.rows != NO_ERROR).sum(axis=1))

    @property
    def errors(self) -> tuple[Patterns, Array]:
        """The positions, and a level for each."""
        return errors_in(self.rows)

    @property
    def lightest_failure(self) -> int | None:
        """The fewest errors of a failing pattern."""
        return min(self.failing.weights.tolist(), default=None)

    @property
    def orbit_sizes(self) -> Array:
        return np.asarray(self.circulant // orbit_names(self.rows, self.circulant)[1])

    def probabilities(self, noise: Noise) -> Array:
        """For each pattern, the probability that a frame holds it, unshifted."""
        return np.asarray(entries_of(noise.level_rates, self.rows, 1.0).prod(axis=1))


def shared_circulant(code: Code, noise: Noise) -> int:
    """The size of the code's circulants, or 1 if the noise differs within them."""
    size = summed_circulant_size(code)
    blocks = noise.level_rates.reshape(code.n // size, size, -1)
    return size if (blocks == blocks[:, :1]).all() else 1


def errors_in(rows: Array) -> tuple[Patterns, Array]:
    """The positions and levels, as a `Noise` takes them."""
    present = rows != NO_ERROR
    positions, levels = np.divmod(rows[present], MAX_LEVELS)
    return Patterns.of_weights(present.sum(axis=1), positions), levels.astype(np.uint8)


def entries_of(table: Array, rows: Array, padding: float) -> Array:
    """`table[position, level]` for each error."""
    present = rows != NO_ERROR
    return np.where(present, table[np.divmod(rows * present, MAX_LEVELS)], padding)


def widened(rows: Array, width: int) -> Array:
    return np.pad(rows, ((0, 0), (0, width - rows.shape[1])), constant_values=NO_ERROR)


def stacked(parts: Sequence[Array]) -> Array:
    """Rows of any widths, in an array that is no wider than they need."""
    width = max(int((part != NO_ERROR).sum(axis=1).max(initial=1)) for part in parts)
    return np.concatenate([widened(part[:, :width], width) for part in parts])


def shifted(rows: Array, shifts: Array, circulant: int) -> Array:
    """Row i moved on by `shifts[i]` places."""
    span = circulant * MAX_LEVELS
    offsets = rows % span
    moved = rows - offsets + (offsets + MAX_LEVELS * shifts[:, None]) % span
    return np.sort(np.where(rows == NO_ERROR, NO_ERROR, moved), axis=1).astype(np.int32)


@jit
def orbit_names(rows: Array, circulant: int) -> tuple[Array, Array]:
    """For each pattern, a 64-bit hash that its whole orbit shares, and the number of shifts that keep the pattern.

    The name is the least hash among the shifts that bring an error of the first block to the start of that block.
    """
    span = circulant * MAX_LEVELS
    names, fixing = np.zeros(len(rows), np.uint64), np.zeros(len(rows), np.int64)
    for i, row in enumerate(rows):
        for anchor in row:
            if anchor == NO_ERROR or anchor // span != row[0] // span:
                break
            name = _hash_from(row, anchor % span - anchor % MAX_LEVELS, span)
            if fixing[i] == 0 or name < names[i]:
                names[i], fixing[i] = name, 0
            fixing[i] += name == names[i]
    return names, fixing


@inline
def _hash_from(row: Array, origin: int, span: int) -> np.uint64:
    name = np.uint64(0)
    for error in row:
        if error != NO_ERROR:
            name += mix(GOLDEN + np.uint64(error - origin + span * (error % span < origin)))
    return name
