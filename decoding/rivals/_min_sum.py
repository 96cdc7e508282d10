"""Min-sum on whole numbers, whose sums do not depend on the order of the edges.

A check takes the least incoming size, but no more than the ceiling. It subtracts the offset, and rounds the product
with the factor. Totals never saturate: the element type is wide enough for all that the ceiling allows.
"""

from bisect import bisect_right
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...core._jit import jit
from .._patterns import Patterns
from .._reads import Frames
from ..kernel._simd import load, splat, store, unpack, where
from ._edges import Batch, Edges, edges_of
from ._flooding import flood
from ._layered import sweep_layers
from ._priors import min_sum_priors, zero_where_punctured
from ._scaling import scaled

_LARGEST_SUM = 2_000_000_000  # of a node's messages in the flooding form
_LARGEST_PRIOR = 100_000_000  # which, added to that sum, still fits an int32
_FINE_UNIT = 4096  # of the flooding form, wherever it has to round
_HIGHEST_CEILING = 2**30  # only a factor near 0 asks for more


class _Settings(NamedTuple):
    offset: int
    factor: float
    ceiling: int
    layered: bool


def run_min_sum(
    code: Code, frames: Frames, llrs: Array | None, offset: Fraction, factor: float, limit: int, batch: Batch
) -> None:
    """Flooding, on int32. With equal priors and no factor, the unit is the offset's denominator, which is exact."""
    unit = offset.denominator if factor == 1 and isinstance(frames, Patterns) and llrs is None else _FINE_UNIT
    settings = _Settings(round(offset * unit), float(factor), _LARGEST_SUM // code.column_weights[-1], layered=False)
    priors = zero_where_punctured(code, min_sum_priors(frames, code.n, llrs, unit, _LARGEST_PRIOR, np.int32))
    _flood(settings, edges_of(code), priors, limit, batch)


def run_layered_min_sum(
    code: Code,
    frames: Frames,
    llrs: Array | None,
    offset: int,
    factor: float,
    unit: int,
    largest: int,
    limit: int,
    batch: Batch,
) -> None:
    """Messages go up to `largest`, and `offset` and `unit` are in the same steps. The narrowest type has most lanes."""
    ceiling = _ceiling(offset, factor, largest)
    largest_prior = max(unit, largest)
    extreme = max(ceiling, largest_prior + code.column_weights[-1] * largest)
    kind = next(kind for kind in (np.int8, np.int16, np.int32) if extreme <= np.iinfo(kind).max)
    priors = zero_where_punctured(code, min_sum_priors(frames, code.n, llrs, unit, largest_prior, kind))
    _sweep_layers(_Settings(offset, float(factor), ceiling, layered=True), edges_of(code), priors, limit, batch)


def _ceiling(offset: int, factor: float, largest: int) -> int:
    """The greatest incoming size that gives a message of at most `largest`. Cutting sizes there saturates messages."""

    def sent(size: int) -> int:
        return int(np.float32(size) * np.float32(factor) + np.float32(0.5))

    return offset + bisect_right(range(1, _HIGHEST_CEILING), largest, key=sent)


@jit
def _flood(settings: _Settings, edges: Edges, priors: Array, limit: int, batch: Batch) -> None:
    flood(_update_checks, settings, edges, priors, limit, batch)


@jit
def _sweep_layers(settings: _Settings, edges: Edges, priors: Array, limit: int, batch: Batch) -> None:
    sweep_layers(_update_checks, settings, edges, priors, limit, batch)


@jit
def _corrected(size: Any, settings: _Settings) -> Any:
    reduced = where(size < settings.offset, 0, size - settings.offset)
    return reduced if settings.factor == 1 else scaled(reduced, settings.factor)


@jit
def _update_checks(
    settings: _Settings, edges: Edges, syndrome: Array, fresh: int, totals: Array, messages: Array
) -> None:
    """The first pass over a check leaves the incoming messages in `messages`; the second replaces them."""
    is_fresh = unpack(messages, fresh)
    for c in range(len(syndrome)):
        signs = where(unpack(messages, syndrome[c]), splat(messages, -1), 0)  # only the top bit counts
        least = second = splat(messages, settings.ceiling)
        for e in range(edges.row_start[c], edges.row_start[c + 1]):
            incoming = load(totals, edges.variable[e]) - where(is_fresh, 0, load(messages, e))
            store(messages, e, incoming)
            signs = signs ^ incoming
            size = where(incoming < 0, 0 - incoming, incoming)
            larger = where(size < least, least, size)
            second = where(larger < second, larger, second)
            least = where(size < least, size, least)
        to_others = _corrected(least, settings)
        to_least = _corrected(second, settings)
        for e in range(edges.row_start[c], edges.row_start[c + 1]):
            incoming = load(messages, e)
            size = where(where(incoming < 0, 0 - incoming, incoming) == least, to_least, to_others)
            outgoing = where((signs ^ incoming) < 0, 0 - size, size)
            store(messages, e, outgoing)
            if settings.layered:
                store(totals, edges.variable[e], incoming + outgoing)
