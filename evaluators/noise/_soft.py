"""Noise on soft reads. Frames with the same key are the same noise, however finely it is read."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from ...core._arrays import Array
from ...core._jit import jit
from ...core._portable import elementwise
from ...decoding._patterns import Patterns
from ...decoding._reads import Frames, Levels, Samples, hard_bits, level_llrs
from .._noise import stream, uniforms
from .._soft_noise import draw_samples, draw_symbols
from ._hard import HardNoise, frame_of_each_one
from ._interface import Noise

_BATCH_BYTES = 1 << 24  # stays in the last cache, and in the memory that the allocator reuses
_LEAST_BATCH = 1024  # frames of a byte a bit; with fewer, a kernel's lanes wait long for the last slow frame
_CACHED_BITS = 1 << 19  # hard reads are made from so many levels at a time, which stay in the cache
_PLACES = 1 << 15  # at which a frame's choice of bits to redraw can start
_SAMPLE_BYTES = 4
_LEVEL_NANOSECONDS = 0.4  # to draw the level of one bit
_SAMPLE_NANOSECONDS = 2.0
_SAMPLE_LEVELS = np.array([0, 0.25, 0.625])  # the sizes from which a wrong sample counts as of level 0, 1 and 2


@dataclass(frozen=True, eq=False)
class LevelNoise(Noise):
    """`shares` is (levels, 2): the probability that a bit is read at each level, right and wrong."""

    n: int
    shares: Array

    @cached_property
    def error_rates(self) -> Array:
        return np.full(self.n, self.shares[:, 1].sum())

    @cached_property
    def level_rates(self) -> Array:
        return np.tile(np.cumsum(self.shares[::-1, 1])[::-1], (self.n, 1))

    @property
    def nanoseconds(self) -> float:
        return self.n * _LEVEL_NANOSECONDS

    @property
    def batch_size(self) -> int:
        return max(_BATCH_BYTES // self.n, _LEAST_BATCH)

    def keyed(self, keys: Array) -> Levels:
        return Levels(draw_symbols(self.n, keys, self.shares), level_llrs(self.shares))

    def adopted(self, frames: Frames) -> Levels:
        assert isinstance(frames, Levels)
        return Levels(frames.symbols, level_llrs(self.shares))

    def log_likelihoods(self, frames: Frames) -> Array:
        assert isinstance(frames, Levels)
        logs = elementwise(lambda share: math.log(share) if share else -math.inf, self.shares.ravel())
        return _summed(logs, frames.symbols)

    def redraw(self, frames: Frames, share: float, key: int) -> Levels:
        assert isinstance(frames, Levels)
        fresh = draw_symbols(self.n, _keys(len(frames), key), self.shares)
        return Levels(_mixed(frames.symbols, fresh, share, key), frames.llrs)

    def planted(self, frames: Frames, patterns: Patterns, key: int, levels: Array | int = 0) -> Levels:
        assert isinstance(frames, Levels)
        tails = self.level_rates[0]
        quantiles = tails[levels] * uniforms(len(patterns.positions), key)
        drawn = (tails[1:] > quantiles[:, None]).sum(axis=1)
        symbols = frames.symbols.copy()
        symbols[frame_of_each_one(patterns), patterns.positions] = 2 * drawn + 1
        return Levels(symbols, frames.llrs)

    def alone(self, patterns: Patterns, levels: Array) -> Levels:
        symbols = np.full((len(patterns), self.n), 2 * self.shares[:, 0].argmax(), np.uint8)
        symbols[frame_of_each_one(patterns), patterns.positions] = 2 * levels + 1
        return Levels(symbols, level_llrs(self.shares))

    def errors_of(self, frames: Frames) -> tuple[Patterns, Array]:
        assert isinstance(frames, Levels)
        errors = hard_bits(frames)
        return errors, frames.symbols[frame_of_each_one(errors), errors.positions] >> 1


@dataclass(frozen=True)
class SampleNoise(Noise):
    """1 plus Gaussian noise of deviation `sigma`."""

    n: int
    sigma: float

    @cached_property
    def error_rates(self) -> Array:
        return np.full(self.n, ndtr(-1 / self.sigma))

    @cached_property
    def level_rates(self) -> Array:
        return np.tile(ndtr((-1 - _SAMPLE_LEVELS) / self.sigma), (self.n, 1))

    @property
    def nanoseconds(self) -> float:
        return self.n * _SAMPLE_NANOSECONDS

    @property
    def batch_size(self) -> int:
        return max(_BATCH_BYTES // self.n, _LEAST_BATCH) // _SAMPLE_BYTES

    def keyed(self, keys: Array) -> Samples:
        return Samples(draw_samples(self.n, keys, self.sigma), self.sigma)

    def adopted(self, frames: Frames) -> Samples:
        assert isinstance(frames, Samples)
        return Samples(frames.values, self.sigma)

    def log_likelihoods(self, frames: Frames) -> Array:
        assert isinstance(frames, Samples)
        squares = np.square(frames.values - 1).sum(axis=1, dtype=np.float64)
        return np.asarray(-squares / (2 * self.sigma**2) - self.n * math.log(self.sigma * math.sqrt(2 * math.pi)))

    def redraw(self, frames: Frames, share: float, key: int) -> Samples:
        assert isinstance(frames, Samples)
        fresh = draw_samples(self.n, _keys(len(frames), key), self.sigma)
        return Samples(_mixed(frames.values, fresh, share, key), self.sigma)

    def planted(self, frames: Frames, patterns: Patterns, key: int, levels: Array | int = 0) -> Samples:
        assert isinstance(frames, Samples)
        quantiles = self.level_rates[0, levels] * uniforms(len(patterns.positions), key)
        values = frames.values.copy()
        values[frame_of_each_one(patterns), patterns.positions] = 1 + self.sigma * ndtri(quantiles)
        return Samples(values, self.sigma)

    def alone(self, patterns: Patterns, levels: Array) -> Samples:
        medians = 1 + self.sigma * ndtri(self.level_rates[0] / 2)
        values = np.ones((len(patterns), self.n), np.float32)
        values[frame_of_each_one(patterns), patterns.positions] = medians[levels]
        return Samples(values, self.sigma)

    def errors_of(self, frames: Frames) -> tuple[Patterns, Array]:
        assert isinstance(frames, Samples)
        errors = hard_bits(frames)
        sizes = -frames.values[frame_of_each_one(errors), errors.positions]
        return errors, np.searchsorted(_SAMPLE_LEVELS[1:], sizes, side="right").astype(np.uint8)


@dataclass(frozen=True, eq=False)
class ReceivedBits(HardNoise):
    """What a hard decoder reads of `soft` noise. It is slow to draw, but the same for all decoders."""

    n: int
    soft: LevelNoise

    @property
    def error_rates(self) -> Array:
        return self.soft.error_rates

    @property
    def nanoseconds(self) -> float:
        return self.soft.nanoseconds

    def keyed(self, keys: Array) -> Patterns:
        parts = np.array_split(keys, 1 + len(keys) * self.n // _CACHED_BITS)
        return Patterns.join([hard_bits(self.soft.keyed(part)) for part in parts])


def _keys(count: int, key: int) -> Array:
    return np.uint64(stream(key, "fresh")) + np.arange(count, dtype=np.uint64)


def _mixed(old: Array, fresh: Array, share: float, key: int) -> Array:
    """`fresh`, in which each entry has gone back to `old` unless it was among the chosen `share`.

    Each frame takes its choices from a random place in one long list, which is far quicker than a list for each.
    """
    frames, n = old.shape
    kept = uniforms(n + _PLACES, stream(key, "bits")) >= share
    _restore(old, fresh, kept, (_PLACES * uniforms(frames, stream(key, "places"))).astype(np.int64))
    return fresh


@jit
def _restore(old: Array, fresh: Array, kept: Array, places: Array) -> None:
    for frame, place in enumerate(places):
        before, after, keeps = old[frame], fresh[frame], kept[place:]
        for v in range(len(after)):
            old_read, new_read = before[v], after[v]
            after[v] = old_read if keeps[v] else new_read


@jit
def _summed(table: Array, symbols: Array) -> Array:
    """For each frame, the sum of its symbols' entries."""
    sums = np.zeros(len(symbols))
    for frame, read in enumerate(symbols):
        for symbol, entry in enumerate(table):
            count, wanted = np.int32(0), np.uint8(symbol)
            for v in range(len(read)):
                count = np.int32(count + (read[v] == wanted))
            if count:
                sums[frame] += count * entry
    return sums
