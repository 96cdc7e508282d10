"""Light patterns planted in noise, and the weights that make such frames a fair sample (Karp and Luby)."""

import numpy as np

from ...core._arrays import Array
from ...core._jit import jit
from ...decoding._patterns import Patterns
from ...decoding._reads import MAX_LEVELS, Frames
from .._noise import stream, uniforms
from ..noise._interface import Noise
from ._light import NO_ERROR, LightPatterns, errors_in, shifted


class Planting:
    """Frames that each hold one of the patterns, at a random shift, and are ordinary noise otherwise.

    A pattern is chosen in proportion to its probability, times its `emphasis`. There must be one that can occur.
    """

    def __init__(self, patterns: LightPatterns, noise: Noise, emphasis: Array | float = 1.0) -> None:
        self._patterns, self._noise = patterns, noise
        self._cumulative = np.cumsum(patterns.probabilities(noise) * emphasis)
        self._densities = np.full(len(patterns), emphasis) / (self._cumulative[-1] * patterns.circulant)

    def draw(self, count: int, key: int) -> tuple[Frames, Array]:
        """The frames, and the index of the pattern that was planted in each."""
        chosen = np.searchsorted(self._cumulative, self._cumulative[-1] * uniforms(count, stream(key, "patterns")))
        circulant = self._patterns.circulant
        shifts = (circulant * uniforms(count, stream(key, "shifts"))).astype(np.int64)
        errors, levels = errors_in(shifted(self._patterns.rows[chosen], shifts, circulant))
        frames = self._noise.draw(count, stream(key, "noise"))
        return self._noise.planted(frames, errors, stream(key, "levels"), levels), chosen

    def densities(self, frames: Frames) -> Array:
        """How many times as often each frame is drawn here as on the channel; 0 if it holds none of the patterns."""
        return sum_held(self._patterns, self._densities, *self._noise.errors_of(frames), self._noise.n)


def plant(
    patterns: LightPatterns, noise: Noise, count: int, key: int, emphasis: Array | float = 1.0
) -> tuple[Frames, Array]:
    """Frames with weights. The weights of those that any decoder fails add up to an estimate of a part of its FER.

    That part is the probability that a frame fails and holds one of the patterns, at any shift.
    """
    planting = Planting(patterns, noise, emphasis)
    frames, _ = planting.draw(count, key)
    return frames, 1 / (count * planting.densities(frames))


def sum_held(patterns: LightPatterns, values: Array, errors: Patterns, levels: Array, n: int) -> Array:
    """For each frame of errors, the sum of `values` over the patterns and shifts that it holds."""
    blocks = patterns.rows[:, 0] // (patterns.circulant * MAX_LEVELS)
    order = np.argsort(blocks, kind="stable")
    first = np.searchsorted(blocks[order], np.arange(n // patterns.circulant + 1))
    places = _places(patterns.rows[order], patterns.circulant)
    return _sum_held(places, values[order], first, patterns.circulant, errors.start, errors.positions, levels)


def _places(rows: Array, circulant: int) -> Array:
    """The rows shifted to start a block, with positions in a word that has each block twice, so that no shift wraps."""
    span = circulant * MAX_LEVELS
    moved = shifted(rows, -(rows[:, 0] // MAX_LEVELS), circulant)
    return np.where(moved == NO_ERROR, -1, moved + moved // span * np.int64(span)).astype(np.int32)


@jit
def _sum_held(
    places: Array, values: Array, first: Array, circulant: int, start: Array, positions: Array, levels: Array
) -> Array:
    """Patterns `first[b]` up to `first[b + 1]` start in block b. Each error of a frame is tried as their first."""
    sums = np.zeros(len(start) - 1)
    wrong = np.zeros(2 * circulant * (len(first) - 1), np.uint8)  # 1 + the level of an error
    for frame in range(len(sums)):
        entries = range(start[frame], start[frame + 1])
        for entry in entries:
            place = positions[entry] + positions[entry] // circulant * circulant
            wrong[place] = wrong[place + circulant] = 1 + levels[entry]
        for entry in entries:
            block, shift = divmod(positions[entry], circulant)
            for pattern in range(first[block], first[block + 1]):
                held = True
                for error in places[pattern]:
                    if error < 0:
                        break
                    if wrong[np.uint64(error // MAX_LEVELS + shift)] <= error % MAX_LEVELS:
                        held = False
                        break
                if held:
                    sums[frame] += values[pattern]
        for entry in entries:
            place = positions[entry] + positions[entry] // circulant * circulant
            wrong[place] = wrong[place + circulant] = 0
    return sums
