"""Noise on a code with punctured bits.

A receiver starts such a bit as 0, which is wrong in half of all codewords. The frames are those of the all-zero
codeword, so here it is drawn at random, with the least confidence. It is no error: no pattern holds it.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from ...codes._code import Code
from ...codes._encoder import systematic_encoder
from ...codes._puncturing import is_sent, punctured_of, punctured_part, sent_part, whole_words
from ...core._arrays import Array
from ...decoding._patterns import Patterns
from ...decoding._reads import Frames, Levels, Samples
from .._noise import stream, uniforms
from .._soft_noise import draw_symbols
from ._interface import Noise

_FAIR_COIN = np.array([[0.5, 0.5]])
_OTHER_STREAM = np.uint64(1 << 63)  # keeps a frame's punctured bits apart from its noise
_NEARLY_ZERO = np.float32(1e-30)  # a sample of 0 would have no sign
_BATCH_BITS = 1 << 24
_LEAST_BATCH = 256
_BIT_NANOSECONDS = 0.5


@dataclass(frozen=True, eq=False)
class PuncturedNoise(Noise):
    """`sent` is the noise on the bits that are sent."""

    n: int
    code: Code
    sent: Noise

    @cached_property
    def error_rates(self) -> Array:
        return self.level_rates[:, 0]

    @cached_property
    def level_rates(self) -> Array:
        return np.ascontiguousarray(whole_words(self.code, self.sent.level_rates.T).T)

    @property
    def nanoseconds(self) -> float:
        return self.sent.nanoseconds + self.n * _BIT_NANOSECONDS

    @property
    def batch_size(self) -> int:
        return min(self.sent.batch_size, max(_BATCH_BITS // self.n, _LEAST_BATCH))

    def keyed(self, keys: Array) -> Frames:
        bits = draw_symbols(self.n - self.sent.n, keys.astype(np.uint64) ^ _OTHER_STREAM, _FAIR_COIN)
        return self._joined(self.sent.keyed(keys), bits)

    def adopted(self, frames: Frames) -> Frames:
        return self.sent.adopted(frames)

    def log_likelihoods(self, frames: Frames) -> Array:
        reads, bits = self._parts(frames)
        return np.asarray(self.sent.log_likelihoods(reads) - bits.shape[1] * math.log(2))

    def redraw(self, frames: Frames, share: float, key: int) -> Frames:
        reads, bits = self._parts(frames)
        changes = uniforms(bits.size, stream(key, "punctured")).reshape(bits.shape) < share / 2
        return self._joined(self.sent.redraw(reads, share, key), bits ^ changes)

    def planted(self, frames: Frames, patterns: Patterns, key: int, levels: Array | int = 0) -> Frames:
        reads, bits = self._parts(frames)
        return self._joined(self.sent.planted(reads, self._among_sent(patterns), key, levels), bits)

    def alone(self, patterns: Patterns, levels: Array) -> Frames:
        """The punctured bits are as wrong as when `typical_codeword` is sent."""
        bits = punctured_part(self.code, typical_codeword(self.code)[None]).repeat(len(patterns), axis=0)
        return self._joined(self.sent.alone(self._among_sent(patterns), levels), bits)

    def errors_of(self, frames: Frames) -> tuple[Patterns, Array]:
        errors, levels = self.sent.errors_of(self._parts(frames)[0])
        return Patterns(errors.start, self._sent_columns[errors.positions]), levels

    @cached_property
    def _sent_columns(self) -> Array:
        return np.flatnonzero(is_sent(self.code)).astype(np.int32)

    def _among_sent(self, patterns: Patterns) -> Patterns:
        return Patterns(patterns.start, np.searchsorted(self._sent_columns, patterns.positions).astype(np.int32))

    def _joined(self, reads: Frames, bits: Array) -> Frames:
        if isinstance(reads, Samples):
            bits = np.where(bits, -_NEARLY_ZERO, _NEARLY_ZERO)
        return _like(reads, whole_words(self.code, _as_array(reads, self.sent.n), bits))

    def _parts(self, frames: Frames) -> tuple[Frames, Array]:
        """The reads of the sent bits, and the punctured bits."""
        whole = _as_array(frames, self.n)
        punctured = punctured_part(self.code, whole)
        bits = (punctured < 0).view(np.uint8) if isinstance(frames, Samples) else punctured
        return _like(frames, sent_part(self.code, whole)), bits


def on_all_bits(code: Code, sent: Noise) -> Noise:
    """The noise on a code, from that on its sent bits."""
    return PuncturedNoise(code.n, code, sent) if punctured_of(code) else sent


@lru_cache(maxsize=4)
def typical_codeword(code: Code) -> Array:
    """A random one, always the same. A pattern of errors that is decoded alone stands for errors in this word."""
    return systematic_encoder(code).random_codeword(np.random.default_rng(0))


def _as_array(frames: Frames, n: int) -> Array:
    if isinstance(frames, Patterns):
        return frames.words(n)
    return frames.symbols if isinstance(frames, Levels) else frames.values


def _like(frames: Frames, array: Array) -> Frames:
    if isinstance(frames, Patterns):
        return Patterns.of_words(array)
    return replace(frames, symbols=array) if isinstance(frames, Levels) else replace(frames, values=array)
