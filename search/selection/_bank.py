"""The bank: the patterns on which the first, frozen stages fail, and how every later stage ends on each.

With it, the loss of any change to the later stages is known without decoding the cascade again. The loss is that of
boosting: a pattern that c stages correct costs its worth times SPARE**c. So a rule earns a little for a pattern that
only one other stage corrects, which stands in for the failures not yet seen, and frees that stage to change.
"""

import functools
from dataclasses import dataclass

import numpy as np
from threadpoolctl import ThreadpoolController

from ...core._arrays import Array
from ...core._jit import jit
from ...decoding._patterns import Patterns

SPARE = 0.1
MISCORRECTION = 3.0  # no later stage can mend one, so it costs more than getting stuck
_MOST_COVER = 8
_POWERS = np.cumprod([1.0, *[SPARE] * _MOST_COVER])


@dataclass
class Bank:
    """`ends[stage − frozen, pattern]` is t if the stage corrects it in t iterations, −t if it miscorrects, else 0.

    Weights up to `enumerated` hold one pattern an orbit: all of them if `complete`, or else a random part. `drawn[w]`
    is the number of patterns of weight w that those in the bank were sifted from. `lost[w]` counts the ones that a
    frozen stage miscorrects. `urgency` grows on a required pattern for as long as no stage corrects it.
    """

    patterns: Patterns
    ends: Array
    urgency: Array
    drawn: Array
    lost: Array
    frozen: int
    enumerated: int
    complete: bool

    def __len__(self) -> int:
        return len(self.patterns)

    def keep(self, rows: Array) -> None:
        self.patterns, self.urgency = self.patterns.take(rows), self.urgency[rows]
        self.ends = np.ascontiguousarray(self.ends[:, rows])

    def add(self, patterns: Patterns, ends: Array) -> None:
        self.patterns, self.ends = Patterns.join([self.patterns, patterns]), np.concatenate([self.ends, ends], axis=1)
        self.urgency = np.append(self.urgency, np.ones(len(patterns)))

    def freeze(self, limit: int) -> None:
        """Freeze one more stage, and forget the patterns that it ends."""
        ends, self.ends = self.ends[0], self.ends[1:]
        ended = (ends != 0) & (np.abs(ends) <= limit)
        self.lost += np.bincount(self.patterns.weights[ended & (ends < 0)], minlength=len(self.lost))
        self.keep(np.flatnonzero(~ended))
        self.frozen += 1

    def verdicts(self, limits: Array, stages: slice = slice(None)) -> tuple[Array, Array]:
        """For each pattern, how these open stages end it (1, −1 or 0, as a cascade), and how many correct it."""
        return _verdicts(self.ends[stages], np.array(limits[self.frozen :][stages], np.int64))

    def loss(self, limits: Array, worth: Array) -> float:
        return float(_product(worth, _costs(*self.verdicts(limits))))

    def margins(self, limits: Array, worth: Array, step: int) -> tuple[Array, Array]:
        """For each open stage, about what `step` more iterations would save, and what `step` fewer would cost."""
        cover = self.verdicts(limits)[1]
        scarce = np.flatnonzero(cover <= 2)
        at_stake = worth[scarce] * _POWERS[cover[scarce]]
        over = self.ends[:, scarce] - limits[self.frozen :, None].astype(np.int16)
        gained, lost = (over > 0) & (over <= step), (over <= 0) & (over > -step)
        return _product(gained, at_stake), _product(lost, at_stake) / SPARE

    def stakes(self, limits: Array, stage: int) -> tuple[Array, Array]:
        """What each pattern adds to the loss if this stage gets stuck on it, or miscorrects it, against correcting it.

        `stage` may be one past the last.
        """
        slot = stage - self.frozen
        (before, cover), (after, later) = (
            self.verdicts(limits, slice(slot)),
            self.verdicts(limits, slice(slot + 1, None)),
        )
        uncorrected = _POWERS[np.minimum(cover + later, _MOST_COVER)]
        reached = before == 0
        stuck = np.where(reached & (after < 0), MISCORRECTION, uncorrected) - SPARE * uncorrected
        wrong = np.where(reached, MISCORRECTION, uncorrected) - SPARE * uncorrected
        return stuck * (before >= 0), wrong * (before >= 0)


def _product(left: Array, right: Array) -> Array:
    """`left @ right`. The last digits decide ties, so adding in another order changes what the shipped jobs find.

    BLAS's threads would make them depend on the machine's cores, and go on spinning on those of the workers.
    """
    with _blas().limit(limits=1):
        return np.asarray(left @ right)


@functools.cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


@jit
def _costs(verdict: Array, cover: Array) -> Array:
    costs = np.empty(len(cover))
    for p in range(len(cover)):
        costs[p] = MISCORRECTION if verdict[p] < 0 else _POWERS[min(cover[p], _MOST_COVER)]
    return costs


@jit
def _verdicts(ends: Array, limits: Array) -> tuple[Array, Array]:
    verdict, cover = np.zeros(ends.shape[1], np.int16), np.zeros(ends.shape[1], np.int16)
    for stage in range(len(ends)):
        row, limit = ends[stage], np.int16(limits[stage])
        for p in range(len(row)):
            corrects, miscorrects = (row[p] > 0) & (row[p] <= limit), (row[p] < 0) & (-row[p] <= limit)
            cover[p] += corrects
            verdict[p] = verdict[p] if verdict[p] else np.int16(corrects) - np.int16(miscorrects)
    return verdict, cover
