"""Matrices written out as 0s and 1s."""

import numpy as np

from .._code import Code
from ._reading import Reading, first
from ._table import Table


def read_dense(table: Table, reading: Reading) -> Code:
    table = without_labels(table)
    if _has_sizes(table):
        header, table = table.part(0, 1), table.part(1)
        if sorted(header.row(0)) != sorted([len(table), table.widths[0]]):
            cause = f"gives sizes {header.row(0)}, but {len(table):,} rows of {table.widths[0]:,} entries follow"
            raise reading.error(cause, header.lines[0])
    check_bits(table, reading)
    h = table.rectangle(reading)
    reading.check_size(h.shape[0], h.shape[1], int(np.count_nonzero(h)))
    return reading.code_as_written(h.shape[0], h.shape[1], *np.nonzero(h))


def looks_dense(table: Table) -> bool:
    """Lists repeat no index, so lines full of 0s and 1s are a dense matrix, even with a wrong entry among them."""
    table = without_labels(table)
    if table.is_binary():
        return len(table.values) > 1
    body = table.part(1) if _has_sizes(table) else table
    bits = int(np.count_nonzero((body.values == 0) | (body.values == 1)))
    is_rectangle = bool((body.widths == body.widths[0]).all())
    return bool(is_rectangle and body.widths[0] > 2 and body.values.min() >= 0 and bits > 0.8 * len(body.values))


def check_bits(table: Table, reading: Reading) -> None:
    if (i := first((table.values < 0) | (table.values > 1))) is not None:
        line = table.lines[np.searchsorted(table.start, i, side="right") - 1]
        raise reading.error(f"entry {table.values[i]} is not 0 or 1", line)


def _has_sizes(table: Table) -> bool:
    return len(table) > 1 and len(table.row(0)) == 2 and max(table.row(0)) > 1 and len(table.row(1)) > 2


def without_labels(table: Table) -> Table:
    """Drop the column numbers above a matrix and the row numbers beside it, which data frames add."""
    if len(table) > 1 and _counts_up(table.row(0)) and table.widths[1] - table.widths[0] in (0, 1):
        has_row_numbers, table = table.widths[1] > table.widths[0], table.part(1)
    else:
        has_row_numbers = _counts_up(table.values[table.start[:-1]].tolist())
    if has_row_numbers and table.widths.min() > 1 and (np.diff(table.values[table.start[:-1]]) == 1).all():
        return Table(np.delete(table.values, table.start[:-1]), table.start - np.arange(len(table) + 1), table.lines)
    return table


def _counts_up(numbers: list[int]) -> bool:
    return len(numbers) > 2 and numbers[0] in (0, 1) and numbers == list(range(numbers[0], numbers[0] + len(numbers)))
