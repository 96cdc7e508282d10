"""The cells of a measured channel's file, and the names of its columns."""

import csv
import re
from itertools import dropwhile
from typing import NamedTuple

import numpy as np

from ..codes.formats._cells import Line, cells_of, check_indents, column_names, split_titles, unquoted
from ..codes.formats._literals import literal_rows
from ..codes.formats._reading import Reading
from ..codes.formats._real_table import RealTable, as_real, is_real, stored_array, table_of_array, table_of_text
from ..codes.formats._row_labels import numbers_the_rows
from ..core._files import content_lines, decode_text, read_bytes
from ._channel_names import count_columns, level_columns, says_nothing, unknown_names

_MOST_TITLES = 200  # lines above the rows; a long file of another kind is not searched to its end
_BRACKETS = str.maketrans("[]'", "   ")
# Elsewhere these signs begin a comment. Here they may end a number, or be part of a name such as `#errors`.
_PERCENT = re.compile(r'(?<=\d) ?%(?= *(?:[,;\t"]|$)| +[\d.,]+ ?%)')
_SIGN_IN_NAME = re.compile(r'(?<=[,;\t"])[#%]|(?<=\S) ?[#%](?=[)\]]? *(?:[,;\t"]|$))')
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:[., ][0-9]{3})+")
_NAME = re.compile(r"[^\W\d]")
_SETTING = re.compile(r"[\w ]+[:=]")  # such as `Date: 1 May`


class Columns(NamedTuple):
    """Rows of equal length, whose cells are numbers or else text. `names` is empty if the columns have none."""

    names: list[str]
    rows: list[list[float | str]]


def read_columns(reading: Reading) -> Columns:
    data = read_bytes(reading.source)
    if (array := stored_array(data, reading)) is not None:
        return _without_names(table_of_array(array, reading), reading)
    text = "\n".join(map(_without_signs, decode_text(data, reading.source).split("\n")))
    content = list(content_lines(text))
    content = literal_rows(content, reading) or content
    if (header := _header(content)) is not None:
        return _under_names(content, *header, reading)
    titles, rows = split_titles(content, is_real)
    if rows:
        _refuse_lost_rows(titles, reading)
        _refuse_unknown_names(titles, content[len(titles)], reading)
        _refuse_thousands([(number, cells_of(line)[-2:]) for number, line in rows], reading)
    if re.search(r"^\s*[#%].*[^\W\d]", text, re.MULTILINE) or titles:
        reading.infer("the right bits and then the wrong ones, since no line of names says which is which")
    return _without_names(table_of_text(content, 2, reading), reading)


def _without_signs(line: str) -> str:
    if line.lstrip().startswith(("#", "%")):
        return line
    return _PERCENT.sub("e-2", line) if _count_numbers(_PERCENT.sub("", line)) else _SIGN_IN_NAME.sub("", line)


def _count_numbers(line: str) -> int:
    return sum(map(is_real, re.findall(r"""[^\s,;"'\[\]]+""", line)))


def _separator(line: str) -> str | None:
    """None stands for blanks."""
    bare = re.sub(r'"[^"]*"', "quoted", line).strip(",; ")
    return next((separator for separator in ";\t," if separator in bare), None)


def _names(title: str, width: int) -> list[str]:
    """Between blanks, a name of several words needs quotation marks or two blanks around it."""
    title = title.replace("'", '"')
    if _separator(title):
        return column_names(unquoted(title))
    spaced = re.split(" {2,}", unquoted(title))
    return spaced if len(spaced) == width else list(filter(None, _words(title)))


def _words(line: str) -> list[str]:
    return [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)]


def _cells(line: str, separator: str | None, width: int) -> list[str]:
    """Numbers alone may be separated in any way, but a row with text needs the separator of the names."""
    line = line.translate(_BRACKETS).strip(",; ")
    if separator is None:
        cells = _words(line)
    else:
        cells = [cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])]
    numbers = cells_of(unquoted(line))
    has_groups = any(_THOUSANDS.fullmatch(cell) and not is_real(cell) for cell in cells)  # as in 1 951 400
    if has_groups or not all(map(is_real, numbers)):
        return cells
    return cells if len(cells) == width and all(map(is_real, cells)) else numbers


