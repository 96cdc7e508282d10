"""An evolution strategy, for a family whose genes are numbers.

It keeps a real-valued mean. A generation is a few children around it, rounded to genomes and scored on a fresh
mini-batch of frames, and the mean moves towards the better half of them. No single score need be precise, and no pool
is overfitted, because the noise averages out over the generations.

A long descent may anneal, and so spend its further generations on precision. The mean then moves more slowly, which
averages more noise out, and its children close in on it, so that it ends at a rule that is good itself, not only amid
good neighbours.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..codes._code import Code
from ..core._arrays import Array
from .selection._loss import AN_ITERATION, IF_STUCK, IF_WRONG
from .selection._pool import Pool
from .spaces._space import RuleSpace

_CHILDREN = 32  # of a generation; for the same decoding, many children on few frames do better than the reverse
_BATCH = 32  # frames; fewer would leave vector lanes idle
_COMPARISON_BATCH = 256  # frames on which rules are compared to choose one
_LAST_RATE = 0.2  # the mean follows its children less and less, or genes that seldom matter would drift far
_SETTLING_GENERATIONS = 400  # at full rates and spread, more gain nothing: the mean then only wanders
_FIRST_RATE_POWER = -1 / 2  # of a descent's length in those; both powers were found by trial
_LAST_SPREAD_POWER = -1 / 3
_OVERHANG = 0.3  # a mean may lie so far beyond a gene's range, where few children take the next value
_AVERAGED = (1 / 8, 1 / 3)  # the last parts of the path whose averages are the finalists; they differ in rounding


def breed_by_strategy(
    code: Code,
    space: RuleSpace,
    pool: Pool,
    limit: int,
    parents: Array,
    evaluations: int,
    rng: np.random.Generator,
    starts: int,
    anneal: bool,
    go_on: Callable[[int], bool],
) -> Array:
    """Finalists, the likeliest first, from the best `starts` of the parents.

    `go_on` is asked before each generation, with the number of its children.

    Good rules lie in separate basins, and a parent's loss says little of its basin. So all starts descend for a while,
    and then the worse half is dropped, again and again; each of these phases has as many evaluations.
    """
    assert space.directions is not None
    batches = _MiniBatches(code, space, pool, limit, rng)
    strategy = _Strategy(batches, space.directions, space.allowed.sum(1) - 1, rng, go_on)
    means = strategy.best(parents.astype(float), _CHILDREN, _BATCH)
    means = strategy.best(means, starts, _COMPARISON_BATCH)
    phases = math.ceil(math.log2(len(means))) + 1
    generations = max(evaluations - len(parents), 0) // _CHILDREN // phases
    while len(means) > 1:
        full = np.ones(generations // len(means))
        means = np.array([strategy.path(mean, rates=full, spreads=full)[-1] for mean in means])
        means = strategy.best(means, math.ceil(len(means) / 2), _COMPARISON_BATCH)
    path = strategy.path(means[0], *_schedule(generations, anneal))
    averages = [path[-max(1, int(part * len(path))) :].mean(0) for part in _AVERAGED]
    return strategy.genomes(np.array(averages))


def _schedule(generations: int, anneal: bool) -> tuple[Array, Array]:
    """The rate and the spread of each generation of the last descent."""
    length = max(generations / _SETTLING_GENERATIONS, 1) if anneal else 1
    rates = np.linspace(length**_FIRST_RATE_POWER, _LAST_RATE / length, generations)
    spreads = np.linspace(1, length**_LAST_SPREAD_POWER, generations)
    return rates, spreads


@dataclass(frozen=True)
class _MiniBatches:
    """Scores genomes on frames that are drawn afresh from the pool, by their priority."""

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

    def losses(self, genomes: Array, frames: int) -> Array:
        """Proportional to the genomes' losses on the pool, on average."""
        rows, copies = np.unique(self.rng.choice(len(self.pool), frames, p=self._chances), return_counts=True)
        prices = self.pool.costs[rows] * (copies / self.pool.priority[rows])[:, None]
        ends = self.space.ends(self.code, genomes, self.limit, self.pool.frames.take(rows))
        iterations = np.where(ends, np.abs(ends), self.limit)
        costs = (
            (ends == 0) * prices[:, IF_STUCK] + (ends < 0) * prices[:, IF_WRONG] + iterations * prices[:, AN_ITERATION]
        )
        return np.asarray(costs.sum(1))


@dataclass(frozen=True)
class _Strategy:
    """A point is a row of real numbers, one for each gene, which goes from 0 to its entry in `spans`."""

    batches: _MiniBatches
    directions: Array
    spans: Array
    rng: np.random.Generator
    go_on: Callable[[int], bool]

    def genomes(self, points: Array) -> Array:
        return np.asarray(np.clip(np.rint(points), 0, self.spans), np.uint8)

    def best(self, points: Array, count: int, frames: int) -> Array:
        """So many of the points, the best first."""
        losses = self.batches.losses(self.genomes(points), frames)
        return np.asarray(points[np.argsort(losses, kind="stable")[:count]])

    def path(self, mean: Array, rates: Array, spreads: Array) -> Array:
        """The mean, and where it is after each generation. A spread scales the children's steps, and a rate its own."""
        by_rank = np.log(_CHILDREN / 2 + 0.5) - np.log(np.arange(1, _CHILDREN // 2 + 1))
        path = [mean]
        for rate, spread in zip(rates, spreads, strict=True):
            if not self.go_on(_CHILDREN):
                break
            better = self.best(self._children(path[-1], spread), len(by_rank), _BATCH)
            step = np.average(better, axis=0, weights=by_rank) - path[-1]
            path.append(np.clip(path[-1] + rate * step, -_OVERHANG, self.spans + _OVERHANG))
        return np.array(path)

    def _children(self, mean: Array, spread: float) -> Array:
        """In mirrored pairs, side by side, so that two which tie nearly cancel."""
        lengths = spread * self.rng.standard_normal((_CHILDREN // 2, len(self.directions)))
        steps = np.einsum("cd,dg->cg", lengths, self.directions)  # BLAS's threads would change the last digits
        return np.asarray(mean + np.stack([steps, -steps], axis=1).reshape(_CHILDREN, -1))
