"""Files of bare indices: a list for each row or column, or a pair for each one of the matrix."""

import numpy as np

from ...core._arrays import Array
from .._code import Code
from ._reading import MAX_NODES, NAME_ORIENTATION, Reading, first, surely_checks
from ._table import Table


def read_lists(table: Table, reading: Reading) -> Code:
    size = _size_in_header(table)
    if size is not None:
        table = table.part(1)
    base = _index_base(table, reading)
    keep = ~(table.padding & (table.values < base) & (table.values >= -1))
    owners, indices = table.owners[keep], table.values[keep]
    if reading.format is None:
        _refuse_look_alikes(table, indices, base, size is not None, reading)
    reading.check_indices(indices, table.lines[owners], base, min(size or MAX_NODES, MAX_NODES))
    size = size or int(indices.max(initial=0)) + 1 - base
    reading.check_size(len(table), size)
    reading.check_repeats(owners, indices, table.lines[owners])
    indices = indices - base
    weights = np.bincount(owners, minlength=len(table)), np.bincount(indices, minlength=size)
    orientation = reading.orientation
    if orientation is None:
        if not surely_checks(*weights) and not surely_checks(*weights[::-1]):
            raise reading.error(f"its {len(table):,} lists may be rows or columns; {NAME_ORIENTATION}")
        orientation = "rows" if len(table) < size else "columns"
    if orientation == "rows":
        return reading.code(len(table), size, owners, indices)
    return reading.code(size, len(table), indices, owners)


def _size_in_header(table: Table) -> int | None:
    """How many indices there are, if the first line holds that and the number of lists."""
    header, lists = table.row(0), table.part(1)
    if len(header) != 2 or not len(lists) or len(lists) not in header or lists.widths.min() <= 2:
        return None
    size = sum(header) - len(lists)
    return size if size == lists.values.max() + (lists.values == 0).any() or size == lists.values.max() else None


def _index_base(table: Table, reading: Reading) -> int:
    if reading.index_base is not None:
        return reading.index_base
    zeros = table.values == 0
    if (zeros & ~table.padding).any():
        return 0
    if not zeros.any() or np.bincount(table.owners[zeros]).max() > 1:
        return 1
    if (table.widths != table.widths[0]).any():
        return 0
    cause = "the 0 that ends this line may be an index or padding; give --index-base 0 or --index-base 1"
    raise reading.error(cause, table.lines[table.owners[zeros][0]])


def _refuse_look_alikes(table: Table, indices: Array, base: int, has_header: bool, reading: Reading) -> None:
    """Any numbers could be lists, so without a flag they are taken as such only if nothing suggests otherwise."""
    confirm = "if they are, give --matrix-format lists"
    if table.values.min() < 0:
        raise reading.error(f"for a table of shifts, give --circulant SIZE; these may also be padded lists: {confirm}")
    used = np.unique(indices)
    if (gap := first(used != np.arange(base, base + len(used)))) is not None:
        line = table.lines[table.owners[np.argmax(table.values)]]
        raise reading.error(
            f"has index {used[-1]}, but no line has {base + gap}, so these may not be complete lists of indices; "
            f"{confirm}; for a table of shifts, give --circulant SIZE",
            line,
        )
    heads = table.values[table.start[:-1]]
    if (heads == table.widths - 1).all() or (len(table) > 1 and heads[0] <= 1 and (np.diff(heads) == 1).all()):
        raise reading.error(f"each line begins with its number or its length, so these may not be indices; {confirm}")
    if len(table) > 1 and not has_header and table.widths[0] <= 3 and table.widths[0] < table.widths[1:].min():
        raise reading.error(f"these numbers may be a header rather than indices; {confirm}", table.lines[0])
    if len(table) > 4 and table.widths[-1] < table.widths[0] and (table.widths[:-1] == table.widths[0]).all():
        cause = f"only this last line is short, so the file may be truncated and its lists not complete; {confirm}"
        raise reading.error(cause, table.lines[-1])


def read_pairs(table: Table, reading: Reading) -> Code:
    """`row column` or `row column 1` on each line. The largest indices give the size."""
    entries = table.rectangle(reading, 3 if table.widths[0] == 3 else 2)
    base = int(entries[:, :2].min() > 0) if reading.index_base is None else reading.index_base
    height, width = (int(largest) + 1 - base for largest in entries[:, :2].max(axis=0))
    reading.check_size(height, width, line=table.lines[np.argmax(entries[:, :2].max(axis=1))])
    return reading.code_as_written(height, width, *ones_of(entries, table.lines, (height, width), base, reading))


def ones_of(entries: Array, lines: Array, shape: tuple[int, int], base: int, reading: Reading) -> tuple[Array, Array]:
    """The rows and columns, from 0, of entries `row column [value]`."""
    for axis in (0, 1):
        reading.check_indices(entries[:, axis], lines, base, shape[axis])
    reading.check_repeats(entries[:, 0], entries[:, 1], lines)
    if entries.shape[1] == 3:
        if (i := first((entries[:, 2] != 0) & (entries[:, 2] != 1))) is not None:
            raise reading.error(f"entry {entries[i, 2]} is not 0 or 1", lines[i])
        entries = entries[entries[:, 2] == 1]
    return entries[:, 0] - base, entries[:, 1] - base
