"""The levels of a circuit's faults, and the order in which a decoder with `prior_bounds` visits them.

A fault's level is the number of bounds that its prior LLR, less the median over all faults, reaches. Columns go from
the lowest level to the highest, and keep the model's order within a level.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..codes._code import Code
from ..codes.circuits._model import as_model, with_columns
from ..core._arrays import Array
from ..core._portable import elementwise
from ._patterns import Patterns, Syndromes

_DECIMALS = 9  # priors that differ only by rounding get one level, even on a bound


class Arrangement(NamedTuple):
    """`code` has the model's column `columns[i]` at place i, and the model's column v is at `places[v]`."""

    code: Code
    columns: Array
    places: Array
    levels: Array  # at each place

    def moved(self, frames: Patterns) -> Patterns:
        """Frames of the model, as frames of `code`."""
        return frames if isinstance(frames, Syndromes) else Patterns(frames.start, self.places[frames.positions])


def relative_llrs(priors: Array) -> Array:
    """What `prior_bounds` are compared with. It stays the same if all odds are scaled alike."""
    llrs = elementwise(lambda prior: math.log((1 - prior) / prior), priors)
    return np.asarray(np.round(llrs - np.median(llrs), _DECIMALS))


@lru_cache(maxsize=8)
def arrangement(code: Code, prior_bounds: tuple[float, ...]) -> Arrangement:
    model = as_model(code, "a decoder with prior_bounds")
    levels = np.searchsorted(prior_bounds, relative_llrs(model.priors), side="right")
    columns = np.argsort(levels, kind="stable")
    return Arrangement(with_columns(model, columns), columns, np.argsort(columns).astype(np.int32), levels[columns])
