"""The loss of a cascade on the bank, and the part of it that depends on one stage.

Each frame has an importance: what a failure on it adds to the objective. The loss is that of boosting. A frame that c
stages correct costs its importance times DISCOUNT**c. So a rule earns a little for a frame that only one other stage
corrects, which stands in for the failures not yet seen, and frees that stage to change.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...core._arrays import Array
from ...core._jit import jit
from ...core._portable import dot
from ._bank import Bank, Sample, verdicts

DISCOUNT = 0.1
MISCORRECTION = 3.0  # failures: no later stage can mend one, so it costs more than getting stuck
_FIRST_MISCORRECTION = 30.0  # in front of all other stages, which would have mended nearly any other failure
_MOST_CORRECTORS = 8  # more change nothing that matters
_DISCOUNTS = np.cumprod([1.0, *[DISCOUNT] * _MOST_CORRECTORS])
_FEWEST_UNMET = 4  # so that one required orbit counts for at most a quarter of the FER, until it is boosted
_LEAST_MISCORRECTION_RISK = 1e-3  # so that a frame may enter a pool even if it matters only when miscorrected
_MOST_AT_RISK = 10  # for a stratum, times all failures' priority; at a tiny α easy patterns would fill the pools
_UNSEEN_FAILURES = 0.1  # assumed in each stratum, so that one without failures is not lost from sight

IF_STUCK, IF_WRONG, AN_ITERATION = range(3)  # the columns of a table of costs


@dataclass(frozen=True, eq=False)
class Objective:
    """What one drawn frame adds to the objective, which is scaled so that the cascade's loss is of the order of 1."""

    failure: Array  # by stratum
    iteration: Array  # by stratum, for each iteration of the first stage
    required: float  # on top of `failure`, if the guarantee requires the frame

    @classmethod
    def even(cls, strata: int) -> "Objective":
        """Every frame alike, which will do for comparing those of one stratum."""
        return cls(np.ones(strata), np.zeros(strata), 1.0)

    @classmethod
    def of(cls, bank: Bank, failing: Array, probabilities: Array, iteration_cost: float) -> "Objective":
        """`probabilities` has a row by stratum for each point, if any. A point counts relative to its own FER."""
        failure = iteration = np.zeros(len(bank.drawn))
        if len(probabilities):
            fers = bank.rates(failing).upper_bounds(probabilities)
            relative = probabilities / fers[:, None] / np.maximum(bank.drawn, 1)
            failure = relative.mean(0)
            iteration = iteration_cost * relative[0]
        unmet = (bank.sample.copies + bank.sample.boost)[bank.unmet(failing)].sum()
        return cls(failure, iteration, 1 / max(float(unmet), _FEWEST_UNMET))

    def importance(self, sample: Sample, required_weight: int) -> Array:
        """Of each frame, with all those that it stands for."""
        for_guarantee = self.required * (sample.copies + sample.boost) * (sample.strata <= required_weight)
        return np.asarray(self.failure[sample.strata] * sample.copies + for_guarantee)


class StageCosts(NamedTuple):
    """What a rule in one place of the cascade adds to the loss, on each frame of the bank."""

    costs: Array  # [frame, IF_STUCK | IF_WRONG | AN_ITERATION]
    priority: Array  # for a pool: about what a good rule has to lose on the frame

    @property
    def without_a_rule(self) -> float:
        """The loss if every frame stays stuck."""
        return float(self.costs[:, IF_STUCK].sum())

    def losses(self, ends: Array, limit: int) -> Array:
        """Of each rule with these ends, if it is stopped at `limit`."""
        ends = ends * (np.abs(ends) <= limit)
        stuck = weighted_sums(ends == 0, self.costs[:, IF_STUCK])
        wrong = weighted_sums(ends < 0, self.costs[:, IF_WRONG])
        iterations = weighted_sums(np.where(ends, np.abs(ends), limit), self.costs[:, AN_ITERATION])
        return np.asarray(stuck + wrong + iterations)


def weighted_sums(table: Array, weights: Array) -> Array:
    """`table @ weights` without BLAS, whose last digits depend on the CPU."""
    return np.array([dot(row, weights) for row in table])


