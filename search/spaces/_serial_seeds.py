"""Serial rules that imitate belief propagation, as the first parents of a search.

The excess stands for minus a node's log-likelihood ratio, and the memory for its size. Doubt falls as the memory rises,
and a check counts for less the higher its load.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...core._arrays import Array
from ...core._portable import elementwise
from ...decoding.serial._rule import MAX_DOUBT, MAX_THRESHOLDS
from ._genes import Numbers
from ._serial_ranges import read_limits

_HEADROOM = 0.75  # of its range, the most that a seed's number takes
_CUTS = np.array([-2.1, -1.6, -1.0, 0.0, 0.9, 1.5, 2.1])  # in steps of confidence
CONFIDENCE = np.array([1, 2 / 3, 1 / 3, 0, 0, 1 / 3, 2 / 3, 1])  # of each zone
# A check's number by its parity and load, as bred rules have it. A satisfied one loses its worth sooner.
_CHECKS = np.array(
    [[-0.85, -0.5, -0.38, -0.25, -0.25, -0.25, -0.25, -0.25], [1, 0.72, 0.66, 0.58, 0.45, 0.35, 0.25, 0.15]]
)
_SPARSE_ROW = 6  # at this row weight a check without load is worth about two received bits


@dataclass(frozen=True)
class Settings:
    """An entry for each seed."""

    check_to_channel: Array  # a check without load, against the channel's number for an average read
    decay: Array  # a check's number falls with its load as `_CHECKS` to this power
    step: Array  # of confidence, against the mean of a check's and the channel's number
    doubt_power: Array  # doubt is (1 − confidence) to this power: heavy rows can bear only a few doubtful nodes
    start: Array  # the confidence in an average read, from 0 to 1

    @classmethod
    def typical(cls, row_weight: float) -> "Settings":
        sparseness = min(1.0, _SPARSE_ROW / row_weight)
        return cls(
            check_to_channel=np.array([2 * sparseness**0.5]),
            decay=np.ones(1),
            step=np.array([0.8]),
            doubt_power=np.array([sparseness**-0.15]),
            start=np.array([max(1 - sparseness, 1 / 3)]),
        )

    @classmethod
    def random(cls, row_weight: float, rng: np.random.Generator, count: int) -> "Settings":
        typical = cls.typical(row_weight)
        return cls(
            check_to_channel=typical.check_to_channel * rng.lognormal(0, 0.3, count),
            decay=typical.decay * rng.lognormal(0, 0.3, count),
            step=typical.step * rng.lognormal(0, 0.3, count),
            doubt_power=typical.doubt_power * rng.lognormal(0, 0.25, count),
            start=typical.start * rng.lognormal(0, 0.4, count),
        )


def seed_numbers(
    settings: Settings, weights: Array, memory_size: int, bounds: tuple[float, ...], punctured: int = 0
) -> Numbers:
    """The numbers of each seed, not yet whole. `weights` has the column weight of each class.

    The first `punctured` classes read nothing, and start with the most doubt.
    """
    count, classes, top_memory = len(settings.decay), len(weights), memory_size - 1
    reads = _read_sizes(bounds)
    ratio = settings.check_to_channel[:, None]

    # Each class takes the finest scale that its ranges allow. Both arrays are (seeds, classes).
    limits = read_limits(len(reads))
    check = _HEADROOM * np.minimum(limits.greatest_checks(weights), ratio * limits.channel / reads[-1])
    channel = check / ratio

    by_load = np.sign(_CHECKS) * elementwise(math.pow, np.abs(_CHECKS), settings.decay[:, None, None])
    step = settings.step[:, None] * (check + channel) / 2
    doubt = MAX_DOUBT * elementwise(math.pow, np.linspace(1, 0, memory_size), settings.doubt_power[:, None])
    start = top_memory * settings.start[:, None] * reads
    is_read = np.arange(classes)[:, None] >= punctured
    return {
        "checks": check[:, :, None, None] * by_load[:, None],
        "bias": np.zeros((count, classes, memory_size, 2)),
        "channel": channel[:, :, None] * reads * is_read,
        "doubt": np.broadcast_to(doubt[:, None, :, None], (count, classes, memory_size, 2)),
        "start": start[:, None, :] * is_read,
        "cuts": step[:, :, None] * _CUTS,
        "next": np.broadcast_to(top_memory * CONFIDENCE, (count, classes, memory_size, len(CONFIDENCE))),
        "thresholds": np.zeros((count, MAX_THRESHOLDS)),
    }


def _read_sizes(bounds: tuple[float, ...]) -> Array:
    """Roughly the log-likelihood ratio of each level, with a mean of 1: on a Gaussian channel it follows |y|."""
    if not bounds:
        return np.ones(1)
    lower = np.array([0, *bounds])
    spacing = bounds[-1] / len(bounds)
    upper = np.array([*bounds, bounds[-1] + 3 * spacing])
    middles = (lower + upper) / 2
    return np.asarray(middles / middles.mean())
