"""The smallest trapping sets alone, found with bounded work, and a search objective made of them."""

from dataclasses import dataclass

import numpy as np

from ...core._arrays import Array
from ...decoding._cascade import Cascade
from ...decoding._stage import Stage
from ._decoding import failing
from ._error_graphs import distinct
from ._growth import Problem, descend, problem_of

WORK = 10_000_000  # node updates


@dataclass(frozen=True)
class Smallest:
    """No trapping set has `clear` nodes or fewer, and `traps` are those with one node more.

    If there are none, either the growth `ran_out`, or it met the node limit, or (`clear` is lower) the work limit.
    """

    clear: int
    traps: Array
    ran_out: bool = False


def smallest_traps(problem: Problem, work: int = WORK, *, one: bool = False) -> Smallest:
    """Grow all error graphs in this thread until a size has trapping sets. With `one`, stop at the first found."""
    frontier = problem.error_graphs()
    fails = failing(problem.program, frontier, problem.weight)
    none = frontier[:0]
    if fails.any():
        return Smallest(problem.weight - 1, frontier[fails])
    for nodes in range(problem.weight + 1, problem.max_nodes + 1):
        traps: list[Array] = []
        kept = []
        for found, fails, spent in descend(problem, frontier, nodes, 0, nodes == problem.max_nodes):
            if fails.any():
                traps.append(found[fails])
                if one:
                    break
            kept.append(found)
            work -= spent
            if work < 0:
                return Smallest(nodes - 1, none)
        if traps:
            return Smallest(nodes - 1, distinct(np.concatenate(traps), problem.weight))
        frontier = np.concatenate(kept)
        if nodes < problem.max_nodes and not len(frontier):
            return Smallest(problem.max_nodes, none, ran_out=True)
    return Smallest(problem.max_nodes, none)


def trap_loss(stage: Stage | Cascade, weight: int, max_nodes: int, girth: int, min_distance: int) -> float:
    """Lower is better: 0 if no trapping set for `weight` errors has up to `max_nodes` nodes.

    If the smallest have s nodes and there are c of them, it is max_nodes - s + c / (c + 1). A rule that uses up the
    work limit at size s gets max_nodes - s + 1, as if it had countless trapping sets there.
    """
    cascade = stage if isinstance(stage, Cascade) else Cascade([stage], "rule")
    found = smallest_traps(problem_of(cascade, weight, max_nodes, girth, min_distance))
    return max_nodes - found.clear - (1 / (len(found.traps) + 1) if len(found.traps) else 0.0)
