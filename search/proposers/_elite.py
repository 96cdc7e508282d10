"""The best genomes so far, kept apart from each other."""

import math

import numpy as np

from ...core._arrays import Array
from ...core._jit import jit


class Elite:
    """Any two members differ in `niche` genes: a genome displaces worse ones nearer than that, and yields to a better.

    Good rules lie in many separate basins. Without this, near copies of the first good rule crowd out all others.
    """

    def __init__(self, size: int, genes: int, niche: int) -> None:
        self._size, self._distance = size, max(1, niche)
        self.genomes, self.losses = np.zeros((0, genes), np.uint8), np.zeros(0)
        self.cutoff = math.inf  # a genome with a higher loss cannot join; it never rises

    def add(self, genomes: Array, losses: Array) -> None:
        good = np.flatnonzero(losses <= self.cutoff)
        if len(good):
            # Newcomers go first, so that they win ties and a member drifts across a plateau.
            genomes, losses = np.concatenate([genomes[good], self.genomes]), np.concatenate([losses[good], self.losses])
            kept = _apart(genomes, np.argsort(losses, kind="stable"), self._distance, self._size)
            self.genomes, self.losses = genomes[kept], losses[kept]
            self.cutoff = float(self.losses[-1]) if len(kept) == self._size else self.cutoff


@jit
def _apart(genomes: Array, order: Array, distance: int, size: int) -> Array:
    kept, count = np.empty(size, np.int64), 0
    for row in order:
        for other in kept[:count]:
            differences = 0
            for gene in range(genomes.shape[1]):
                differences += genomes[row, gene] != genomes[other, gene]
            if differences < distance:
                break
        else:
            kept[count] = row
            count += 1
            if count == size:
                break
    return kept[:count]
