"""One run of splitting (subset simulation).

A level is a score. A run holds a weighted sample of the frames that reach its level, keeps the fifth of it with the
highest scores, and refills it by Markov chains. Alone, a few lucky frames would sire all the rest, so fresh ones join
each sample: frames with slow patterns planted, and frames of a noisier channel. A frame that several sources could have
drawn shares its weight between them, in proportion to how often each draws it (Veach and Guibas's balance heuristic).
"""

import math
from collections.abc import Callable

import numpy as np

from ...decoding._reads import Frames
from .._noise import stream
from ..noise._interface import Noise
from ._chains import HELD_BATCHES, Chains
from ._light import LightPatterns
from ._sample import Sample, resampled
from ._scores import FAILED, Scorer
from ._sources import Source, noisier_frames, slow_patterns

_KEPT = 0.2
_STEPS = 32
_FEWEST_CHAINS = 32  # a step of fewer would spend most of its time outside the kernel
_QUICK = 4  # iterations; above this level the states grow fewer, since they take longer to decode
_INDEPENDENT = 0.1  # the worth of a chain's state, in independent frames


def split(
    scorer: Scorer, noise_at: Callable[[float], Noise], patterns: LightPatterns, size: int, key: int
) -> list[Sample]:
    """Failing frames. `noise_at` gives the noise with so many times the errors. The first levels have `size` states."""
    noise = noise_at(1)
    chains = Chains(scorer, noise)
    level, probability = 0, 1.0
    parts, count = _draw_above(level, noise.draw, size, scorer, noise, stream(key, "channel"))
    parts, density = [part.times(1 / count) for part in parts], float(count)
    while True:
        states = round(size * math.sqrt(_QUICK / max(level, _QUICK)))
        sources = [
            *slow_patterns(patterns, noise, level, probability, _total(parts), size),
            *(noisier_frames(parts, noise_at, states) if level else []),
        ]
        parts = _with_sources(parts, density, sources, level, scorer, noise, stream(key, level, "sources"))
        if (level := _next_level(parts, probability)) == FAILED:
            return [part.where(part.scores == FAILED) for part in parts]
        count = min(max(states // _STEPS, _FEWEST_CHAINS), noise.batch_size // 2)
        seeds = resampled(parts, level, count, stream(key, level, "seeds"))
        del parts
        probability = _total([seeds])
        parts, steps = chains.run(seeds, level, math.ceil(states / count), stream(key, level, "chains"))
        density = _INDEPENDENT * count * steps / probability


def _with_sources(
    parts: list[Sample], density: float, sources: list[Source], level: int, scorer: Scorer, noise: Noise, key: int
) -> list[Sample]:
    """The frames above the level, from `parts` and the sources. `parts` is worth `density` frames of the channel."""
    counts = []
    for index, source in enumerate(sources):
        drawn, count = _draw_above(level, source.draw, source.number, scorer, noise, stream(key, index))
        parts = parts + [part.times(1 / density) for part in drawn]
        counts.append(count)

    def shared(part: Sample) -> Sample:
        others = sum(count * source.densities(part.frames) for count, source in zip(counts, sources, strict=True))
        return part.times(density / (density + others))

    return [shared(part) for part in parts]


def _draw_above(
    level: int, draw: Callable[[int, int], Frames], most: int, scorer: Scorer, noise: Noise, key: int
) -> tuple[list[Sample], int]:
    """Of up to `most` drawn frames, those above the level, with weights of 1; and how many were drawn."""
    parts: list[Sample] = []
    count = 0
    while count < most and sum(map(len, parts)) < HELD_BATCHES * noise.batch_size // 4:
        frames = draw(min(noise.batch_size // 2, most - count), stream(key, count))
        scores = scorer(frames, stream(key, count, "decoder"))
        parts.append(Sample(frames, scores, np.ones(len(frames))).where(scores > level))
        count += len(frames)
    return parts, count


def _next_level(parts: list[Sample], probability: float) -> int:
    """The highest score that a fifth of the present level reaches, or else the lowest above that level."""
    if not _total(parts):
        return FAILED
    scores = np.concatenate([part.scores for part in parts])
    order = np.argsort(-scores, kind="stable")
    reached = np.cumsum(np.concatenate([part.weights for part in parts])[order])
    return int(scores[order[np.searchsorted(reached, min(_KEPT * probability, reached[-1]))]])


def _total(parts: list[Sample]) -> float:
    return math.fsum(part.weights.sum() for part in parts)
