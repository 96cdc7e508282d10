"""What the channel says of each bit, in the numbers of a message-passing kernel.

A prior is the size of a bit's log-likelihood ratio (LLR); the sign is the received bit, which the kernels see only in
the syndrome. Priors have a row of n for each frame, or one row that all frames share, as hard reads do.
"""

import math

import numpy as np

from ...core._arrays import Array
from ...core._errors import InputError
from ...core._jit import jit
from .._reads import Frames, Levels, Samples
from ..kernel._simd import load, store, unpack, where

_KNOWN_BIT = 1e4  # BP's prior for an infinite sample: beyond all doubt, yet a float32 total still shows small messages
_SURE_LLR = 16.0  # one error in ten million; scaling to a surer level would leave no steps for the others
_NODES_A_BLOCK = 128  # their vectors stay in the first-level cache while each new frame writes its lane


def min_sum_priors(frames: Frames, n: int, unit: int, largest: int, kind: type) -> Array:
    """Whole numbers up to `largest`. Min-sum needs no absolute scale, so `unit` stands for a typical good read.

    That is a hard read, the most reliable level (up to `_SURE_LLR`), or a sample without noise.
    """

    def rounded(sizes: Array) -> Array:
        return np.asarray(np.rint(np.minimum(sizes, largest / unit) * unit), kind)

    if isinstance(frames, Levels):
        good_read = min(float(frames.llrs.max()), _SURE_LLR) or _SURE_LLR
        return _by_level(rounded(frames.llrs / good_read), frames.symbols)
    if isinstance(frames, Samples):
        return np.ascontiguousarray(rounded(np.abs(frames.values)))
    return np.full((1, n), unit, kind)


def bp_priors(frames: Frames, n: int, alpha: float) -> Array:
    """LLRs to base 2, as float32. Hard reads are wrong with probability `alpha`."""
    if isinstance(frames, Levels):
        return _by_level(np.asarray(frames.llrs / math.log(2), np.float32), frames.symbols)
    if isinstance(frames, Samples):
        if frames.sigma is None:
            raise InputError("BP needs the deviation of the noise: give LLRs, with --sigma")
        scale = 2 / frames.sigma**2 / math.log(2)
        return np.ascontiguousarray(np.minimum(np.abs(frames.values), _KNOWN_BIT / scale) * scale, np.float32)
    return np.full((1, n), math.log2(1 - alpha) - math.log2(alpha), np.float32)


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
