"""Row and column numbers, which data frames and spreadsheets write around a matrix."""

import re
from dataclasses import replace

import numpy as np

from ...core._arrays import Array
from ...core._errors import InputError
from ._reading import Reading
from ._sizes import size_lines, size_of_lists
from ._table import Table

_NUMBERED_NAME = re.compile(r"[^\W\d]+[._]?\d+")


def counts_up(numbers: Array, at_least: int = 2) -> bool:
    return len(numbers) >= at_least and numbers[0] in (0, 1) and bool((np.diff(numbers) == 1).all())


def may_be_labels(what: str, line: int, reading: Reading) -> InputError:
    flags = "give --skip-columns 1 if so, or --skip-columns 0 if it belongs to the matrix"
    return reading.error(f"from here on, the first number of each line may be {what}; {flags}", line)


def without_margins(table: Table, reading: Reading) -> tuple[Table, Reading]:
    """Drop what the user says to skip, and the labels that are beyond doubt, whatever the format."""
    if reading.skip_lines:
        if reading.skip_lines >= len(table):
            raise reading.error(
                f"has {len(table):,} lines of numbers, so --skip-lines {reading.skip_lines} leaves none"
            )
        table = table.part(reading.skip_lines)
    if reading.skip_columns:
        table = _skip_columns(table, reading.skip_columns, reading)
    if reading.skip_columns is not None or reading.is_unlabelled:
        return table, reading
    if reading.skip_lines is None and (columns := _numbered_columns(table)):
        reading.infer("without the row and column numbers")
        return table.part(1).without_columns(columns), replace(reading, is_unlabelled=True)
    names, width = table.names, int(table.widths[0])
    if not names or not table.is_rectangle():
        return table, reading
    are_numbered = all(map(_NUMBERED_NAME.fullmatch, names))
    has_corner = table.titles[-1][1][0] in ",;"
    if len(names) == width - 1 and (are_numbered or has_corner):
        if counts_up(table.heads):
            reading.infer("without the row numbers")
            return table.without_columns(1), replace(reading, is_unlabelled=True)
        if reading.circulant is not None:
            raise may_be_labels("the row's name", table.lines[0], reading)
    return table, replace(reading, is_unlabelled=are_numbered and len(names) == width and not has_corner)


def _skip_columns(table: Table, count: int, reading: Reading) -> Table:
    """Lines of sizes stay whole."""
    spared = 0
    for numbers, body in size_lines(table) if reading.skip_lines is None else ():
        is_narrow = body.is_rectangle() and table.widths[: len(table) - len(body)].max() < body.widths[0] - count
        if (is_narrow and len(body) in numbers) or size_of_lists(numbers, body.without_columns(count)):
            spared = len(table) - len(body)
    if table.widths[spared:].max() <= count:
        raise reading.error(f"--skip-columns {count} leaves no numbers")
    return table.without_columns(count, spared)


def _numbered_columns(table: Table) -> int:
    """How many columns of row numbers stand left of the column numbers. A frame that is saved again gains one."""
    body = table.part(1)
    if len(body) < 2 or not body.is_rectangle() or not counts_up(table.part(0, 1).values):
        return 0
    count = int(body.widths[0] - table.widths[0])
    return count if count > 0 and all(map(counts_up, body.values.reshape(len(body), -1).T[:count])) else 0
