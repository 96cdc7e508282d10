"""Noise on hard reads, whose frames are error patterns."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core._arrays import Array
from ...core._jit import jit
from ...core._portable import elementwise
from ...core._random import GOLDEN, mix, uniform
from ...decoding._patterns import Patterns
from ...decoding._reads import Frames
from .._noise import draw_channel, stream
from .._tally import frames_a_batch
from ._interface import Noise

_FRAME_NANOSECONDS = 20
_ERROR_NANOSECONDS = 40


class HardNoise(Noise):
    """Each bit is wrong with the probability in `error_rates`, which is below 1."""

    @property
    def nanoseconds(self) -> float:
        return _FRAME_NANOSECONDS + _ERROR_NANOSECONDS * self.mean_errors

    @property
    def batch_size(self) -> int:
        return frames_a_batch(self.mean_errors)

    @cached_property
    def _hazards(self) -> Array:
        return _cumulative_hazards(self.error_rates)

    @cached_property
    def _log_odds(self) -> Array:
        return elementwise(lambda rate: math.log(rate / (1 - rate)) if rate else -math.inf, self.error_rates)

    def keyed(self, keys: Array) -> Patterns:
        return Patterns(*_draw(self._hazards, np.ascontiguousarray(keys, np.uint64)))

    def log_likelihoods(self, frames: Frames) -> Array:
        assert isinstance(frames, Patterns)
        odds = np.bincount(frame_of_each_one(frames), self._log_odds[frames.positions], len(frames))
        return np.asarray(odds - self._hazards[-1])

    def redraw(self, frames: Frames, share: float, key: int) -> Patterns:
        assert isinstance(frames, Patterns)
        fresh = draw_patterns(share * self.error_rates, len(frames), stream(key, "fresh"))
        mended = share * (1 - self.error_rates)
        return Patterns(*_merged(frames.start, frames.positions, mended, fresh.start, fresh.positions, np.uint64(key)))

    def planted(self, frames: Frames, patterns: Patterns, key: int, levels: Array | int = 0) -> Patterns:
        assert isinstance(frames, Patterns)
        never = np.zeros(self.n)
        return Patterns(
            *_merged(frames.start, frames.positions, never, patterns.start, patterns.positions, np.uint64(0))
        )

    def alone(self, patterns: Patterns, levels: Array) -> Patterns:
        return patterns

    def errors_of(self, frames: Frames) -> tuple[Patterns, Array]:
        assert isinstance(frames, Patterns)
        return frames, np.zeros(len(frames.positions), np.uint8)


@dataclass(frozen=True)
class UniformNoise(HardNoise):
    """The binary symmetric channel. Frames with as many errors are equally likely."""

    n: int
    alpha: float

    @cached_property
    def error_rates(self) -> Array:
        return np.full(self.n, self.alpha)

    def draw(self, count: int, key: int) -> Patterns:
        """The heaviest frames come first."""
        return draw_channel(self.n, self.alpha, count, key)


@dataclass(frozen=True, eq=False)
class ColumnNoise(HardNoise):
    """Each column has a rate of its own."""

    n: int
    rates: Array

    @property
    def error_rates(self) -> Array:
        return self.rates


def draw_patterns(rates: Array, count: int, key: int) -> Patterns:
    """Patterns that hold each position with its probability in `rates`, which may be 1."""
    return Patterns(*_draw(_cumulative_hazards(rates), np.uint64(key) + np.arange(count, dtype=np.uint64)))


def frame_of_each_one(patterns: Patterns) -> Array:
    """For each entry of `positions`, the index of its pattern."""
    return np.repeat(np.arange(len(patterns)), patterns.weights)


@jit
def _cumulative_hazards(rates: Array) -> Array:
    """Entry v is −log of the probability that none of the bits up to v is wrong."""
    hazards, total = np.empty(len(rates)), 0.0
    for v in range(len(rates)):
        total -= math.log1p(-min(rates[v], 1 - 2.0**-53))
        hazards[v] = total
    return hazards


@jit
def _draw(hazards: Array, keys: Array) -> tuple[Array, Array]:
    """The hazard from one error to the next is exponential, so the time follows the number of errors."""
    start, positions = np.zeros(len(keys) + 1, np.int64), np.empty(len(hazards), np.int32)
    filled = 0
    for frame in range(len(keys)):
        if filled + len(hazards) > len(positions):
            positions = np.concatenate((positions, positions))
        state, reached = mix(keys[frame]), 0.0
        while True:
            state += GOLDEN
            reached -= math.log1p(-uniform(state))
            if reached >= hazards[-1]:
                break
            v = np.searchsorted(hazards, reached, side="right")
            positions[filled], reached = v, hazards[v]
            filled += 1
        start[frame + 1] = filled
    return start, positions[:filled].copy()


@jit
def _merged(
    start: Array, positions: Array, mended: Array, new_start: Array, new_positions: Array, state: np.uint64
) -> tuple[Array, Array]:
    """Each frame's errors, less those that go with their chance in `mended`, and the new ones on its right bits."""
    merged_start = np.zeros(len(start), np.int64)
    merged = np.empty(len(positions) + len(new_positions), np.int32)
    wrong_in = np.full(len(mended), -1)  # the last frame in which the bit was wrong
    filled = 0
    for frame in range(len(start) - 1):
        for v in positions[start[frame] : start[frame + 1]]:
            state += GOLDEN
            wrong_in[v], merged[filled] = frame, v
            filled += uniform(state) >= mended[v]
        for v in new_positions[new_start[frame] : new_start[frame + 1]]:
            merged[filled] = v
            filled += wrong_in[v] != frame
        merged_start[frame + 1] = filled
    return merged_start, merged[:filled]
