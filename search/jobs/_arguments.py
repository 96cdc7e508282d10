"""The arguments by which a Python caller replaces a job's keys."""

from collections.abc import Mapping
from typing import Any

from ._schema import CHANNEL_KEYS

# Those that say what is decoded, and by which kind of rule.
PROBLEM_KEYS = {
    "pauli": "pauli",
    "joint": "joint",
    **{key: f"objective.{key}" for key in CHANNEL_KEYS},
    "rule": "rule.kind",
    **{key: f"rule.{key}" for key in ("bits", "lag", "levels", "bounds")},
    "seed": "seed",
}
_KEYS = PROBLEM_KEYS | {
    "guarantee": "objective.guarantee",
    "stages": "cascade.stages",
    "minutes": "budget.minutes",
    "evaluations": "budget.evaluations",
    "islands": "proposer.islands",
}


def flags_of(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """The dotted keys that these arguments replace. `matrix` is a dict of that table's, and others are left out."""
    matrix = {f"matrix.{key}": value for key, value in (arguments.get("matrix") or {}).items()}
    return matrix | {_KEYS[name]: value for name, value in arguments.items() if name in _KEYS}
