"""A shortcut for light error patterns, most of which message passing corrects in its first iteration.

In that iteration each message has one of two values, set by its check's syndrome bit, and only a variable node beside
an unsatisfied check can flip. Adding up those few nodes' messages, in the order that the lanes use, gives the lanes'
result bit for bit. `opening[i]` holds both values for entry i of `edges.column_edge`: satisfied, then unsatisfied.
"""

import numpy as np

from ...core._arrays import Array
from ...core._jit import jit
from ._edges import Batch, Edges


@jit
def correct_at_once(edges: Edges, prior: Array, opening: Array, batch: Batch) -> None:
    """Record one iteration for the frames that it takes to the all-zero word, and leave the others untouched."""
    syndrome, wrong = np.zeros(len(edges.row_start) - 1, np.uint8), np.zeros(len(prior), np.bool_)

    def flips(v: int) -> bool:
        value = prior[v]
        for i in range(edges.column_start[v], edges.column_start[v + 1]):
            value += opening[i, syndrome[edges.column_check[i]]]
        return bool(value < 0)

    def toggle(first: int, last: int) -> None:
        for at in range(first, last):
            v = batch.positions[at]
            wrong[v] = not wrong[v]
            for i in range(edges.column_start[v], edges.column_start[v + 1]):
                syndrome[edges.column_check[i]] ^= 1

    def corrected(first: int, last: int) -> bool:
        for at in range(first, last):
            if not flips(batch.positions[at]):
                return False
        for at in range(first, last):
            v = batch.positions[at]
            for i in range(edges.column_start[v], edges.column_start[v + 1]):
                c = edges.column_check[i]
                for e in range(edges.row_start[c], edges.row_start[c + 1]):
                    if flips(edges.variable[e]) and not wrong[edges.variable[e]]:
                        return False
        return first < last

    for v in range(len(prior)):
        if flips(v):  # by rounding alone, on a channel that says nothing
            return
    for frame in range(len(batch.status)):
        toggle(batch.start[frame], batch.start[frame + 1])
        if corrected(batch.start[frame], batch.start[frame + 1]):
            batch.iterations[frame] = 1
            if len(batch.words):
                batch.words[frame].fill(0)
        toggle(batch.start[frame], batch.start[frame + 1])
