"""The kernels behind `Patterns`."""

import numpy as np

from ..core._arrays import Array
from ..core._jit import jit


@jit
def gather(values: Array, first: Array, lengths: Array) -> Array:
    """The runs `values[first[i] : first[i] + lengths[i]]`, end to end."""
    gathered, filled = np.empty(lengths.sum(), values.dtype), 0
    for run in range(len(first)):
        for place in range(first[run], first[run] + lengths[run]):
            gathered[filled] = values[place]
            filled += 1
    return gathered


@jit
def find_ones(words: Array, ones: int) -> tuple[Array, Array]:
    """`start` and `positions` of a (count, n) array with so many ones. No branch depends on the bits."""
    start, positions, filled = np.zeros(len(words) + 1, np.int64), np.empty(ones + 1, np.int32), np.uint64(0)
    for row in range(len(words)):
        for column in range(words.shape[1]):
            positions[filled] = column
            filled += np.uint64(words[row, column] != 0)
        start[row + 1] = filled
    return start, positions[:ones]
