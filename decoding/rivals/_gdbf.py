"""Gradient descent bit flipping, plain and probabilistic, with or without momentum, with a frame in each lane.

Memory: `energy` holds a vector of whole numbers for each variable node. `history[v, l]` has one bit a lane, which says
that node v flipped l + 1 iterations ago. Few nodes flip at a time, so they are listed in `nodes`, with their lanes in
`hits`. Each frame has a random stream of its own, from which its nodes draw in ascending order.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...codes._code import Code, graph_of
from ...core._arrays import Array
from ...core._jit import jit
from ...core._random import GOLDEN, mix
from ..kernel._simd import load, pack, splat, store, unpack, where
from ..kernel._vectors import BYTES, lowest_bit
from ._edges import Batch, Edges, edges_of
from ._lanes import refill, retire, zero_vectors

_BYTE_LIMIT = 127
_MOMENTUM_GROUP = 4  # each length of momentum compiles anew, so it is padded with zeros to a multiple of this


class Terms(NamedTuple):
    """What a node's energy gains, in whole numbers; the nodes of greatest energy flip."""

    unsatisfied: int  # for each such check
    satisfied: int
    flipped: int  # if it differs from the received bit
    momentum: Sequence[int]  # if its last flip was 1, 2, … iterations ago; none is positive


def run_gdbf(code: Code, terms: Terms, probability: float, seed: int, limit: int, batch: Batch) -> None:
    # Only differences between nodes matter, so with all checks satisfied the lightest column has energy 0.
    at_rest = terms.satisfied * (np.diff(graph_of(code).column_start).astype(np.int64) - code.column_weights[0])
    step = terms.unsatisfied - terms.satisfied
    momentum = (*terms.momentum, *[0] * (-len(terms.momentum) % _MOMENTUM_GROUP)) or (0,) * _MOMENTUM_GROUP
    extreme = max(-at_rest.min() - min(momentum), step * code.column_weights[-1] + terms.flipped)
    at_rest = at_rest.astype(np.int8 if extreme <= _BYTE_LIMIT else np.int32)
    _decode(edges_of(code), at_rest, (step, terms.flipped, momentum), float(probability), np.uint64(seed), limit, batch)


@jit
def _find_greatest(
    edges: Edges,
    at_rest: Array,
    gains: Any,
    left: Array,
    flipped: Array,
    history: Array,
    fresh: int,
    energy: Array,
    nodes: Array,
    hits: Array,
) -> int:
    """List the nodes of greatest energy in any lane, and return their number. `history` moves on by an iteration."""
    step, channel, momentum = gains
    peak = splat(energy, np.iinfo(energy.dtype).min)
    for v in range(len(at_rest)):
        total = splat(energy, 0)
        for ago in range(len(momentum) - 1, -1, -1):
            lanes = history[v, ago] & ~fresh
            total = where(unpack(energy, lanes), momentum[ago], total)
            history[v, ago + 1] = lanes
        history[v, 0] = 0
        total = total + at_rest[v]
        total = where(unpack(energy, flipped[v]), total + channel, total)
        for i in range(edges.column_start[v], edges.column_start[v + 1]):
            total = where(unpack(energy, left[edges.column_check[i]]), total + step, total)
        store(energy, v, total)
        peak = where(peak < total, total, peak)
    busy = 0
    for c in range(len(left)):
        busy |= left[c]
    count = np.uint64(0)
    for v in range(len(at_rest)):
        lanes = pack(load(energy, v) == peak) & busy
        nodes[count], hits[count] = v, lanes
        count += np.uint64(lanes != 0)
    return int(np.int64(count))


@jit
def _toss(hits: Array, count: int, probability: float, streams: Array) -> None:
    """Keep each bit of the first `count` hits with this probability."""
    bar = np.uint64(np.ceil(probability * 2.0**53))
    for i in range(count):
        lanes, kept = hits[i], 0
        while lanes:
            lane = lowest_bit(np.uint64(lanes))
            streams[lane] += GOLDEN
            kept |= lanes & -lanes & -np.int64(mix(streams[lane]) >> np.uint64(11) < bar)
            lanes &= lanes - 1
        hits[i] = kept


@jit
def _decode(
    edges: Edges, at_rest: Array, gains: Any, probability: float, seed: np.uint64, limit: int, batch: Batch
) -> None:
    n, lanes = len(at_rest), BYTES // at_rest.itemsize
    energy = zero_vectors(n, at_rest)
    received, flipped, left = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(len(edges.row_start) - 1, np.int64)
    history, nodes, hits = np.zeros((n, len(gains[2]) + 1), np.int64), np.zeros(n, np.uint32), np.zeros(n, np.int64)
    frame_of, streams = np.full(lanes, -1, np.int64), np.zeros(lanes, np.uint64)
    waiting, fresh = int(np.int64(0)), int(np.int64(-1))  # for bare literals, Numba would compile each callee twice
    while True:
        waiting, busy = refill(edges, batch, waiting, frame_of, fresh, received, left)
        if not busy:
            break
        for v in range(n):
            flipped[v] &= ~fresh
        count = _find_greatest(edges, at_rest, gains, left, flipped, history, fresh, energy, nodes, hits)
        if probability < 1:
            for lane in range(lanes):
                if fresh >> lane & 1:
                    streams[lane] = mix(mix(seed) + GOLDEN * np.uint64(frame_of[lane] + 1))
            _toss(hits, count, probability, streams)
        for at in range(count):
            v, flips = nodes[at], hits[at]
            flipped[v] ^= flips
            history[v, 0] = flips
            for i in range(edges.column_start[v], edges.column_start[v + 1]):
                left[edges.column_check[i]] ^= flips
        fresh = retire(batch, limit, frame_of, received, flipped, left)
