"""Migrants: the good genomes that one round passes on to the next."""

import math
from collections.abc import Sequence

import numpy as np

from ..core._arrays import Array
from ..evaluators._noise import stream
from ._epochs import Goal, Population
from .proposers._elite import Elite

_EMIGRANTS = 8  # that a population passes on to later rounds
_MIGRANTS = 500  # kept in all


def known_genomes(goal: Goal, populations: int, cascade: Array, migrants: Array, published: Array) -> Array:
    """For one of so many populations: the stage that it may replace, some migrants, all stages and published rules.

    The more populations, the fewer migrants each gets, so that they do not all climb the same hill.
    """
    rng = np.random.default_rng(stream(goal.key, "migration"))
    immigrants = migrants[rng.random(len(migrants)) < 1 / math.sqrt(populations)]
    return np.concatenate([cascade[goal.stage : goal.stage + 1], immigrants, cascade, published])


def after_migration(migrants: Array, populations: Sequence[Population], niche: int) -> Array:
    """Every population's best genome, then every population's second best, and so on, before the earlier migrants."""
    emigrants = [each.genomes[rank : rank + 1] for rank in range(_EMIGRANTS) for each in populations]
    genomes = np.concatenate([*emigrants, migrants])
    kept = Elite(_MIGRANTS, migrants.shape[1], niche // 2)
    kept.add(genomes, np.arange(len(genomes), dtype=float))
    return kept.genomes
