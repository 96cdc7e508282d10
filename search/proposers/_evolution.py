"""Steady-state evolution: the best distinct genomes so far breed by crossover and their space's mutation."""

import numpy as np

from ...core._arrays import Array
from ._elite import Elite
from ._proposer import Round

_CROSSOVER = 0.3  # of the children


class Evolution:
    def __init__(self, round: Round, population: int) -> None:
        self._rng, self._parents = round.rng, round.parents
        self._untried = round.parents
        self._elite = Elite(population, len(round.focus), round.space.niche)
        self._mutate = round.space.mutation(round.parents, round.focus)

    def ask(self, count: int) -> Array:
        if len(self._untried):
            batch, self._untried = self._untried[:count], self._untried[count:]
            return batch
        rng, elite = self._rng, self._elite.genomes if len(self._elite.genomes) else self._parents
        children = elite[(len(elite) * rng.random(count) ** 2).astype(int)]  # the better, the likelier
        crossed = np.flatnonzero(rng.random(count) < _CROSSOVER)
        mates = np.where(
            rng.random((len(crossed), 1)) < 0.5,
            elite[rng.integers(len(elite), size=len(crossed))],
            self._parents[rng.integers(len(self._parents), size=len(crossed))],
        )
        children[crossed] = np.where(rng.random(mates.shape) < 0.5, mates, children[crossed])
        self._mutate(children, rng)
        return np.asarray(children)

    def tell(self, genomes: Array, losses: Array) -> None:
        self._elite.add(genomes, losses)
