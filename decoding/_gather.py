"""The kernels behind `Patterns`."""

import numpy as np

from ..core._arrays import Array
from ..core._jit import inline, jit
from .kernel._vectors import lowest_bit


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


@inline
def _count_ones(word: np.uint64) -> int:
    ones = 0
    while word:  # which compiles to one instruction
        word &= word - np.uint64(1)
        ones += 1
    return ones


@jit
def find_events(words: Array, toggled: Array, used: Array, rows: Array, most: int) -> tuple[Array, Array]:
    """`start` and `positions`: the `rows` of the `used` bits that differ from `toggled`, in each row of uint64.

    It ends with the row that brings them to `most`.
    """
    start, count = np.zeros(len(words) + 1, np.int64), 0
    while count < len(words) and start[count] < most:
        ones = 0
        for index in range(len(used)):
            ones += _count_ones((words[count, index] ^ toggled[index]) & used[index])
        start[count + 1] = start[count] + ones
        count += 1
    positions, filled = np.empty(start[count], np.int32), np.uint64(0)
    for shot in range(count):
        for index in range(len(used)):
            word = (words[shot, index] ^ toggled[index]) & used[index]
            while word:
                positions[filled] = rows[np.uint64(64 * index) + lowest_bit(word)]
                word &= word - np.uint64(1)
                filled += np.uint64(1)
    return start[: count + 1], positions
