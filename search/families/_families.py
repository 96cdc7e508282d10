"""The table of rule families, and the choice of one for a job."""

from collections.abc import Mapping
from typing import Any

from ...codes._code import Code, priors_of
from ...codes._puncturing import punctured_of, refuse_punctured
from ...core._errors import InputError
from ...decoding._cascade import Cascade
from ...executors._executor import Executor
from .._checks import Check
from ._energy import ENERGY
from ._family import Family
from ._serial import SERIAL
from ._table import TABLE

# Where a job leaves the choice open, the first that fits is taken.
FAMILIES: dict[str, Family] = {family.kind: family for family in (TABLE, ENERGY, SERIAL)}


def rule_keys() -> dict[str, Check]:
    """The keys of all families. A value passes if any family takes it."""
    return {key: _check_in_any_family for family in FAMILIES.values() for key in family.keys}


def _check_in_any_family(path: str, value: object) -> object:
    key = path.rpartition(".")[2]
    owners = [family for family in FAMILIES.values() if key in family.keys]
    taker = next((family for family in owners if family.takes(key, value)), owners[-1])
    return taker.keys[key](path, value)


def choose_family(rule: Mapping[str, Any], code: Code | None, *, traps: bool, soft: bool) -> Family:
    """The family that the job's [rule] table names. Otherwise the first that fits its keys, objective and code."""
    keys = {key: value for key, value in rule.items() if key != "kind"}
    if "kind" in rule:
        family = FAMILIES[rule["kind"]]
    else:
        family = min(FAMILIES.values(), key=lambda each: _misfits(each, keys, code, traps, soft))
    for key, value in keys.items():
        if not family.takes(key, value):
            takers = " or ".join(kind for kind, other in FAMILIES.items() if other.takes(key, value))
            raise InputError(f"rule.{key}: is for {takers} rules, but the job seeks {family.kind} rules; see --rule")
    if traps and not family.trapping_space:
        able = " or ".join(kind for kind, other in FAMILIES.items() if other.trapping_space)
        raise InputError(f"objective.traps: trapping sets need {able} rules, but rule.kind is {family.kind!r}")
    if code is not None and not family.takes_punctured:
        refuse_punctured(code, f"a search for {family.kind} rules takes every bit as read", "use --rule serial")
    return (family.on_circuits or family) if _is_circuit(code) else family


def _is_circuit(code: Code | None) -> bool:
    return code is not None and priors_of(code) is not None


def _misfits(family: Family, keys: Mapping[str, Any], code: Code | None, traps: bool, soft: bool) -> tuple[bool, ...]:
    """The ways in which a family does not fit a job, the gravest first."""
    return (
        traps and not family.trapping_space,
        not all(family.takes(key, value) for key, value in keys.items()),
        soft and not family.reads_levels,
        _is_circuit(code) and not family.on_circuits,
        code is not None and bool(punctured_of(code)) and not family.takes_punctured,
        code is not None and not family.suits(code),
    )


def working_alpha(executor: Executor, code: Code, cascade: Cascade) -> float:
    """The α that a search would choose for rules of the family that the cascade begins with."""
    return FAMILIES[cascade.stages[0].rule.kind].default_alpha(executor, code)
