"""Where a level of splitting gets fresh frames, and how many."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core._arrays import Array
from ...decoding._reads import Frames
from ..noise._interface import Noise
from ._light import LightPatterns
from ._planting import Planting
from ._sample import Sample, resampled

_LADDER = [math.ceil(1.4**step) for step in range(2, 42)]  # of scores
_ITERATIONS = 0.5  # that each class of patterns may take, for each unit of a run's size
_SLOWEST = 32  # a class of slower patterns has as many frames as one of this score
_LEAST_HITS = 4  # a source is left out if fewer of its frames can be hoped to pass the level
_MINOR = 0.1  # a class that is a smaller share of the frames that pass gets fewer in proportion
_DRAWN = 0.98  # quick patterns that share the rest of the frames are not worth looking for
_LOOKED_AT = 64  # frames of a sample, to choose a noisier channel
_HEAVY = 0.8  # of those have fewer errors than that channel's mean; planting serves the light ones


class Source(NamedTuple):
    """`densities` says how many times as often `draw(count, key)` gives each frame as the channel does."""

    draw: Callable[[int, int], Frames]
    densities: Callable[[Frames], Array]
    number: int  # of frames to draw


def slow_patterns(
    patterns: LightPatterns, noise: Noise, level: int, reaching: float, passing: float, size: int
) -> list[Source]:
    """One source or none, for a level that frames reach and pass with these probabilities.

    Noise makes a pattern slower than it is alone, by an unknown amount. So there is a class of the patterns that
    score 2 or more, one for 3 or more, and so on to beyond the level. Within a class, the likeliest are planted most.
    """
    chances = patterns.probabilities(noise) * patterns.circulant
    known = np.unique(patterns.scores)
    rungs = np.searchsorted(known, [level + 1, *(score for score in _LADDER if score <= 2 * level + 2)])
    emphasis = np.zeros(len(patterns))
    for score in known[np.unique(rungs[rungs < len(known)])].tolist():
        members = patterns.scores >= score
        count = _ITERATIONS * size / min(max(score, 1), _SLOWEST)
        total = chances[members].sum()
        if 0 < total < min(reaching * count / _LEAST_HITS, 1):
            emphasis += members * count / max(total, _MINOR * passing)
    counts = emphasis * chances
    if not counts.any():
        return []
    order = np.argsort(-counts, kind="stable")
    kept = patterns.scores > level
    kept[order[: 1 + np.searchsorted(np.cumsum(counts[order]), _DRAWN * counts.sum())]] = True
    planting = Planting(patterns.take(kept), noise, emphasis[kept])
    return [Source(planting.draw, planting.densities, math.ceil(counts.sum()))]


def noisier_frames(parts: list[Sample], noise_at: Callable[[float], Noise], count: int) -> list[Source]:
    """One source or none: the channel whose frames have as many errors as the heavier ones of the sample."""
    if not (probability := math.fsum(part.weights.sum() for part in parts)):
        return []
    noise = noise_at(1)
    typical = resampled(parts, 0, _LOOKED_AT, 0).frames
    noisier = noise_at(float(np.quantile(noise.errors_of(typical)[0].weights, _HEAVY)) / noise.mean_errors)

    def draw(number: int, key: int) -> Frames:
        return noise.adopted(noisier.draw(number, key))

    def densities(frames: Frames) -> Array:
        return noisier.likelihood_ratios(frames, noise)

    hits = count * probability * float(densities(typical).mean())
    return [Source(draw, densities, count)] if hits >= _LEAST_HITS else []
