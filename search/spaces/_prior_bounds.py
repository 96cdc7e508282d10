"""Levels for the faults of a circuit, such that the prior LLRs within each are nearly equal."""

from itertools import pairwise

import numpy as np

from ...core._arrays import Array
from ...decoding._reads import MAX_LEVELS

_GRID = 0.02  # LLRs are rounded to it
_SPREAD = 0.05  # of the LLRs around their level's mean; a rule's numbers resolve about ten times as much


def choose_prior_bounds(llrs: Array, levels: int | None) -> tuple[float, ...]:
    """For at most so many `levels`, or else for as few as will do. `llrs` are relative to their median.

    Of all neighbouring groups of values, those two merge that add least to the spread (Ward's method).
    """
    steps, counts = np.unique(np.rint(llrs / _GRID), return_counts=True)
    values = steps * _GRID
    firsts, squares = np.arange(len(values)), 0.0
    while len(firsts) > 1:
        sizes = np.add.reduceat(counts, firsts)
        means = np.add.reduceat(counts * values, firsts) / sizes
        added = np.square(np.diff(means)) * sizes[1:] * sizes[:-1] / (sizes[1:] + sizes[:-1])
        squares += float(added.min())
        if len(firsts) <= (levels or MAX_LEVELS) and (levels or squares > _SPREAD**2 * len(llrs)):
            break
        firsts = np.delete(firsts, added.argmin() + 1)
    middles = [round((lower + upper) / 2, 2) for lower, upper in pairwise(values.tolist())]
    return tuple(middles[first - 1] for first in firsts[1:])
