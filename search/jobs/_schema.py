"""The keys of a job file, and the check of each value."""

from typing import Any

from ...codes._quantum import PAULIS
from ...core._errors import InputError, check_alpha
from ...decoding._stage import MAX_STAGES
from .._checks import Check, Table, UnknownKey, boolean, choice, integer, number, several, text
from ..families._families import FAMILIES, rule_keys
from ..proposers._kinds import PROPOSERS

FORMAT = 1
CHANNEL_KEYS = (
    "alpha",
    "ebn0",
    "esn0",
    "rber",
    "channel",
    "noise_scale",
)  # of [objective]; a job has one of them at most
MAX_STAGE_ITERATIONS = 10_000


def _checked_later(key: str, value: object) -> object:
    """Other channels than the binary symmetric one are checked once the code is known."""
    return value


def _ranges(key: str, value: object) -> object:
    """Text or pairs, which `load_code` checks."""
    return value if isinstance(value, str) else several(several(integer(0)))(key, value)


_MATRIX = {
    "format": text,
    "circulant": integer(1),
    "orientation": text,
    "index_base": integer(0, 1),
    "variable": text,
    "skip_lines": integer(0),
    "skip_columns": integer(0),
    "scale_from": integer(1),
    "length": integer(1),
    "puncture": _ranges,
    "shorten": _ranges,
}
_TRAPS = {
    "weight": integer(1),
    "max_nodes": integer(1),
    "girth": integer(4),
    "min_distance": integer(1),
    "gamma": integer(1),
}
_OBJECTIVE: dict[str, Check] = {
    "alpha": several(check_alpha),
    "ebn0": several(_checked_later),
    "esn0": several(_checked_later),
    "rber": several(_checked_later),
    "channel": several(_checked_later),
    "noise_scale": several(_checked_later),
    "guarantee": integer(0),
    "iteration_cost": number(positive=False),
    "floor": boolean,
    "pareto": boolean,
    "traps": Table(_TRAPS, required=("weight", "max_nodes", "girth", "min_distance")),
}
_CASCADE = {
    "stages": integer(1, MAX_STAGES),
    "iterations": integer(1),
    "stage_iterations": integer(1, MAX_STAGE_ITERATIONS),
    "first_iterations": integer(1, MAX_STAGE_ITERATIONS),
    "first_stage_rounds": integer(1),
}
_PROPOSER = {
    "name": choice(tuple(PROPOSERS)),
    "population": integer(2, 10_000),
    "round": integer(1, 10**8),
    "islands": integer(1, 100_000),
}
_BUDGET = {"minutes": number(positive=True), "evaluations": integer(1)}


def _schema() -> Table:
    return Table(
        {
            "format": integer(1),
            "name": text,
            "code": text,
            "stabilisers": text,
            "pauli": choice(PAULIS),
            "joint": boolean,
            "seed": integer(0),
            "matrix": Table(_MATRIX),
            "objective": Table(_OBJECTIVE),
            "cascade": Table(_CASCADE),
            "rule": Table({"kind": choice(tuple(FAMILIES)), **rule_keys()}),
            "proposer": Table(_PROPOSER),
            "budget": Table(_BUDGET),
        }
    )


def checked(document: object) -> dict[str, Any]:
    """A copy of the job, in which each value has passed its check."""
    try:
        job = _schema()("", document)
    except UnknownKey as unknown:
        if home := home_of(unknown.key):
            raise InputError(f"{unknown.where}: no such key; did you mean {home!r}?") from None
        raise InputError(str(unknown)) from None
    if job.get("format", FORMAT) > FORMAT:
        raise InputError(f"format: {job['format']} is newer than {FORMAT}, which this release reads")
    return job


def home_of(key: str) -> str | None:
    """The dotted name of a key, if any table of a job has it."""
    return next((path for path in _schema().paths() if path.rpartition(".")[2] == key), None)
