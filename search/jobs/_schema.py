"""The keys of a job file, and the check of each value."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...codes._quantum import PAULIS
from ...core._errors import InputError, check_alpha, check_choice, check_integer, suggest
from ...decoding._stage import MAX_STAGES, START_CHECKS, START_VARIABLES
from ...decoding.table._rule import MAX_GAMMA, MIN_GAMMA, STATES

FORMAT = 1
PROPOSERS = ("evolution", "random", "tpe", "nsga2")
RULE_KINDS = ("table", "energy")
MAX_STAGE_ITERATIONS, MAX_COLUMN_GROUPS = 10_000, 64
Check = Callable[[str, Any], Any]


def _integer(low: int, high: int | None = None) -> Check:
    def check(key: str, value: object) -> int:
        whole = isinstance(value, float) and value.is_integer()  # TOML reads 1e6 as a float
        return check_integer(key, int(value) if whole and isinstance(value, float) else value, low, high)

    return check


def _number(key: str, value: object, *, positive: bool) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < math.inf:
        raise InputError(f"{key}: {value!r} is not a number {'above 0' if positive else 'of at least 0'}")
    if positive and value == 0:
        raise InputError(f"{key}: 0 is not a number above 0")
    return float(value)


def _kind(kind: type, words: str) -> Check:
    def check(key: str, value: object) -> object:
        if not isinstance(value, kind):
            raise InputError(f"{key}: {value!r} is not {words}")
        return value

    return check


def _choice(valid: tuple[str, ...]) -> Check:
    return lambda key, value: check_choice(key, value, valid)


def _several(check: Check) -> Check:
    """One value or a list of them, as a list."""

    def check_all(key: str, value: object) -> list[Any]:
        values = value if isinstance(value, list | tuple) else [value]
        if not values:
            raise InputError(f"{key}: the list is empty")
        return [check(key, each) for each in values]

    return check_all


@dataclass(frozen=True)
class _Table:
    keys: dict[str, Check]
    required: tuple[str, ...] = ()

    def __call__(self, name: str, table: object) -> dict[str, Any]:
        if not isinstance(table, Mapping):
            raise InputError(f"{name}: {table!r} is not a table; write [{name}] and then {', '.join(self.keys)}")
        prefix = f"{name}." if name else ""
        for key in table:
            if key not in self.keys:
                homes = [path for path in _paths(SCHEMA, "") if path.rpartition(".")[2] == key]
                hint = f"did you mean {homes[0]!r}?" if homes else suggest(key, self.keys)
                raise InputError(f"{prefix}{key}: no such key; {hint}")
        for key in self.required:
            if key not in table:
                raise InputError(f"{prefix}{key}: is missing")
        return {key: self.keys[key](prefix + key, value) for key, value in table.items()}


def _paths(table: _Table, prefix: str) -> list[str]:
    inner = [_paths(check, f"{prefix}{key}.") for key, check in table.keys.items() if isinstance(check, _Table)]
    return [prefix + key for key in table.keys] + [path for paths in inner for path in paths]


_TEXT = _kind(str, "text in quotes")
_COUNTS = _several(_integer(0, MAX_GAMMA))
_TRAPS = {
    "weight": _integer(1),
    "max_nodes": _integer(1),
    "girth": _integer(4),
    "min_distance": _integer(1),
    "gamma": _integer(MIN_GAMMA, MAX_GAMMA),
}
_CELL = {"state": _choice(STATES), "n_up": _COUNTS, "n_un": _COUNTS, "n_sp": _COUNTS, "next": _several(_choice(STATES))}

SCHEMA = _Table(
    {
        "format": _integer(1),
        "name": _TEXT,
        "code": _TEXT,
        "stabilisers": _TEXT,
        "pauli": _choice(PAULIS),
        "seed": _integer(0),
        "matrix": _Table(
            {
                "format": _TEXT,
                "circulant": _integer(1),
                "orientation": _TEXT,
                "index_base": _integer(0, 1),
                "variable": _TEXT,
                "skip_lines": _integer(0),
                "skip_columns": _integer(0),
                "scale_from": _integer(1),
            }
        ),
        "objective": _Table(
            {
                "alpha": _several(check_alpha),
                "guarantee": _integer(0),
                "iteration_cost": partial(_number, positive=False),
                "pareto": _kind(bool, "true or false"),
                "traps": _Table(_TRAPS, required=("weight", "max_nodes", "girth", "min_distance")),
            }
        ),
        "cascade": _Table(
            {
                "stages": _integer(1, MAX_STAGES),
                "iterations": _integer(1),
                "stage_iterations": _integer(1, MAX_STAGE_ITERATIONS),
                "first_stage_rounds": _integer(1),
            }
        ),
        "rule": _Table(
            {
                "kind": _choice(RULE_KINDS),
                "bits": _integer(2, 4),
                "local": _kind(bool, "true or false"),
                "column_groups": _integer(1, MAX_COLUMN_GROUPS),
                "start_variables": _several(_choice(START_VARIABLES)),
                "start_checks": _several(_choice(START_CHECKS)),
                "cells": _several(_Table(_CELL, required=("state", "next"))),
            }
        ),
        "proposer": _Table(
            {
                "name": _choice(PROPOSERS),
                "population": _integer(2, 10_000),
                "round": _integer(1, 10**8),
                "islands": _integer(1, 100_000),
            }
        ),
        "budget": _Table({"minutes": partial(_number, positive=True), "evaluations": _integer(1)}),
    }
)
