"""An evolution strategy, for a family whose genes are numbers. It needs its genomes scored on mini-batches.

It keeps a real-valued mean. A generation is a few children around it, rounded to genomes, and the mean moves towards
the better half of them. No single score need be precise, because the noise averages out over the generations.

Good rules lie in separate basins, and a parent's loss says little of its basin. So at first several starts descend for
a while, and then the worse half is dropped, again and again; each of these phases has as many evaluations.

A long descent anneals, and so spends its further generations on precision. The mean then moves more slowly, which
averages more noise out, and its children close in on it, so that it ends at a rule that is good itself, not only amid
good neighbours.
"""

import math
from collections.abc import Generator
from typing import TypeVar

import numpy as np

from ...core._arrays import Array
from ..spaces._space import step_along
from ._proposer import MINI_BATCH, Assignment, Round

_Returned = TypeVar("_Returned")
_Asking = Generator[Array, Array, _Returned]  # it yields genomes, and is sent their losses

_CHILDREN = 32  # of a generation; for the same decoding, many children on few frames do better than the reverse
_BY_RANK = np.array([math.log((_CHILDREN + 1) / 2 / rank) for rank in range(1, _CHILDREN // 2 + 1)])
_PARENTS = 32  # it only chooses where to start, so a few do
_SEEDS = 96
_STARTS = 8  # where nothing has been bred yet
_MOST_BATCHES = 8  # on which rules are compared to choose among them
_COMPARING_SHARE = 1 / 16  # the most of the evaluations that one such comparison takes
_LAST_RATE = 0.2  # the mean follows its children less and less, or genes that seldom matter would drift far
_SETTLING_GENERATIONS = 400  # at full rates and spread, more gain nothing: the mean then only wanders
_FIRST_RATE_POWER = -1 / 2  # of a descent's length in those; both powers were found by trial
_LAST_SPREAD_POWER = -1 / 3
_OVERHANG = 0.3  # a mean may lie so far beyond a gene's range, where few children take the next value
_AVERAGED = (1 / 8, 1 / 3)  # the last parts of the path whose averages are the finalists; they differ in rounding


class EvolutionStrategy:
    """A point is a row of real numbers, one for each gene."""

    def __init__(self, round: Round, assignment: Assignment) -> None:
        space, evaluations = round.space, int(assignment.evaluations)
        assert space.directions is not None
        self._directions, self._spans, self._rng = space.directions, space.allowed.sum(1) - 1, round.rng
        self._frames, self._left = assignment.effective_frames, evaluations
        self._batches = int(np.clip(_COMPARING_SHARE * evaluations / _CHILDREN, 1, _MOST_BATCHES))
        starts = _STARTS if (round.parents == space.published()).all() else 1
        parents = np.concatenate([round.parents[:_PARENTS], space.seeds(round.rng, min(evaluations // 2, _SEEDS))])
        self._path = [parents[0].astype(float)]  # of the most promising start
        self._steps = self._search(parents.astype(float), starts)
        self._waiting = next(self._steps)

    def ask(self, count: int) -> Array:
        return self._waiting[:count]

    def tell(self, genomes: Array, losses: Array) -> None:
        self._left -= len(genomes)
        if len(genomes) == len(self._waiting):  # or the evaluations ended within the batch
            self._waiting = self._steps.send(losses)

    def finalists(self) -> Array:
        path = np.array(self._path)
        return self._genomes(np.array([path[-max(1, int(part * len(path))) :].mean(0) for part in _AVERAGED]))

    def _search(self, parents: Array, starts: int) -> _Asking[None]:
        """It has no end, and so uses up whatever evaluations its whole generations leave."""
        means = yield from self._best(parents, _CHILDREN, batches=1)
        self._path = [means[0]]
        means = yield from self._best(means, starts, self._batches)
        while len(means) > 1:
            phases = math.ceil(math.log2(len(means))) + 1
            full = np.ones(self._left // _CHILDREN // phases // len(means))
            paths = [[mean] for mean in means]
            self._path = paths[0]
            for path in paths:
                yield from self._descend(path, rates=full, spreads=full)
            means = yield from self._best(np.array([path[-1] for path in paths]), -(-len(paths) // 2), self._batches)
        self._path = [means[0]]
        while True:
            yield from self._descend(self._path, *annealing(max(self._left // _CHILDREN, 1), self._frames))

    def _best(self, points: Array, count: int, batches: int) -> _Asking[Array]:
        """So many of the points, the best first."""
        genomes, losses = self._genomes(points), np.zeros(len(points))
        for _ in range(batches):
            losses += yield genomes
        return np.asarray(points[np.argsort(losses, kind="stable")[:count]])

    def _descend(self, path: list[Array], rates: Array, spreads: Array) -> _Asking[None]:
        """Add to the path where the mean is after each generation. A spread scales the children's steps."""
        for rate, spread in zip(rates, spreads, strict=True):
            better = yield from self._best(self._children(path[-1], spread), len(_BY_RANK), batches=1)
            step = np.average(better, axis=0, weights=_BY_RANK) - path[-1]
            path.append(np.clip(path[-1] + rate * step, -_OVERHANG, self._spans + _OVERHANG))

    def _children(self, mean: Array, spread: float) -> Array:
        """In mirrored pairs, side by side, so that two which tie nearly cancel."""
        lengths = spread * self._rng.standard_normal((_CHILDREN // 2, len(self._directions)))
        steps = step_along(self._directions, lengths)
        return np.asarray(mean + np.stack([steps, -steps], axis=1).reshape(_CHILDREN, -1))

    def _genomes(self, points: Array) -> Array:
        return np.asarray(np.clip(np.rint(points), 0, self._spans), np.uint8)


def annealing(generations: int, effective_frames: float) -> tuple[Array, Array]:
    """The rate and the spread of each generation of the last descent.

    Where the loss rests on a few frames, as on a guarantee's last patterns, every mini-batch has them all. There is
    then no noise to average out, and a wide search serves better than a precise one.
    """
    length = max(min(generations / _SETTLING_GENERATIONS, effective_frames / MINI_BATCH), 1)
    rates = np.linspace(length**_FIRST_RATE_POWER, _LAST_RATE / length, generations)
    spreads = np.linspace(1, length**_LAST_SPREAD_POWER, generations)
    return rates, spreads
