"""What a proposer is, and the simplest one."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from ...core._arrays import Array
from ..spaces._space import RuleSpace

MINI_BATCH = 32  # frames; fewer would leave vector lanes idle
Metrics = Mapping[str, Literal["minimize", "maximize"]]  # the columns of a Pareto front, or the one loss


@dataclass(frozen=True, kw_only=True)
class Round:
    """A proposer serves one round, in which a genome's loss does not change.

    `parents` are promising genomes, one a row. `focus` has a positive number for each gene, larger for those that
    matter on failing patterns. Draw from `rng` alone, and the run can be repeated and resumed.
    """

    space: RuleSpace
    rng: np.random.Generator
    parents: Array
    focus: Array


class Proposer(Protocol):
    def ask(self, count: int) -> ArrayLike:
        """Up to `count` genomes, one a row. It may be called several times before the first `tell`."""

    def tell(self, genomes: Array, losses: Array) -> None:
        """The losses of one batch, lower being better. Batches come back in the order in which they were asked for."""


@runtime_checkable
class Averaging(Proposer, Protocol):
    """A proposer that is scored on mini-batches. No one such loss shows which genome is best, so it has to say."""

    def finalists(self) -> Array:
        """The likeliest first."""


ProposerFactory = Callable[[Round], Proposer]


@dataclass(frozen=True)
class Assignment:
    """What a built-in proposer is told besides its `Round`."""

    population: int
    evaluations: float
    effective_frames: float = math.inf  # from which its mini-batches come
    study: Path | None = None  # where one in the driver may keep its trials
    metrics: Metrics | None = None


def keys_of(genomes: Array) -> list[bytes]:
    """Each genome's bytes."""
    return list(np.ascontiguousarray(genomes).view(f"V{genomes.shape[1]}").ravel().tolist())


class RandomSearch:
    """The parents, then uniform genomes."""

    def __init__(self, round: Round, assignment: Assignment) -> None:
        self._round, self._untried = round, round.parents

    def ask(self, count: int) -> Array:
        parents, self._untried = self._untried[:count], self._untried[count:]
        return np.concatenate([parents, self._round.space.random(self._round.rng, count - len(parents))])

    def tell(self, genomes: Array, losses: Array) -> None:
        pass