def _header(content: list[Line]) -> tuple[int, list[str]] | None:
    """The last line above the rows that names a column of right and one of wrong bits, and its names."""
    for start, (_, row) in enumerate(content[:_MOST_TITLES]):
        if _count_numbers(row) < 2:
            continue
        for index in reversed(range(start)):
            title = content[index][1]
            names = _names(title, len(row.split()))
            if (counts := count_columns(names)) is not None:
                width = len(_cells(row, _separator(title), len(names)))
                if width >= len(names) or (_separator(title) and width > max(counts)):
                    return index, names
        if all(map(is_real, cells_of(unquoted(row)))):
            break
    return None


def _under_names(content: list[Line], index: int, names: list[str], reading: Reading) -> Columns:
    header = content[index][1]
    body = list(dropwhile(lambda line: not _count_numbers(line[1]), content[index + 1 :]))  # units, or a ruler
    titles = content[:index] + content[index + 1 : len(content) - len(body)]
    _refuse_lost_rows(titles, reading)
    reading.skip_titles(titles)
    check_indents(body, reading)
    rows = [(number, _cells(line, _separator(header), len(names))) for number, line in body]
    names = [""] * _row_label_columns(header, names, [cells for _, cells in rows]) + names
    counts = count_columns(names)
    assert counts is not None
    for number, cells in rows:
        if not max(counts) < len(cells) <= len(names):
            raise reading.error(f"has {len(cells)} entries where {len(names)} are expected", number)
    _refuse_thousands([(number, [cells[column] for column in counts]) for number, cells in rows], reading)
    padded = (cells + [""] * (len(names) - len(cells)) for _, cells in rows)
    return Columns(names, [[as_real(cell) if is_real(cell) else cell for cell in cells] for cells in padded])


def _row_label_columns(header: str, names: list[str], rows: list[list[str]]) -> int:
    """A data frame gives them no names. Without its empty corner cell, they and the levels must look like labels."""
    count = max(0, min(map(len, rows)) - len(names))
    if unquoted(header).startswith((",", ";")):
        return count
    places = [*range(count), *(count + column for column in level_columns(names)[:1])]
    return count if count and all(_are_labels([row[place] for row in rows]) for place in places) else 0


def _are_labels(cells: list[str]) -> bool:
    numbers = np.array([as_real(cell) for cell in cells if is_real(cell)])
    return not len(numbers) or numbers_the_rows(numbers)


def _without_names(table: RealTable, reading: Reading) -> Columns:
    rows, lines, _ = table
    for index, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise reading.error(
                f"has {len(row)} entries where {len(rows[0])} are expected", lines[index] if lines else None
            )
    return Columns([], [row.astype(float).tolist() for row in rows])


def _refuse_lost_rows(titles: list[Line], reading: Reading) -> None:
    for number, line in titles:
        cells = cells_of(unquoted(line))
        if len(cells) > 2 and all(cell.strip() and is_real(cell) for cell in cells[:2]):
            raise reading.error("may be a title, or a row with a remark; put # before the text", number)


def _refuse_unknown_names(titles: list[Line], first_row: Line, reading: Reading) -> None:
    """A title is a line of names if it has one for each column. Prose above a CSV file lacks its separators."""
    number, row = first_row
    width = len(cells_of(unquoted(row)))
    is_csv = _separator(row) in (",", ";") and "," not in "".join(cells_of(unquoted(row)))
    for _, title in reversed(titles):
        names = _names(title, width)
        if says_nothing(names):
            return
        if len(names) < 2 or any(map(is_real, names)) or not _NAME.search(title) or _SETTING.match(title):
            continue
        if is_csv and not _separator(title):
            continue
        has_spare_names = _separator(title) and level_columns(names)
        if len(names) in (width - 1, width, row.count(_separator(title) or ",") + 1) or has_spare_names:
            if count_columns(names) is None:
                raise unknown_names(names, reading.source)
            raise reading.error(f"has no number under one of the names {', '.join(names)}", number)


def _refuse_thousands(counts: list[tuple[int, list[str]]], reading: Reading) -> None:
    """38.200 beside 140 may be 38200. If every count is so written, both meanings give the same channel."""
    cells = [(number, cell.strip()) for number, row in counts for cell in row]
    grouped = [(number, cell) for number, cell in cells if _THOUSANDS.fullmatch(cell)]
    others = [cell for _, cell in cells if not _THOUSANDS.fullmatch(cell)]
    if not grouped or not all(map(str.isdecimal, others)):
        return
    if any(map(int, others)) or not all(is_real(cell) for _, cell in grouped):
        number, cell = grouped[0]
        whole = re.sub("[., ]", "", cell)
        cause = f"{cell!r} may have a thousands separator; write it as {whole}, or give every count a decimal point"
        raise reading.error(cause, number)
