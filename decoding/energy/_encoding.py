"""Energy rules as the bits that their sweep reads.

The sweep adds unsigned numbers of as few bits as the rules at hand need. So a check's *share* of the energy counts from
the least of `checks`, and energies count from the least that the rule allows on the code. A bias makes up for both,
which gives each run of nodes (one class and one weight) a table of its own.
"""

import functools
from typing import NamedTuple

import numpy as np

from ...core._arrays import Array
from ...core._jit import jit
from ..kernel._layout import Weights
from ._rule import GREATEST, LEAST, ZONES

# Thresholds can lie outside the energies, by less than LEVEL_ZERO. That is added to them, to keep them unsigned.
LEVEL_BITS = 10
LEVEL_ZERO = 1 << LEVEL_BITS - 1
_STEP_BITS = GREATEST.bit_length()


class Rules(NamedTuple):
    """R stages with the same classes of nodes, memory size K and number S of slack entries, as arrays of integers."""

    checks: Array  # (R, 4)
    bias: Array  # (R, classes, K, 2)
    slack: Array  # (R, S)
    lowest: Array  # (R,), as are the next five
    highest: Array
    near: Array
    far: Array
    start: Array
    limits: Array
    next: Array  # (R, K, 4)

    def take(self, rows: Array | slice) -> "Rules":
        return Rules(*(column[rows] for column in self))


class Shape(NamedTuple):
    """All that a sweep needs to know of rules that it reads at run time."""

    weights: Weights
    memory_size: int
    period: int
    share_bits: int
    bias_bits: int
    energy_bits: int
    local: bool

    @property
    def memory_bits(self) -> int:
        return (self.memory_size - 1).bit_length()

    @property
    def fields(self) -> dict[str, tuple[int, int]]:
        """(how many numbers, the bits of each) of the parts of a rule, in the order of its bits."""
        return {
            "starts new": (1, 1),
            "shares": (4, self.share_bits),
            "slack": (self.period, _STEP_BITS),
            "bounds": (2, LEVEL_BITS),
            "margins": (2, _STEP_BITS),
            "start": (1, self.memory_bits),
            "next": (ZONES * self.memory_size, self.memory_bits),
            "bias": (2 * self.memory_size * sum(runs for _, runs in self.weights), self.bias_bits),
        }


def encode(rules: Rules, weights: Weights, run_classes: Array) -> tuple[Shape, Array]:
    """The shape that holds all the rules, and their (R, bits) 0s and 1s. `run_classes` is each run's class."""
    count, size, period = len(rules.checks), rules.next.shape[1], rules.slack.shape[1]
    columns = rules.checks, rules.slack, rules.lowest, rules.highest, rules.near, rules.far, rules.start, rules.next
    parts = np.zeros(count, np.int32), *columns, rules.bias[:, run_classes]
    numbers = np.concatenate([part.reshape(count, -1) for part in parts], axis=1, dtype=np.int32, casting="unsafe")
    share, bias, energy, local = _make_unsigned(numbers, _run_weights(weights), size, period)
    if energy < 0:
        raise ValueError("a rule's energy could overflow a signed byte")
    # One number is kept free above the energies, as a threshold that none reaches.
    shape = Shape(weights, size, period, share.bit_length(), bias.bit_length(), (energy + 1).bit_length(), local)
    return shape, _to_bits(numbers, _widths(shape))


@functools.lru_cache(maxsize=64)
def _run_weights(weights: Weights) -> Array:
    return np.repeat(*np.array(weights, np.int64).T)


@functools.lru_cache(maxsize=256)
def _widths(shape: Shape) -> Array:
    return np.array([bits for count, bits in shape.fields.values() for _ in range(count)], np.int64)


@jit
def _make_unsigned(numbers: Array, run_weights: Array, size: int, period: int) -> tuple[int, int, int, bool]:
    """Shift each row in place. Returns the greatest share, bias and energy (−1 for overflow), and if all are local."""
    bounds, cells = 5 + period, 2 * size
    biases = numbers.shape[1] - cells * len(run_weights)
    top_share, top_bias, top_energy, local = 0, 0, 0, True
    for r in range(len(numbers)):
        low = min(numbers[r, 1], numbers[r, 2], numbers[r, 3], numbers[r, 4])
        high = max(numbers[r, 1], numbers[r, 2], numbers[r, 3], numbers[r, 4])
        least, greatest = GREATEST, LEAST
        for run in range(len(run_weights)):
            for at in range(biases + run * cells, biases + (run + 1) * cells):
                greatest = max(greatest, numbers[r, at] + run_weights[run] * high)
                numbers[r, at] += run_weights[run] * low
                least = min(least, numbers[r, at])
        if least < LEAST or greatest > GREATEST:
            return 0, 0, -1, False
        for at in range(1, 5):
            numbers[r, at] -= low
        for at in range(bounds, bounds + 2):
            numbers[r, at] += LEVEL_ZERO - least
        for at in range(biases, numbers.shape[1]):
            numbers[r, at] -= least
            top_bias = max(top_bias, numbers[r, at])
        top_share, top_energy = max(top_share, high - low), max(top_energy, greatest - least)
        local &= numbers[r, bounds] >= numbers[r, bounds + 1]
    return top_share, top_bias, top_energy, local


@jit
def _to_bits(numbers: Array, widths: Array) -> Array:
    total = 0
    for width in widths:
        total += width
    bits = np.empty((len(numbers), total), np.uint8)
    for r in range(len(numbers)):
        filled = 0
        for at in range(len(widths)):
            for bit in range(widths[at]):
                bits[r, filled + bit] = numbers[r, at] >> bit & 1
            filled += widths[at]
    return bits
