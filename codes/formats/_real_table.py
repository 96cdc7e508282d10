"""Tables of real numbers whose width is known beforehand: words, samples, or the levels of a measured channel."""

import re
from typing import NamedTuple

import numpy as np

from ...core._arrays import Array
from ...core._errors import InputError
from ._binary_formats import binary_array, binary_format
from ._cells import TRUTHS, Line, cells_of, check_indents, column_names, split_titles
from ._literals import literal_rows
from ._reading import Reading
from ._row_labels import counts_up, row_number_columns

REAL_PART = "; for BPSK, take the real part of each sample"
_BRACKETS = str.maketrans("[]'", "   ")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}")
_QUOTED_NUMBER = re.compile(r'"(-?[0-9]+,[0-9]+)"')
_MISSING = ("", "na", "n/a", "#n/a")  # how pandas, R and spreadsheets write NaN
_LEAST_COUNT = 3  # Fewer numbers may count up by chance, as the bits 0 and 1 do.
_MAX_ENTRIES = 1 << 27  # of a sparse array, which takes 8 bytes for each once it is dense


class RealTable(NamedTuple):
    """Rows, which may differ in length; the line of each (None if the file is not text); the names of the columns."""

    rows: list[Array]
    lines: list[int] | None
    names: list[str]


def stored_array(data: bytes, reading: Reading) -> Array | None:
    """The array of a binary file, or None for text."""
    if (format := binary_format(data, reading)) in (None, "pchk"):
        return None
    array = binary_array(data, str(format), reading)
    if not hasattr(array, "toarray"):
        return np.asarray(array)
    if np.prod(array.shape, dtype=float) > _MAX_ENTRIES:
        raise reading.error(f"has more than the limit of {_MAX_ENTRIES:,} entries")
    return np.asarray(array.toarray())


def table_of_array(array: Array, reading: Reading) -> RealTable:
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2):
        hint = REAL_PART * (array.dtype.kind == "c")
        raise reading.error(f"holds {array.dtype} of shape {array.shape}, not a table of real numbers{hint}")
    return RealTable(list(np.atleast_2d(array)), None, [])


def table_of_text(content: list[Line], width: int, reading: Reading) -> RealTable:
    """Without titles, and without the row and column numbers of a data frame."""
    content = [(number, line.replace("−", "-")) for number, line in content]
    content = literal_rows(content, reading) or content
    _refuse_quoted_thousands(content, reading)
    titles, content = split_titles([(number, line.translate(_BRACKETS)) for number, line in content], is_real)
    content = [(number, line) for number, line in content if line.strip(",; \t")]
    if not content:
        return RealTable([], [], [])
    check_indents(content, reading)
    _refuse_thousands(content, reading)
    rows = [_reals(line, number, reading) for number, line in content]
    table = RealTable(rows, [number for number, _ in content], column_names(titles[-1][1]) if titles else [])
    reading.skip_titles(titles)
    _note_order(table.names, reading)
    return _without_frame(table, width, reading)


def _note_order(names: list[str], reading: Reading) -> None:
    """Sorting as text puts y10 before y2."""
    numbered = [found for name in names if (found := re.fullmatch(r"(\D+)([0-9]{1,9})", name))]
    numbers = [int(found[2]) for found in numbered]
    if len({found[1] for found in numbered}) == 1 and numbers != sorted(numbers):
        reading.note("the columns are taken in the order of the file, which is not that of their names")


def is_real(word: str) -> bool:
    try:
        as_real(word)
    except ValueError:
        return False
    return True


def as_real(word: str) -> float:
    word = word.strip().lower()
    if word in _MISSING:
        return float("nan")
    return float(TRUTHS.get(word, word).replace(",", ".").replace("∞", "inf"))


def _reals(line: str, number: int, reading: Reading) -> Array:
    cells = cells_of(line)
    try:
        return np.array(cells, np.float64)
    except ValueError:
        pass  # some cell has another spelling than Python's
    for position, cell in enumerate(cells):
        if not is_real(cell):
            raise reading.error(f"{cell.strip()[:40]!r} at position {position} is not a number", number)
    return np.array([as_real(cell) for cell in cells])


def _refuse_thousands(content: list[Line], reading: Reading) -> None:
    """Among whole numbers, 12,345 may be one too."""
    found = None
    for number, line in content:
        for cell in map(str.strip, cells_of(line)):
            if _THOUSANDS.fullmatch(cell):
                found = found or (cell, number)
            elif "," in cell or "." in cell:
                return
        if "," not in line and len(line) > 100:  # a long row without a comma speaks for the rest
            return
    if found:
        raise _two_meanings(*found, reading)


def _refuse_quoted_thousands(content: list[Line], reading: Reading) -> None:
    """So may "12,345", if all the numbers without quotation marks are whole, and some have three digits."""
    quoted = [(cell, number) for number, line in content for cell in _QUOTED_NUMBER.findall(line)]
    if quoted and all(_THOUSANDS.fullmatch(cell.removeprefix("-")) for cell, _ in quoted):
        others = " ".join(_QUOTED_NUMBER.sub("", line) for number, line in content if number >= quoted[0][1])
        if "." not in others and re.search("[1-9][0-9]{2}", others):
            raise _two_meanings(*quoted[0], reading)


def _two_meanings(cell: str, line: int, reading: Reading) -> InputError:
    meanings = f"{cell.replace(',', '.')} or {cell.replace(',', '')}"
    return reading.error(f"{cell!r} may mean {meanings}; write it as one of those", line)


def _without_frame(table: RealTable, width: int, reading: Reading) -> RealTable:
    rows, lines, names = table
    assert lines is not None
    if len(rows) > 1 and _is_column_numbers(rows, width):
        reading.skip(f"the column numbers on line {lines[0]}")
        labels = len(rows[1]) - len(rows[0])
        rows, lines = rows[1:], lines[1:]
    else:
        labels = len(rows[0]) - len(names) if names else 0
    columns = (np.array([row[place] for row in rows]) for place in range(_most_row_numbers(rows, width, labels)))
    if count := row_number_columns(columns):
        reading.skip("the row numbers")
        rows = [row[count:] for row in rows]
    return RealTable(rows, lines, names[-len(rows[0]) :])


def _is_column_numbers(rows: list[Array], width: int) -> bool:
    header = rows[0]
    if not counts_up(header, 1) or len(header) > len(rows[1]):
        return False
    if len(header) >= _LEAST_COUNT:
        return True
    # A short header needs support: the rows below it have the width, or their number is a multiple of that.
    return bool(header[0] == 0 and (len(header) == width or (len(rows) - 1) % width == 0))


def _most_row_numbers(rows: list[Array], width: int, unnamed: int) -> int:
    """How many columns may hold them. `unnamed` is by how much the header is shorter than the rows."""
    spare = min(map(len, rows)) - 1
    if width >= _LEAST_COUNT and len(rows) % width == 0 and (len(rows) == width or len(rows[0]) < width):
        return spare  # the words run down the columns
    surplus = len(rows[0]) - width
    return min(spare, surplus, surplus if len(rows) >= _LEAST_COUNT else unnamed)
