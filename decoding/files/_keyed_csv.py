"""Formats 2 to 4 as CSV: a row for each number, or list of numbers, of the JSON form, under its key."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, takewhile
from typing import Any

from ...core._errors import InputError, check_choice, suggest
from .._cascade import Cascade, bounds_of
from .._families import DEFAULT_CSV_KIND, DEFAULT_KIND, FAMILIES, family_of
from .._family import Form
from .._stage import STAGE_OPTIONS, Stage
from ._cells import Columns, Row, as_number, as_real, by_stage, protect, unprotect
from ._json import BOUNDS_CHECKS, BOUNDS_FORMATS, FORMATS, entry_of, file_format, stage_of

_LONGEST_LIST = 16  # in any rule
_FEWEST_VALUES = 4  # columns that are written
_VALUES = tuple(f"value_{index}" for index in range(_LONGEST_LIST + 1))  # one too many, which is then refused
COLUMNS = Columns(FORMATS[1:], ("format", "stage", "key", _VALUES[0]), _VALUES[1:], telling=4)
Value = list[object]


def rows_of(cascade: Cascade) -> Iterator[Sequence[object]]:
    rows: list[Value] = [["", "name", protect(cascade.name)]]
    rows += [["", key, *bounds] for key, bounds in bounds_of(cascade).items() if bounds]
    rows += [[index, key, *values] for index, stage in enumerate(cascade.stages) for key, values in _keys(stage)]
    width = max(2 + _FEWEST_VALUES, *map(len, rows))
    version = file_format(cascade.stages, bounds_of(cascade))
    yield "format", "stage", "key", *_VALUES[: width - 2]
    yield from ([version, *row, *[""] * (width - len(row))] for row in rows)


def _keys(stage: Stage) -> Iterator[tuple[str, Value]]:
    family = family_of(stage.rule)
    options = {key: value for key, value in entry_of(stage).items() if key in STAGE_OPTIONS}
    for key, value in ({"kind": stage.rule.kind} | options | family.to_csv_keys(family.keys_of(stage.rule))).items():
        yield from _flattened(key, value)


def _flattened(key: str, value: object) -> Iterator[tuple[str, Value]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _flattened(f"{key}.{name}", item)
    elif isinstance(value, list) and isinstance(value[0], list | dict):
        for index, item in enumerate(value):
            yield from _flattened(f"{key}[{index}]", item)
    else:
        yield key, value if isinstance(value, list) else [value]


def cascade_of(rows: list[Row], default_name: str) -> Cascade:
    name_row = _only_row(rows, "name")
    bounds_rows = {key: row for key in BOUNDS_FORMATS if (row := _only_row(rows, key))}
    stage_rows = by_stage(row for row in rows if row.cells["key"].lower() not in ("name", *BOUNDS_FORMATS))
    stages = [_stage(own, index) for index, own in enumerate(stage_rows)]
    name = unprotect(name_row.cells[_VALUES[0]]) if name_row and name_row.cells[_VALUES[0]] else default_name
    bounds = {key: _bounds(key, row) for key, row in bounds_rows.items()}
    return Cascade(stages, name, bounds=bounds.get("bounds", ()), prior_bounds=bounds.get("prior_bounds", ()))


def _only_row(rows: list[Row], key: str) -> Row | None:
    """The row with a key that holds for the whole decoder."""
    found = [row for row in rows if row.cells["key"].lower() == key]
    if len(found) > 1:
        raise InputError(f"line {found[1].line}: {key} repeats line {found[0].line}")
    return found[0] if found else None


def _version(rows: list[Row]) -> int:
    """Rows may be pasted in from a file of an older format."""
    return max(row.number("format", FORMATS[0], FORMATS[-1]) for row in rows)


def _bounds(key: str, row: Row) -> tuple[float, ...]:
    try:
        if _version([row]) < BOUNDS_FORMATS[key]:
            raise InputError(f"{key}: they need format {BOUNDS_FORMATS[key]}")
        return BOUNDS_CHECKS[key](key, [as_real(cell) for cell in _cells(key, row)])
    except InputError as error:
        raise InputError(f"line {row.line}: {error}") from None


def _stage(rows: list[Row], index: int) -> Stage:
    """Every message starts with a key, which gives it its line."""
    lines: dict[str, int] = {}
    values: dict[str, Any] = {}
    try:
        for row in rows:
            key = re.sub(r"\s", "", row.cells["key"].lower()) or "(no key)"
            earlier, lines[key] = lines.get(key), row.line
            if earlier:
                raise InputError(f"{key}: it repeats line {earlier}")
            given = [as_number(cell) for cell in _cells(key, row)]
            values[key] = given if len(given) > 1 else given[0]
        return stage_of(_entry(values), _version(rows))
    except InputError as error:
        line = max(((len(key), line) for key, line in lines.items() if _is_about(str(error), key)), default=None)
        raise InputError((f"line {line[1]}: " if line else "") + f"stage {index}: {error}") from None


def _is_about(message: str, key: str) -> bool:
    return message.startswith((f"{key}:", f"{key}["))


def _cells(key: str, row: Row) -> list[str]:
    """The row's values: at least one, and no gaps."""
    cells = [row.cells[column].lower() for column in _VALUES]
    given = list(takewhile(bool, cells))
    if not given or any(cells[len(given) :]):
        raise InputError(f"{key}: the cell in column {_VALUES[len(given)]} is empty")
    return given


def _entry(values: dict[str, Any]) -> dict[str, Any]:
    """The stage as in JSON. Unlike there, an unknown key is refused: remarks have columns and lines of their own."""
    left = dict(values)
    kind = check_choice("kind", left.pop("kind", DEFAULT_KIND if "gamma" in left else DEFAULT_CSV_KIND), FAMILIES)
    family = FAMILIES[kind]
    if "max_iterations" not in left:
        raise InputError("max_iterations: its row is missing")
    entry = {"kind": kind} | {key: left.pop(key) for key in STAGE_OPTIONS if key in left}
    entry |= family.from_csv_keys(left)
    entry |= _take(left, "", {key: form for key, form in family.keys.items() if key not in entry}, family.class_keys)
    for key in left:
        if "[" in key:
            raise InputError(f"{key}: it is not known, or a row with a lower index is missing")
        raise InputError(f"{key}: it is not known; {suggest(key, [*STAGE_OPTIONS, *family.keys])}")
    return entry


def _take(
    left: dict[str, Any], prefix: str, keys: Mapping[str, Form], class_keys: Mapping[str, Form]
) -> dict[str, Any]:
    """Remove from `left` the rows of these keys, and nest them as in JSON. A key without rows is left out."""
    taken: dict[str, Any] = {}
    for key, form in keys.items():
        name = prefix + key
        if name in left:
            taken[key] = left.pop(name) if form is Form.ONE else _listed(left.pop(name))
        elif form is Form.ROWS and (names := list(takewhile(left.__contains__, _indexed(name)))):
            taken[key] = [_listed(left.pop(each)) for each in names]
        elif form is Form.CLASSES:
            taken[key] = list(takewhile(bool, (_take(left, f"{each}.", class_keys, {}) for each in _indexed(name))))
    return taken


def _indexed(name: str) -> Iterator[str]:
    return (f"{name}[{index}]" for index in count())


def _listed(value: object) -> object:
    return value if isinstance(value, list) else [value]
