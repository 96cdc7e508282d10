"""Thinning: keep fewer frames, the hard ones by preference, and let those stand for the others without bias."""

from dataclasses import dataclass, replace

import numpy as np

from ...core._arrays import Array
from ._bank import Sample, verdicts
from ._loss import first_stage_priority
from ._pool import priority_sample
from ._snapshot import Snapshot

_CORRECTOR_FACTOR = 0.2  # on a frame's priority, for each stage that corrects it: the likelier to stay corrected
_LEAST_PRIORITY = 1e-30  # of the importance; a frame of priority 0 would have no chance, and so be a bias


@dataclass(frozen=True)
class Capacity:
    """How many frames a sample may keep: of those that the open stages fail on, and of those that they correct."""

    failing: int
    corrected: int


def thinned(
    sample: Sample,
    snapshot: Snapshot,
    capacity: Capacity,
    rng: np.random.Generator,
    required_capacity: Capacity | None = None,
) -> Sample:
    """The patterns that a guarantee requires are counted apart, by default against as large a capacity.

    `sample` may lack the ends of the last stages.
    """
    required_capacity = required_capacity or capacity
    if len(sample) <= min(capacity.failing, capacity.corrected, required_capacity.failing, required_capacity.corrected):
        return sample
    verdict, correctors = verdicts(sample.ends, snapshot.limits[snapshot.open_stages])
    corrected = verdict > 0
    required = sample.strata <= snapshot.bank.required_weight
    priority = _priority(sample, snapshot, correctors * corrected)
    groups = [
        (~required & ~corrected, capacity.failing),
        (~required & corrected, capacity.corrected),
        (required & ~corrected, required_capacity.failing),
        (required & corrected, required_capacity.corrected),
    ]
    kept, chances = zip(*(_choose(np.flatnonzero(group), size, priority, rng) for group, size in groups), strict=True)
    sample = sample.take(np.concatenate(kept))
    return replace(sample, copies=sample.copies / np.concatenate(chances))


def _priority(sample: Sample, snapshot: Snapshot, correctors: Array) -> Array:
    importance = snapshot.objective.importance(sample, snapshot.bank.required_weight)
    if not snapshot.bank.frozen:
        return first_stage_priority(sample, importance, snapshot.objective, snapshot.longest)
    # However many stages correct a frame, a new one in front of them may miscorrect it.
    least = max(snapshot.miscorrection_risk, _LEAST_PRIORITY)
    factors = np.maximum([_CORRECTOR_FACTOR**count for count in range(len(sample.ends) + 1)], least)
    return np.asarray(importance * factors[correctors])


def _choose(rows: Array, size: int, priority: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """At most `size` of the rows, and the chance that each had to be chosen."""
    if len(rows) <= size:
        return rows, np.ones(len(rows))
    chosen, ranks = priority_sample(priority[rows], size, rng)
    rows = rows[chosen]
    return rows, priority[rows] / np.maximum(priority[rows], ranks[-1])
