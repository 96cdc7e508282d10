"""The flooding schedule that Gallager's decoders, min-sum and BP share: many frames at once, one in each lane.

Messages speak of the error, not of the bit: a negative one says "the received value is wrong". A check sees the
received word only through its syndrome bit, so the codeword that was sent cannot matter, even in a tie.

Memory: `messages` holds one vector for each edge (check to variable node) and `totals` one for each variable node (its
prior plus its messages). `received`, `flipped` and `syndrome` hold one int64 for each node, with one bit a lane. A lane
takes the next frame as soon as its own ends. Its old numbers are not erased: the lane is marked `fresh`, and the check
update ignores them for one iteration.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...core._arrays import Array
from ...core._jit import inline, jit
from .._decoder import OTHER_CODEWORD, STUCK, ZERO
from ..kernel._simd import BYTES, load, pack, splat, store
from ._edges import Batch, Edges
from ._first_iteration import correct_at_once


@inline
def flood(
    update_checks: Callable[..., None], settings: Any, edges: Edges, prior: Array, limit: int, batch: Batch
) -> None:
    """Decode a batch. A variable node flips where its total is negative; messages have the element type of `prior`."""
    n, m, lanes = len(prior), len(edges.row_start) - 1, BYTES // prior.itemsize
    messages = np.zeros(len(edges.variable) * lanes, prior.dtype)
    totals = np.zeros(n * lanes, prior.dtype)
    received, flipped, syndrome = np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(m, np.int64)
    frame_of = np.full(lanes, -1, np.int64)
    waiting, fresh = int(np.int64(0)), int(np.int64(-1))  # for bare literals, Numba would compile each callee twice
    opening = np.zeros((len(edges.variable), 2), prior.dtype)
    for unsatisfied in range(2):
        syndrome.fill(-unsatisfied)
        update_checks(settings, edges, syndrome, fresh, totals, messages)
        for i in range(len(opening)):
            opening[i, unsatisfied] = messages[lanes * np.int64(edges.column_edge[i])]
    correct_at_once(edges, prior, opening, batch)
    while True:
        waiting, busy = _refill(edges, batch, waiting, frame_of, fresh, received, syndrome)
        if not busy:
            break
        update_checks(settings, edges, syndrome, fresh, totals, messages)
        _update_variables(edges, prior, messages, totals, flipped)
        fresh = _retire(edges, batch, limit, frame_of, received, flipped, syndrome)


@jit
def _refill(
    edges: Edges, batch: Batch, waiting: int, frame_of: Array, free: int, received: Array, syndrome: Array
) -> tuple[int, bool]:
    """Put frames, from number `waiting` on, into the free lanes. Return the next frame, and whether any lane works."""
    for v in range(len(received)):
        received[v] &= ~free
    for c in range(len(syndrome)):
        syndrome[c] &= ~free
    busy = False
    for lane in range(len(frame_of)):
        while frame_of[lane] < 0 and waiting < len(batch.status):
            if batch.iterations[waiting]:  # corrected at once
                waiting += 1
                continue
            ones = batch.positions[batch.start[waiting] : batch.start[waiting + 1]]
            unsatisfied = 0
            for v in ones:
                for i in range(edges.column_start[v], edges.column_start[v + 1]):
                    c = edges.column_check[i]
                    unsatisfied += 1 - 2 * (syndrome[c] >> lane & 1)
                    syndrome[c] ^= 1 << lane
            if unsatisfied:
                frame_of[lane] = waiting
                for v in ones:
                    received[v] |= 1 << lane
            else:
                batch.status[waiting] = OTHER_CODEWORD if len(ones) else ZERO
            waiting += 1
        busy |= frame_of[lane] >= 0
    return waiting, busy


@jit
def _update_variables(edges: Edges, prior: Array, messages: Array, totals: Array, flipped: Array) -> None:
    for v in range(len(prior)):
        total = splat(totals, prior[v])
        for i in range(edges.column_start[v], edges.column_start[v + 1]):
            total = total + load(messages, edges.column_edge[i])
        store(totals, v, total)
        flipped[v] = pack(total < 0)


@jit
def _retire(
    edges: Edges, batch: Batch, limit: int, frame_of: Array, received: Array, flipped: Array, syndrome: Array
) -> int:
    """Count an iteration and record the frames that end with it. Return the free lanes."""
    left = syndrome.copy()
    nonzero = unsatisfied = free = 0
    for v in range(len(flipped)):
        nonzero |= received[v] ^ flipped[v]
    for v in range(len(flipped)):
        if flipped[v]:
            for i in range(edges.column_start[v], edges.column_start[v + 1]):
                left[edges.column_check[i]] ^= flipped[v]
    for c in range(len(left)):
        unsatisfied |= left[c]
    for lane in range(len(frame_of)):
        frame = frame_of[lane]
        if frame >= 0:
            batch.iterations[frame] += 1
            stuck = unsatisfied >> lane & 1
            if stuck and batch.iterations[frame] < limit:
                continue
            batch.status[frame] = STUCK if stuck else OTHER_CODEWORD if nonzero >> lane & 1 else ZERO
            if len(batch.words):
                for v in range(len(flipped)):
                    batch.words[frame, v] ^= flipped[v] >> lane & 1
            frame_of[lane] = -1
        free |= 1 << lane
    return free
