"""The whole numbers of a text file, line by line, however they are spelled and separated."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from ...core._arrays import Array
from ...core._errors import InputError
from ._cells import BITS, DASHES, NUMBER, TRUTHS, Line, cells_of, check_indents, column_names, split_titles
from ._reading import Reading, first
from ._row_labels import without_numbered_labels

_PLAIN = re.compile(r"(?:-?[0-9]{1,18}+(?:[ \t]++|\Z))++")
_PLAIN_CELLS = re.compile(r"-?[0-9]{1,18}+(?:,-?[0-9]{1,18}+)++|-?[0-9]{1,18}+(?:;-?[0-9]{1,18}+)++")


@dataclass(frozen=True)
class Table:
    """Row i holds `values[start[i]:start[i + 1]]` and is line `lines[i]` of the file.

    `titles` are the lines above the numbers. Only `without_columns` can leave a row empty.
    """

    values: Array
    start: Array
    lines: Array
    titles: tuple[Line, ...] = ()

    def __len__(self) -> int:
        return len(self.lines)

    def row(self, i: int) -> list[int]:
        return list(self.values[self.start[i] : self.start[i + 1]].tolist()) if i < len(self) else []

    def part(self, begin: int, end: int | None = None) -> "Table":
        end = len(self) if end is None else min(end, len(self))
        start = self.start[min(begin, end) : end + 1]
        return Table(self.values[start[0] : start[-1]], start - start[0], self.lines[begin:end], self.titles)

    def without_columns(self, count: int, spared: int = 0) -> "Table":
        """Without the first `count` values of each row after the first `spared` rows."""
        keep = (np.arange(len(self.values)) - self.start[self.owners] >= count) | (self.owners < spared)
        return Table(self.values[keep], np.concatenate([[0], np.cumsum(keep)])[self.start], self.lines, self.titles)

    def columns(self) -> Iterator[Array]:
        """From the left, those that leave every row an entry."""
        return (self.values[self.start[:-1] + place] for place in range(self.widths.min() - 1))

    @property
    def heads(self) -> Array:
        """The first value of each row."""
        return self.values[self.start[:-1][self.widths > 0]]

    @property
    def names(self) -> list[str]:
        """The last title, taken as the names of the columns."""
        return column_names(self.titles[-1][1]) if self.titles else []

    def is_rectangle(self) -> bool:
        return bool((self.widths == self.widths[0]).all())

    @functools.cached_property
    def widths(self) -> Array:
        return np.diff(self.start)

    @functools.cached_property
    def owners(self) -> Array:
        """The row of each value."""
        return np.repeat(np.arange(len(self)), self.widths)

    @functools.cached_property
    def padding(self) -> Array:
        """Which values are at most 0, and so are all after them in their row."""
        positive = np.cumsum(self.values > 0)
        return np.asarray((self.values <= 0) & (positive == positive[self.start[1:] - 1][self.owners]))

    def is_binary(self) -> bool:
        return bool(len(self.values) and self.values.min() >= 0 and self.values.max() <= 1)

    def rectangle(self, reading: Reading, width: int | None = None) -> Array:
        width = width or int(self.widths[0])
        if (i := first(self.widths != width)) is not None:
            raise reading.error(f"has {self.widths[i]:,} entries where {width:,} are expected", self.lines[i])
        return self.values.reshape(len(self), width)


def read_table(content: list[Line], reading: Reading) -> Table:
    """From numbered lines. Titles are set apart, a row of bits needs no separators, and `7:` may number a row."""
    titles, content = split_titles(content, _is_number)
    if not content:
        raise reading.error("holds no matrix")
    content = without_numbered_labels(content, reading)
    check_indents(content, reading)
    if 2 * sum(BITS.fullmatch(line.strip(",; \t")) is not None for _, line in content) > len(content):
        content = [(number, " ".join(line.strip(",; \t"))) for number, line in content]
    rows = [_plain(line, number, reading) for number, line in content]
    start = np.cumsum([0, *(len(row.split()) for row in rows)])
    values = np.fromstring(" ".join(rows), np.int64, sep=" ")
    return Table(values, start, np.array([number for number, _ in content]), tuple(titles))


def _is_number(word: str) -> bool:
    return bool(NUMBER.fullmatch(word)) or word.isdecimal() or word.lower() in TRUTHS


def _plain(line: str, number: int, reading: Reading) -> str:
    """The line as integers between blanks."""
    if _PLAIN.fullmatch(line):
        return line
    if _PLAIN_CELLS.fullmatch(line):
        return line.replace(",", " ").replace(";", " ")
    try:
        return " ".join([_integer(cell.strip()) for cell in cells_of(line)])
    except InputError as error:
        raise reading.error(str(error), number) from None


@functools.lru_cache(maxsize=1024)
def _integer(word: str) -> str:
    if word in DASHES:
        return "-1"
    if word.lower() in TRUTHS:
        return TRUTHS[word.lower()]
    if NUMBER.fullmatch(word):
        if re.fullmatch(r"[1-9][0-9]{0,2}[.,]000", word) and word[:-4] != "1":
            raise InputError(f"{word!r} may mean {word[:-4]} or {word[:-4]}000; write it without a separator")
        value = Decimal(word.replace(",", "."))
        if value.adjusted() < 18 and value == int(value):
            return str(int(value))
    if not word:
        raise InputError("has an empty cell between numbers")
    raise InputError(
        f"{word[:40]!r} is not a whole number{' of at most 18 digits' * (word.isascii() and word.isdecimal())}"
    )
