"""What may stand before a row's entries, in a table of any kind: a label such as `read 7:`, or the row's number.

A reader says which rows it expects, and so how much may be a label. Labels are recognised only here.
"""

import re
from collections.abc import Callable, Iterable

import numpy as np

from ...core._arrays import Array
from ._cells import LABEL, Line
from ._reading import Reading

# Anything up to a colon or an equals sign, or a data frame's row number before a string of bits.
ANY_LABEL = re.compile(r""".*[:=]|"?[0-9]{1,9}"?[,;\t](?="?[01]{10,}"?$)""")


def counts_up(numbers: Array, at_least: int = 2) -> bool:
    if len(numbers) < at_least or numbers[0] not in (0, 1):
        return False
    return bool((numbers == numbers[0] + np.arange(len(numbers))).all())


def numbers_the_rows(column: Array) -> bool:
    """Whether it counts from 0 or 1, in any order."""
    return counts_up(np.sort(column), 1)


def row_number_columns(columns: Iterable[Array], reaching: int = 0) -> int:
    """How many of the first columns count up, to `reaching` or beyond. A data frame that is saved again gains one."""
    count = 0
    for column in columns:
        if not counts_up(column, 1) or column[-1] < reaching:
            break
        count += 1
    return count


def split_labels(
    content: list[Line], label: re.Pattern[str], is_row: Callable[[str], bool]
) -> tuple[list[Line], dict[int, re.Match[str]]]:
    """The lines without their labels, and those by line. A label is dropped only from a line whose rest is a row."""
    bare, labels = [], {}
    for number, line in content:
        if (found := label.match(line)) and is_row(rest := line[found.end() :].strip()):
            labels[number], line = found, rest
        bare.append((number, line))
    return bare, labels


def without_numbered_labels(content: list[Line], reading: Reading) -> list[Line]:
    """If every line begins with a number and a colon, these must count up."""
    if not all(LABEL.match(line) for _, line in content):
        return content
    bare, labels = split_labels(content, LABEL, lambda rest: bool(rest.strip(",; \t")))
    for number, _ in content:
        if number not in labels:
            raise reading.error("has a number, but no entries", number)
    start = min(int(labels[content[0][0]][1]), 1)
    for expected, (number, label) in enumerate(labels.items(), start):
        if int(label[1]) != expected:
            raise reading.error(f"is numbered {label[1]} where {expected} is expected", number)
    return bare
