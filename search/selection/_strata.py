"""The strata into which a search divides its noise. The bank counts frames and failures for each.

Where all bits are alike and read hard, a stratum is a number of errors. In any other noise it is one point of the
channel. In both, stratum 0 is the frame without noise.

Where failures are too rare to learn from, the search trains at noisier points too. They are so many `steps` noisier
than the job's.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...decoding._patterns import Patterns
from ...decoding._reads import Frames, Levels, hard_bits, join_reads
from ...evaluators._channels import Channel
from ...evaluators._noise import draw_weights, weight_probabilities
from ...evaluators._strata import Rates, top_up
from ...evaluators._tally import frames_a_batch
from ...evaluators.floor._light import NO_ERROR, errors_in, widened
from ...evaluators.noise._hard import HardNoise, UniformNoise, frame_of_each_one
from ...evaluators.noise._interface import Noise

_LARGEST_STEP = 0.25  # of the raw error rate; it binds on short codes, whose curves are flat
_MOST_STEPS = 40  # `ByPoint` has a stratum for each
_FLOOR_FACTOR = 0.5  # on the raw error rate: about where a decoder that the waterfall was bred for meets its floor
_ALONE, _PLANTED = -2, -1  # stand for the strata of frames that hold a light pattern
_CACHED_BATCHES = 8  # so many batches of patterns make one of the evaluators', and each stays in the cache

# Rough times to draw a frame and load it into the kernel. They size tasks, and must not depend on the machine.
_FRAME_NANOSECONDS = 20
_ERROR_NANOSECONDS = 6


@dataclass(frozen=True, eq=False)
class KeyedFrames:
    """Frames as `ByPoint` stores them. Each can be drawn again from its key (uint64) and its stratum.

    A frame with errors in its row of `planted`, which is as in `LightPatterns`, has those amid the floor's noise.
    """

    keys: Array
    strata: Array
    planted: Array = field(default_factory=lambda: np.zeros((0, 0), np.int32))

    def __post_init__(self) -> None:
        if not self.planted.size:
            object.__setattr__(self, "planted", np.zeros((len(self.keys), 0), np.int32))

    @classmethod
    def join(cls, batches: Sequence["KeyedFrames"]) -> Self:
        width = max(each.planted.shape[1] for each in batches)
        return cls(
            np.concatenate([each.keys for each in batches]),
            np.concatenate([each.strata for each in batches]),
            np.concatenate([widened(each.planted, width) for each in batches]),
        )

    def __len__(self) -> int:
        return len(self.keys)

    def take(self, indices: Array | slice) -> Self:
        return type(self)(self.keys[indices], self.strata[indices], self.planted[indices])

    def between(self, first: int, end: int) -> Self:
        return self.take(slice(first, end))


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

    @cached_property
    def floor_channel(self) -> Channel:
        """The one in which light patterns are planted: the job's quietest, if that lies far below its others."""
        quietest, *_, noisiest = sorted(self.channels * 2, key=lambda channel: channel.alpha)
        return quietest if quietest.alpha <= _FLOOR_FACTOR * noisiest.alpha else noisiest.noisier(_FLOOR_FACTOR)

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

    @cached_property
    def floor_noise(self) -> Noise:
        return UniformNoise(self.code.n, self.floor_channel.alpha)

    def alone(self, rows: Array) -> StoredFrames:
        """A frame for each of these rows of `LightPatterns`, with no other noise."""
        return errors_in(rows)[0]

    def planted(self, rows: Array, key: int) -> StoredFrames:
        """The same amid the floor's noise."""
        noise = self.floor_noise
        return hard_bits(noise.planted(noise.draw(len(rows), key), errors_in(rows)[0], key))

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

    @cached_property
    def floor_noise(self) -> Noise:
        return self.floor_channel.on(self.code, self.bounds)

    def alone(self, rows: Array) -> StoredFrames:
        """Their key is 0, and their stratum the first, in which they are never counted."""
        return KeyedFrames(np.zeros(len(rows), np.uint64), np.ones(len(rows), np.int32), rows)

    def planted(self, rows: Array, key: int) -> StoredFrames:
        keys = np.uint64(key) + np.arange(1, len(rows) + 1, dtype=np.uint64)
        return KeyedFrames(keys, np.ones(len(rows), np.int32), rows)

    def received(self, frames: StoredFrames) -> Frames:
        """Levels carry the LLRs of one of the points. No rule reads those."""
        assert isinstance(frames, KeyedFrames)
        has_pattern = (frames.planted != NO_ERROR).any(axis=1)
        kinds = np.where(has_pattern, np.where(frames.keys == 0, _ALONE, _PLANTED), frames.strata)
        parts = [self._of_one_kind(frames.take(kinds == kind), kind) for kind in np.unique(kinds).tolist() or [1]]
        if len(parts) == 1:
            return parts[0]
        return join_reads(parts).take(np.argsort(np.argsort(kinds, kind="stable")))

    def batch_size(self, mean_stratum: float) -> int:
        return self.noises[0].batch_size

    def nanoseconds(self, mean_stratum: float) -> float:
        return _FRAME_NANOSECONDS + self.noises[0].nanoseconds

    def _of_one_kind(self, frames: KeyedFrames, kind: int) -> Frames:
        if kind > 0:
            steps, point = divmod(kind - 1, len(self.channels))
            return self.channels[point].noisier(self.noise_factor(steps)).on(self.code, self.bounds).keyed(frames.keys)
        errors, levels = errors_in(frames.planted)
        if kind == _ALONE:
            return self.floor_noise.alone(errors, levels)
        reads = self.floor_noise.keyed(frames.keys)
        if not isinstance(reads, Levels):
            return self.floor_noise.planted(reads, errors, key=0)
        reads.symbols[frame_of_each_one(errors), errors.positions] = 2 * levels + 1
        return reads


Strata = ByWeight | ByPoint


def choose_strata(code: Code, channels: Sequence[Channel], bounds: tuple[float, ...]) -> Strata:
    """To a rule that reads only the received bit, a soft channel is a binary symmetric one."""
    by_weight = ByWeight(code, tuple(channels), bounds)
    uniform = all(isinstance(noise, HardNoise) and not np.ptp(noise.error_rates) for noise in by_weight.noises)
    return by_weight if uniform else ByPoint(code, tuple(channels), bounds)


def no_frames(strata: Strata) -> StoredFrames:
    none = np.zeros(0, np.int64)
    return strata.draw(none, none, 0)
