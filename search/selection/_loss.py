"""What the bank's patterns are worth, and so the loss of a cascade and the prices that one stage is bred on.

The loss is that of boosting: a pattern that c stages correct costs its worth times SPARE**c. So a rule earns a little
for a pattern that only one other stage corrects, which stands in for the failures not yet seen, and frees that stage to
change.
"""

from dataclasses import dataclass

import numpy as np

from ...core._arrays import Array
from ...core._jit import jit
from ._bank import Bank, Sample, verdicts

SPARE = 0.1
MISCORRECTION = 3.0  # no later stage can mend one, so it costs more than getting stuck
FIRST_MISCORRECTION = 30.0  # in front of all other stages, which would have mended nearly any other failure
_MOST_COVER = 8
_POWERS = np.cumprod([1.0, *[SPARE] * _MOST_COVER])
_FEWEST_UNMET = 4  # one required orbit counts for at most a quarter of the FER, until it has become urgent
_MOST_AT_RISK = 10  # of one weight, times all failures' priority; at a tiny α easy light patterns would fill the pools
_UNSEEN_FAILURES = 0.1  # assumed at each weight, so that a weight without failures is not lost from sight


@dataclass(frozen=True, eq=False)
class Worth:
    """What one drawn pattern adds to the objective, which is scaled so that the cascade's loss is of the order of 1."""

    failure: Array  # by weight
    iteration: Array  # by weight, for each iteration of the first stage
    required: float  # on top, if the guarantee requires it

    @classmethod
    def even(cls, weights: int) -> "Worth":
        """Every pattern alike, which will do for comparing those of one weight."""
        return cls(np.ones(weights), np.zeros(weights), 1.0)

    def of(self, sample: Sample, required: int) -> Array:
        weights = sample.patterns.weights
        demand = self.required * (sample.copies + sample.urgency) * (weights <= required)
        return np.asarray(self.failure[weights] * sample.copies + demand)


def worth_of(bank: Bank, failing: Array, probabilities: Array, iteration_cost: float) -> Worth:
    """`probabilities` has a row by weight for each α, which counts relative to its own FER. It may have none."""
    failure = iteration = np.zeros(len(bank.drawn))
    if len(probabilities):
        relative = probabilities / bank.rates(failing).upper_bounds(probabilities)[:, None] / np.maximum(bank.drawn, 1)
        failure, iteration = relative.mean(0), iteration_cost * relative[0]
    unmet = (bank.sample.copies + bank.sample.urgency)[bank.unmet(failing)].sum()
    return Worth(failure, iteration, 1 / max(float(unmet), _FEWEST_UNMET))


def cover_costs(cover: Array) -> Array:
    return np.asarray(_POWERS[np.minimum(cover, _MOST_COVER)])


def cascade_loss(ends: Array, limits: Array, values: Array) -> float:
    return float(_add_up(*verdicts(ends, limits), values))


@jit
def _add_up(verdict: Array, cover: Array, values: Array) -> float:
    total = 0.0
    for p in range(len(cover)):
        total += values[p] * (MISCORRECTION if verdict[p] < 0 else _POWERS[min(cover[p], _MOST_COVER)])
    return total


def later_stage_prices(ends: Array, limits: Array, slot: int, values: Array) -> tuple[Array, Array]:
    """The prices for the open stage in this slot, which may be one past the last, and each pattern's priority.

    A price is what the pattern adds to `cascade_loss` if the stage fails on it, against correcting it.
    """
    before, cover = verdicts(ends[:slot], limits[:slot])
    after, later_cover = verdicts(ends[slot + 1 :], limits[slot + 1 :])
    uncorrected, reached = cover_costs(cover + later_cover), before == 0
    values = values * (before >= 0)
    stuck = values * (np.where(reached & (after < 0), MISCORRECTION, uncorrected) - SPARE * uncorrected)
    wrong = values * (np.where(reached, MISCORRECTION, uncorrected) - SPARE * uncorrected)
    return np.c_[stuck, wrong, np.zeros(len(values))], stuck + 1e-3 * wrong


def first_stage_prices(sample: Sample, values: Array, worth: Worth, limit: int, alone: bool) -> tuple[Array, Array]:
    """The same for the first stage, which may be `alone` in its cascade."""
    an_iteration = worth.iteration[sample.patterns.weights] * sample.copies
    prices = np.c_[values, values * (1 if alone else FIRST_MISCORRECTION), an_iteration]
    priority, corrected = first_stage_priority(sample, values, worth, limit), sample.ends[0] > 0
    if most := _MOST_AT_RISK * priority[~corrected].sum():
        weights = sample.patterns.weights[corrected]
        priority[corrected] *= most / np.maximum(np.bincount(weights, priority[corrected])[weights], most)
    return prices, priority


def first_stage_priority(sample: Sample, values: Array, worth: Worth, limit: int) -> Array:
    """Each pattern's value, times the risk that a rule like the present one fails on it, and its iterations' cost.

    The risk is the present rule's failure rate among patterns of that weight on which it is at least as slow.
    """
    weights, ends = sample.patterns.weights, sample.ends[0]
    return _risk_weighted(weights, ends, limit + 1, sample.copies, values, worth.iteration)


@jit
def _risk_weighted(weights: Array, ends: Array, never: int, copies: Array, values: Array, iteration: Array) -> Array:
    priority, lightest, heaviest = np.empty(len(ends)), len(iteration), 0
    for weight in weights:
        lightest, heaviest = min(lightest, weight), max(heaviest, weight)
    as_slow = np.zeros((max(heaviest - lightest + 1, 0), never + 1))
    for p, end in enumerate(ends):
        as_slow[weights[p] - lightest, end if end > 0 else never] += copies[p]
    for w in range(len(as_slow)):
        as_slow[w, never] += _UNSEEN_FAILURES
        for time in range(never, 0, -1):
            as_slow[w, time - 1] += as_slow[w, time]
    for p, end in enumerate(ends):
        w, time = weights[p] - lightest, end if end > 0 else never
        priority[p] = values[p] * as_slow[w, never] / as_slow[w, time] + iteration[weights[p]] * copies[p] * time
    return priority
