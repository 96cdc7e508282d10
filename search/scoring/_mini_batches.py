"""Score each batch of rules on a few frames, drawn afresh from a pool.

A loss is then rough, and compares only within its batch. But no pool is overfitted, so this suits a proposer that
averages over many batches.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ..proposers._proposer import MINI_BATCH, Proposer
from ..selection._loss import AN_ITERATION, IF_STUCK, IF_WRONG
from ..selection._pool import Pool
from ..spaces._space import RuleSpace, ends_and_risks

_POOL_FRAMES = 8192  # a large pool costs no time
_POOL_BITS = 1 << 27  # but memory: a soft frame takes a byte a bit


def mini_batch_pool_size(n: int) -> int:
    return min(_POOL_FRAMES, _POOL_BITS // n)


@dataclass(frozen=True)
class MiniBatches:
    code: Code
    space: RuleSpace
    pool: Pool
    limit: int
    rng: np.random.Generator

    @cached_property
    def _chances(self) -> Array:
        """A frame of low priority stands for many that the pool left out."""
        represented = np.maximum(self.pool.priority, self.pool.ranks[-1])
        return np.asarray(represented / represented.sum())

    @property
    def effective_frames(self) -> float:
        """So many equally likely frames would vary as much from one batch to the next (Kish)."""
        return float(1 / np.square(self._chances).sum())

    def losses(self, genomes: Array) -> Array:
        """Proportional to the genomes' losses on the pool, on average."""
        rows, copies = np.unique(self.rng.choice(len(self.pool), MINI_BATCH, p=self._chances), return_counts=True)
        prices = self.pool.costs[rows] * (copies / self.pool.priority[rows])[:, None]
        ends, risks = ends_and_risks(self.space, self.code, genomes, self.limit, self.pool.frames.take(rows))
        iterations = np.where(ends, np.abs(ends), self.limit)
        costs = (ends == 0) * prices[:, IF_STUCK] + risks * prices[:, IF_WRONG] + iterations * prices[:, AN_ITERATION]
        return np.asarray(costs.sum(1))

    def serve(self, proposer: Proposer, evaluations: int, is_over: Callable[[], bool]) -> int:
        """Score its batches, each before it asks for the next. Returns how many genomes were scored."""
        scored = 0
        while scored < evaluations:
            genomes = np.asarray(proposer.ask(evaluations - scored))
            proposer.tell(genomes, self.losses(genomes))
            scored += len(genomes)
            if is_over():
                break
        return scored
