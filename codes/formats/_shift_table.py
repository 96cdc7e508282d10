"""Tables of circulant shifts, with or without sizes above them."""

import numpy as np

from ...core._arrays import Array
from .._code import Code
from .._puncturing import ranges_of
from .._quasi_cyclic import lift
from ._labels import may_be_column_numbers, may_be_labels, note_column_numbers
from ._reading import Reading, first
from ._row_labels import counts_up
from ._sizes import may_be_sizes, size_lines
from ._table import Table

_WITH_WEIGHTS = 5  # numbers in a header: the shape, the largest column and row weights, and the circulant size


def has_header(table: Table) -> bool:
    """Does the first line give the width of the others? Among lines as short as itself, it must give their number."""
    header, width = table.row(0), _usual_width(table)
    if len(header) not in (2, 3) or min(header) < 1 or width not in header[:2]:
        return False
    height = sum(header[:2]) - width
    return width != len(header) or len(table) - 1 in (height, height + 1)


def _usual_width(table: Table) -> int:
    return int(np.sort(table.widths[1:])[(len(table) - 1) // 2]) if len(table) > 1 else 0


def true_sizes(table: Table, reading: Reading) -> tuple[int, Table] | None:
    """The circulant size and the shifts, if the first lines give that and the true height and width, in any layout."""
    if found := sizes_with_weights(table):
        return found
    for numbers, body in size_lines(table):
        if not body.is_rectangle():
            continue
        shape = len(body), int(body.widths[0])
        others = _besides(numbers, shape)
        is_apart = table.widths[0] != shape[1]
        if others is None and reading.circulant:
            others = _besides(numbers, (shape[0] * reading.circulant, shape[1] * reading.circulant))
        if others == [] and is_apart and reading.circulant:
            return reading.circulant, body
        if others and len(others) == 1:
            is_given = others[0] in (reading.circulant, reading.scale_from)
            if is_given or (others[0] > body.values.max() and (is_apart or not reading.circulant)):
                return others[0], body
    return None


def sizes_with_weights(table: Table) -> tuple[int, Table] | None:
    """The same for a header that also gives the true largest weights, and so begins like an alist."""
    for numbers, body in size_lines(table, _WITH_WEIGHTS):
        if len(numbers) < _WITH_WEIGHTS or not body.is_rectangle() or table.widths[0] == _WITH_WEIGHTS:
            continue
        is_block = body.values.reshape(len(body), -1) >= 0
        others = _besides(numbers, (len(body), int(body.widths[0])))
        size = others and _besides(others, (is_block.sum(axis=0).max(), is_block.sum(axis=1).max()))
        if size and size[0] > body.values.max():
            return size[0], body
    return None


def _besides(numbers: list[int], shape: tuple[int, int]) -> list[int] | None:
    """The other numbers, if the first or the last two are the shape, in either order."""
    if sorted(numbers[:2]) == sorted(shape):
        return numbers[2:]
    return numbers[:-2] if sorted(numbers[-2:]) == sorted(shape) else None


def read_shift_table(table: Table, reading: Reading) -> Code:
    found = true_sizes(table, reading) if reading.skip_lines is None else None
    is_one_line = found is None or (len(found[1]) in table.row(0) and not sizes_with_weights(table))
    if reading.skip_lines is None and has_header(table) and is_one_line:
        return _read_under_header(table, reading)
    if found:
        size, body = _agreed_size(found[0], table, reading), found[1]
        reading.infer(f"a table of shifts below its sizes, from line {body.lines[0]} on, with circulant size {size}")
        return code_of_shifts(body.rectangle(reading), size, reading, body.lines)
    if (size_given := reading.circulant) is None:
        raise reading.error("has no header `columns rows size`; for a table of shifts, give --circulant SIZE")
    _refuse_margins(table, size_given, reading)
    shifts = table.rectangle(reading)
    if len(shifts) > 1 and table.part(len(table) - 1).is_binary() and shifts[-1].any() and shifts.min() < 0:
        cause = "may hold shifts or mark punctured columns; add a first line `columns rows size`"
        raise reading.error(cause, table.lines[-1])
    if reading.orientation is None:
        reading.infer(f"a {shifts.shape[0]} × {shifts.shape[1]} table of shifts with circulant size {size_given}")
    return code_of_shifts(shifts, size_given, reading, table.lines)


def _refuse_margins(table: Table, size: int, reading: Reading) -> None:
    """Any number can be a shift, so a first line or column that has the look of something else needs a flag.

    Data frames do not separate numbers by blanks, so there a line or column that counts up gets only a note.
    """
    if reading.skip_lines is None:
        _weigh_sizes(table, size, reading)
    shifts = table.rectangle(reading)
    if reading.is_unlabelled or min(shifts.shape) < 2:
        return
    # Column numbers may stand beside a corner cell, and row numbers below it.
    is_framed = min(shifts.shape) > 3 and counts_up(shifts[0, 1:]) and counts_up(shifts[1:, 0]) and shifts[1, 1:].any()
    if reading.skip_lines is None and (is_framed or counts_up(shifts[0], 3)) and not _is_array_code(shifts, size):
        if reading.is_grid:
            raise may_be_column_numbers(table, reading)
        note_column_numbers(table, reading)
    if reading.skip_columns is None and counts_up(shifts[:, 0]) and not _is_array_code(shifts.T, size):
        if reading.is_grid:
            raise may_be_labels("the row's number", table.lines[0], reading)
        reading.note("the first column is taken as shifts; if it holds row numbers, give --skip-columns 1")


def _weigh_sizes(table: Table, size: int, reading: Reading) -> None:
    """First lines that may be sizes need a flag, or get a note if they may as well be shifts like those below them."""
    for numbers, body in reversed(list(size_lines(table))):
        if not body.is_rectangle():
            continue
        header = table.part(0, len(table) - len(body))
        height, width = len(body), int(body.widths[0])
        sides = sorted(numbers[:2])
        is_padded = len(numbers) < len(header.values)
        has_shape = is_padded and sides in (sorted([height, width]), sorted([height * size, width * size]))
        has_size = size in numbers and bool({width, width * size, height} & set(sides))
        stands_out = max(numbers[2:] or numbers) > body.values.max() or numbers[2:] in ([], [size])
        is_telling = (has_shape and stands_out) or (has_size and size > body.values.max())
        if header.widths.max() < width or is_telling:
            raise may_be_sizes(header, f"sizes, or a header for the {height} × {width} shifts below", reading)
        if has_shape or has_size:
            flag = f"--skip-lines {len(header)}"
            reading.note(f"the shifts are taken to begin on line {table.lines[0]}; if that holds sizes, give {flag}")


def _is_array_code(shifts: Array, size: int) -> bool:
    """Do the rows rise by equal steps, a different one each? Then one that counts up is among them by design."""
    steps = np.diff(shifts) % size
    is_even = shifts.shape[1] > 2 and shifts.min() >= 0 and (steps == steps[:, :1]).all()
    return bool(is_even and len(set(steps[:, 0].tolist()) - {0}) == len(steps))


def _agreed_size(stated: int, table: Table, reading: Reading) -> int:
    if reading.circulant and stated not in (reading.circulant, reading.scale_from):
        raise reading.error(f"gives circulant size {stated}, but --circulant is {reading.circulant}", table.lines[0])
    return reading.circulant or stated


def _read_under_header(table: Table, reading: Reading) -> Code:
    header, width = table.row(0), _usual_width(table)
    height = sum(header[:2]) - width
    size = _agreed_size(header[2], table, reading) if len(header) == 3 else reading.circulant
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
        blocks = ranges_of(np.flatnonzero(rest.rectangle(reading, width)[0] == 0).tolist())
        if blocks and reading.orientation == "columns":
            reading.note(f"the puncturing on line {rest.lines[0]} is ignored, as it would mark checks")
        elif blocks:
            columns = tuple((start * size, stop * size) for start, stop in blocks)
            reading.mark("puncture", columns, f"the puncturing on line {rest.lines[0]}")
    return code_of_shifts(shifts, size, reading, body.lines)


def reduced_shifts(shifts: Array, size: int, reading: Reading, lines: Array | None = None) -> Array:
    """Shifts from 0 to size − 1, and −1 as it is."""
    if (i := first(shifts.ravel() < -1)) is not None:
        line = None if lines is None else lines[i // shifts.shape[1]]
        raise reading.error(f"shift {shifts.flat[i]} is negative; only -1, a block of zeros, may be", line)
    if reading.scale_from is not None:
        if (i := first(shifts.ravel() >= reading.scale_from)) is not None:
            line = None if lines is None else lines[i // shifts.shape[1]]
            raise reading.error(f"shift {shifts.flat[i]} is not below --scale-from {reading.scale_from}", line)
        return np.where(shifts < 0, -1, shifts * size // reading.scale_from)
    if reading.is_file and (count := np.count_nonzero(shifts >= size)):
        scaled = "for a table that is scaled, as most of IEEE 802.16e are, give --scale-from 96 or its own size"
        reading.note(f"{count} shifts are reduced modulo {size}, as in 5G; {scaled}")
    return np.where(shifts < 0, -1, shifts % size)


def code_of_shifts(shifts: Array, size: int, reading: Reading, lines: Array | None = None) -> Code:
    if reading.index_base == 1:
        raise reading.error("--index-base 1 does not apply to a table of shifts: they count from 0, and -1 is no block")
    terms = [reduced_shifts(table, size, reading, lines) for table in (shifts, *_further_terms(shifts, reading, lines))]
    if lines is not None and len(terms) > 1:
        _refuse_equal_terms(np.array(terms), size, reading, lines)
    if reading.orientation == "columns":
        terms = [table.T for table in terms]
    m, n = terms[0].shape[0] * size, terms[0].shape[1] * size
    reading.check_size(m, n, sum(int(np.count_nonzero(table >= 0)) for table in terms) * size)
    if reading.orientation is None and m > n:
        reading.note(f"read as {m:,} checks on only {n:,} variable nodes; --orientation columns transposes the table")
    rows, columns = zip(*(lift(size, table) for table in terms), strict=True)
    return reading.code(m, n, np.concatenate(rows), np.concatenate(columns))


def _further_terms(shifts: Array, reading: Reading, lines: Array | None) -> list[Array]:
    """A table of the second terms of the blocks that sum circulants, one of the third terms, and so on."""
    tables: list[Array] = []
    row_of = {} if lines is None else {int(line): row for row, line in enumerate(lines)}
    for (line, place), terms in reading.sums.items():
        if line not in row_of or -place > shifts.shape[1]:
            raise reading.error("has a sum outside the table of shifts", line)
        for index, term in enumerate(terms):
            if index == len(tables):
                tables.append(np.full_like(shifts, -1))
            tables[index][row_of[line], place] = term
    return tables


def _refuse_equal_terms(terms: Array, size: int, reading: Reading, lines: Array) -> None:
    ordered = np.sort(terms, axis=0)
    cancels = (ordered[1:] == ordered[:-1]) & (ordered[1:] >= 0)
    if (row := first(cancels.any(axis=(0, 2)))) is not None:
        raise reading.error(f"a sum has two shifts that are equal modulo {size}, and would cancel", lines[row])
