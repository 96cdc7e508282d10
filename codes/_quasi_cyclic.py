"""Quasi-cyclic codes, and the built-in ones."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..core._arrays import Array
from ._code import Code, from_edges, graph_of

BUILT_IN = {
    "tanner155": (31, [[1, 2, 4, 8, 16], [5, 10, 20, 9, 18], [25, 19, 7, 14, 28]]),
    "qc768": (
        64,
        [
            [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
            [0, 11, 46, 13, 10, 7, 37, 12, 58, 38, 54, 15],
            [0, 36, 59, 47, 30, 9, 6, 55, 61, 42, 1, 29],
        ],
    ),
}


def expand(size: int, shifts: ArrayLike, name: str = "code") -> Code:
    """Row r of a block with shift s has its one in column (r + s) mod size; a shift of −1 is a block of zeros."""
    table = np.asarray(shifts)
    return from_edges(table.shape[0] * size, table.shape[1] * size, *lift(size, table), name)


def lift(size: int, table: Array) -> tuple[Array, Array]:
    """The rows and columns of the ones that a table of shifts stands for."""
    block_rows, block_columns = np.nonzero(table >= 0)
    r = np.arange(size)
    rows = block_rows[:, None] * size + r
    columns = block_columns[:, None] * size + (r + table[block_rows, block_columns][:, None]) % size
    return rows.ravel(), columns.ravel()


def circulant_size(code: Code, *, single: bool = False) -> int:
    """The largest size for which H is an array of circulants; if `single`, of circulants of weight at most 1."""
    graph = graph_of(code)
    rows, columns = graph.checks.astype(np.int64), graph.variables.astype(np.int64)
    common = math.gcd(code.n, code.m, len(rows))
    for size in (size for size in range(common, 1, -1) if common % size == 0):
        blocks = rows // size * code.n + columns // size
        diagonals = np.sort(blocks * size + (columns - rows) % size).reshape(-1, size)
        if (diagonals[:, 0] == diagonals[:, -1]).all() and (not single or np.diff(diagonals[:, 0] // size).all()):
            return size
    return 1


def shift_table(code: Code, size: int) -> Array:
    """The inverse of `expand`."""
    table = np.full((code.m // size, code.n // size), -1)
    graph = graph_of(code)
    table[graph.checks // size, graph.variables // size] = (graph.variables - graph.checks) % size
    return table
