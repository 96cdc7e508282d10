"""The ranges of a serial rule's numbers in a search. They share out a signed byte, so that no genome can overflow."""

from typing import NamedTuple

import numpy as np

from ...core._arrays import Array
from ...decoding._values import GREATEST
from ...decoding.serial._rule import LOADS, MAX_CUTS, MAX_DOUBT, MAX_THRESHOLDS
from ._genes import Range

_CHECK = 32  # finer numbers gain nothing, and cost hardware
_CUT = 60


class Limits(NamedTuple):
    """The greatest sizes of these numbers. A node's checks share what they leave."""

    threshold: int
    bias: int
    channel: int

    @property
    def for_checks(self) -> int:
        return GREATEST - sum(self)

    def greatest_checks(self, weights: Array) -> Array:
        """For each column weight, the most that one check may add to the energy."""
        return np.asarray(np.minimum(self.for_checks // np.maximum(weights, 1), _CHECK))


_HARD_LIMITS = Limits(threshold=12, bias=12, channel=20)
_SOFT_LIMITS = Limits(threshold=12, bias=12, channel=34)  # the top level counts for about three hard reads
CIRCUIT_LIMITS = Limits(threshold=5, bias=12, channel=20)  # six checks can count for 15 each
HEAVIEST_COLUMN = _SOFT_LIMITS.for_checks  # each of its checks can count for 1


def read_limits(levels: int) -> Limits:
    return _HARD_LIMITS if levels == 1 else _SOFT_LIMITS


def serial_ranges(
    weights: Array, memory_size: int, levels: int, limits: Limits, punctured: int = 0
) -> dict[str, Range]:
    """`weights` has the column weight of each class. The first `punctured` classes read nothing."""
    classes = len(weights)
    is_read = np.arange(classes)[:, None] >= punctured
    checks = limits.greatest_checks(weights)[:, None, None]
    return {
        "checks": Range((classes, 2, LOADS), -checks, checks),
        "bias": Range((classes, memory_size, 2), -limits.bias, limits.bias),
        "channel": Range((classes, levels), 0, limits.channel * is_read),
        "doubt": Range((classes, memory_size, 2), 0, MAX_DOUBT),
        "start": Range((classes, levels), 0, memory_size - 1),
        "cuts": Range((classes, MAX_CUTS), -_CUT, _CUT),
        "next": Range((classes, memory_size, MAX_CUTS + 1), 0, memory_size - 1),
        "thresholds": Range((MAX_THRESHOLDS,), -limits.threshold, limits.threshold),
    }
