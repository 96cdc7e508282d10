"""Quasi-cyclic codes: from a table of shifts to a matrix, and back."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..core._arrays import Array
from ._built_in import BUILT_IN as BUILT_IN
from ._code import Code, from_edges, graph_of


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
