"""Score many rules on a pool, and drop the hopeless ones after a few frames."""

import math
from dataclasses import dataclass

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...core._jit import jit
from ...executors._executor import Result
from ..selection._loss import AN_ITERATION, IF_STUCK, IF_WRONG
from ..selection._pool import Pool
from ..spaces._space import RuleSpace
from ._breed import Proposals

_FIRST_FRAMES = 8  # enough to drop a rule that does not decode at all
_FEWEST_DECODINGS = 512  # in a step, to fill the widest vector; so a few rules meet more frames at a time
_GROWTH = 3  # of the frames met, from one step to the next; each step costs a call of the kernel


@dataclass(frozen=True)
class Race:
    """Rules meet the first 8, 24, 72, … frames, and go on while a paired comparison with the leader gives hope."""

    code: Code
    space: RuleSpace
    pool: Pool
    limit: int
    standard_errors: float = 0.9  # by which a rule must trail the cutoff to be dropped

    def __call__(self, batch: Proposals) -> Result:
        pool, leader = self.pool, batch.leader_costs if batch.cutoff < math.inf else None
        losses, alive = np.zeros(len(batch.genomes)), np.arange(len(batch.genomes))
        costs, nothing = np.empty((len(alive), len(pool)), np.float32), np.zeros(len(pool), np.float32)
        done = 0
        while len(alive) and done < len(pool):
            end = max(_FIRST_FRAMES, done * _GROWTH, done + _FEWEST_DECODINGS // len(alive))
            if leader is None or _GROWTH * end > 2 * len(pool):  # little would be left to save
                end = len(pool)
            ends = self.space.ends(self.code, batch.genomes[alive], self.limit, pool.frames.between(done, end))
            _charge(ends, self.limit, pool.costs, alive, done, costs)
            if leader is not None and end < len(pool):
                behind, error = _excess(costs, alive, leader, pool.priority[:end], pool.ranks[end])
                losses[alive] = batch.leader_loss + behind
                alive = alive[losses[alive] - self.standard_errors * error <= batch.cutoff]
            else:
                losses[alive] = _excess(costs, alive, nothing, pool.priority, pool.ranks[end])[0]
            done = end
        if len(alive) and losses[winner := alive[losses[alive].argmin()]] < batch.leader_loss:
            return {"losses": losses, "leader_costs": costs[winner]}
        return {"losses": losses}


@jit
def _charge(ends: Array, limit: int, pool_costs: Array, rules: Array, first: int, costs: Array) -> None:
    for row, rule in enumerate(rules):
        for p, end in enumerate(ends[row]):
            cost = pool_costs[first + p]
            failure = cost[IF_STUCK] * (end == 0) + cost[IF_WRONG] * (end < 0)
            costs[rule, first + p] = failure + cost[AN_ITERATION] * (abs(end) if end else limit)


@jit
def _excess(costs: Array, rules: Array, leader: Array, priority: Array, rank: float) -> tuple[Array, Array]:
    """By how much each rule's loss exceeds the leader's, as the first frames estimate it, and its standard error."""
    excess, variance, chances = np.zeros(len(rules)), np.zeros(len(rules)), priority / np.maximum(priority, rank)
    for row, rule in enumerate(rules):
        for p in range(len(chances)):
            gap = (float(costs[rule, p]) - leader[p]) / chances[p]
            excess[row] += gap
            variance[row] += gap * gap * (1 - chances[p])
    return excess, np.sqrt(variance)
