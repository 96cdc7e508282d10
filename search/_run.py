"""Start, resume or extend a search."""

from collections.abc import Callable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..codes._load import CodeLike
from ..core._errors import InputError
from ..core._files import StrPath
from ..decoding._stage import Stage
from ..evaluators._certify import announce
from ..evaluators._channel_choice import Numbers, Tables
from ..evaluators._channels import BinarySymmetric
from ..evaluators._exhaustive import orbits_of
from ..executors._executor import Executor
from ..executors._folder import claim_folder
from ..executors._journal import Journaled
from ..executors._open import JOURNAL_FILE, open_executor
from ._pareto import search_front
from ._result import SearchResult, read_result, write_result
from ._rounds import Search
from ._single import Objective, OneByOne, loss_function, search_single
from ._workers import Workers
from .jobs._arguments import flags_of
from .jobs._document import JobLike
from .jobs._identity import identity_of
from .jobs._job import Job, load_job
from .jobs._log import RunLog, finished_before
from .jobs._migrations import open_state
from .jobs._store import ALPHA, RESULT, keep_code, read_json, write_json
from .proposers._kinds import OwnProposer
from .spaces._space import cascade_of

# The command line that a run folder records as its origin.
COMMAND: ContextVar[str | None] = ContextVar("command", default=None)
Progress = Callable[[str], None]


def run_search(
    job: JobLike = None,
    *,
    out: StrPath,
    code: CodeLike | None = None,
    matrix: Mapping[str, Any] | None = None,
    stabilisers: CodeLike | None = None,
    pauli: str | None = None,
    joint: bool | None = None,
    alpha: Numbers | None = None,
    ebn0: Numbers | None = None,
    esn0: Numbers | None = None,
    rber: Numbers | None = None,
    channel: Tables | None = None,
    noise_scale: Numbers | None = None,
    guarantee: int | None = None,
    stages: int | None = None,
    minutes: float | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    proposer: "str | OwnProposer | None" = None,
    objective: Objective | None = None,
    islands: int | None = None,
    rule: str | None = None,
    bits: int | None = None,
    lag: int | None = None,
    levels: int | None = None,
    bounds: Sequence[float] | None = None,
    workers: int | None = None,
    ray: str | None = None,
    progress: Progress | None = None,
) -> SearchResult:
    """Search for a decoder, in the run folder `out`. The same call resumes, and a larger budget extends.

    `job` is a TOML file, a shipped job's name, or a dict of the same shape; the other arguments replace its keys, and
    `matrix` those of its [matrix] table. `proposer` is a name, an Optuna sampler, a function of no arguments that makes
    one, or a function that makes a proposer from a `Round`. `objective(code, stage)` is a loss of your own.
    """
    flags = flags_of(locals())
    own_proposer = None if proposer is None or isinstance(proposer, str) else proposer
    flags["proposer.name"] = proposer if own_proposer is None else None
    if objective is not None and not callable(objective):
        raise InputError(f"objective: {objective!r} is not a function of a code and a stage")
    plan = load_job(job, code, flags, objective is not None, stabilisers, own_proposer)
    run_plan(plan, out, workers=workers, ray=ray, progress=progress, own_proposer=own_proposer, objective=objective)
    return read_result(Path(out))


def run_plan(
    job: Job,
    out: StrPath,
    *,
    workers: int | None = None,
    ray: str | None = None,
    progress: Progress | None = None,
    own_proposer: "OwnProposer | None" = None,
    objective: Objective | None = None,
    closing: bool = True,
) -> None:
    """Bring the run folder `out` to the end of the job's budget. Without `closing`, the decoder is not scored."""
    loss = loss_function(job, objective) if job.traps or objective else None
    if loss and job.traps:
        loss(job.space.stage(job.space.allowed.argmax(1)))  # bad parameters show before the folder is made
    say = progress or (lambda line: None)
    about = {"job": job.document, "code_name": job.code.name if job.code else None, "command": COMMAND.get()}
    with (
        claim_folder(out, "search", identity_of(job, own_proposer, objective), about) as folder,
        open_executor(workers, ray, progress) as plain,
        Journaled(plain, folder / JOURNAL_FILE) as executor,
    ):
        if job.code:
            keep_code(job.code, folder)
        if not job.channels and (job.pareto or not (job.guarantee or loss)):
            job = _at_default_alpha(job, folder, executor, say)
        if not finished_before(job, folder):
            _search(job, folder, executor, loss, progress)
        if closing and not (folder / RESULT).exists():
            write_result(job, folder, executor, loss, say)


def _at_default_alpha(job: Job, folder: Path, executor: Executor, progress: Progress) -> Job:
    """The choice is stored, so that a run goes on at the same α in a release that would choose another."""
    assert job.code is not None
    if not (folder / ALPHA).exists():
        progress("choosing α")
        write_json(folder / ALPHA, {"alpha": job.family.default_alpha(executor, job.code)})
    alpha = read_json(folder / ALPHA)["alpha"]
    progress(f"No α was given: searching at {alpha:g}, where such rules start to work.\n")
    return replace(job, channels=[BinarySymmetric(alpha)])


def _search(
    job: Job,
    folder: Path,
    executor: Journaled,
    loss: Callable[[Stage], float] | None,
    progress: Progress | None,
) -> None:
    state = open_state(folder, job)
    (folder / RESULT).unlink(missing_ok=True)
    if job.code and job.guarantee and progress:
        first = cascade_of(job.space, state.genomes[:1], state.limits[:1])
        note = "Each check of the guarantee, and one more after the budget, covers "
        announce(job.code, first, orbits_of(job.code, first), job.guarantee, executor.workers, progress, note)
    log = RunLog(job, folder, executor, progress or (lambda line: None), state)
    if loss:
        state, _ = search_single(job, state, OneByOne(loss, job.space, job.first_limit), executor, log)
    else:
        assert job.code is not None
        crew = Workers(job.code, job.space, executor, log)
        state = search_front(job, crew, state, folder) if job.pareto else Search(job, crew).run(state)
    log.write_status(state, searched=True)
