"""The bit error rate: the share of all n bits that are wrong after decoding.

The kernels say only how a frame ended, so failed frames are decoded again for their words. Where many fail, a random
sample of them is enough. A quantum code has no such rate, since its errors count only up to stabilisers.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from ..codes._code import Code, is_quantum
from ..core._arrays import Array
from ..core._jit import jit
from ..core._portable import dot
from ..decoding._decoder import ZERO, Decoder, Outcome, is_random, run_decoder
from ..decoding._reads import Frames
from ._noise import draw_weights, stream

# A bit tally is a row of sums over sampled failures, each of which stands for w failed frames and has b wrong bits:
# Σ w, Σ w·b, Σ w·b², and Σ w·(w − c), where c of the w are known to be alike. The last is 0 if none was left out.
COVERED, BITS, SQUARES, LEFT_OUT = range(4)
BIT_TALLY_WIDTH = 4

_ALWAYS_COUNTED = 64  # failures of a task, in each group; a kernel decodes so many in the time of one
_THINNING = 16  # of the others, one in so many is counted, which adds about 6% to the work where all frames fail
_WAITING_BITS = 1 << 25  # of the failures that are gathered, so that they fill a kernel's lanes
_RANDOM_WORD_BITS = 1 << 27  # of the words that a random decoder writes at once
_RUNAWAY = 10  # times the mean: a few failures of bit flipping end with half their bits wrong, and may not be seen
_TAIL = 0.025  # on each side of a 95% interval


class _Sample(NamedTuple):
    """Failed frames, each with its group, and its w and c."""

    frames: Frames
    groups: Array
    weights: Array
    copies: Array


class BitErrorCounter:
    """Adds up a bit tally for each group of frames, over the batches of one task."""

    def __init__(self, code: Code, decoder: Decoder, groups: int = 1) -> None:
        self._code, self._decoder = code, decoder
        self._tallies = np.zeros((groups, BIT_TALLY_WIDTH))
        self._failures_seen = np.zeros(groups, np.int64)
        self._waiting: list[_Sample] = []

    def decode(self, frames: Frames, seed: int, sizes: Array | None = None) -> Outcome:
        """Decode a batch, and count its failures. It holds `sizes[i]` frames of group i, for each i in turn."""
        if is_random(self._decoder) and not is_quantum(self._code):
            return self._decode_with_words(frames, seed, sizes)
        outcome = run_decoder(self._decoder, self._code, frames, seed=seed)
        self.add(frames, outcome, seed, sizes)
        return outcome

    def add(
        self, frames: Frames, outcome: Outcome, key: int, sizes: Array | None = None, copies: Array | None = None
    ) -> None:
        """Count the failures of a decoded batch, frame i `copies[i]` times. A random decoder's are gone by now."""
        if is_random(self._decoder) or is_quantum(self._code):
            return
        failed = np.flatnonzero(outcome.status != ZERO)
        ends = [len(failed)] if sizes is None else np.searchsorted(failed, np.cumsum(sizes)).tolist()
        for group, (first, end) in enumerate(pairwise([0, *ends])):
            if first < end:
                self._sample(frames, failed[first:end], group, stream(key, "bit errors", group), copies)
        if sum(len(sample.frames) for sample in self._waiting) * self._code.n > _WAITING_BITS:
            self._count_waiting()

    def tallies(self) -> Array:
        """A row for each group."""
        self._count_waiting()
        return self._tallies

    def _sample(self, frames: Frames, failed: Array, group: int, key: int, copies: Array | None) -> None:
        """Set some of a group's failures aside, to stand for all."""
        chosen = failed[_choose(len(failed), int(self._failures_seen[group]), key)]
        self._failures_seen[group] += len(failed)
        alike = np.ones(len(chosen)) if copies is None else copies[chosen].astype(np.float64)
        total = len(failed) if copies is None else copies[failed].sum(dtype=np.float64)
        weights = alike * (total / alike.sum())
        self._waiting.append(_Sample(frames.take(chosen), np.full(len(chosen), group), weights, alike))

    def _count_waiting(self) -> None:
        if not self._waiting:
            return
        batches, *columns = zip(*self._waiting, strict=True)
        self._waiting = []
        frames = type(batches[0]).join(batches)
        step = max(_ALWAYS_COUNTED, _WAITING_BITS // self._code.n)
        parts = (frames.between(first, first + step) for first in range(0, len(frames), step))
        bits = [_wrong_bits(run_decoder(self._decoder, self._code, part, words=True)) for part in parts]
        self._add_up(np.concatenate(bits), *(np.concatenate(column) for column in columns))

    def _decode_with_words(self, frames: Frames, seed: int, sizes: Array | None) -> Outcome:
        """A random decoder would not fail in the same way again, so it writes all its words the first time."""
        step = max(1, _RANDOM_WORD_BITS // self._code.n)
        columns = []
        for first in range(0, max(len(frames), 1), step):
            part = frames.between(first, first + step)
            outcome = run_decoder(
                self._decoder, self._code, part, seed=stream(seed, first) if first else seed, words=True
            )
            failed = first + np.flatnonzero(outcome.status != ZERO)
            ones = np.ones(len(failed))
            self._add_up(_wrong_bits(outcome), _groups_of(failed, sizes), ones, ones)
            columns.append((outcome.status, outcome.iterations, outcome.stage))
        return Outcome(*(np.concatenate(column) for column in zip(*columns, strict=True)))

    def _add_up(self, bits: Array, groups: Array, weights: Array, copies: Array) -> None:
        terms = np.stack([weights, weights * bits, weights * bits**2, weights * (weights - copies)], axis=1)
        np.add.at(self._tallies, groups, terms)


def _groups_of(indices: Array, sizes: Array | None) -> Array:
    return np.zeros_like(indices) if sizes is None else np.searchsorted(np.cumsum(sizes), indices, side="right")


def _choose(failures: int, seen_before: int, key: int) -> Array:
    """Which of so many failures are counted. A batch may be sorted by weight, so the choice is random."""
    in_full = max(_ALWAYS_COUNTED - seen_before, 0)
    if failures <= in_full:
        return np.arange(failures)
    count = in_full + math.ceil((failures - in_full) / _THINNING)
    return draw_weights(failures, np.array([count]), np.array([1]), key).positions


def _wrong_bits(outcome: Outcome) -> Array:
    """Of each frame that failed."""
    assert outcome.words is not None
    return _ones_in_rows(outcome.words, np.flatnonzero(outcome.status != ZERO))


@jit
def _ones_in_rows(words: Array, rows: Array) -> Array:
    """NumPy takes ten times as long to add bytes up in wider numbers."""
    counts = np.zeros(len(rows), np.int64)
    for index, row in enumerate(rows):
        ones = np.uint32(0)
        for column in range(words.shape[1]):
            ones = np.uint32(ones + words[row, column])
        counts[index] = ones
    return counts


class Strata(NamedTuple):
    """An entry for each stratum of frames: an error weight, or all frames where they are sampled directly."""

    probabilities: Array
    frames: Array
    failures: Array
    exact: Array  # whether all its frames were decoded
    bit_tallies: Array


def bit_error_rate(
    code: Code, alpha: float, strata: Strata, frame_error_rate: tuple[float, float, float]
) -> tuple[float, float, float] | tuple[None, None, None]:
    """(BER, low, high) from (FER, low, high), or Nones if the wrong bits of some stratum were not counted.

    Bits fail together, so the sample is the failed frames, and the BER a weighted sum of rare events. Its 95% interval
    is Fay and Feuer's: quantiles of gamma distributions, the upper one with a further bad frame. It is never narrower,
    in ratio, than the FER's. Without a failure, all that is known is that the BER is no higher than the FER.
    """
    fer, fer_low, fer_high = frame_error_rate
    failing = strata.probabilities * strata.failures / np.maximum(strata.frames, 1) > 0
    probabilities, frames, failures, exact, tallies = (column[failing] for column in strata)
    if is_quantum(code) or not tallies[:, COVERED].all():
        return None, None, None
    if not failing.any() or not fer:
        return 0.0, 0.0, fer_high

    rates = failures / frames
    shares = _normalised(probabilities * rates)  # of the FER
    mean_bits = tallies[:, BITS] / tallies[:, COVERED]
    bits = dot(shares, mean_bits)
    ber = fer * bits / code.n

    # Variances are relative to the square of their mean.
    of_one_frame = np.maximum(tallies[:, SQUARES] / tallies[:, COVERED] / mean_bits**2 - 1, 0)
    of_the_count = np.where(exact, 0, (1 - rates) / failures)
    left_out = tallies[:, LEFT_OUT] / tallies[:, COVERED] ** 2
    of_the_mean_bits = of_one_frame * (left_out + ~exact / tallies[:, COVERED])
    variance = dot(_normalised(shares * mean_bits) ** 2, of_the_count + of_the_mean_bits)

    # The further frame is the worst of three: that of a typical wrong bit, one not decoded at all, and a runaway.
    typical = dot(shares, tallies[:, SQUARES] / tallies[:, COVERED]) / bits
    bad_frame = max(typical, alpha * code.n, min(_RUNAWAY * bits, code.n / 2))
    further = dot(shares**2, of_the_count + left_out) * bad_frame / bits
    low = min(_gamma_quantile(1, variance, _TAIL), fer_low / fer)
    high = max(_gamma_quantile(1 + further, variance + further**2, 1 - _TAIL), fer_high / fer)
    return ber, ber * low, min(ber * high, fer_high)


def _normalised(parts: Array) -> Array:
    return np.asarray(parts / parts.sum())


def _gamma_quantile(mean: float, variance: float, share: float) -> float:
    return variance / mean * float(gammaincinv(mean**2 / variance, share)) if variance else mean
