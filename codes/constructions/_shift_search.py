"""Choose the shifts of one more block column without closing a short cycle."""

import numpy as np

from ...core._arrays import Array
from ...core._jit import jit

_TRIES = 8  # shifts for one block that look free but close a cycle through two of its own edges


def random_column(shifts: Array, size: int, girth: int, rng: np.random.Generator) -> tuple[int, ...] | None:
    """Shifts, the first of them 0, that keep the girth of a full table; None if this attempt runs into a dead end."""
    table = np.full((shifts.shape[0], shifts.shape[1] + 1), -1)
    table[:, :-1], table[0, -1] = shifts, 0
    near, _ = _explore(table, size, girth)
    for row in range(1, len(table)):
        free = np.flatnonzero(~near[row])
        for r in rng.choice(free, min(_TRIES, len(free)), replace=False):
            table[row, -1] = -r % size
            near, has_cycle = _explore(table, size, girth)
            if not has_cycle:
                break
        else:
            return None
    return tuple(table[:, -1].tolist())


@jit
def _explore(table: Array, size: int, girth: int) -> tuple[Array, bool]:
    """Search breadth first from node 0 of the last block column. Every new cycle has a shift through that node.

    Returns which checks (block row, offset) are too near to be joined to it, and whether a cycle is too short already.
    """
    gamma, rho = table.shape
    depth = np.full((gamma + rho, size), -1, np.int8)  # block rows, then block columns
    queue = np.empty((depth.size, 2), np.int32)
    depth[-1, 0], queue[0, 0], queue[0, 1] = 0, gamma + rho - 1, 0
    head, tail = 0, 1
    while head < tail:
        block, offset = queue[head, 0], queue[head, 1]
        head += 1
        level, is_check = depth[block, offset], block < gamma
        if level >= girth - 3:
            break
        for j in range(rho if is_check else gamma):
            shift = table[block, j] if is_check else table[j, block - gamma]
            if shift >= 0:
                other, place = (gamma + j, (offset + shift) % size) if is_check else (j, (offset - shift) % size)
                if depth[other, place] < 0:
                    depth[other, place], queue[tail, 0], queue[tail, 1] = level + 1, other, place
                    tail += 1
                elif depth[other, place] > level and 2 * level + 2 < girth:
                    return depth[:gamma] >= 0, True
    return depth[:gamma] >= 0, False
