"""Matrices written out as 0s and 1s."""

import numpy as np

from .._code import Code
from ._reading import Reading, first
from ._row_labels import counts_up, row_number_columns
from ._sizes import size_lines
from ._table import Table


def read_dense(table: Table, reading: Reading) -> Code:
    sizes, body = _split(table, reading)
    if sizes and sorted(sizes) != sorted([len(body), body.widths[0]]):
        cause = f"gives sizes {sizes}, but {len(body):,} rows of {body.widths[0]:,} entries follow"
        raise reading.error(cause, table.lines[0])
    check_bits(body, reading)
    h = body.rectangle(reading)
    reading.check_size(h.shape[0], h.shape[1], int(np.count_nonzero(h)))
    if not sizes and reading.orientation is None:
        _refuse_two_matrices(body, reading)
    if reading.orientation is None or h.size < len(table.values):
        reading.infer("a dense matrix" + " without the sizes or labels around it" * (h.size < len(table.values)))
    return reading.code_as_written(h.shape[0], h.shape[1], *np.nonzero(h))


def looks_dense(table: Table, reading: Reading) -> bool:
    """Lists repeat no index, so lines full of 0s and 1s are a dense matrix, even with a wrong entry among them."""
    if table.is_binary():
        return len(table.values) > 1
    body = _split(table, reading)[1]
    bits = int(np.count_nonzero((body.values == 0) | (body.values == 1)))
    if body.is_binary() and len(body) == len(table):
        return len(body.values) > 1
    return bool(body.is_rectangle() and body.widths[0] > 2 and body.values.min() >= 0 and bits > 0.8 * len(body.values))


def check_bits(table: Table, reading: Reading) -> None:
    if (i := first((table.values < 0) | (table.values > 1))) is not None:
        line = table.lines[np.searchsorted(table.start, i, side="right") - 1]
        raise reading.error(f"entry {table.values[i]} is not 0 or 1", line)


def _split(table: Table, reading: Reading) -> tuple[list[int], Table]:
    """The sizes, if any, and the matrix. Labels that count up to 2 or more cannot be entries."""
    sizes: list[int] = []
    if reading.skip_lines is None:
        for numbers, body in size_lines(table):
            if len(numbers) == 2 and max(numbers) > 1 and body.widths[0] > 2:
                sizes, table = numbers, body
        if len(table) > 1 and counts_up(table.part(0, 1).values, 3) and table.widths[1] == table.widths[0]:
            table = table.part(1)
    if reading.skip_columns is None and (count := row_number_columns(table.columns(), reaching=2)):
        table = table.without_columns(count)
    return sizes, table


def _refuse_two_matrices(table: Table, reading: Reading) -> None:
    """H above G makes a square, or more."""
    steps = np.diff(table.lines)
    if len(table) >= table.widths[0] > 2 and len(breaks := np.flatnonzero(steps > steps.min())) == 1:
        cause = "a second matrix may begin here; keep only H in the file, or give --orientation rows if it is all one"
        raise reading.error(cause, table.lines[breaks[0] + 1])
