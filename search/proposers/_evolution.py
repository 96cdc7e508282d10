"""Steady-state evolution: the best distinct genomes so far breed by their space's mutation."""

import numpy as np

from ...core._arrays import Array
from ._elite import Elite
from ._proposer import Assignment, Round, keys_of

_SURPLUS = 2  # times the children asked for are drawn, so that enough are new; a batch to make up for repeats is slow


class Evolution:
    def __init__(self, round: Round, assignment: Assignment) -> None:
        self._rng, self._parents = round.rng, round.parents
        self._untried = round.parents
        self._told: set[bytes] = set()
        self._elite = Elite(assignment.population, len(round.focus), round.space.niche)
        self._mutate = round.space.mutation(round.parents, round.focus)

    def ask(self, count: int) -> Array:
        if len(self._untried):
            batch, self._untried = self._untried[:count], self._untried[count:]
            return batch
        rng, elite = self._rng, self._elite.genomes if len(self._elite.genomes) else self._parents
        children = elite[(len(elite) * rng.random(_SURPLUS * count) ** 2).astype(int)]  # the better, the likelier
        self._mutate(children, rng)
        new = {key: row for row, key in enumerate(keys_of(children)) if key not in self._told}
        return np.asarray(children[list(new.values())[:count]] if new else children[:count])

    def tell(self, genomes: Array, losses: Array) -> None:
        self._told.update(keys_of(genomes))
        self._elite.add(genomes, losses)
