"""Table rules as arrays, and as the bits that lanes hold."""

from typing import NamedTuple

import numpy as np

from ...core._arrays import Array
from ..kernel._syndrome import RULE
from ._logic import FLIP, WEAK

STARTS_WEAK, TERMS = RULE + 1, RULE + 2  # rows of `control`
TERM_BITS = np.array([FLIP, FLIP + 1, WEAK, WEAK + 1], np.uint8)  # all that a symmetric rule uses: those for 1 and w


class Rules(NamedTuple):
    """Stages as arrays, one row each: the bytes of `_logic`, int32 limits and uint8 start options."""

    terms: Array
    limits: Array
    start_weak: Array
    start_new: Array

    def take(self, rows: Array | slice) -> "Rules":
        return Rules(*(column[rows] for column in self))


def lane_bits(rules: Rules, *, with_terms: bool) -> Array:
    """A row of 0s and 1s for each rule: its start options and, if lanes have rules of their own, its terms."""
    terms = [(rules.terms[:, :, None] >> TERM_BITS & 1).reshape(len(rules.terms), -1)] if with_terms else []
    starts = rules.start_new[:, None], rules.start_weak[:, None]
    return np.concatenate([*starts, *terms], axis=1, dtype=np.uint8, casting="unsafe")
