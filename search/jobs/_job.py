"""A search job: read, checked and completed with defaults."""

import math
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...codes._built_in import CODE_NAMES
from ...codes._code import Code
from ...codes._load import CodeLike, load_code
from ...codes._quantum import QuantumCode
from ...core._errors import InputError, check_integer, suggest
from ...core._files import StrPath, read_text
from ...decoding._cascade import regular_weight
from ...decoding._load import SHIPPED
from ...decoding.table._rule import MAX_GAMMA, MIN_GAMMA
from ...evaluators._certify import check_countable
from ..spaces._energy import energy_space
from ..spaces._space import RuleSpace
from ..spaces._table import table_space
from ._schema import FORMAT, MAX_STAGE_ITERATIONS, SCHEMA

JobLike = StrPath | Mapping[str, Any] | None
DEFAULT_MINUTES = 3.0
_DEFAULT_CASCADES = {"table": (32, 30), "energy": (5, 60)}  # stages, and the iterations of each
_RULE_KEYS = {"table": ("start_variables", "start_checks", "cells"), "energy": ("bits", "local", "column_groups")}


@dataclass(frozen=True)
class Job:
    """docs/jobs.md explains the fields. `document` is what the user wrote, with the flags applied."""

    document: dict[str, Any]
    name: str
    code: Code | None
    space: RuleSpace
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
    islands: int | None
    seconds: float
    evaluations: float

    @property
    def first_limit(self) -> int:
        """The first stage's fair share of the iterations."""
        return min(self.stage_iterations, self.iterations // self.stages)


def load_job(
    source: JobLike,
    code: CodeLike | None,
    flags: Mapping[str, Any],
    own_objective: bool = False,
    stabilisers: CodeLike | None = None,
) -> Job:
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
    written = dict(document.get("cascade", {}))
    for key, value in flags.items():
        section, _, name = key.rpartition(".")
        (document.setdefault(section, {}) if section else document)[name] = value
    document = SCHEMA("", document)
    loaded = _code(document, folder, code, stabilisers)
    if "cascade.stages" in flags and "iterations" in written:
        a_stage = written["iterations"] // written.get("stages", _DEFAULT_CASCADES[_rule_kind(document, loaded)][0])
        document["cascade"]["iterations"] = max(1, a_stage) * document["cascade"]["stages"]
    name = document.get("name", "found" if where == "job" else Path(where).stem)
    return _complete(document, name, loaded, own_objective)


def _code(
    document: Mapping[str, Any], folder: Path, code: CodeLike | None, stabilisers: CodeLike | None
) -> Code | None:
    """`code` and `stabilisers` replace the job's. Its files lie in `folder`, and its options are for those."""

    def source(key: str) -> CodeLike:
        name: str = document[key]
        return name if name in CODE_NAMES else folder / name

    options = {}
    if code is not None:
        code = load_code(code)
    elif "code" in document:
        code, options = source("code"), document.get("matrix", {})
    elif stabilisers is not None or document.keys() & {"stabilisers", "pauli"}:
        raise InputError("code: is missing, but stabilisers and pauli belong to one")
    else:
        return None
    if stabilisers is None and "stabilisers" in document and not isinstance(code, QuantumCode):
        stabilisers = source("stabilisers")
    return load_code(code, stabilisers=stabilisers, pauli=document.get("pauli"), **options)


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


def _rule_kind(document: Mapping[str, Any], code: Code | None) -> str:
    """As the job says. Otherwise table rules, for a classical code that they fit, unless a key asks for more."""
    rule = document.get("rule", {})
    if "kind" in rule:
        return str(rule["kind"])
    if code is None or rule.keys() & _RULE_KEYS["table"] or "traps" in document.get("objective", {}):
        return "table"
    regular = len(code.column_weights) == 1 and MIN_GAMMA <= code.column_weights[0] <= MAX_GAMMA
    return "table" if regular and not isinstance(code, QuantumCode) and not _energy_keys(rule) else "energy"


def _energy_keys(rule: Mapping[str, Any]) -> list[str]:
    """Those that a table rule, with its two bits, cannot honour."""
    return [key for key in _RULE_KEYS["energy"] if key in rule and (key, rule[key]) != ("bits", 2)]


def _space(kind: str, rule: Mapping[str, Any], code: Code | None, traps: Mapping[str, int] | None) -> RuleSpace:
    other, misplaced = ("energy", _energy_keys(rule))
    if kind == "energy":
        other, misplaced = "table", [key for key in _RULE_KEYS["table"] if key in rule]
    if misplaced:
        raise InputError(f"rule.{misplaced[0]}: is for {other} rules, but the job seeks {kind} rules; see --rule")
    if kind == "energy":
        if traps or code is None:
            raise InputError("objective.traps: trapping sets need table rules, but rule.kind is 'energy'")
        # A rule that treats all qubits alike cannot choose between the two halves of a stabiliser.
        groups = rule.get("column_groups", 2 if isinstance(code, QuantumCode) else 1)
        return energy_space(code, rule.get("bits", 2), rule.get("local", False), groups)
    gamma = regular_weight(code) if code else (traps or {}).get("gamma", 3)
    if traps and traps.get("gamma", gamma) != gamma:
        raise InputError(f"objective.traps.gamma: {traps['gamma']}, but the code has column weight {gamma}")
    return table_space(gamma, rule)


def _complete(document: dict[str, Any], name: str, code: Code | None, own_objective: bool) -> Job:
    objective, cascade, proposer, budget = (
        document.get(key, {}) for key in ("objective", "cascade", "proposer", "budget")
    )
    traps, pareto = objective.get("traps"), objective.get("pareto", False)
    single = "objective.traps" if traps else "objective.pareto" if pareto else "your objective" * own_objective
    default_stages, stage_iterations = _DEFAULT_CASCADES[kind := _rule_kind(document, code)]
    stages = cascade.get("stages", 1 if single else default_stages)
    if single and stages > 1:
        raise InputError(f"cascade.stages: {stages}, but {single} scores single rules")
    if (traps and (own_objective or len(objective) > 1)) or (own_objective and objective.keys() - {"alpha"}):
        raise InputError(f"objective: {single} cannot be combined with another objective")
    method = proposer.get("name", "nsga2" if pareto else "evolution")
    if pareto and method not in ("nsga2", "tpe"):
        raise InputError(f"proposer.name: {method!r} cannot seek a Pareto front; did you mean 'nsga2'?")
    if code is None and not traps:
        raise InputError("code: is missing; name one with --code, or in the job file")
    guarantee = objective.get("guarantee", 0)
    if code and guarantee:
        check_countable(code, check_integer("objective.guarantee", guarantee, 0, code.n))
    longest = cascade.get("stage_iterations")
    iterations = cascade.get("iterations", stages * (longest or stage_iterations))
    if iterations < stages:
        raise InputError(f"cascade.iterations: {iterations} is less than one for each of {stages} stages")
    return Job(
        document=document,
        name=name,
        code=code,
        space=_space(kind, document.get("rule", {}), code, traps),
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
        islands=proposer.get("islands"),
        seconds=60 * budget.get("minutes", math.inf if budget else DEFAULT_MINUTES),
        evaluations=budget.get("evaluations", math.inf),
    )
