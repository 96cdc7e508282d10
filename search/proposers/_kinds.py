"""The proposers that a job can have, and what each needs of the search. Nothing else asks which one it is."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, TypeAlias, TypeGuard

from ...core._errors import InputError
from ..spaces._space import RuleSpace
from ._evolution import Evolution
from ._proposer import Assignment, Proposer, ProposerFactory, RandomSearch, Round
from ._strategy import EvolutionStrategy

if TYPE_CHECKING:
    from optuna.samplers import BaseSampler

OwnProposer: TypeAlias = "ProposerFactory | BaseSampler | Callable[[], BaseSampler]"


@dataclass(frozen=True)
class ProposerKind:
    make: Callable[[Round, Assignment], Proposer]
    mini_batches: bool = False  # whether it is scored on those, and then names its finalists; if not, it is raced
    in_driver: bool = False  # whether it cannot be sent to a worker, so that only its scoring is
    seeks_fronts: bool = False  # whether it can take several losses for a genome
    nanoseconds: float = 0  # to propose a genome, where that is more than it takes to score one
    fewest_evaluations: tuple[int, int] = (1, 1)  # in which it gets anywhere: in the first round, and in a later one
    seed_share: float = 1 / 3  # of its genomes that the search draws afresh while there are no good parents
    first_stage_share: float = 1 / 3  # the most of the budget that it spends on the first stage, if others follow


def _optuna(sampler: object, round: Round, assignment: Assignment) -> Proposer:
    from ._optuna import OptunaProposer

    return OptunaProposer(round, assignment, sampler)


def _own(factory: ProposerFactory, round: Round, assignment: Assignment) -> Proposer:
    return factory(round)


def _sampler_kind(sampler: object, seeks_fronts: bool = True) -> ProposerKind:
    """A study lasts for one round, and its sampler learns little from fewer trials than several for each gene."""
    make = partial(_optuna, sampler)
    return ProposerKind(make, in_driver=True, seeks_fronts=seeks_fronts, nanoseconds=5e6, fewest_evaluations=(600, 600))


# Its mean takes some 150 generations to settle, and at first it has several starts. Its later stages are variants of
# the first, and gain little from being bred again.
_STRATEGY = ProposerKind(
    EvolutionStrategy, mini_batches=True, fewest_evaluations=(12_000, 5000), seed_share=0, first_stage_share=2 / 3
)
PROPOSERS = {
    "evolution": ProposerKind(Evolution),
    "random": ProposerKind(RandomSearch),
    "tpe": _sampler_kind("tpe"),
    "nsga2": _sampler_kind("nsga2"),
    "cmaes": _sampler_kind("cmaes", seeks_fronts=False),
}


def built_in_proposer(name: str, space: RuleSpace, on_frames: bool) -> ProposerKind:
    """Evolution is a strategy if the space has directions to step along, and the loss is a sum `on_frames`."""
    with_strategy = {"evolution": _STRATEGY} if on_frames and space.directions is not None else {}
    return (PROPOSERS | with_strategy)[name]


def own_proposer(given: object) -> ProposerKind:
    """For a function of a `Round`, an Optuna sampler, or a function of no arguments that makes one."""
    if _takes_a_round(given):
        return ProposerKind(partial(_own, given), in_driver=True)
    from ._samplers import is_sampler

    if not is_sampler(given() if callable(given) else given):
        raise InputError(
            f"proposer: {given!r} is not one of {', '.join(PROPOSERS)}, a function of a Round, an Optuna sampler, "
            "or a function of no arguments that makes one"
        )
    return _sampler_kind(given)


def _takes_a_round(function: object) -> TypeGuard[ProposerFactory]:
    """The class of a sampler may take one argument too, such as its seed."""
    if not callable(function):
        return False
    try:
        inspect.signature(function).bind(None)
    except TypeError:
        return False
    return not hasattr(getattr(function, "func", function), "sample_independent")
