"""Score a found decoder, and the baselines, on noise that the search never saw."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from ..codes._code import Code, graph_of
from ..decoding._cascade import Cascade
from ..decoding._load import load_cascade
from ..evaluators._certify import certify_on
from ..evaluators._direct import direct_fer
from ..evaluators._exhaustive import orbits_of
from ..evaluators._stratified import stratified_fer
from ..executors._executor import Executor
from ._context import Context
from ._pareto import non_dominated, top_weight
from .jobs._store import FRONT
from .spaces._seeds import baselines

_ERRORS = 100
_EDGE_FRAMES = 1e11  # the most frames × edges for one decoder


def default_alpha(executor: Executor, code: Code) -> float:
    """The largest round α at which the best published rule loses at most one frame in fifty."""
    baseline = baselines(code.column_weights[0])[0]
    for alpha in (float(f"{digit}e-{power}") for power in range(1, 8) for digit in (5, 3, 2, 1.5, 1, 0.7)):
        if direct_fer(executor, code, baseline, alpha, 1024, None, 0, lambda line: None).fer <= 0.02:
            break
    return alpha


def evidence(context: Context, found: Cascade, progress: Callable[[str], None]) -> dict[str, Any]:
    """The "points", "certificate" and "front" of a result."""
    job = context.job
    scores: dict[str, Any] = {"points": [], "certificate": None, "front": []}
    if job.code is None:
        return scores
    code, executor = job.code, context.executor
    frames = int(min(_EDGE_FRAMES / len(graph_of(code).checks), 1e8))

    def points(decoder: Cascade) -> list[dict[str, Any]]:
        return [
            asdict(point)
            for point in stratified_fer(executor, code, decoder, job.alphas, frames, _ERRORS, job.seed, progress)
        ]

    def certificate(decoder: Cascade, weight: int) -> dict[str, Any]:
        return asdict(certify_on(executor, code, decoder, orbits_of(code, decoder), weight, 10, progress))

    scores["points"] = [point for decoder in (found, *baselines(found.gamma)) for point in points(decoder)]
    if job.guarantee:
        scores["certificate"] = certificate(found, job.guarantee)
    rows = []
    for path in sorted((context.folder / FRONT).glob("*.json")):
        rule = load_cascade(path)
        point = points(rule)[0]
        measured = {key: point[key] for key in ("fer", "low", "high", "mean_iterations")}
        guaranteed = certificate(rule, top_weight(context))["guaranteed"]
        rows.append({"decoder": f"{FRONT}/{path.name}", "guaranteed": guaranteed, **measured})
    if rows:
        losses = np.array([(row["fer"], -row["guaranteed"], row["mean_iterations"]) for row in rows])
        scores["front"] = [rows[index] for index in non_dominated(losses)]
    return scores
