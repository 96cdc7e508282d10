"""The strata into which a search divides its noise. The bank counts frames and failures for each.

Where all bits are alike and read hard, a stratum is a number of errors. In any other noise it is one point of the
channel. In both, stratum 0 is the frame without noise.

Where failures are too rare to learn from, the search trains at noisier points too. They are so many `steps` noisier
than the job's.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...decoding._patterns import Patterns
from ...decoding._reads import Frames, join_reads
from ...evaluators._channels import Channel
from ...evaluators._noise import draw_weights, weight_probabilities
from ...evaluators._strata import Rates, top_up
from ...evaluators._tally import frames_a_batch
from ...evaluators.noise._hard import HardNoise
from ...evaluators.noise._interface import Noise

_LARGEST_STEP = 0.25  # of the raw error rate; it binds on short codes, whose curves are flat
_MOST_STEPS = 40  # `ByPoint` has a stratum for each
_CACHED_BATCHES = 8  # so many batches of patterns make one of the evaluators', and each stays in the cache

# Rough times to draw a frame and load it into the kernel. They size tasks, and must not depend on the machine.
_FRAME_NANOSECONDS = 20
_ERROR_NANOSECONDS = 6


@dataclass(frozen=True, eq=False)
class KeyedFrames:
    """Frames as `ByPoint` stores them. Each can be drawn again from its key (uint64) and its stratum."""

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
    """The job's `channels` on its code, as rules with these `bounds` read them."""

    code: Code
    channels: tuple[Channel, ...]
    bounds: tuple[float, ...]

    @cached_property
    def noises(self) -> list[Noise]:
        return [channel.on(self.code, self.bounds) for channel in self.channels]

    def noise_factor(self, steps: int) -> float:
        """A step raises the number of errors in a frame by its standard deviation, so it suits a curve of any slope."""
        mean_errors = max(noise.mean_errors for noise in self.noises)
        return (1 + min(1 / math.sqrt(mean_errors), _LARGEST_STEP)) ** steps

    def allows(self, steps: int) -> bool:
        if not self.channels or steps > _MOST_STEPS:
            return False
        return max(channel.alpha for channel in self.channels) * self.noise_factor(steps) < 0.5


@dataclass(frozen=True)
class ByWeight(_Points):
    """Frames with as many errors are equally likely at every point. The bank stores the error patterns themselves."""

    @property
    def count(self) -> int:
        return self.code.n + 1

    def probabilities(self, steps: int) -> Array:
        """The chance of each stratum, with a row for each point to train at. The job's own come first."""
        alphas = [channel.alpha for channel in self.channels]
        noisier = [min(alpha * self.noise_factor(steps), 0.5) for alpha in alphas]
        rows = [weight_probabilities(self.code.n, alpha) for alpha in dict.fromkeys([*alphas, *noisier])]
        return np.reshape(rows, (-1, self.count))

    def allocate(self, frames: int, rates: Rates, probabilities: Array) -> Array:
        """How many of these new frames each stratum gets: most go where the FER is least well known."""
        shares = rates.shares(probabilities, np.ones(self.count))
        return top_up(shares, rates.frames, frames) if shares.any() else np.zeros(self.count, np.int64)

    def draw(self, strata: Array, counts: Array, key: int) -> StoredFrames:
        """`counts[i]` random frames of stratum `strata[i]`."""
        return draw_weights(self.code.n, strata, counts, key)

    def received(self, frames: StoredFrames) -> Frames:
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
class ByPoint(_Points):
    """Its methods mean what those of `ByWeight` do.

    The job's points have the strata from 1 on, and the points of each step follow those of the last.
    """

    @property
    def count(self) -> int:
        return 1 + len(self.channels) * (_MOST_STEPS + 1)

    def probabilities(self, steps: int) -> Array:
        own = 1 + np.arange(len(self.channels))
        strata = np.union1d(own, own + steps * len(self.channels))
        return np.asarray(strata[:, None] == np.arange(self.count), float)

    def allocate(self, frames: int, rates: Rates, probabilities: Array) -> Array:
        """All points get the same, so that a new one is sampled at once and the job's own never stop."""
        return np.asarray(np.ceil(frames * probabilities.mean(0)), np.int64)

    def draw(self, strata: Array, counts: Array, key: int) -> StoredFrames:
        keys = np.random.default_rng(key).integers(2**63, size=counts.sum(), dtype=np.uint64)
        return KeyedFrames(keys, np.repeat(strata, counts).astype(np.int32))

    def received(self, frames: StoredFrames) -> Frames:
        """Levels carry the LLRs of one of the points. No rule reads those."""
        assert isinstance(frames, KeyedFrames)
        strata = np.unique(frames.strata).tolist() or [1]
        parts = [self._noise(stratum).keyed(frames.keys[frames.strata == stratum]) for stratum in strata]
        if len(parts) == 1:
            return parts[0]
        places = np.argsort(np.argsort(frames.strata, kind="stable"))
        return join_reads(parts).take(places)

    def batch_size(self, mean_stratum: float) -> int:
        return self.noises[0].batch_size

    def nanoseconds(self, mean_stratum: float) -> float:
        return _FRAME_NANOSECONDS + self.noises[0].nanoseconds

    def _noise(self, stratum: int) -> Noise:
        steps, point = divmod(stratum - 1, len(self.channels))
        return self.channels[point].noisier(self.noise_factor(steps)).on(self.code, self.bounds)


Strata = ByWeight | ByPoint


def choose_strata(code: Code, channels: Sequence[Channel], bounds: tuple[float, ...]) -> Strata:
    """To a rule that reads only the received bit, a soft channel is a binary symmetric one."""
    by_weight = ByWeight(code, tuple(channels), bounds)
    uniform = all(isinstance(noise, HardNoise) and not np.ptp(noise.error_rates) for noise in by_weight.noises)
    return by_weight if uniform else ByPoint(code, tuple(channels), bounds)


def no_frames(strata: Strata) -> StoredFrames:
    none = np.zeros(0, np.int64)
    return strata.draw(none, none, 0)
