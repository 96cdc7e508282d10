"""What the channel says of each bit, in the numbers of a message-passing kernel.

A prior is the size of a bit's log-likelihood ratio (LLR); the sign is the received bit, which the kernels see only in
the syndrome. Priors have a row of n for each frame, or one row that all frames share, as hard reads do. Those may
come with `llrs`, one for each column, as a circuit's faults do.
"""

import math
from functools import lru_cache

import numpy as np

from ...codes._code import Code, priors_of
from ...codes._puncturing import punctured_of
from ...core._arrays import Array
from ...core._errors import InputError
from ...core._jit import jit
from ...core._portable import elementwise
from .._reads import Frames, Levels, Samples
from ..kernel._simd import load, store, unpack, where

_KNOWN_BIT = 1e4  # BP's prior for an infinite sample: beyond all doubt, yet a float32 total still shows small messages
_SURE_LLR = 16.0  # one error in ten million; scaling to a surer level would leave no steps for the others
_NODES_A_BLOCK = 128  # their vectors stay in the first-level cache while each new frame writes its lane


@lru_cache(maxsize=8)
def column_llrs(code: Code, noise_scale: float) -> Array | None:
    """For a code that brings its own noise, with so many times the odds. They may be negative."""
    priors = priors_of(code)
    return None if priors is None else elementwise(lambda p: math.log((1 - p) / p) - math.log(noise_scale), priors)


def min_sum_priors(frames: Frames, n: int, llrs: Array | None, unit: int, largest: int, kind: type) -> Array:
    """Whole numbers up to `largest`. Min-sum needs no absolute scale, so `unit` stands for a typical good read.

    That is a hard read, the most reliable level or column (up to `_SURE_LLR`), or a sample without noise.
    """

    def rounded(sizes: Array) -> Array:
        return np.asarray(np.rint(np.clip(sizes, -largest / unit, largest / unit) * unit), kind)

    def relative(llrs: Array) -> Array:
        return rounded(llrs / full_scale(llrs))

    if isinstance(frames, Levels):
        return _by_level(relative(frames.llrs), frames.symbols)
    if isinstance(frames, Samples):
        return np.ascontiguousarray(rounded(np.abs(frames.values)))
    return np.full((1, n), unit, kind) if llrs is None else relative(llrs)[None]


def full_scale(llrs: Array) -> float:
    """The LLR that min-sum's `unit` stands for."""
    return min(float(np.abs(llrs).max()), _SURE_LLR) or _SURE_LLR


def bp_priors(frames: Frames, n: int, llrs: Array | None, alpha: float) -> Array:
    """LLRs to base 2, as float32. Hard reads without `llrs` are wrong with probability `alpha`."""
    if isinstance(frames, Levels):
        return _by_level(np.asarray(frames.llrs / math.log(2), np.float32), frames.symbols)
    if isinstance(frames, Samples):
        if frames.sigma is None:
            raise InputError("BP needs the deviation of the noise: give LLRs, with --sigma")
        scale = 2 / frames.sigma**2 / math.log(2)
        return np.ascontiguousarray(np.minimum(np.abs(frames.values), _KNOWN_BIT / scale) * scale, np.float32)
    if llrs is not None:
        return np.asarray(llrs / math.log(2), np.float32)[None]
    return np.full((1, n), math.log2(1 - alpha) - math.log2(alpha), np.float32)


def zero_where_punctured(code: Code, priors: Array) -> Array:
    """The same array, changed."""
    for first, stop in punctured_of(code):
        priors[:, first:stop] = 0
    return priors


@jit
def _by_level(table: Array, symbols: Array) -> Array:
    priors = np.empty(symbols.shape, table.dtype)
    for frame in range(symbols.shape[0]):
        for v in range(symbols.shape[1]):
            priors[frame, v] = table[np.uint8(symbols[frame, v] >> 1)]
    return priors


@jit
def write_priors(priors: Array, frame_of: Array, fresh: int, vectors: Array) -> None:
    """Set the `fresh` lanes of `vectors`, one for each variable node, to the priors of their frames."""
    n, lanes = priors.shape[1], len(frame_of)
    if len(priors) == 1:
        is_fresh = unpack(vectors, fresh)
        for v in range(n):
            store(vectors, v, where(is_fresh, priors[0, v], load(vectors, v)))
        return
    by_node = vectors.reshape(n, lanes)
    for first in range(0, n, _NODES_A_BLOCK):
        block = by_node[first : first + _NODES_A_BLOCK]
        for lane in range(lanes):
            if fresh >> lane & 1 and frame_of[lane] >= 0:
                own = priors[frame_of[lane], first : first + _NODES_A_BLOCK]
                for v in range(len(own)):
                    block[v, lane] = own[v]
