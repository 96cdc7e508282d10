"""Rules to start from, for any column weight."""

import numpy as np

from ...core._arrays import Array
from ...decoding._cascade import Cascade
from ...decoding._load import PUBLISHED, load_cascade
from ...decoding._stage import Stage
from ...decoding.table._published import parallel_bit_flipping
from ...decoding.table._rule import count_triples
from ._table import Space


def baselines(gamma: int) -> list[Cascade]:
    """The published rules for this column weight, the best first."""
    if gamma == 3:
        return [load_cascade(name) for name in PUBLISHED]
    return [Cascade([Stage(parallel_bit_flipping(gamma))], "parallel-bf")]


def baseline_genomes(space: Space) -> Array:
    return np.array([space.genome(baseline.stages[0]) for baseline in baselines(space.gamma)])


def threshold_genomes(space: Space, rng: np.random.Generator, count: int) -> Array:
    """Random rules that weigh up a node's checks and move it further the higher the sum.

    Nearly all uniform genomes are useless; many of these decode.
    """
    n_up, n_un, n_sp = count_triples(space.gamma).T
    newly_unsatisfied, newly_satisfied = rng.uniform([[0.5], [-0.4]], [[1.3], [0.4]], (count, 2, 2, 1)).swapaxes(0, 2)
    n_sn = space.gamma - n_up - n_un - n_sp
    pressure = (n_up + newly_unsatisfied * n_un + newly_satisfied * n_sn) / space.gamma  # [state, rule, cell]
    first = np.stack([rng.uniform(0.25, 0.7, count), rng.uniform(0.1, 0.5, count)])[..., None]
    thresholds = np.concatenate([first, rng.uniform(0, 0.35, (2, count, 2))], axis=2).cumsum(2)
    cells = (pressure[..., None] > thresholds[:, :, None]).sum(3)
    return space._nearest(np.concatenate([*cells, rng.random((count, 2)) < 0.2], axis=1))
