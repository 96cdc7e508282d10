"""The noise that a search trains on, divided into strata. The bank counts frames and failures for each stratum.

On the binary symmetric channel a stratum is a number of errors. On a soft channel it is one point of the channel. In
both, stratum 0 is the frame without noise.

Where failures are too rare to learn from, the search trains at noisier points too. They are so many `steps` noisier
than the job's.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ...core._arrays import Array
from ...decoding._patterns import Patterns
from ...decoding._reads import Levels, level_llrs
from ...evaluators._channels import SoftChannel
from ...evaluators._noise import draw_weights, weight_probabilities
from ...evaluators._soft_noise import draw_symbols
from ...evaluators._strata import Rates, top_up
from ...evaluators._tally import frames_a_batch

_LARGEST_STEP = 0.25  # of the raw error rate; it binds on short codes, whose curves are flat
_MOST_STEPS = 40  # a soft channel has a stratum for each
_CACHED_BATCHES = 8  # so many batches of patterns make one of the evaluators', and each stays in the cache
_BATCH_BYTES = 1 << 25  # of soft frames at a time, a byte a bit; the longest codes still fill the vector lanes

# Rough times to draw a frame and load it into the kernel. They size tasks, and must not depend on the machine.
_FRAME_NANOSECONDS = 20
_ERROR_NANOSECONDS = 6
_SOFT_BIT_NANOSECONDS = 0.5


@dataclass(frozen=True, eq=False)
class KeyedFrames:
    """Soft frames as the bank stores them. Each can be drawn again from its key (uint64) and its stratum."""

    keys: Array
    strata: Array

    @classmethod
    def join(cls, batches: Sequence["KeyedFrames"]) -> Self:
        return cls(np.concatenate([each.keys for each in batches]), np.concatenate([each.strata for each in batches]))

    def __len__(self) -> int:
        return len(self.keys)

    def take(self, indices: Array) -> Self:
        return type(self)(self.keys[indices], self.strata[indices])

    def between(self, first: int, end: int) -> Self:
        return type(self)(self.keys[first:end], self.strata[first:end])


StoredFrames = Patterns | KeyedFrames


def strata_of(frames: StoredFrames) -> Array:
    return frames.weights if isinstance(frames, Patterns) else frames.strata


def join_frames(batches: Sequence[StoredFrames]) -> StoredFrames:
    """One or more batches of the same kind."""
    keyed = [batch for batch in batches if isinstance(batch, KeyedFrames)]
    return KeyedFrames.join(keyed) if keyed else Patterns.join([b for b in batches if isinstance(b, Patterns)])


@dataclass(frozen=True)
class _Points:
    """The job's points on a code of length `n`, by their raw bit error rates."""

    n: int
    alphas: tuple[float, ...]

    def noise_factor(self, steps: int) -> float:
        """A step raises the number of errors in a frame by its standard deviation, so it suits a curve of any slope."""
        mean_errors = self.n * max(self.alphas)
        return (1 + min(1 / math.sqrt(mean_errors), _LARGEST_STEP)) ** steps

    def allows(self, steps: int) -> bool:
        return bool(self.alphas) and steps <= _MOST_STEPS and max(self.alphas) * self.noise_factor(steps) < 0.5


@dataclass(frozen=True)
class HardNoise(_Points):
    """The binary symmetric channel. The bank stores the error patterns themselves."""

    @property
    def stratum_count(self) -> int:
        return self.n + 1

    def probabilities(self, steps: int) -> Array:
        """The chance of each stratum, with a row for each point to train at. The job's own come first."""
        noisier = [min(alpha * self.noise_factor(steps), 0.5) for alpha in self.alphas]
        rows = [weight_probabilities(self.n, alpha) for alpha in dict.fromkeys([*self.alphas, *noisier])]
        return np.reshape(rows, (-1, self.stratum_count))

    def allocate(self, frames: int, rates: Rates, probabilities: Array) -> Array:
        """How many of these new frames each stratum gets: most go where the FER is least well known."""
        shares = rates.shares(probabilities, np.ones(self.stratum_count))
        return top_up(shares, rates.frames, frames) if shares.any() else np.zeros(self.stratum_count, np.int64)

    def draw(self, strata: Array, counts: Array, key: int) -> StoredFrames:
        """`counts[i]` random frames of stratum `strata[i]`."""
        return draw_weights(self.n, strata, counts, key)

    def received(self, frames: StoredFrames) -> Patterns:
        """What a decoder reads."""
        assert isinstance(frames, Patterns)
        return frames

    def batch_size(self, mean_stratum: float) -> int:
        """The frames to hold at a time."""
        return max(1, frames_a_batch(mean_stratum) // _CACHED_BATCHES)

    def nanoseconds(self, mean_stratum: float) -> float:
        """To draw and load a frame."""
        return _FRAME_NANOSECONDS + _ERROR_NANOSECONDS * mean_stratum


@dataclass(frozen=True)
class SoftNoise(_Points):
    """Soft `channels`, read with these `bounds`. Its methods mean what those of `HardNoise` do.

    The job's points have the strata from 1 on, and the points of each step follow those of the last.
    """

    channels: tuple[SoftChannel, ...]
    bounds: tuple[float, ...]

    @property
    def stratum_count(self) -> int:
        return 1 + len(self.channels) * (_MOST_STEPS + 1)

    def probabilities(self, steps: int) -> Array:
        own = 1 + np.arange(len(self.channels))
        strata = np.union1d(own, own + steps * len(self.channels))
        return np.asarray(strata[:, None] == np.arange(self.stratum_count), float)

    def allocate(self, frames: int, rates: Rates, probabilities: Array) -> Array:
        """All points get the same, so that a new one is sampled at once and the job's own never stop."""
        return np.asarray(np.ceil(frames * probabilities.mean(0)), np.int64)

    def draw(self, strata: Array, counts: Array, key: int) -> StoredFrames:
        keys = np.random.default_rng(key).integers(2**63, size=counts.sum(), dtype=np.uint64)
        return KeyedFrames(keys, np.repeat(strata, counts).astype(np.int32))

    def received(self, frames: StoredFrames) -> Levels:
        """The levels carry the LLRs of the job's first point. No rule reads those."""
        assert isinstance(frames, KeyedFrames)
        symbols = np.empty((len(frames), self.n), np.uint8)
        for stratum in np.unique(frames.strata).tolist():
            rows = np.flatnonzero(frames.strata == stratum)
            symbols[rows] = draw_symbols(self.n, frames.keys[rows], self._channel(stratum).shares(self.bounds))
        return Levels(symbols, level_llrs(self.channels[0].shares(self.bounds)))

    def batch_size(self, mean_stratum: float) -> int:
        return max(1, _BATCH_BYTES // self.n)

    def nanoseconds(self, mean_stratum: float) -> float:
        return _FRAME_NANOSECONDS + _SOFT_BIT_NANOSECONDS * self.n

    def _channel(self, stratum: int) -> SoftChannel:
        steps, point = divmod(stratum - 1, len(self.channels))
        return self.channels[point].noisier(self.noise_factor(steps))


Noise = HardNoise | SoftNoise


def no_frames(noise: Noise) -> StoredFrames:
    none = np.zeros(0, np.int64)
    return noise.draw(none, none, 0)
