"""Score what a search found, on noise that it never saw."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..codes._code import Code
from ..decoding._cascade import Cascade
from ..decoding._load import load_cascade
from ..evaluators._certify import Certificate, certify_on
from ..evaluators._exhaustive import orbits_of
from ..executors._executor import Executor
from ._closing import closing_table, points_of
from ._pareto import non_dominated, top_weight
from .jobs._job import Job
from .jobs._store import FRONT

_EXAMPLES = 10  # of failing patterns, in a certificate


def evidence(
    job: Job, folder: Path, found: Cascade, evaluations: int, executor: Executor, progress: Callable[[str], None]
) -> dict[str, Any]:
    """The "points", "rivals", "noisier", "lightest", "certificate" and "front" of a result."""
    scores: dict[str, Any] = {
        "points": [],
        "rivals": [],
        "noisier": [],
        "lightest": {},
        "certificate": None,
        "front": [],
    }
    if job.code is None:
        return scores
    if job.channels:
        table = closing_table(job, found, evaluations, executor, progress)
        scores["points"] = [asdict(point) for point in table.points]
        scores["rivals"] = [asdict(point) for point in table.rivals]
        scores["lightest"] = table.lightest
    if job.guarantee:
        scores["certificate"] = asdict(_certificate(job.code, found, job.guarantee, executor, progress))
    if job.pareto:
        scores["front"] = _front(job, job.code, folder, executor, progress)
    return scores


def _certificate(
    code: Code, decoder: Cascade, weight: int, executor: Executor, progress: Callable[[str], None]
) -> Certificate:
    return certify_on(executor, code, decoder, orbits_of(code, decoder), weight, _EXAMPLES, progress)


def _front(
    job: Job, code: Code, folder: Path, executor: Executor, progress: Callable[[str], None]
) -> list[dict[str, Any]]:
    """A row for each rule of the stored front that is still on it."""
    rows: list[dict[str, Any]] = []
    for path in sorted((folder / FRONT).glob("*.json")):
        rule = load_cascade(path)
        point = asdict(points_of(job, rule, executor, progress)[0])
        weight = top_weight(code, orbits_of(code, rule), job.guarantee)
        guaranteed = _certificate(code, rule, weight, executor, progress).guaranteed
        measured = {key: point[key] for key in ("fer", "low", "high", "mean_iterations")}
        rows.append({"decoder": f"{FRONT}/{path.name}", "guaranteed": guaranteed, **measured})
    losses = np.array([(row["fer"], -row["guaranteed"], row["mean_iterations"]) for row in rows])
    return [rows[index] for index in non_dominated(losses)] if rows else []
