"""Row and column numbers, which data frames and spreadsheets write around a matrix."""

import re
from dataclasses import replace

from ...core._errors import InputError
from ._cells import UNNAMED
from ._reading import Reading
from ._row_labels import counts_up, row_number_columns
from ._sizes import size_lines, size_of_lists
from ._table import Table

_HAS_FLOAT = re.compile(r"[-0-9,;\t]*[0-9]\.0")  # before any comment
_NUMBERED_NAME = re.compile(r"[^\W\d]+[._]?\d+")


def may_be_labels(what: str, line: int, reading: Reading) -> InputError:
    flags = "give --skip-columns 1 if so, or --skip-columns 0 if it belongs to the matrix"
    return reading.error(f"from here on, the first number of each line may be {what}; {flags}", line)


def may_be_column_numbers(table: Table, reading: Reading) -> InputError:
    flags = "give --skip-lines 1 if so, or --skip-lines 0 if the matrix begins here"
    return reading.error(f"this line may hold column numbers; {flags}", table.lines[0])


def note_column_numbers(table: Table, reading: Reading) -> None:
    reading.note(
        f"line {table.lines[0]} is taken as part of the matrix; if it holds column numbers, give --skip-lines 1"
    )


def begins_like_a_header(table: Table, reading: Reading) -> bool:
    """Is the first line 0, 1, 2, … for all columns, as pandas writes it, and has nothing settled what it is?"""
    if reading.skip_lines is not None or reading.is_unlabelled or len(table) < 2:
        return False
    width = int(table.widths.max())
    return table.row(0) == list(range(width)) and len(table.names) != width


def without_margins(table: Table, text: str, reading: Reading) -> tuple[Table, Reading]:
    """Drop what the user says to skip, and the labels that are beyond doubt, whatever the format."""
    if reading.skip_lines:
        if reading.skip_lines >= len(table):
            raise reading.error(
                f"has {len(table):,} lines of numbers, so --skip-lines {reading.skip_lines} leaves none"
            )
        table = table.part(reading.skip_lines)
    if not reading.is_unlabelled and (written := _delimited_lines(table, text)):
        reading = replace(reading, is_grid=_is_grid(*written))
        if reading.skip_lines is None and (columns := _frame_margin(table, *written)) is not None:
            return _without_frame(table, columns if reading.skip_columns is None else reading.skip_columns, reading)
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
    """How many columns of row numbers stand left of the column numbers."""
    body = table.part(1)
    if len(body) < 2 or not body.is_rectangle() or not counts_up(table.part(0, 1).values):
        return 0
    count = int(body.widths[0] - table.widths[0])
    return count if count > 0 and row_number_columns(body.columns()) >= count else 0


def _delimited_lines(table: Table, text: str) -> tuple[list[str], str] | None:
    """The table's lines as written, and their separator, unless that is a blank."""
    lines = text.split("\n")
    separator = next((separator for separator in ";\t," if separator in lines[table.lines[0] - 1]), None)
    if separator is None:
        return None
    return [UNNAMED.sub("", lines[number - 1]).replace('"', "").strip(" ") for number in table.lines], separator


def _is_grid(lines: list[str], separator: str) -> bool:
    """Has each line as many cells, with no blanks between them, as a data frame writes them?"""
    return len({line.count(separator) for line in lines}) == 1 and re.search(f"{separator} [0-9]", lines[0]) is None


def _frame_margin(table: Table, lines: list[str], separator: str) -> int | None:
    """If the first line surely holds a data frame's column numbers, how many columns of row numbers there are.

    Empty cells above row numbers show it. So do whole numbers above a column of floating-point ones, which is what
    pandas makes of a column with gaps.
    """
    header, body = table.part(0, 1).values, table.part(1)
    if not len(body) or not counts_up(header, 1):
        return None
    corner = lines[0][: len(lines[0]) - len(lines[0].lstrip(separator + " "))].count(separator)
    if body.widths.max() > corner + len(header) or any(line.startswith(separator) for line in lines[1:]):
        return None
    if corner:  # A tab may also be there only to indent.
        return corner if separator != "\t" or (_is_grid(lines, separator) and counts_up(body.heads)) else None
    has_floats_below = "." not in lines[0] and any(map(_HAS_FLOAT.match, lines[1:]))
    return 0 if header[0] == 0 and len(header) > 1 and has_floats_below and _is_grid(lines, separator) else None


def _without_frame(table: Table, columns: int, reading: Reading) -> tuple[Table, Reading]:
    reading = replace(reading, skip_lines=1)
    if not columns:  # The first column may yet hold weights.
        reading.infer("without the column numbers")
        return table.part(1), reading
    reading.infer("without the row and column numbers")
    return _skip_columns(table.part(1), columns, reading), replace(reading, skip_columns=columns)
