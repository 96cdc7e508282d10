"""Min-sum on int32 messages, whose sums do not depend on the order of the edges.

The channel's log-likelihood ratio is `unit`. With no factor, `unit` is the offset's denominator, and all arithmetic is
exact below the ceiling, which is as high as lets a variable node's total fit.
"""

from fractions import Fraction

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...core._jit import jit
from ..kernel._simd import load, splat, store, to_float, truncate, unpack, where
from ._edges import Batch, Edges, edges_of
from ._flooding import flood

_LARGEST_TOTAL = 2_000_000_000
_NORMALISED_UNIT = 4096
_Settings = tuple[int, int, float, int]  # unit, offset, factor, ceiling


def run_min_sum(code: Code, offset: Fraction, factor: float, limit: int, batch: Batch) -> None:
    unit = offset.denominator if factor == 1 else _NORMALISED_UNIT
    settings = unit, int(offset * unit), float(factor), _LARGEST_TOTAL // code.column_weights[-1]
    _decode(settings, edges_of(code), np.full(code.n, unit, np.int32), limit, batch)


@jit
def _decode(settings: _Settings, edges: Edges, prior: Array, limit: int, batch: Batch) -> None:
    flood(_update_checks, settings, edges, prior, limit, batch)


@jit
def _update_checks(
    settings: _Settings, edges: Edges, syndrome: Array, fresh: int, totals: Array, messages: Array
) -> None:
    """The first pass over a check leaves the incoming messages in `messages`; the second replaces them."""
    unit, offset, factor, ceiling = settings
    is_fresh = unpack(messages, fresh)
    for c in range(len(syndrome)):
        signs = where(unpack(messages, syndrome[c]), splat(messages, -1), 0)  # only the top bit counts
        least = second = splat(messages, ceiling)
        for e in range(edges.row_start[c], edges.row_start[c + 1]):
            incoming = where(is_fresh, unit, load(totals, edges.variable[e]) - load(messages, e))
            store(messages, e, incoming)
            signs = signs ^ incoming
            size = where(incoming < 0, 0 - incoming, incoming)
            larger = where(size < least, least, size)
            second = where(larger < second, larger, second)
            least = where(size < least, size, least)
        to_others = where(least < offset, 0, least - offset)
        to_least = where(second < offset, 0, second - offset)
        if factor != 1:
            to_others = truncate(to_float(to_others) * factor + 0.5)
            to_least = truncate(to_float(to_least) * factor + 0.5)
        for e in range(edges.row_start[c], edges.row_start[c + 1]):
            incoming = load(messages, e)
            size = where(where(incoming < 0, 0 - incoming, incoming) == least, to_least, to_others)
            negative = (signs ^ incoming) >> 31
            store(messages, e, (size ^ negative) - negative)
