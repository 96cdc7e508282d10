"""The rank of a sparse matrix over GF(2).

We find the dependencies among the rows: vectors y with yH = 0, for which each column is an equation. Peeling expresses
most entries of y through a small *core* of free ones, so that only a core × core matrix is ever dense.
"""

from collections.abc import Callable

import numpy as np

from ..core._arrays import Array
from ..core._errors import InputError
from ..core._jit import jit
from ._graph import Graph

MAX_CORE = 40_000  # 400 MB of bits
_STRIP = 512  # candidates carried through the sparse part at once
_BLOCK = 64  # dense rows eliminated together, so that they stay in the cache


def rank(graph: Graph, progress: Callable[[str], None] = lambda line: None) -> int:
    """Exact: the random choices decide only how many rounds it takes."""
    order, pivots = _peel(graph.column_start, graph.checks, graph.row_start, graph.row_variables)
    core = order[pivots < 0]
    if len(core) > MAX_CORE:
        raise InputError(f"k needs a dense elimination of {len(core):,} rows, above the limit of {MAX_CORE:,}")
    # A candidate is a row of bits, its values on the core. The candidates span every dependency.
    index = np.arange(len(core))
    candidates = np.zeros((len(core), len(core) // 64 + 1), np.uint64)
    candidates[index, index // 64] = np.uint64(1) << (index % 64).astype(np.uint64)
    rng = np.random.default_rng(0)
    while len(candidates):
        # Random sums of the equations stand in for all of them, until no candidate violates any.
        width = len(candidates) // 64 + 2
        sum_of = rng.integers(0, 64 * width, (graph.n, 3))
        rows = np.zeros((len(candidates), width + candidates.shape[1]), np.uint64)
        rows[:, width:] = candidates
        violated = False
        for first in range(0, len(rows), _STRIP):
            progress(f"rank: reducing {first:,} of {len(rows):,} rows")
            strip = rows[first : first + _STRIP]
            violated |= _evaluate(graph.column_start, graph.checks, graph.m, order, pivots, sum_of, strip, width)
        if not violated:
            break
        leads = np.full(len(rows), -1)
        for first in range(0, len(rows), _BLOCK):
            progress(f"rank: eliminating {first:,} of {len(rows):,} rows")
            _eliminate(rows, width, leads, first, min(first + _BLOCK, len(rows)))
        candidates = rows[leads < 0, width:]
    return len(order) - len(candidates)


@jit
def _peel(column_start: Array, checks: Array, row_start: Array, variables: Array) -> tuple[Array, Array]:
    """The rows that are not empty in solving order, and the column that gives each (−1 for the core)."""
    n, m = len(column_start) - 1, len(row_start) - 1
    unknowns = column_start[1:] - column_start[:-1]
    # A stack of columns for each number of unknowns, as linked entries; outdated entries are skipped.
    top = np.full(unknowns.max() + 2, -1, np.int32)
    column_of, below = np.empty(n + len(checks), np.int32), np.empty(n + len(checks), np.int32)
    for v in range(n):
        column_of[v], below[v] = v, top[unknowns[v]]
        top[unknowns[v]] = v
    order, pivots, known = np.empty(m, np.int32), np.empty(m, np.int32), np.zeros(m, np.bool_)
    entries, solved, fewest = n, 0, 1
    while fewest < len(top):
        entry = top[fewest]
        if entry < 0:
            fewest += 1
            continue
        top[fewest] = below[entry]
        v = column_of[entry]
        if unknowns[v] != fewest:
            continue
        edge = column_start[v]
        while known[checks[edge]]:
            edge += 1
        row = checks[edge]
        known[row], order[solved], pivots[solved] = True, row, v if fewest == 1 else -1
        solved += 1
        for u in variables[row_start[row] : row_start[row + 1]]:
            unknowns[u] -= 1
            if unknowns[u]:
                column_of[entries], below[entries] = u, top[unknowns[u]]
                top[unknowns[u]] = entries
                entries += 1
                fewest = min(fewest, unknowns[u])
    return order[:solved], pivots[:solved]


@jit
def _evaluate(
    column_start: Array, checks: Array, m: int, order: Array, pivots: Array, sum_of: Array, rows: Array, width: int
) -> bool:
    """Fill `rows[:, :width]` with the sums of equations for the candidates `rows[:, width:]`; is any violated?"""
    one, words = np.uint64(1), (len(rows) + 63) // 64
    y = np.zeros((m, words), np.uint64)  # bit i belongs to candidate i
    free = 0
    for step in range(len(order)):
        row, v = order[step], pivots[step]
        if v < 0:
            for i in range(len(rows)):
                y[row, i >> 6] |= (rows[i, width + (free >> 6)] >> np.uint64(free & 63) & one) << np.uint64(i & 63)
            free += 1
        else:
            for edge in range(column_start[v], column_start[v + 1]):
                if checks[edge] != row:
                    for w in range(words):
                        y[row, w] ^= y[checks[edge], w]
    sums = np.zeros((64 * width, words), np.uint64)
    violated = False
    for v in range(len(column_start) - 1):
        for w in range(words):
            value = np.uint64(0)
            for edge in range(column_start[v], column_start[v + 1]):
                value ^= y[checks[edge], w]
            if value:
                violated = True
                for j in range(sum_of.shape[1]):
                    sums[sum_of[v, j], w] ^= value
    for i in range(len(rows)):
        for j in range(len(sums)):
            rows[i, j >> 6] |= (sums[j, i >> 6] >> np.uint64(i & 63) & one) << np.uint64(j & 63)
    return violated


@jit
def _eliminate(rows: Array, width: int, leads: Array, first: int, stop: int) -> None:
    """Reduce rows first…stop by all before them. A lead is a row's lowest bit within `width` words, if it has one."""
    one = np.uint64(1)
    for p in range(stop):
        if p >= first:
            for bit in range(64 * width):
                if rows[p, bit >> 6] >> np.uint64(bit & 63) & one:
                    leads[p] = bit
                    break
        if leads[p] >= 0:
            word, shift = leads[p] >> 6, np.uint64(leads[p] & 63)
            end = rows.shape[1]
            while not rows[p, end - 1]:
                end -= 1
            pivot = rows[p, word:end]
            for i in range(max(first, p + 1), stop):
                if rows[i, word] >> shift & one:
                    row = rows[i, word:end]
                    for w in range(len(pivot)):
                        row[w] ^= pivot[w]
