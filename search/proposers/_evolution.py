"""Steady-state evolution: the best distinct genomes so far breed by crossover and a few mutations."""

import numpy as np

from ...core._arrays import Array
from ...core._jit import jit
from ._elite import Elite
from ._proposer import Round

_CROSSOVER = 0.3
_MOST_MUTATIONS = 9
_NOVELTY = 0.15  # the odds of a value that no parent has, against 1 for a value that all have


class Evolution:
    def __init__(self, round: Round, population: int) -> None:
        self._rng, self._parents = round.rng, round.parents
        self._untried = round.parents
        self._elite = Elite(population, len(round.focus))
        common = (round.parents[:, :, None] == np.arange(4)).mean(0)
        self._odds = (round.space.allowed * round.focus[:, None] * np.sqrt(common + _NOVELTY**2)).cumsum()

    def ask(self, count: int) -> Array:
        if len(self._untried):
            batch, self._untried = self._untried[:count], self._untried[count:]
            return batch
        rng, elite = self._rng, self._elite.genomes if len(self._elite.genomes) else self._parents
        children = elite[(len(elite) * rng.random(count) ** 2).astype(int)]  # the better, the likelier
        mates = np.where(
            rng.random((count, 1)) < 0.5,
            elite[rng.integers(len(elite), size=count)],
            self._parents[rng.integers(len(self._parents), size=count)],
        )
        crossed = (rng.random((count, 1)) < _CROSSOVER) & (rng.random(children.shape) < 0.5)
        children ^= (children ^ mates) * crossed  # `np.where` is slow on a random mask
        wanted = np.minimum(rng.geometric(0.4, count), _MOST_MUTATIONS)
        _mutate(children, wanted, rng.random((count, 24)), self._odds)
        return np.asarray(children)

    def tell(self, genomes: Array, losses: Array) -> None:
        self._elite.add(genomes, losses)


@jit
def _mutate(children: Array, wanted: Array, draws: Array, odds: Array) -> None:
    """Give each child so many (gene, value) changes, drawn by their cumulative odds."""
    for row in range(len(children)):
        parent, changes = children[row].copy(), 0
        for draw in draws[row]:
            gene, value = divmod(np.searchsorted(odds, draw * odds[-1], "right"), 4)
            if parent[gene] != value:
                children[row, gene], changes = value, changes + 1
                if changes == wanted[row]:
                    break
