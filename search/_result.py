"""The result of a search, as its run folder keeps it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from ..decoding._cascade import Cascade
from ..decoding._load import load_cascade
from ..decoding._stage import Stage
from ..evaluators._certify import Certificate, WeightCount
from ..evaluators._point import FerPoint
from ..executors._executor import Executor
from ._evidence import evidence
from .jobs._job import Job
from .jobs._store import DECODER, RESULT, STATUS, read_json, write_json
from .spaces._space import RuleSpace


@dataclass(frozen=True, kw_only=True)
class SearchResult:
    """The decoder found and the path of its file, with scores on fresh noise: its own `points`, then the baselines'.

    `rivals` has those of strong comparison decoders, on a short budget. `lightest` has the fewest errors on which a
    fresh hunt made the decoder and min-sum fail, or None, by their names. `noisier` is empty, except in the stored
    result of an earlier release. `loss` is that of a trapping-set objective or the user's own. `front` has a dict for
    each rule of a Pareto front. `improved` is False if the decoder is the starting rule.
    """

    decoder: Cascade
    path: Path
    evaluations: int
    seconds: float
    points: list[FerPoint]
    certificate: Certificate | None
    loss: float | None
    front: list[dict[str, Any]]
    rivals: list[FerPoint] = field(default_factory=list)
    noisier: list[FerPoint] = field(default_factory=list)
    improved: bool = True
    lightest: dict[str, int | None] = field(default_factory=dict)


def write_result(
    job: Job, folder: Path, executor: Executor, loss: Callable[[Stage], float] | None, progress: Callable[[str], None]
) -> None:
    """Score the run's decoder, and give its file the provenance and the scores."""
    found, status = load_cascade(folder / DECODER), read_json(folder / STATUS)
    cost = {"evaluations": status.get("evaluations", 0), "seconds": round(status.get("seconds", 0), 1)}
    result = evidence(
        job, folder, found, cost["evaluations"], executor, lambda line: progress(f"scoring on fresh noise: {line}")
    )
    value = float(loss(found.stages[0])) if loss else math.nan
    result["loss"] = value if math.isfinite(value) else None
    result["improved"] = not _is_starting_rule(found, job.space)
    origin = {"tbfsearch": __version__, "job": job.document, "code": job.code and job.code.name, "seed": job.seed}
    own = {"points": result["points"][: len(job.alphas)], "certificate": result["certificate"], "loss": result["loss"]}
    notes = {"provenance": origin | cost | {"workers": executor.workers}, "scores": own}
    replace(found, notes=notes).save(folder / DECODER)
    write_json(folder / RESULT, cost | result)


def _is_starting_rule(found: Cascade, space: RuleSpace) -> bool:
    return len(found.stages) == 1 and np.array_equal(space.genome(found.stages[0]), space.published()[0])


def read_result(folder: Path) -> SearchResult:
    stored = read_json(folder / RESULT)
    stored |= {key: [FerPoint(**point) for point in stored.get(key, [])] for key in ("points", "rivals", "noisier")}
    if certificate := stored["certificate"]:
        certificate["weights"] = [WeightCount(**row) for row in certificate["weights"]]
        stored["certificate"] = Certificate(**certificate)
    return SearchResult(decoder=load_cascade(folder / DECODER), path=folder / DECODER, **stored)
