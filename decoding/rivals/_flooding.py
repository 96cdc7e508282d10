"""The flooding schedule that Gallager's decoders, min-sum, FAID and BP share, with a frame in each lane.

Messages speak of the error, not of the bit: a negative one says "the received value is wrong". A check sees the
received word only through its syndrome bit, so the codeword that was sent cannot matter, even in a tie.

Memory: `messages` holds one vector for each edge (check to variable node) and `totals` one for each variable node (its
prior plus its messages). When a lane takes a new frame its old numbers are not erased: the lane is marked `fresh`, and
the check update ignores them for one iteration.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...core._arrays import Array
from ...core._jit import inline, jit
from ..kernel._simd import load, pack, splat, store
from ..kernel._vectors import BYTES
from ._edges import Batch, Edges
from ._first_iteration import correct_at_once
from ._lanes import refill, retire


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
    if not batch.of_syndromes:
        correct_at_once(edges, prior, opening, batch)
    while True:
        waiting, busy = refill(edges, batch, waiting, frame_of, fresh, received, syndrome)
        if not busy:
            break
        update_checks(settings, edges, syndrome, fresh, totals, messages)
        _update_variables(edges, prior, messages, totals, flipped)
        fresh = retire(batch, limit, frame_of, received, flipped, _syndrome_left(edges, flipped, syndrome))


@jit
def _update_variables(edges: Edges, prior: Array, messages: Array, totals: Array, flipped: Array) -> None:
    for v in range(len(prior)):
        total = splat(totals, prior[v])
        for i in range(edges.column_start[v], edges.column_start[v + 1]):
            total = total + load(messages, edges.column_edge[i])
        store(totals, v, total)
        flipped[v] = pack(total < 0)


@jit
def _syndrome_left(edges: Edges, flipped: Array, syndrome: Array) -> Array:
    left = syndrome.copy()
    for v in range(len(flipped)):
        if flipped[v]:
            for i in range(edges.column_start[v], edges.column_start[v + 1]):
                left[edges.column_check[i]] ^= flipped[v]
    return left
