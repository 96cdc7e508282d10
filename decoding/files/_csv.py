"""A cascade as one CSV table, made to be edited in a spreadsheet (see docs/decoder-files.md)."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from io import StringIO
from urllib.parse import quote, unquote

import numpy as np

from ...core._errors import InputError, check_choice, check_integer
from .._cascade import Cascade
from .._decoder import MAX_ITERATIONS
from .._stage import MAX_STAGES, START_CHECKS, START_VARIABLES, Stage, table_rule
from ..table._rule import MAX_GAMMA, MIN_GAMMA, STATES, Rule, count_triples
from ._json import STAGE_OPTIONS

FORMAT = 1
COUNTS = ("n_up", "n_un", "n_sp")
_COLUMNS = ("format", "gamma", "stage", *COUNTS, *STATES, *STAGE_OPTIONS, "name")


def to_csv(cascade: Cascade) -> str:
    """A row for each stage and triple of counts. A setting is written once, so that one edit changes it."""
    text = StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_COLUMNS)
    for index, stage in enumerate(cascade.stages):
        settings = [*(getattr(stage, key) for key in STAGE_OPTIONS), "" if index else protect(cascade.name)]
        for counts in count_triples(cascade.gamma).tolist():
            states = [STATES[state] for state in table_rule(stage).table[:, *counts]]
            writer.writerow([FORMAT, cascade.gamma, index, *counts, *states, *settings])
            settings = [""] * len(settings)
    return text.getvalue()


def protect(name: str) -> str:
    """The name as a cell that no spreadsheet computes, whichever separator it splits the line at."""
    if re.fullmatch(r"[^\W\d_]([\w .()+-]*[\w.()+-])?", name):
        return name
    return "'" + re.sub(r'[^ -~]| $|[%;"]', lambda found: _percent(found[0]), name)


def _percent(character: str) -> str:
    keep = not character.isascii() and character.isprintable()
    return character if keep else quote(character, errors="replace")


def find_header(text: str) -> tuple[int, str] | None:
    """The index of the header line and its separator, if the text has such a line."""
    for index, line in enumerate(text.split("\n")):
        if "n_" in line.lower():
            for separator in ",;\t|":
                if len({_column(cell.strip().strip('"')) for cell in line.split(separator)} & set(_COLUMNS)) > 6:
                    return index, separator
    return None


def _column(cell: str) -> str:
    return re.sub(r"[\s-]+", "_", cell.strip().lower())


@dataclass(frozen=True)
class _Row:
    line: int
    cells: dict[str, str]

    def number(self, column: str, low: int, high: int) -> int:
        # A spreadsheet may add decimals, but "1.000" and "1,000" may be 1 or 1000 and are refused.
        found = re.fullmatch(r"([0-9]{1,18})(?:[.,]00?)?(?:[eE]\+?0?([0-9]))?", self.cells[column])
        value = int(found[1]) * 10 ** int(found[2] or 0) if found else self.cells[column]
        return check_integer(self._place(column), value, low, high)

    def choice(self, column: str, valid: Sequence[str]) -> str:
        return check_choice(self._place(column), self.cells[column].lower(), valid)

    def _place(self, column: str) -> str:
        if not self.cells[column]:
            raise InputError(f"line {self.line}: the cell in column {column} is empty")
        return f"line {self.line}: column {column}"


def from_csv(text: str, header: tuple[int, str], default_name: str) -> Cascade:
    """The cascade of a table whose `header` came from `find_header`."""
    rows = list(_rows(text, *header))
    if not rows:
        raise InputError(f"line {header[0] + 1}: no rows follow the header")
    gamma = _setting(rows, "gamma").number("gamma", MIN_GAMMA, MAX_GAMMA)
    by_stage: dict[int, list[_Row]] = {}
    for row in rows:
        by_stage.setdefault(row.number("stage", 0, MAX_STAGES - 1), []).append(row)
    stages = []
    for index, number in enumerate(sorted(by_stage)):
        if index != number:
            raise InputError(
                f"line {by_stage[number][0].line}: stage {number} has no stage {index} before it; "
                "number the stages 0, 1, 2, … without gaps"
            )
        stages.append(_stage(by_stage[index], index, gamma))
    if not any(row.cells["name"] for row in rows):
        return Cascade(stages, default_name)
    name = _setting(rows, "name").cells["name"]
    return Cascade(stages, unquote(name[1:]) if name.startswith("'") else name)


def _rows(text: str, start: int, separator: str) -> Iterator[_Row]:
    """The rows below the header, without blank ones and comments."""
    body = StringIO(text.split("\n", start)[-1], newline=None)
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True)
    try:
        header = [_column(cell) for cell in next(reader)]
        for line, cells in ((start + reader.line_num, [cell.strip() for cell in row]) for row in reader):
            if not any(cells) or cells[0].startswith("# ") or [_column(cell) for cell in cells] == header:
                continue
            row = _Row(line, dict.fromkeys(_COLUMNS, "") | dict(zip(header, cells, strict=False)))
            _check_layout(row, header, start + 1)
            if any(cells[len(header) :]):
                raise InputError(f"line {line}: {len(cells)} cells, but the header has {len(header)}")
            yield row
    except csv.Error as error:
        raise InputError(f"line {start + reader.line_num}: not valid CSV: {error}") from None


def _check_layout(row: _Row, header: list[str], header_line: int) -> None:
    """The version comes first, as another one may have other columns."""
    if "format" in header and (version := row.number("format", 0, 10**6)) != FORMAT:
        raise InputError(f"line {row.line}: format: {version} is not {FORMAT}, the version that this release reads")
    for column in _COLUMNS:
        if header.count(column) > 1:
            raise InputError(f"line {header_line}: the column {column} is repeated")
        if column not in header and column != "name":
            raise InputError(f"line {header_line}: the column {column} is missing")


def _setting(rows: list[_Row], column: str) -> _Row:
    """The row that gives a value which holds for all of `rows`. The others repeat it or are empty there."""
    first = next((row for row in rows if row.cells[column]), rows[0])
    for row in rows:
        if row.cells[column] and row.cells[column].lower() != first.cells[column].lower():
            raise InputError(
                f"line {row.line}: column {column}: {row.cells[column]!r} "
                f"contradicts {first.cells[column]!r} on line {first.line}"
            )
    return first


def _stage(rows: list[_Row], index: int, gamma: int) -> Stage:
    table = np.zeros((4, gamma + 1, gamma + 1, gamma + 1), np.uint8)
    lines: dict[tuple[int, ...], int] = {}
    for row in rows:
        counts = tuple(row.number(column, 0, gamma) for column in COUNTS)
        place = f"line {row.line}: stage {index}, (n_up, n_un, n_sp) = {counts}"
        if sum(counts) > gamma:
            raise InputError(f"{place} cannot occur: the counts add up to more than gamma = {gamma}")
        if counts in lines:
            raise InputError(f"{place} repeats line {lines[counts]}")
        lines[counts] = row.line
        for state, column in enumerate(STATES):
            table[state, *counts] = STATES.index(row.choice(column, STATES))
    expected = rows[0].line
    for counts in map(tuple, count_triples(gamma).tolist()):
        if counts not in lines:
            raise InputError(f"line {expected}: stage {index} has no row for (n_up, n_un, n_sp) = {counts}")
        expected = lines[counts] + 1
    return Stage(
        Rule(table),
        _setting(rows, "max_iterations").number("max_iterations", 1, MAX_ITERATIONS),
        _setting(rows, "start_variables").choice("start_variables", START_VARIABLES),
        _setting(rows, "start_checks").choice("start_checks", START_CHECKS),
    )
