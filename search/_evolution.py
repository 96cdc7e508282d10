"""Steady-state evolution: the best distinct genomes so far breed by crossover and a few mutations."""

import numpy as np

from ..codes._arrays import Array
from ..codes._jit import jit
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
        from_elite = rng.random(count) < 0.5
        elite_rows, parent_rows = rng.integers(len(elite), size=count), rng.integers(len(self._parents), size=count)
        crossed, draws = np.flatnonzero(rng.random(count) < _CROSSOVER), rng.random(children.shape)
        _cross(children, crossed, draws, from_elite, (elite, elite_rows), (self._parents, parent_rows))
        wanted = np.minimum(rng.geometric(0.4, count), _MOST_MUTATIONS)
        _mutate(children, wanted, rng.random((count, 24)), self._odds)
        return np.asarray(children)

    def tell(self, genomes: Array, losses: Array) -> None:
        self._elite.add(genomes, losses)


@jit
def _cross(
    children: Array, rows: Array, draws: Array, first: Array, one: tuple[Array, Array], other: tuple[Array, Array]
) -> None:
    """These rows take about half their genes from a mate. `one` and `other` are (genomes, a row for each child)."""
    for row in rows:
        for gene in range(children.shape[1]):
            if draws[row, gene] < 0.5:
                children[row, gene] = one[0][one[1][row], gene] if first[row] else other[0][other[1][row], gene]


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
