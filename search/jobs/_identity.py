"""What makes two jobs the same, so that one may resume the other's run folder."""

import inspect
from typing import Any

from ...executors._digest import digest
from ._job import Job
from ._schema import CHANNEL_KEYS

# Every stored run has these. A key that is added later must stay out of the identity while it is not set.
_ALWAYS = (
    "seed",
    "alphas",
    "guarantee",
    "iteration_cost",
    "pareto",
    "traps",
    "stages",
    "iterations",
    "stage_iterations",
    "first_stage_rounds",
    "population",
)


def identity_of(job: Job, proposer: object, objective: object) -> dict[str, Any]:
    """Everything but the budget, the name and the way that the code is written."""
    points = job.document.get("objective", {})
    where_set = {
        "islands": job.islands,
        "first_iterations": job.first_iterations,
        "bounds": job.bounds,
        **{key: points.get(key) for key in CHANNEL_KEYS if key != "alpha"},
        "own_proposer": proposer and _fingerprint(proposer),
        "own_objective": objective and _fingerprint(objective),
    }
    return {
        "code": job.code and f"{job.code.m}×{job.code.n}, hash {digest(job.code)}",
        "space": digest(job.space.identity),
        **{key: getattr(job, key) for key in _ALWAYS},
        "proposer": job.proposer_name,
        "round": job.round_evaluations,
        **{key: value for key, value in where_set.items() if value},
    }


def _fingerprint(function: Any) -> str:
    """A user's callable by its name, its source and the plain values that it holds, where those can be had.

    A sampler is known by its class, since it holds a state that changes.
    """
    if not callable(function):
        return type(function).__qualname__
    cells = [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]
    values = [
        value for value in (*cells, *getattr(function, "__dict__", {}).values()) if isinstance(value, int | float | str)
    ]
    try:
        return digest((function, values, inspect.getsource(function)))
    except (OSError, TypeError):
        return digest((function, values))
