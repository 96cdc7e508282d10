"""Start, resume or extend a search, and look at one."""

import inspect
import math
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from .. import __version__
from ..codes._load import CodeLike
from ..codes._quantum import QuantumCode
from ..codes._save import save_code
from ..core._errors import InputError
from ..core._files import StrPath
from ..decoding._cascade import Cascade
from ..decoding._load import load_cascade
from ..evaluators._certify import Certificate, WeightCount, announce
from ..evaluators._exhaustive import orbits_of
from ..evaluators._point import FerPoint
from ..executors._digest import digest
from ..executors._executor import Executor
from ..executors._folder import claim_folder
from ..executors._journal import Journaled
from ..executors._open import JOURNAL_FILE, open_executor
from ._baselines import default_alpha
from ._evidence import evidence
from ._pareto import search_front
from ._rounds import Search
from ._single import Objective, OneByOne, loss_function, search_single
from ._workers import Workers
from .jobs._job import Job, JobLike, load_job
from .jobs._log import RunLog, finished_before
from .jobs._state import open_state
from .jobs._store import CODE, DECODER, RESULT, STABILISERS, STATUS, STUDIES, read_json, write_json
from .proposers._choice import ProposerChoice
from .proposers._proposer import ProposerFactory
from .spaces._energy import EnergySpace
from .spaces._space import cascade_of

# The command line that a run folder records as its origin.
COMMAND: ContextVar[str | None] = ContextVar("command", default=None)


@dataclass(frozen=True, kw_only=True)
class SearchResult:
    """The decoder found and the path of its file, with scores on fresh noise: its own `points`, then the baselines'.

    `rivals` has those of GDBF with momentum and offset min-sum, on a short budget. `loss` is that of a trapping-set
    objective or the user's own. `front` has a dict for each rule of a Pareto front.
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


def run_search(
    job: JobLike = None,
    *,
    out: StrPath,
    code: CodeLike | None = None,
    stabilisers: CodeLike | None = None,
    pauli: str | None = None,
    alpha: float | Sequence[float] | None = None,
    guarantee: int | None = None,
    stages: int | None = None,
    minutes: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    proposer: str | ProposerFactory | None = None,
    objective: Objective | None = None,
    islands: int | None = None,
    rule: str | None = None,
    bits: int | None = None,
    workers: int | None = None,
    ray: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> SearchResult:
    """Search for a decoder, in the run folder `out`. The same call resumes, and a larger budget extends.

    `job` is a TOML file, a shipped job's name, or a dict of the same shape; the other arguments replace its keys.
    `proposer` may be a callable that makes a proposer from a `Round`, and `objective(code, stage)` a loss of your own.
    """
    own = proposer if callable(proposer) else None
    flags = {
        "objective.alpha": alpha.tolist() if isinstance(alpha, np.ndarray) else alpha,
        "objective.guarantee": guarantee,
        "cascade.stages": stages,
        "budget.minutes": minutes,
        "budget.evaluations": evaluations,
        "seed": seed,
        "pauli": pauli,
        "proposer.name": None if own else proposer,
        "proposer.islands": islands,
        "rule.kind": rule,
        "rule.bits": bits,
    }
    if objective is not None and not callable(objective):
        raise InputError(f"objective: {objective!r} is not a function of a code and a stage")
    plan = load_job(job, code, flags, objective is not None, stabilisers)
    if own and plan.pareto:
        raise InputError("proposer: a Pareto front needs 'nsga2' or 'tpe'")
    loss = loss_function(plan, objective) if plan.traps or objective else None
    if loss and plan.traps:
        loss(plan.space.stage(plan.space.allowed.argmax(1)))  # bad parameters show before the folder is made
    say = progress or (lambda line: None)
    about = {"job": plan.document, "code_name": plan.code.name if plan.code else None, "command": COMMAND.get()}
    with (
        claim_folder(out, "search", _identity(plan, own, objective), about) as folder,
        open_executor(workers, ray) as plain,
        Journaled(plain, folder / JOURNAL_FILE) as executor,
    ):
        if isinstance(plan.code, QuantumCode) and not (folder / STABILISERS).exists():
            save_code(plan.code.stabilisers, folder / STABILISERS)
        if plan.code and not (folder / CODE).exists():
            save_code(plan.code, folder / CODE)
        if plan.code and not plan.alphas and (plan.pareto or not (plan.guarantee or loss)):
            plan = replace(plan, alphas=[default_alpha(executor, plan.code, isinstance(plan.space, EnergySpace))])
            say(f"No α was given: searching at {plan.alphas[0]:g}, where such rules start to work.\n")
        if not finished_before(plan, folder):
            state = open_state(folder, plan.space, plan.first_limit)
            (folder / RESULT).unlink(missing_ok=True)
            if plan.code and plan.guarantee and progress:
                first = cascade_of(plan.space, state.genomes[:1], state.limits[:1])
                note = "Each check of the guarantee, and one more after the budget, covers "
                announce(plan.code, first, orbits_of(plan.code, first), plan.guarantee, plain.workers, progress, note)
            log = RunLog(plan, folder, executor, say, state)
            choice = ProposerChoice(plan.proposer, plan.population, own, folder / STUDIES)
            if loss:
                state = search_single(plan, state, OneByOne(loss, plan.space, plan.first_limit), choice, executor, log)[
                    0
                ]
            else:
                assert plan.code is not None
                crew = Workers(plan.code, plan.space, executor, choice, log)
                state = search_front(plan, crew, state, folder) if plan.pareto else Search(plan, crew).run(state)
            log.write_status(state, searched=True)
        if not (folder / RESULT).exists():
            _finish(plan, folder, executor, loss, say)
        return _result(folder)


def _identity(job: Job, proposer: object, objective: object) -> dict[str, Any]:
    """What makes two jobs the same: everything but the budget, the name and the way that the code is written."""
    free = ("document", "name", "seconds", "evaluations", *["islands"] * (job.islands is None))
    same = {key: value for key, value in vars(job).items() if key not in free}
    plugged = {"own_proposer": proposer, "own_objective": objective}
    return same | {
        "code": job.code and f"{job.code.m}×{job.code.n}, hash {digest(job.code)}",
        "space": digest(job.space.identity),
        **{key: _fingerprint(value) for key, value in plugged.items() if value},
    }


def _fingerprint(function: Any) -> str:
    """A user's callable by its name, its source and the plain values that it holds, where those can be had."""
    cells = [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]
    values = [
        value for value in (*cells, *getattr(function, "__dict__", {}).values()) if isinstance(value, int | float | str)
    ]
    try:
        return digest((function, values, inspect.getsource(function)))
    except (OSError, TypeError):
        return digest((function, values))


