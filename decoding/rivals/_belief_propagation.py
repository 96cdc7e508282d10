"""Sum-product decoding on float32 log-likelihood ratios, to base 2.

A check works on doubts: the probability 1 / (1 + 2**size) that a message has the wrong sign. Small doubts keep their
relative precision, where tanh would round to 1 and so clip the messages. Once even doubts would underflow, the check
sends the least incoming size, as min-sum does: that exceeds the exact size, over 90, by at most log2(row weight − 1).
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...core._jit import jit
from .._reads import Frames
from ..kernel._simd import bits_of, from_bits, load, splat, store, to_float, truncate, unpack, where
from ..kernel._vectors import BYTES
from ._edges import Batch, Edges, edges_of
from ._flooding import flood
from ._layered import sweep_layers
from ._priors import bp_priors, zero_where_punctured

_LARGEST_EXPONENT = 120.0  # 2**-120 is a normal float32
_MIN_SUM_FROM = 96.0  # sizes cut to the largest exponent are then 24 bits below the doubt that matters
_CEILING = 2.0**100  # keeps totals finite
_LN2 = math.log(2)
_EXP2 = tuple(_LN2**k / math.factorial(k) for k in range(7))  # the series of 2**x
_LOG2 = tuple(2 / _LN2 / k for k in (1, 3, 5, 7))  # the series of log2((1 + z) / (1 − z))


class _Settings(NamedTuple):
    layered: bool
    doubts: Array  # scratch, as is the next: a vector for each edge of a check
    before: Array


def run_belief_propagation(
    code: Code, frames: Frames, llrs: Array | None, alpha: float, layered: bool, limit: int, batch: Batch
) -> None:
    doubts, before = np.zeros((2, code.row_weights[-1] * BYTES // 4), np.float32)
    schedule = _sweep_layers if layered else _flood
    priors = zero_where_punctured(code, bp_priors(frames, code.n, llrs, alpha))
    schedule(_Settings(layered, doubts, before), edges_of(code), priors, limit, batch)


@jit
def _flood(settings: _Settings, edges: Edges, priors: Array, limit: int, batch: Batch) -> None:
    flood(_update_checks, settings, edges, priors, limit, batch)


@jit
def _sweep_layers(settings: _Settings, edges: Edges, priors: Array, limit: int, batch: Batch) -> None:
    sweep_layers(_update_checks, settings, edges, priors, limit, batch)


@jit
def _doubt(size: Any) -> Any:
    """1 / (1 + 2**size)."""
    exponent = where(size < _LARGEST_EXPONENT, size, _LARGEST_EXPONENT)
    whole = truncate(exponent + 0.5)
    x = exponent - to_float(whole)
    square = x * x
    high = _EXP2[4] + _EXP2[5] * x + _EXP2[6] * square
    power = 1 + _EXP2[1] * x + square * (_EXP2[2] + _EXP2[3] * x + square * high)
    return 1 / (1 + from_bits(bits_of(power) + (whole << 23)))


@jit
def _size(doubt: Any) -> Any:
    """log2((1 − doubt) / doubt). The doubt is first scaled by a power of two to within 1.5 times its complement."""
    trust = 1 - doubt
    whole = (bits_of(trust) - bits_of(doubt) + (1 << 22)) >> 23
    scaled = from_bits(bits_of(doubt) + (whole << 23))
    z = (trust - scaled) / (trust + scaled)
    square = z * z
    return to_float(whole) + z * (_LOG2[0] + _LOG2[1] * square + square * square * (_LOG2[2] + _LOG2[3] * square))


@jit
def _either(a: Any, b: Any) -> Any:
    """The probability that just one of two signs is wrong."""
    return b + a * (1 - (b + b))


@jit
def _magnitude(x: Any) -> Any:
    return from_bits(bits_of(x) ^ (bits_of(x) >> 31 << 31))


@jit
def _update_checks(
    settings: _Settings, edges: Edges, syndrome: Array, fresh: int, totals: Array, messages: Array
) -> None:
    """A forward pass over a check leaves the incoming messages in `messages`; a backward pass replaces them."""
    layered, doubts, before = settings
    is_fresh = unpack(messages, fresh)
    zero = splat(messages, 0)
    for c in range(len(syndrome)):
        first, weight = np.int64(edges.row_start[c]), np.int64(edges.row_start[c + 1] - edges.row_start[c])
        signs = where(unpack(messages, syndrome[c]), -1, bits_of(zero))  # only the top bit counts
        least = second = splat(messages, _CEILING)
        so_far = zero
        for i in range(weight):
            incoming = load(totals, edges.variable[first + i]) - where(is_fresh, zero, load(messages, first + i))
            store(messages, first + i, incoming)
            signs = signs ^ bits_of(incoming)
            size = _magnitude(incoming)
            larger = where(size < least, least, size)
            second = where(larger < second, larger, second)
            least = where(size < least, size, least)
            store(doubts, i, size)
        for i in range(weight):
            doubt = _doubt(load(doubts, i))
            store(doubts, i, doubt)
            store(before, i, so_far)
            so_far = _either(so_far, doubt)
        so_far = zero
        for i in range(weight - 1, -1, -1):
            store(before, i, _either(load(before, i), so_far))
            so_far = _either(so_far, load(doubts, i))
        for i in range(weight):
            incoming = load(messages, first + i)
            bound = where(_magnitude(incoming) == least, second, least)
            size = where(bound < _MIN_SUM_FROM, _size(load(before, i)), bound)
            outgoing = from_bits(bits_of(size) ^ ((signs ^ bits_of(incoming)) >> 31 << 31))
            store(messages, first + i, outgoing)
            if layered:
                store(totals, edges.variable[first + i], incoming + outgoing)
