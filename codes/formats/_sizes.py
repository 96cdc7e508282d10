"""Sizes that a file states above its matrix: as bare numbers on its first lines, or as settings such as `n = 16`."""

import re
from collections.abc import Iterator

import numpy as np

from ...core._errors import InputError
from .._code import Code, graph_of
from .._puncturing import RANGE_KEYS, ranges_of
from ._cells import SETTING
from ._reading import EVERY_BIT_IS_SENT, Reading
from ._table import Table

_MOST_NUMBERS = 4  # two sizes, and two of: a circulant size, the largest weights, the number of ones
_SIDES = re.compile(r"n|m|nc|mc|n?_?(rows|cols|columns)")


def size_lines(table: Table, most: int = _MOST_NUMBERS) -> Iterator[tuple[list[int], Table]]:
    """Each way to take the first lines for sizes: their numbers without padding, and the lines that are left."""
    numbers: list[int] = []
    for count in range(1, min(len(table), most + 1)):
        line = table.part(count - 1, count)
        more = line.values[~line.padding].tolist()
        numbers = numbers + more
        if not more or min(more) < 1 or len(numbers) > most:
            return
        yield numbers, table.part(count)


def size_of_lists(numbers: list[int], lists: Table) -> int | None:
    """How many indices there are, if the first two numbers give that and the number of lists, and any others fit."""
    if len(numbers) < 2 or len(lists) not in numbers[:2] or not len(lists.values):
        return None
    size, largest, zeros = sum(numbers[:2]) - len(lists), lists.values.max(), lists.values == 0
    if size == largest and lists.padding[zeros].all():
        is_index = ~lists.padding
    elif size == largest + 1 and zeros.any():
        is_index = lists.values >= 0
    else:
        return None
    across = np.unique(lists.values[is_index], return_counts=True)[1]
    along = np.bincount(lists.owners[is_index])
    known = {lists.widths.max(), along.max(), across.max(), along.sum(), abs(size - len(lists))}
    return size if set(numbers[2:]) <= known else None


def may_be_sizes(header: Table, what: str, reading: Reading) -> InputError:
    these = "this line" if len(header) == 1 else f"the {len(header)} lines from here"
    return reading.error(
        f"{these} may hold {what}; give --skip-lines {len(header)} if so, or --skip-lines 0 if the matrix begins here",
        header.lines[0],
    )


def settings_of(table: Table) -> dict[str, tuple[int, list[int]]]:
    """The line and the numbers of each setting, by its name in lower case."""
    found = ((number, SETTING.fullmatch(line)) for number, line in table.titles)
    return {
        match[1].lower(): (number, [int(word) for word in re.findall("[0-9]+", match[2])])
        for number, match in found
        if match
    }


def check_settings(table: Table, code: Code, reading: Reading) -> None:
    """Authors differ in which side they call n, and in whether they count blocks or nodes."""
    size = reading.circulant or (table.row(0)[2] if len(table.row(0)) == 3 else 1) or 1
    ones = len(graph_of(code).checks)
    sides = {code.n, code.m, code.n / size, code.m / size, size}
    for name, (line, numbers) in settings_of(table).items():
        if name in RANGE_KEYS and numbers:
            if f"[{len(numbers)}]" in dict(table.titles)[line]:  # libldpc counts them, and lists columns from 0
                reading.mark(name, ranges_of(numbers), f"line {line}, {name},")
            elif name not in reading.range_flags:
                reading.note(f"line {line}, {name}, is ignored: {EVERY_BIT_IS_SENT}; --{name} takes ranges of columns")
        allowed = {ones, ones / size} if name == "nnz" else sides if _SIDES.fullmatch(name) else None
        if allowed and len(numbers) == 1 and numbers[0] not in allowed:
            found = f"{code.m:,} rows, {code.n:,} columns and {ones:,} ones"
            raise reading.error(f"gives {name} as {numbers[0]:,}, but the matrix has {found}; is it truncated?", line)