def _finish(
    job: Job, folder: Path, executor: Executor, loss: Callable[..., float] | None, progress: Callable[[str], None]
) -> None:
    found, status = load_cascade(folder / DECODER), read_json(folder / STATUS)
    result = evidence(
        job,
        folder,
        found,
        status.get("evaluations", 0),
        executor,
        lambda line: progress(f"scoring on fresh noise: {line}"),
    )
    value = float(loss(found.stages[0])) if loss else math.nan
    result["loss"] = value if math.isfinite(value) else None
    cost = {"evaluations": status.get("evaluations", 0), "seconds": round(status.get("seconds", 0), 1)}
    origin = {"tbfsearch": __version__, "job": job.document, "code": job.code and job.code.name, "seed": job.seed}
    own = {"points": result["points"][: len(job.alphas)], "certificate": result["certificate"], "loss": result["loss"]}
    notes = {"provenance": origin | cost | {"workers": executor.workers}, "scores": own}
    replace(found, notes=notes).save(folder / DECODER)
    write_json(folder / RESULT, cost | result)


def _result(folder: Path) -> SearchResult:
    stored = read_json(folder / RESULT)
    stored |= {key: [FerPoint(**point) for point in stored.get(key, [])] for key in ("points", "rivals")}
    if certificate := stored["certificate"]:
        certificate["weights"] = [WeightCount(**row) for row in certificate["weights"]]
        stored["certificate"] = Certificate(**certificate)
    return SearchResult(decoder=load_cascade(folder / DECODER), path=folder / DECODER, **stored)
