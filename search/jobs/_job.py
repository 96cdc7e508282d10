"""A search job: read, checked and completed with defaults."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...codes._code import Code, priors_of
from ...codes._load import CodeLike
from ...codes._puncturing import RANGE_KEYS, refuse_punctured
from ...core._errors import NOTES, InputError, check_integer
from ...evaluators._certify import check_countable
from ...evaluators._channels import Channel
from ..families._families import choose_family
from ..families._family import Family, Wanted
from ..proposers._kinds import OwnProposer, ProposerKind, built_in_proposer, own_proposer
from ..spaces._space import RuleSpace
from ._document import JobLike, read_job, with_flags
from ._inputs import choose_bounds, load_channels, load_jobs_code
from ._schema import CHANNEL_KEYS, MAX_STAGE_ITERATIONS

DEFAULT_MINUTES = 3.0


@dataclass(frozen=True)
class Job:
    """docs/jobs.md explains the fields. `document` is what the user wrote, with the flags applied."""

    document: dict[str, Any]
    name: str
    code: Code | None
    family: Family
    space: RuleSpace
    seed: int
    channels: list[Channel]
    guarantee: int
    iteration_cost: float
    floor: bool
    pareto: bool
    traps: dict[str, int] | None
    stages: int
    iterations: int
    stage_iterations: int
    first_iterations: int | None
    first_stage_rounds: int
    proposer_name: str
    proposer: ProposerKind
    population: int
    round_evaluations: int | None
    islands: int | None
    seconds: float
    evaluations: float

    @property
    def alphas(self) -> list[float]:
        """The raw bit error rate of each channel."""
        return [channel.alpha for channel in self.channels]

    @property
    def bounds(self) -> tuple[float, ...]:
        return self.space.bounds

    @property
    def soft(self) -> bool:
        """Whether the rules read levels. If not, any channel is to them the binary symmetric one at its α."""
        return bool(self.bounds)

    @property
    def first_limit(self) -> int:
        """The first stage's fair share of the iterations, or fewer if the job says so."""
        return min(self.stage_iterations, self.iterations // self.stages, self.first_iterations or self.iterations)

    @property
    def later_limit(self) -> int:
        """Each later stage's even share of the rest."""
        if self.stages == 1:
            return self.first_limit
        return min(self.stage_iterations, math.ceil((self.iterations - self.first_limit) / (self.stages - 1)))


def load_job(
    source: JobLike,
    code: CodeLike | None,
    flags: Mapping[str, Any],
    own_objective: bool = False,
    stabilisers: CodeLike | None = None,
    proposer: "OwnProposer | None" = None,
) -> Job:
    """`flags` maps dotted keys to values that replace the job's; None leaves a key alone."""
    stated = read_job(source)
    flags = {key: value for key, value in flags.items() if value is not None}
    if code is not None:
        _drop_matrix_options(stated.keys, flags)
    document = with_flags(stated.keys, flags)
    objective, rule = document.get("objective", {}), document.get("rule", {})
    single = _single_rule_objective(objective, own_objective)

    loaded = load_jobs_code(document, stated.folder, code, stabilisers)
    if loaded is None and "traps" not in objective:
        raise InputError("code: is missing; name one with --code, or in the job file")
    channels_folder = Path() if "objective.channel" in flags else stated.folder
    channels = load_channels(objective, channels_folder, loaded) if loaded else []
    soft = any(channel.soft for channel in channels)
    if soft or (loaded and priors_of(loaded) is not None):
        _refuse_what_needs_alpha(objective, "a soft one" if soft else "a circuit's noise")
    if loaded and objective.get("pareto"):
        refuse_punctured(loaded, "objective.pareto: it counts the errors that are always corrected", "leave it out")
    family = choose_family(rule, loaded, traps="traps" in objective, soft=soft)

    written = stated.keys.get("cascade", {})
    if "cascade.stages" in flags and "iterations" in written:
        a_stage = max(1, written["iterations"] // written.get("stages", family.stages))
        document["cascade"]["iterations"] = a_stage * document["cascade"]["stages"]
    cascade, proposing, budget = (document.get(key, {}) for key in ("cascade", "proposer", "budget"))
    stages, iterations, stage_iterations = _cascade_size(cascade, family, single)
    space = _space(family, rule, objective, loaded, channels)
    pareto = objective.get("pareto", False)
    proposer_name = proposing.get("name", "nsga2" if pareto else "evolution")
    kind = built_in_proposer(proposer_name, space, not single) if proposer is None else own_proposer(proposer)
    if pareto and not kind.seeks_fronts:
        raise InputError(
            f"proposer.name: {proposer or proposer_name!r} cannot seek a Pareto front; did you mean 'nsga2'?"
        )
    return Job(
        document=document,
        name=document.get("name", stated.stem or "found"),
        code=loaded,
        family=family,
        space=space,
        seed=document.get("seed", 0),
        channels=channels,
        guarantee=_guarantee(objective, loaded),
        iteration_cost=objective.get("iteration_cost", 0.0),
        floor=objective.get("floor", stages > 1 or len(channels) > 1),
        pareto=pareto,
        traps=objective.get("traps"),
        stages=stages,
        iterations=iterations,
        stage_iterations=stage_iterations,
        first_iterations=cascade.get("first_iterations", family.first_iterations if stages > 1 else None),
        first_stage_rounds=cascade.get("first_stage_rounds", 8),
        proposer_name=proposer_name,
        proposer=kind,
        population=proposing.get("population", 24),
        round_evaluations=proposing.get("round"),
        islands=proposing.get("islands"),
        seconds=60 * budget.get("minutes", math.inf if budget else DEFAULT_MINUTES),
        evaluations=budget.get("evaluations", math.inf),
    )


def _drop_matrix_options(keys: dict[str, Any], flags: Mapping[str, Any]) -> None:
    """They are for the job's own code, which is being replaced. A job without one keeps its ranges of columns."""
    ranges = {key: value for key, value in keys.pop("matrix", {}).items() if key in RANGE_KEYS}
    if ranges and "code" not in keys:
        keys["matrix"] = ranges
        return
    for key in ranges:
        if f"matrix.{key}" not in flags:
            NOTES.warning("matrix.%s is for the job's own code, %s, and is ignored; give --%s", key, keys["code"], key)


def _single_rule_objective(objective: Mapping[str, Any], own_objective: bool) -> str | None:
    """The name, for messages, of an objective that scores single rules and not cascades."""
    if "traps" in objective:
        if own_objective or len(objective) > 1:
            raise InputError("objective: objective.traps cannot be combined with another objective")
        return "objective.traps"
    if own_objective:
        if objective.keys() - CHANNEL_KEYS:
            raise InputError("objective: your objective cannot be combined with another objective")
        return "your objective"
    return "objective.pareto" if objective.get("pareto") else None


def _refuse_what_needs_alpha(objective: Mapping[str, Any], given: str) -> None:
    for key in ("guarantee", "pareto"):
        if objective.get(key):
            raise InputError(
                f"objective.{key}: counts the errors that are always corrected, "
                f"so it needs the binary symmetric channel (--alpha), not {given}"
            )


def _cascade_size(cascade: Mapping[str, int], family: Family, single: str | None) -> tuple[int, int, int]:
    """The most stages, the most iterations in all, and the most in one stage."""
    stages = cascade.get("stages", 1 if single else family.stages)
    if single and stages > 1:
        raise InputError(f"cascade.stages: {stages}, but {single} scores single rules")
    longest = cascade.get("stage_iterations")
    iterations = cascade.get("iterations", stages * (longest or family.stage_iterations))
    if iterations < stages:
        raise InputError(f"cascade.iterations: {iterations} is less than one for each of {stages} stages")
    return stages, iterations, min(longest or 2 * iterations // stages, iterations, MAX_STAGE_ITERATIONS)


def _space(
    family: Family, rule: Mapping[str, Any], objective: Mapping[str, Any], code: Code | None, channels: list[Channel]
) -> RuleSpace:
    if "traps" in objective:
        assert family.trapping_space is not None
        return family.trapping_space(rule, objective["traps"], code)
    assert code is not None
    has_reads = family.reads_levels and priors_of(code) is None
    return family.space(Wanted(code, rule, choose_bounds(rule, channels) if has_reads else ()))


def _guarantee(objective: Mapping[str, Any], code: Code | None) -> int:
    guarantee: int = objective.get("guarantee", 0)
    if code and guarantee:
        check_countable(code, check_integer("objective.guarantee", guarantee, 0, code.n))
    return guarantee
