"""Score a found decoder, the published rules and strong rivals, on noise that the search never saw."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..codes._code import graph_of
from ..decoding._cascade import Cascade
from ..decoding._decoder import iteration_nanoseconds
from ..decoding._load import load_cascade
from ..evaluators._certify import certify_on
from ..evaluators._curve import measure_curves
from ..evaluators._exhaustive import orbits_of
from ..evaluators._stratified import stratified_fer
from ..executors._executor import Executor
from ._baselines import published_decoders, tuned_rivals
from ._pareto import non_dominated, top_weight
from .jobs._job import Job
from .jobs._store import FRONT

_ERRORS, _EXAMPLES = 100, 10
_EDGE_FRAMES, _MOST_FRAMES = 1e11, 1e8  # the most frames × edges for one decoder, and the most frames
_RIVAL_FRAMES, _RIVAL_SECONDS = 2, (0.02, 4.0)  # a rival's budget: stuck frames for each rule scored, within these


def evidence(
    job: Job, folder: Path, found: Cascade, evaluations: int, executor: Executor, progress: Callable[[str], None]
) -> dict[str, Any]:
    """The "points", "rivals", "certificate" and "front" of a result."""
    scores: dict[str, Any] = {"points": [], "rivals": [], "certificate": None, "front": []}
    if (code := job.code) is None:
        return scores
    frames = int(min(_EDGE_FRAMES / len(graph_of(code).checks), _MOST_FRAMES))

    def points(decoder: Cascade) -> list[dict[str, Any]]:
        measured = stratified_fer(executor, code, decoder, job.alphas, frames, _ERRORS, job.seed, progress)
        return [asdict(point) for point in measured]

    def certificate(decoder: Cascade, weight: int) -> dict[str, Any]:
        return asdict(certify_on(executor, code, decoder, orbits_of(code, decoder), weight, _EXAMPLES, progress))

    if job.alphas:
        scores["points"] = [point for decoder in (found, *published_decoders(code)) for point in points(decoder)]
        work = 1e-9 * _RIVAL_FRAMES * evaluations * job.first_limit * iteration_nanoseconds(found, code)
        seconds = float(np.clip(work, *_RIVAL_SECONDS))
        plan = [(rival, seconds) for rival in tuned_rivals(executor, code, job.alphas[0], seconds, progress)]
        for curve in measure_curves(executor, code, plan, job.alphas, _ERRORS, job.seed, progress):
            scores["rivals"] += [asdict(point) for point in curve]
    if job.guarantee:
        scores["certificate"] = certificate(found, job.guarantee)
    rows = []
    for path in sorted((folder / FRONT).glob("*.json")):
        rule = load_cascade(path)
        point = points(rule)[0]
        measured = {key: point[key] for key in ("fer", "low", "high", "mean_iterations")}
        guaranteed = certificate(rule, top_weight(code, orbits_of(code, rule), job.guarantee))["guaranteed"]
        rows.append({"decoder": f"{FRONT}/{path.name}", "guaranteed": guaranteed, **measured})
    if rows:
        losses = np.array([(row["fer"], -row["guaranteed"], row["mean_iterations"]) for row in rows])
        scores["front"] = [rows[index] for index in non_dominated(losses)]
    return scores
