"""Scorers turn genomes into losses, on a worker."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..codes._code import Code
from ..core._arrays import Array
from ..core._errors import InputError
from ..decoding._stage import Stage
from ..executors._executor import Result
from .spaces._table import Space


@dataclass(frozen=True)
class Batch:
    """Genomes to score. A loss above `bar` need only be estimated. `pace` is the best rule's cost on each pattern."""

    genomes: Array
    bar: float = math.inf
    pace: Array | None = None
    best: float = math.inf


class Scorer(Protocol):
    def __call__(self, batch: Batch) -> Result:
        """ "losses" has an item (for a Pareto front, a row) for each genome. "pace" may come with a new best loss."""


def score(scorer: Scorer, batch: Batch) -> Result:
    return scorer(batch)


Objective = Callable[[Code, Stage], float]


@dataclass(frozen=True)
class OneByOne:
    """The loss that a function of a stage gives."""

    loss: Callable[[Stage], float]
    space: Space
    limit: int

    def __call__(self, batch: Batch) -> Result:
        losses = [self.loss(self.space.stage(genome, self.limit)) for genome in batch.genomes]
        for loss in losses:
            if not isinstance(loss, int | float | np.number) or math.isnan(loss):
                raise InputError(f"objective: it returned {loss!r}, not a number")
        return {"losses": np.array(losses, float)}
