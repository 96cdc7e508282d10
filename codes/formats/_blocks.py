"""Quasi-cyclic matrices with a line `row column shift` for each circulant."""

import re
from dataclasses import replace

import numpy as np

from ...core._arrays import Array
from .._code import Code, graph_of
from ._pairs import refuse_size_line
from ._reading import Reading, first
from ._row_labels import counts_up
from ._shift_table import reduced_shifts
from ._table import Table

_NAMES = [re.compile(name, re.IGNORECASE) for name in ("row|^[ri]$", "col|^[cj]$", "shift|val|exp|offset|^[svp]$")]
# The base graphs of 5G (3GPP TS 38.212, 5.3.2) have a shift for each of 8 sets; size a · 2^j is in set a // 2.
_NR_TITLE = re.compile(r"\A\W*Row index\W+Column index\W+Set index", re.IGNORECASE)
_NR_SETS, _NR_LARGEST, _NR_TITLES = 8, 384, 10
_NR_WIDTH = 2 + _NR_SETS
_NR_GRAPHS = ((46, 68, 316), (42, 52, 197))  # rows, columns and blocks


def named_order(table: Table) -> list[int] | None:
    """Which entries of a line are the row, the column and the shift, if the names above them say so."""
    names = table.names
    order = [i for pattern in _NAMES for i, name in enumerate(names) if pattern.search(name)]
    return order if len(names) == table.widths[0] and sorted(order) == list(range(len(names))) else None


def names_row_and_column(table: Table) -> bool:
    """Are two of the names above the numbers those of a row and a column, whatever else the lines hold?"""
    names = table.names
    if len(names) not in (table.widths[0], table.widths[0] + 1) or any(name.isdecimal() for name in names):
        return False
    is_separated = re.search("[,;\t]", table.titles[-1][1]) is not None
    return is_separated and all(sum(bool(pattern.search(name)) for name in names) == 1 for pattern in _NAMES[:2])


def looks_like_blocks(table: Table) -> bool:
    """Do the first two numbers of the lines run through the rows and columns of a base matrix?"""
    if len(table) < 4 or (table.widths != 3).any():
        return False
    entries = table.values.reshape(-1, 3)
    return _fills_a_base_matrix(entries[:, :2]) and len(np.unique(entries, axis=0)) == len(table)


def looks_like_nr_sets(table: Table) -> bool:
    """The same for lines that go on with eight shifts, and come in the order of the standard."""
    if len(table) < 4 or (table.widths != _NR_WIDTH).any():
        return False
    places = table.values.reshape(-1, _NR_WIDTH)[:, :2]
    return _fills_a_base_matrix(places) and np.array_equal(np.unique(places, axis=0), places)


def _fills_a_base_matrix(places: Array) -> bool:
    """Does each of these columns hold every number from 0 or 1 on, and some of them again?"""
    used = [np.unique(column) for column in places.T]
    return all(1 < len(side) < len(places) and side[0] in (0, 1) and np.ptp(side) < len(side) for side in used)


def read_blocks(table: Table, reading: Reading) -> Code:
    if (size := reading.circulant) is None:
        raise reading.error("lists the shifts of blocks; give --circulant SIZE")
    if table.widths[0] == _NR_WIDTH:
        _check_set_names(table, reading)
        entries = table.rectangle(reading)[:, [0, 1, 2 + _nr_set(size, reading)]]
        reading = replace(reading, is_file=False)  # Its shifts are meant to be reduced, so that needs no note.
    else:
        entries = table.rectangle(reading, 3)[:, named_order(table) or [0, 1, 2]]
    refuse_size_line(table, reading)
    base = int(entries[:, :2].min() > 0) if reading.index_base is None else reading.index_base
    height, width = (int(largest) + 1 - base for largest in entries[:, :2].max(axis=0))
    reading.check_size(height * size, width * size, len(entries) * size)
    for axis, count in enumerate((height, width)):
        reading.check_indices(entries[:, axis], table.lines, base, count)
    shifts = reduced_shifts(entries[:, 2:], size, reading, table.lines)[:, 0]
    (rows, columns), shifts, lines = (entries[shifts >= 0, :2] - base).T, shifts[shifts >= 0], table.lines[shifts >= 0]
    if (i := first(np.bincount(rows, minlength=height) == 0)) is not None:
        raise reading.error(f"has no block in row {i + base}, so it may have lost lines")
    reading.check_repeats(rows, columns * size + shifts, lines)
    reading.infer(f"a block's row, column (from {base}) and shift on each line, with circulant size {size}")
    if reading.orientation == "columns":
        rows, columns, height, width = columns, rows, width, height
    r = np.arange(size)
    ones = (rows[:, None] * size + r).ravel(), (columns[:, None] * size + (r + shifts[:, None]) % size).ravel()
    return reading.code(height * size, width * size, *ones)


def _nr_set(size: int, reading: Reading) -> int:
    index = size // (size & -size) // 2
    if index >= _NR_SETS or not 2 <= size <= _NR_LARGEST:
        raise reading.error(f"is a base graph of 5G, in which {size} is not a lifting size")
    reading.infer(f"with 5G's set {index} of shifts")
    _mark_unsent(size, reading)
    return index


def mark_if_5g(code: Code, reading: Reading) -> None:
    """In any format, a whole base graph shows by its sizes."""
    for rows, columns, blocks in _NR_GRAPHS:
        size = code.m // rows
        if (code.m, code.n, len(graph_of(code).checks)) == (rows * size, columns * size, blocks * size):
            _mark_unsent(size, reading)


def _mark_unsent(size: int, reading: Reading) -> None:
    reading.mark("puncture", ((0, 2 * size),), f"5G's puncturing of the first 2Z columns, 0:{2 * size},")


def _check_set_names(table: Table, reading: Reading) -> None:
    names = table.names
    if len(names) != _NR_WIDTH or not names_row_and_column(table):
        return
    numbers = np.array([int(number) for name in names[2:] for number in re.findall("[0-9]{1,9}", name)])
    if not (_NAMES[0].search(names[0]) and _NAMES[1].search(names[1]) and counts_up(numbers, _NR_SETS)):
        known = "row, column and shift, or for 5G row, column and set0 to set7 in that order"
        raise reading.error(f"its columns are {', '.join(names)}, but the known ones are {known}")


def nr_title(content: list[tuple[int, str]]) -> int | None:
    """Which of the first lines, if any, names the columns of a 5G base graph."""
    return next((i for i, (_, line) in enumerate(content[:_NR_TITLES]) if _NR_TITLE.search(line)), None)


def nr_blocks(content: list[tuple[int, str]], reading: Reading) -> list[tuple[int, str]]:
    """Lines `row column shift` from the standard's table, which gives a row's number only on its first line."""
    if (size := reading.circulant) is None:
        raise reading.error("is a base graph of 5G; give its lifting size as --circulant SIZE")
    index = _nr_set(size, reading)
    blocks, row = [], ""
    for number, line in content:
        cells = [cell.strip('" ') for cell in re.split("[;,\t]", line.rstrip(";, "))]
        if "\t" in line and _NR_SETS <= len(cells) < _NR_WIDTH:  # tabs that begin a line are gone by now
            cells = [""] * (_NR_WIDTH - len(cells)) + cells
        if len(cells) != _NR_WIDTH:
            raise reading.error(f"has {len(cells)} cells, not a row, a column and {_NR_SETS} shifts", number)
        if cells != ["", "", *map(str, range(_NR_SETS))]:
            row = cells[0] or row
            blocks.append((number, f"{row};{cells[1]};{cells[2 + index]}"))
    return blocks
