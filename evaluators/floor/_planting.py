"""Light patterns planted in noise, and the weights that make such frames a fair sample (Karp and Luby)."""

import numpy as np

from ...core._arrays import Array
from ...decoding._reads import Frames
from .._noise import stream, uniforms
from ..noise._interface import Noise
from ._finder import Finder
from ._light import LightPatterns, errors_in, shifted


class Planting:
    """Frames that each hold one of the patterns, at a random shift, and are ordinary noise otherwise.

    A pattern is chosen in proportion to its probability, times its `emphasis`. There must be one that can occur.
    """

    def __init__(self, patterns: LightPatterns, noise: Noise, emphasis: Array | float = 1.0) -> None:
        self._patterns, self._noise = patterns, noise
        self._finder = Finder(patterns, noise.n)
        self._cumulative = np.cumsum(patterns.probabilities(noise) * emphasis)
        self._densities = np.full(len(patterns), emphasis) / (self._cumulative[-1] * patterns.circulant)

    def draw(self, count: int, key: int) -> Frames:
        chosen = np.searchsorted(self._cumulative, self._cumulative[-1] * uniforms(count, stream(key, "patterns")))
        circulant = self._patterns.circulant
        shifts = (circulant * uniforms(count, stream(key, "shifts"))).astype(np.int64)
        errors, levels = errors_in(shifted(self._patterns.rows[chosen], shifts, circulant))
        frames = self._noise.draw(count, stream(key, "noise"))
        return self._noise.planted(frames, errors, stream(key, "levels"), levels)

    def densities(self, frames: Frames) -> Array:
        """How many times as often each frame is drawn here as on the channel; 0 if it holds none of the patterns."""
        return self._finder.sums(self._densities, *self._noise.errors_of(frames))


def plant(
    patterns: LightPatterns, noise: Noise, count: int, key: int, emphasis: Array | float = 1.0
) -> tuple[Frames, Array]:
    """Frames with weights. The weights of those that any decoder fails add up to an estimate of a part of its FER.

    That part is the probability that a frame fails and holds one of the patterns, at any shift.
    """
    planting = Planting(patterns, noise, emphasis)
    frames = planting.draw(count, key)
    return frames, 1 / (count * planting.densities(frames))