def discounts(correctors: Array) -> Array:
    return np.asarray(_DISCOUNTS[np.minimum(correctors, _MOST_CORRECTORS)])


def cascade_loss(ends: Array, limits: Array, importance: Array, miscorrection: float) -> float:
    """`miscorrection` is what one costs, in failures."""
    return float(_add_up(*verdicts(ends, limits), importance, miscorrection))


@jit
def _add_up(verdict: Array, correctors: Array, importance: Array, miscorrection: float) -> float:
    total = 0.0
    for p in range(len(verdict)):
        failures = miscorrection if verdict[p] < 0 else _DISCOUNTS[min(correctors[p], _MOST_CORRECTORS)]
        total += importance[p] * failures
    return total


def miscorrection_risk(ends: Array, importance: Array) -> float:
    """The share of the frames that one of these stages would miscorrect. On quantum codes it can be a percent."""
    miscorrected = weighted_sums(ends < 0, importance)
    return float(miscorrected.mean() / importance.sum()) if miscorrected.any() else 0.0


def later_stage_costs(ends: Array, limits: Array, slot: int, importance: Array, miscorrection: float) -> StageCosts:
    """For the open stage in this slot, which may be one past the last.

    A cost is what the frame adds to `cascade_loss` if the stage fails on it, against correcting it.
    """
    risk = max(miscorrection_risk(ends, importance), _LEAST_MISCORRECTION_RISK)
    before = verdicts(ends[:slot], limits[:slot])
    after = verdicts(ends[slot + 1 :], limits[slot + 1 :])
    reached = before.verdict == 0
    importance = importance * (before.verdict >= 0)  # an earlier miscorrection is lost whatever this stage does
    without_it = discounts(before.correctors + after.correctors)
    with_it = DISCOUNT * without_it
    stuck = importance * (np.where(reached & (after.verdict < 0), miscorrection, without_it) - with_it)
    wrong = importance * (np.where(reached, miscorrection, without_it) - with_it)
    return StageCosts(np.c_[stuck, wrong, np.zeros(len(stuck))], stuck + risk * wrong)


def first_stage_costs(sample: Sample, importance: Array, objective: Objective, limit: int, alone: bool) -> StageCosts:
    """For the first stage, which may be `alone` in its cascade."""
    wrong = importance * (1 if alone else _FIRST_MISCORRECTION)
    an_iteration = objective.iteration[sample.strata] * sample.copies
    priority = first_stage_priority(sample, importance, objective, limit)
    corrected = sample.ends[0] > 0
    if most := _MOST_AT_RISK * priority[~corrected].sum():
        strata = sample.strata[corrected]
        at_risk = np.bincount(strata, priority[corrected])
        priority[corrected] *= most / np.maximum(at_risk[strata], most)
    return StageCosts(np.c_[importance, wrong, an_iteration], priority)


def first_stage_priority(sample: Sample, importance: Array, objective: Objective, limit: int) -> Array:
    """Each frame's importance, times the risk that a rule like the present one fails on it, and its iterations' cost.

    The risk is the present rule's failure rate among the frames of that stratum on which it is at least as slow.
    """
    return _risk_weighted(sample.strata, sample.ends[0], limit + 1, sample.copies, importance, objective.iteration)


@jit
def _risk_weighted(strata: Array, ends: Array, never: int, copies: Array, importance: Array, iteration: Array) -> Array:
    first, last = len(iteration), 0
    for stratum in strata:
        first, last = min(first, stratum), max(last, stratum)
    as_slow = np.zeros((max(last - first + 1, 0), never + 1))  # [stratum, time]: the frames that take at least so long
    for p, end in enumerate(ends):
        as_slow[strata[p] - first, end if end > 0 else never] += copies[p]
    for row in range(len(as_slow)):
        as_slow[row, never] += _UNSEEN_FAILURES
        for time in range(never, 0, -1):
            as_slow[row, time - 1] += as_slow[row, time]
    priority = np.empty(len(ends))
    for p, end in enumerate(ends):
        row = strata[p] - first
        time = end if end > 0 else never
        risk = as_slow[row, never] / as_slow[row, time]
        priority[p] = importance[p] * risk + iteration[strata[p]] * copies[p] * time
    return priority
