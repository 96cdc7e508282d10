"""Score many rules on a pool, and drop the hopeless ones after a few patterns."""

import math
from dataclasses import dataclass

import numpy as np

from ..codes._code import Code
from ..core._arrays import Array
from ..core._jit import jit
from ..decoding._decoder import OTHER_CODEWORD, STUCK
from ..decoding.table._lanes import Memory, Rules, run_lanes
from ..decoding.table._sliced import prepare, run_grid
from ..decoding.table._sweep import PER_LANE
from ..executors._executor import Result
from ._pool import AN_ITERATION, IF_STUCK, IF_WRONG, Pool
from ._scorers import Batch
from .spaces._table import Space

_FIRST_HEAT, _HEAT_GROWTH = 8, 3
_DOUBT = 0.9  # standard deviations by which a rule must trail to be dropped


@dataclass(frozen=True)
class Race:
    """The loss on a pool. Rules meet it in ever longer heats, and those that clearly trail the bar are dropped."""

    code: Code
    space: Space
    pool: Pool
    limit: int

    def __call__(self, batch: Batch) -> Result:
        pool, rules = self.pool, self.space._rules(batch.genomes, self.limit)
        losses, alive = np.zeros(len(batch.genomes)), np.arange(len(batch.genomes))
        costs = np.empty((len(alive), len(pool)), np.float32)
        if not len(alive):
            return {"losses": losses}
        if batch.bar == math.inf or batch.pace is None:
            _charge(*run_grid(self.code, rules, pool.patterns), pool.costs, alive, 0, costs)
            _total(costs, alive, pool.chances(len(pool)), losses)
        else:
            compiled, lanes, memory = prepare(self.code, PER_LANE, rules.terms[0])
            course = pool.patterns.start, pool.patterns.positions, pool.costs, pool.priority, pool.ranks
            leader = batch.pace, batch.best, batch.bar
            alive = _heats(compiled.address, lanes, memory, rules, course, leader, costs, losses)
        if len(alive) and losses[winner := alive[losses[alive].argmin()]] < batch.best:
            return {"losses": losses, "pace": costs[winner]}
        return {"losses": losses}


@jit
def _heats(
    sweep: int,
    lanes: int,
    memory: Memory,
    rules: Rules,
    course: tuple[Array, Array, Array, Array, Array],
    leader: tuple[Array, float, float],
    costs: Array,
    losses: Array,
) -> Array:
    """Fill `costs[rule, pattern]` as far as each rule gets, and `losses`. Returns the rules that met the whole pool.

    All heats are one kernel, because threads that return to Python between them wait for each other.
    """
    (start, positions, prices, priority, ranks), (pace, best, bar) = course, leader
    alive, done, no_words = np.arange(len(losses)), 0, np.zeros((0, 0), np.uint8)
    while len(alive):
        end = max(_FIRST_HEAT, done * _HEAT_GROWTH)
        end = len(pace) if 3 * end > 2 * len(pace) else end
        running = Rules(rules.terms[alive], rules.limits[alive], rules.start_weak[alive], rules.start_new[alive])
        status, spent = np.empty((len(alive), end - done), np.uint8), np.empty((len(alive), end - done), np.int32)
        run_lanes(
            sweep, lanes, memory, running, start[done : end + 1], positions, status.ravel(), spent.ravel(), no_words
        )
        _charge(status, spent, prices[done:end], alive, done, costs)
        chances, done = priority[:end] / np.maximum(priority[:end], ranks[end]), end
        if done == len(pace):
            _total(costs, alive, chances, losses)
            break
        lead, doubt = _behind(costs, alive, pace, chances)
        kept = 0
        for row in range(len(alive)):
            losses[alive[row]], alive[kept] = best + lead[row], alive[row]
            kept += best + lead[row] - _DOUBT * doubt[row] <= bar
        alive = alive[:kept]
    return alive


@jit
def _charge(status: Array, iterations: Array, prices: Array, rules: Array, first: int, costs: Array) -> None:
    for row, rule in enumerate(rules):
        for p in range(status.shape[1]):
            costs[rule, first + p] = (
                prices[p, IF_STUCK] * (status[row, p] == STUCK)
                + prices[p, IF_WRONG] * (status[row, p] == OTHER_CODEWORD)
                + prices[p, AN_ITERATION] * iterations[row, p]
            )


@jit
def _total(costs: Array, rules: Array, chances: Array, losses: Array) -> None:
    for row, loss in enumerate(_behind(costs, rules, np.zeros(len(chances), np.float32), chances)[0]):
        losses[rules[row]] = loss


@jit
def _behind(costs: Array, rules: Array, pace: Array, chances: Array) -> tuple[Array, Array]:
    """By how much each rule's loss exceeds the pace, estimated from the first patterns, and its standard error."""
    lead, variance, scale = np.zeros(len(rules)), np.zeros(len(rules)), 1 / chances
    for row, rule in enumerate(rules):
        for p in range(len(chances)):
            gap = (float(costs[rule, p]) - pace[p]) * scale[p]
            lead[row] += gap
            variance[row] += gap * gap * (1 - chances[p])
    return lead, np.sqrt(variance)
