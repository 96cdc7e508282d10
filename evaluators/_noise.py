"""Seeded error patterns, drawn in time that follows the number of errors."""

import functools
import hashlib
import math

import numpy as np
from scipy.special import gammaln

from ..core._arrays import Array
from ..core._jit import jit
from ..core._portable import elementwise
from ..core._random import GOLDEN, uniform
from ..decoding._patterns import Patterns

U = np.uint64
_BLOCK, _CELLS = 512, 1024


def stream(*labels: str | int | float) -> int:
    """The key (below 2**63) of the random stream with these labels. Different labels give unrelated streams."""
    return int.from_bytes(hashlib.blake2b(" ".join(map(str, labels)).encode(), digest_size=8).digest()) >> 1


def uniforms(count: int, key: int) -> Array:
    """Numbers between 0 and 1, and never either."""
    return _uniforms(count, U(key))


@jit
def _uniforms(count: int, state: np.uint64) -> Array:
    numbers = np.empty(count)
    for i in range(count):
        state += GOLDEN
        numbers[i] = uniform(state) + 2.0**-53
    return numbers


def weight_probabilities(n: int, alpha: float) -> Array:
    """The probability of 0 … n errors in a frame."""
    w = np.arange(n + 1)
    logs = gammaln(n + 1) - gammaln(w + 1) - gammaln(n - w + 1) + w * math.log(alpha) + (n - w) * math.log1p(-alpha)
    return elementwise(math.exp, logs)


def draw_weights(n: int, weights: Array, counts: Array, key: int) -> Patterns:
    """`counts[i]` uniform patterns of weight `weights[i]`, for each i in turn."""
    weights, counts = np.array(weights, np.int64), np.array(counts, np.int64)
    patterns = Patterns(np.empty(counts.sum() + 1, np.int64), np.empty(weights @ counts, np.int32))
    _fill_positions(n, weights, counts, U(key), patterns.start, patterns.positions)
    return patterns


def draw_channel(n: int, alpha: float, frames: int, key: int) -> Patterns:
    """Frames of the binary symmetric channel, heaviest first: the slow ones then end beside the quick ones."""
    counts = _count_weights(_cumulative_weights(n, alpha), frames, U(stream(key, "weights")))
    weights = np.flatnonzero(counts)[::-1]
    return draw_weights(n, weights, counts[weights], key)


@functools.lru_cache(maxsize=16)
def _cumulative_weights(n: int, alpha: float) -> Array:
    """On a long code, these cost as much as a thousand frames."""
    cumulative = np.cumsum(weight_probabilities(n, alpha))
    return np.asarray(cumulative / cumulative[-1])


def draw_labels(count: int, kinds: int, key: int) -> Array:
    """Independent, uniform whole numbers below `kinds`."""
    return draw_weights(kinds, np.array([1]), np.array([count]), key).positions


@jit
def _count_weights(cumulative: Array, frames: int, state: np.uint64) -> Array:
    """How many frames have each weight: the first whose `cumulative` exceeds the frame's draw.

    Draws are first counted by cell, with no branch to mispredict. Only a cell in which two weights meet needs a search.
    """
    first = np.searchsorted(cumulative, np.arange(_CELLS + 1) / _CELLS, side="right")
    mixed = first[1:] != first[:-1]
    counts, by_cell = np.zeros(len(cumulative), np.int64), np.zeros(_CELLS, np.int64)
    draws, unsure = np.empty(_BLOCK), np.empty(_BLOCK)
    for done in range(0, frames, _BLOCK):
        for i in range(_BLOCK):
            draws[i] = uniform(state + U(done + i + 1) * GOLDEN)
        found = U(0)
        for i in range(U(min(_BLOCK, frames - done))):
            own = U(int(draws[i] * _CELLS))
            by_cell[own] += 1
            unsure[found] = draws[i]
            found += U(mixed[own])
        for i in range(found):
            weight = first[int(unsure[i] * _CELLS)]
            while cumulative[weight] <= unsure[i]:
                weight += 1
            counts[weight] += 1
    for cell in range(U(_CELLS)):
        if not mixed[cell]:
            counts[first[cell]] += by_cell[cell]
    return counts


@jit
def _fill_positions(n: int, weights: Array, counts: Array, state: np.uint64, start: Array, positions: Array) -> None:
    """Floyd's sampling: one draw for each position, with no retries. `used_by` holds the last frame to take one.

    A block of frames is drawn in a loop that the compiler can vectorise, and then its repeats are replaced.
    """
    used_by = np.zeros(n, np.uint64)
    frame, filled = U(0), U(0)
    start[0] = 0
    for group in range(len(weights)):
        weight = U(weights[group])
        together, least = min(counts[group], _BLOCK // max(1, weights[group]) + 1), U(n) - weight
        choices = np.empty(together * weights[group])
        for i in range(len(choices)):
            choices[i] = least + U(i) % weight + U(1)
        for done in range(0, counts[group], max(1, together)):
            frames = U(min(together, counts[group] - done))
            for i in range(frames * weight):
                positions[filled + i] = np.int32(uniform(state + (filled + i + U(1)) * GOLDEN) * choices[i])
            for _ in range(frames):
                frame += U(1)
                for i in range(weight):
                    v = U(positions[filled + i])
                    if used_by[v] == frame:
                        positions[filled + i] = v = least + i
                    used_by[v] = frame
                filled += weight
                start[frame] = filled
