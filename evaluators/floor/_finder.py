"""Which light patterns a frame holds."""

import numpy as np

from ...core._arrays import Array
from ...core._jit import jit
from ...decoding._patterns import Patterns
from ...decoding._reads import MAX_LEVELS
from ._light import NO_ERROR, LightPatterns, shifted

U = np.uint64


class Finder:
    """Tries each error of a frame as the first of every pattern that starts in its block.

    A frame is spread over a word that has each block twice, so that no shift of a pattern wraps. A pattern is kept as
    places in that word, with its first error at the start of a block, and its last one repeated as padding.
    """

    def __init__(self, patterns: LightPatterns, n: int) -> None:
        self._circulant = size = patterns.circulant
        blocks = patterns.rows[:, 0] // (size * MAX_LEVELS)
        self._order = np.argsort(blocks, kind="stable")
        self._first = np.searchsorted(blocks[self._order], np.arange(n // size + 1))
        rows = patterns.rows[self._order]
        rows = shifted(rows, -(rows[:, 0] // MAX_LEVELS), size)
        positions, levels = np.divmod(np.maximum.accumulate(rows * (rows != NO_ERROR), axis=1).T, MAX_LEVELS)
        self._places = np.ascontiguousarray(positions + positions // size * size, np.uint32)
        self._levels = np.ascontiguousarray(levels, np.uint8)

    def sums(self, values: Array, errors: Patterns, levels: Array) -> Array:
        """For each frame, the sum of the patterns' `values` over all the shifts of them that it holds."""
        patterns = self._places, self._levels, values[self._order], self._first
        return _sums(*patterns, self._circulant, errors.start, errors.positions, levels)


@jit
def _sums(
    places: Array,
    least_levels: Array,
    values: Array,
    first: Array,
    circulant: int,
    start: Array,
    positions: Array,
    levels: Array,
) -> Array:
    """`places` and `least_levels` are (errors, patterns). Block b has those from `first[b]` to `first[b + 1]`."""
    sums = np.zeros(len(start) - 1)
    wrong = np.zeros(2 * circulant * (len(first) - 1), np.uint8)  # 1 + the level of an error
    last_places = places[-1]
    for frame in range(len(sums)):
        entries = range(start[frame], start[frame + 1])
        for entry in entries:
            place = positions[entry] + positions[entry] // circulant * circulant
            wrong[place] = wrong[place + circulant] = 1 + levels[entry]
        for entry in entries:
            block, shift = positions[entry] // circulant, U(positions[entry] % circulant)
            for pattern in range(U(first[block]), U(first[block + 1])):
                if wrong[last_places[pattern] + shift]:
                    held = True
                    for error in range(len(places)):
                        held &= wrong[places[error, pattern] + shift] > least_levels[error, pattern]
                    sums[frame] += values[pattern] * held
        for entry in entries:
            place = positions[entry] + positions[entry] // circulant * circulant
            wrong[place] = wrong[place + circulant] = 0
    return sums
