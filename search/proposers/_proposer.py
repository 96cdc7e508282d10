"""What a proposer is, and the simplest one."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike

from ...core._arrays import Array
from ..spaces._space import RuleSpace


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


Metrics = Mapping[str, Literal["minimize", "maximize"]]  # the columns of a Pareto front, or the one loss
ProposerFactory = Callable[[Round], Proposer]


def keys_of(genomes: Array) -> list[bytes]:
    """Each genome's bytes."""
    return list(np.ascontiguousarray(genomes).view(f"V{genomes.shape[1]}").ravel().tolist())


class RandomSearch:
    """The parents, then uniform genomes."""

    def __init__(self, round: Round) -> None:
        self._round, self._untried = round, round.parents

    def ask(self, count: int) -> Array:
        parents, self._untried = self._untried[:count], self._untried[count:]
        return np.concatenate([parents, self._round.space.random(self._round.rng, count - len(parents))])

    def tell(self, genomes: Array, losses: Array) -> None:
        pass
