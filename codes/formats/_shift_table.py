"""Tables of circulant shifts, with or without the header `columns rows size`."""

import numpy as np

from ...core._arrays import Array
from .._code import Code
from .._quasi_cyclic import lift
from ._reading import Reading, first
from ._table import Table


def has_header(table: Table) -> bool:
    """Does the first line give the width of the others? Among lines as short as itself, it must give their number."""
    header, width = table.row(0), _usual_width(table)
    if len(header) not in (2, 3) or min(header) < 1 or width not in header[:2]:
        return False
    height = sum(header[:2]) - width
    return width != len(header) or len(table) - 1 in (height, height + 1)


def _usual_width(table: Table) -> int:
    return int(np.sort(table.widths[1:])[(len(table) - 1) // 2]) if len(table) > 1 else 0


def read_shift_table(table: Table, reading: Reading) -> Code:
    size = reading.circulant
    if not has_header(table):
        if size is None:
            raise reading.error("has no header `columns rows size`; for a table of shifts, give --circulant SIZE")
        shifts = table.rectangle(reading)
        if len(shifts) > 1 and table.part(len(table) - 1).is_binary() and shifts[-1].any() and shifts.min() < 0:
            cause = "may hold shifts or mark punctured columns; add a first line `columns rows size`"
            raise reading.error(cause, table.lines[-1])
        return code_of_shifts(shifts, size, reading, table.lines)
    header, width = table.row(0), _usual_width(table)
    height = sum(header[:2]) - width
    if len(header) == 3:
        if size not in (None, header[2]):
            raise reading.error(f"gives circulant size {header[2]}, but --circulant is {size}", table.lines[0])
        size = header[2]
    if size is None:
        raise reading.error("the header gives no circulant size; give --circulant SIZE", table.lines[0])
    reading.check_size(height * size, width * size, line=table.lines[0])
    body, rest = table.part(1, 1 + height), table.part(1 + height)
    shifts = body.rectangle(reading, width)
    if len(body) < height:
        raise reading.error(f"the file is truncated: it has {len(body)} of {height} rows of shifts", table.lines[-1])
    if len(rest):
        if len(rest) > 1 or not rest.is_binary():
            raise reading.error(f"after {height} rows of shifts, only a puncturing line may follow", rest.lines[0])
        if not rest.rectangle(reading, width).all():
            reading.note(f"the puncturing on line {rest.lines[0]} is ignored: every variable node is transmitted")
    return code_of_shifts(shifts, size, reading, body.lines)


def code_of_shifts(shifts: Array, size: int, reading: Reading, lines: Array | None = None) -> Code:
    if (i := first(shifts.ravel() < -1)) is not None:
        line = None if lines is None else lines[i // shifts.shape[1]]
        raise reading.error(f"shift {shifts.flat[i]} is negative; only -1, a block of zeros, may be", line)
    if reading.orientation == "columns":
        shifts = shifts.T
    m, n = shifts.shape[0] * size, shifts.shape[1] * size
    reading.check_size(m, n, int(np.count_nonzero(shifts >= 0)) * size)
    if reading.orientation is None and m > n:
        reading.note(f"read as {m:,} checks on only {n:,} variable nodes; --orientation columns transposes the table")
    return reading.code(m, n, *lift(size, shifts))
