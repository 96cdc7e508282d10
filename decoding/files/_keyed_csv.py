"""Format 2 as CSV: a row for each number, or list of numbers, of the JSON form, under its key."""

import re
from collections.abc import Iterator, Sequence
from itertools import count, takewhile
from typing import Any

import numpy as np

from ...core._errors import InputError, check_choice, suggest
from .._cascade import Cascade
from .._stage import Stage
from ..energy._rule import KEYS, MAX_SLACK, ZONES
from ..table._rule import MAX_GAMMA, MIN_GAMMA, STATES, Rule, count_triples
from ._cells import Columns, Row, as_number, by_stage, protect, unprotect
from ._json import FORMAT, KINDS, STAGE_OPTIONS, entry_of, stage_of

_VALUES = tuple(f"value_{index}" for index in range(MAX_SLACK + 1))  # one too many, which is then refused
COLUMNS = Columns(FORMAT, ("format", "stage", "key", _VALUES[0]), _VALUES[1:], telling=4)
_LISTS = re.compile(r"checks|slack|.*\]|.*columns")
Value = list[object]


def rows_of(cascade: Cascade) -> Iterator[Sequence[object]]:
    rows: list[Value] = [["", "name", protect(cascade.name)]]
    rows += [[index, key, *values] for index, stage in enumerate(cascade.stages) for key, values in _keys(stage)]
    width = max(2 + ZONES, *map(len, rows))
    yield "format", "stage", "key", *_VALUES[: width - 2]
    yield from ([FORMAT, *row, *[""] * (width - len(row))] for row in rows)


def _keys(stage: Stage) -> Iterator[tuple[str, Value]]:
    for key, value in ({"kind": stage.rule.kind} | entry_of(stage)).items():
        if key != "table":
            yield from _flattened(key, value)
    if isinstance(stage.rule, Rule):
        yield "gamma", [stage.rule.gamma]
        for counts in count_triples(stage.rule.gamma).tolist():
            yield _table_key(counts), [STATES[state] for state in stage.rule.table[:, *counts]]


def _flattened(key: str, value: object) -> Iterator[tuple[str, Value]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _flattened(f"{key}.{name}", item)
    elif isinstance(value, list) and not isinstance(value[0], int):
        for index, item in enumerate(value):
            yield from _flattened(f"{key}[{index}]", item)
    else:
        yield key, value if isinstance(value, list) else [value]


def _table_key(counts: list[int]) -> str:
    return "table" + "".join(f"[{each}]" for each in counts)


def cascade_of(rows: list[Row], default_name: str) -> Cascade:
    names = [row for row in rows if row.cells["key"].lower() == "name"]
    if len(names) > 1:
        raise InputError(f"line {names[1].line}: name repeats line {names[0].line}")
    stages = [_stage(own, index) for index, own in enumerate(by_stage(row for row in rows if row not in names))]
    return Cascade(stages, unprotect(name) if names and (name := names[0].cells[_VALUES[0]]) else default_name)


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
            values[key] = _value(key, row)
        return stage_of(_entry(values), FORMAT)
    except InputError as error:
        line = max(((len(key), line) for key, line in lines.items() if _is_about(str(error), key)), default=None)
        raise InputError((f"line {line[1]}: " if line else "") + f"stage {index}: {error}") from None


def _is_about(message: str, key: str) -> bool:
    return message.startswith((f"{key}:", f"{key}["))


def _value(key: str, row: Row) -> object:
    cells = [row.cells[column].lower() for column in _VALUES]
    given = [as_number(cell) for cell in takewhile(bool, cells)]
    if not given or any(cells[len(given) :]):
        raise InputError(f"{key}: the cell in column {_VALUES[len(given)]} is empty")
    return given if len(given) > 1 or _LISTS.fullmatch(key) else given[0]


def _entry(values: dict[str, Any]) -> dict[str, Any]:
    """The stage as in JSON. Unlike there, an unknown key is refused: remarks have columns and lines of their own."""
    left = dict(values)
    kind = check_choice("kind", left.pop("kind", "table" if "gamma" in left else "energy"), KINDS)
    if "max_iterations" not in left:
        raise InputError("max_iterations: its row is missing")
    entry = {"kind": kind} | {key: left.pop(key) for key in STAGE_OPTIONS if key in left}
    entry |= _table(left) if kind == "table" else _energy_keys(left)
    for key in left:
        if "[" in key:
            raise InputError(f"{key}: it is not known, or a row with a lower index is missing")
        raise InputError(f"{key}: it is not known; {suggest(key, [*STAGE_OPTIONS, *KEYS])}")
    return entry


def _energy_keys(left: dict[str, Any]) -> dict[str, Any]:
    def rows(key: str) -> list[Any]:
        return [left.pop(name) for name in takewhile(left.__contains__, (f"{key}[{row}]" for row in count()))]

    def node_class(key: str) -> dict[str, Any]:
        limits = {name: left.pop(f"{key}.{name}") for name in ("weight", "columns") if f"{key}.{name}" in left}
        return limits | {"bias": rows(f"{key}.bias")}

    classes = list(takewhile(lambda found: found != {"bias": []}, (node_class(f"classes[{i}]") for i in count())))
    return {"classes": classes, "next": rows("next")} | {key: left.pop(key) for key in KEYS if key in left}


def _table(left: dict[str, Any]) -> dict[str, Any]:
    gamma = left.pop("gamma", None)
    if gamma not in range(MIN_GAMMA, MAX_GAMMA + 1):
        raise InputError(f"gamma: a table stage needs this row, with a column weight from {MIN_GAMMA} to {MAX_GAMMA}")
    table = np.zeros((len(STATES), *[gamma + 1] * 3), np.uint8)
    for counts in count_triples(gamma).tolist():
        states = left.pop(key := _table_key(counts), [])
        if len(states) != len(STATES):
            raise InputError(f"{key}: it needs a row with the next states of {', '.join(STATES)}")
        table[:, *counts] = [STATES.index(check_choice(key, state, STATES)) for state in states]
    return {"table": table}
