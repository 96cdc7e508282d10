"""A search job: read, checked and completed with defaults."""

import math
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...codes._code import Code
from ...codes._load import CodeLike, load_code
from ...codes._quasi_cyclic import BUILT_IN
from ...core._errors import InputError, check_integer, suggest
from ...core._files import StrPath, read_text
from ...decoding._cascade import regular_weight
from ...decoding._load import SHIPPED
from ...evaluators._certify import check_countable
from ..spaces._table import Space, space_of
from ._schema import FORMAT, MAX_STAGE_ITERATIONS, SCHEMA

JobLike = StrPath | Mapping[str, Any] | None
DEFAULT_STAGES, DEFAULT_MINUTES, ITERATIONS_A_STAGE = 32, 3.0, 30


@dataclass(frozen=True)
class Job:
    """docs/jobs.md explains the fields. `document` is what the user wrote, with the flags applied."""

    document: dict[str, Any]
    name: str
    code: Code | None
    space: Space
    seed: int
    alphas: list[float]
    guarantee: int
    iteration_cost: float
    pareto: bool
    traps: dict[str, int] | None
    stages: int
    iterations: int
    stage_iterations: int
    first_stage_rounds: int
    proposer: str
    population: int
    round: int | None
    seconds: float
    evaluations: float

    @property
    def first_limit(self) -> int:
        """The first stage's fair share of the iterations."""
        return min(self.stage_iterations, self.iterations // self.stages)


def load_job(source: JobLike, code: CodeLike | None, flags: Mapping[str, Any], own_objective: bool = False) -> Job:
    """`flags` maps dotted keys to values that replace the job's; None leaves a key alone."""
    where, folder, given = _read(source)
    try:
        document = SCHEMA("", given)
        if document.get("format", FORMAT) > FORMAT:
            raise InputError(f"format: {document['format']} is newer than {FORMAT}, which this release reads")
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    flags = {key: value for key, value in flags.items() if value is not None}
    if any(key.startswith("budget.") for key in flags):
        document.pop("budget", None)
    if "cascade.stages" in flags and "iterations" in (limits := document.get("cascade", {})):
        stages = check_integer("stages", flags["cascade.stages"], 1)
        limits["iterations"] = max(1, limits["iterations"] // limits.get("stages", DEFAULT_STAGES)) * stages
    for key, value in flags.items():
        section, _, name = key.rpartition(".")
        (document.setdefault(section, {}) if section else document)[name] = value
    document = SCHEMA("", document)
    if code is None and "code" in document:
        named = document["code"]
        code = load_code(named if named in BUILT_IN else folder / named, **document.get("matrix", {}))
    name = document.get("name", "found" if where == "job" else Path(where).stem)
    return _complete(document, name, None if code is None else load_code(code), own_objective)


def _read(source: JobLike) -> tuple[str, Path, Mapping[str, Any]]:
    if source is None or isinstance(source, Mapping):
        return "job", Path(), source or {}
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"job: a {type(source).__name__} is not a name, a path or a dict")
    shipped = {path.stem: path for path in sorted(SHIPPED.glob("*.toml"))}
    path = shipped[source] if source in shipped and not Path(source).is_file() else Path(source)
    if not path.exists():
        raise InputError(f"job: {str(source)!r} is no file or shipped job; {suggest(source, shipped)}")
    # A title is a first line of prose; a line may end in a semicolon, which outside a comment or string is never TOML.
    text = re.sub(r"\A(\s*)(?![\s#\[])[^=\n]*(?=\n)", r"\1", read_text(path))
    try:
        return str(source), path.parent, tomllib.loads(re.sub(r"(?m);+[ \t]*$", "", text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from None


def _complete(document: dict[str, Any], name: str, code: Code | None, own_objective: bool) -> Job:
    objective, cascade, proposer, budget = (
        document.get(key, {}) for key in ("objective", "cascade", "proposer", "budget")
    )
    traps, pareto = objective.get("traps"), objective.get("pareto", False)
    single = "objective.traps" if traps else "objective.pareto" if pareto else "your objective" * own_objective
    stages = cascade.get("stages", 1 if single else DEFAULT_STAGES)
    if single and stages > 1:
        raise InputError(f"cascade.stages: {stages}, but {single} scores single rules")
    if (traps and (own_objective or len(objective) > 1)) or (own_objective and objective.keys() - {"alpha"}):
        raise InputError(f"objective: {single} cannot be combined with another objective")
    method = proposer.get("name", "nsga2" if pareto else "evolution")
    if pareto and method not in ("nsga2", "tpe"):
        raise InputError(f"proposer.name: {method!r} cannot seek a Pareto front; did you mean 'nsga2'?")
    if code is None and not traps:
        raise InputError("code: is missing; name one with --code, or in the job file")
    gamma = regular_weight(code) if code else traps.get("gamma", 3)
    if traps and traps.get("gamma", gamma) != gamma:
        raise InputError(f"objective.traps.gamma: {traps['gamma']}, but the code has column weight {gamma}")
    guarantee = objective.get("guarantee", 0)
    if code and guarantee:
        check_countable(code, check_integer("objective.guarantee", guarantee, 0, code.n))
    longest = cascade.get("stage_iterations")
    iterations = cascade.get("iterations", stages * (longest or ITERATIONS_A_STAGE))
    if iterations < stages:
        raise InputError(f"cascade.iterations: {iterations} is less than one for each of {stages} stages")
    return Job(
        document=document,
        name=name,
        code=code,
        space=space_of(gamma, document.get("rule", {})),
        seed=document.get("seed", 0),
        alphas=objective.get("alpha", []),
        guarantee=guarantee,
        iteration_cost=objective.get("iteration_cost", 0.0),
        pareto=pareto,
        traps=traps,
        stages=stages,
        iterations=iterations,
        stage_iterations=min(longest or 2 * iterations // stages, iterations, MAX_STAGE_ITERATIONS),
        first_stage_rounds=cascade.get("first_stage_rounds", 8),
        proposer=method,
        population=proposer.get("population", 24),
        round=proposer.get("round"),
        seconds=60 * budget.get("minutes", math.inf if budget else DEFAULT_MINUTES),
        evaluations=budget.get("evaluations", math.inf),
    )
