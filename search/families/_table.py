"""Table rules in a job."""

from collections.abc import Mapping
from typing import Any

from ...codes._code import Code, is_quantum
from ...core._errors import InputError, check_integer
from ...decoding._stage import START_CHECKS, START_VARIABLES
from ...decoding.table._rule import MAX_GAMMA, MIN_GAMMA, STATES
from ...decoding.table._weight import regular_weight, table_weight
from ...executors._executor import Executor
from .._baselines import published_decoders
from .._checks import Table, choice, integer, several
from .._knee import COARSE_ALPHAS, first_working
from ..spaces._space import RuleSpace
from ..spaces._table import table_space
from ._family import Family, Wanted

_PAPERS_GAMMA = 3
_COUNTS = several(integer(0, MAX_GAMMA))
_CELL = {"state": choice(STATES), "n_up": _COUNTS, "n_un": _COUNTS, "n_sp": _COUNTS, "next": several(choice(STATES))}


def _space(wanted: Wanted) -> RuleSpace:
    return table_space(regular_weight(wanted.code), wanted.rule)


def _trapping_space(rule: Mapping[str, Any], traps: Mapping[str, int], code: Code | None) -> RuleSpace:
    wanted = check_integer("objective.traps.gamma", traps.get("gamma", _PAPERS_GAMMA), MIN_GAMMA, MAX_GAMMA)
    gamma = regular_weight(code) if code else wanted
    if traps.get("gamma", gamma) != gamma:
        raise InputError(f"objective.traps.gamma: {traps['gamma']}, but the code has column weight {gamma}")
    return table_space(gamma, rule)


def _default_alpha(executor: Executor, code: Code) -> float:
    """Where the best published rule starts to work."""
    return first_working(executor, code, published_decoders(code)[0], COARSE_ALPHAS)


def _suits(code: Code) -> bool:
    return table_weight(code) is not None and not is_quantum(code)


TABLE = Family(
    kind="table",
    keys={
        "bits": integer(2, 2),
        "start_variables": several(choice(START_VARIABLES)),
        "start_checks": several(choice(START_CHECKS)),
        "cells": several(Table(_CELL, required=("state", "next"))),
    },
    stages=32,
    stage_iterations=30,
    space=_space,
    default_alpha=_default_alpha,
    suits=_suits,
    trapping_space=_trapping_space,
)
