"""The hunt for light failures: a beam of patterns that grow an error at a time, the likeliest first.

An error's cost is minus the logarithm of its probability, rounded, in units of which a typical error has two. So on
the binary symmetric channel the beam goes weight by weight.
"""

import math

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...core._portable import elementwise
from ...decoding._decoder import Decoder
from ...decoding._reads import MAX_LEVELS
from .._noise import stream, uniforms
from ..noise._interface import Noise
from ._finder import Finder
from ._growth import grown, shrunk, unsatisfied_checks
from ._light import LightPatterns, entries_of, errors_in, orbit_names, shared_circulant, stacked
from ._scores import FAILED, Scorer, modelled_seconds

DEPTH = 12
_TYPICAL_COST = 2
_NEVER = 1 << 20  # the cost of an error that cannot occur
_CHILDREN = 4  # that are decoded for each place in the beam
_MEAN_ITERATIONS = 4  # of those, for an estimate of the work


def hunt(
    code: Code,
    decoder: Decoder,
    noise: Noise,
    key: int,
    *,
    beam: int,
    depth: int = DEPTH,
    beyond: int = 1,
    start: LightPatterns | None = None,
    scorer: Scorer | None = None,
) -> LightPatterns:
    """The failing patterns that were met, and the `beam` slowest of each cost; the likeliest and slowest first.

    Patterns grow to the cost of `depth` typical errors, and at most `beyond` errors past the first failure. None holds
    a likelier failing one. The patterns of `start` are tried too, whole and without each of their errors. A `scorer`
    for this code and decoder counts the work.
    """
    scorer = scorer or Scorer(code, decoder)
    costs, circulant = _error_costs(noise), shared_circulant(code, noise)
    given = _single_errors(costs, circulant)
    if start is not None:
        given = stacked([given, start.rows, shrunk(start.rows)])
    given_costs = _costs_of(given, costs)
    found = LightPatterns(given[:0], np.zeros(0, np.int32), circulant)
    cost, last_cost = 0, depth * _TYPICAL_COST
    while (cost := cost + 1) <= last_cost:
        children = _children(code, found, costs, cost, beam * _CHILDREN, stream(key, cost, "children"))
        rows = _new(stacked([given[given_costs == cost], children]), found.failing, code.n)
        if not len(rows):
            continue
        scores = scores_alone(scorer, noise, rows, stream(key, cost, "decoder"))
        order = np.lexsort((uniforms(len(rows), stream(key, cost, "ties")), unsatisfied_checks(code, rows), -scores))
        failures = int((scores == FAILED).sum())
        found = LightPatterns.join([found, LightPatterns(rows, scores, circulant).take(order[: failures + beam])])
        if failures:
            last_cost = min(last_cost, cost + beyond * _TYPICAL_COST)
    return found


def hunt_frames(noise: Noise, beam: int, depth: int = DEPTH) -> int:
    """About the most frames that a hunt decodes, apart from those of `start`."""
    costs = _error_costs(noise)
    return beam * _CHILDREN * depth * _TYPICAL_COST // int(np.gcd.reduce(costs[costs < _NEVER], initial=_TYPICAL_COST))


def hunt_seconds(code: Code, decoder: Decoder, noise: Noise, beam: int, depth: int = DEPTH) -> float:
    """The rough time of one core for a hunt that goes to the whole `depth`."""
    frames = hunt_frames(noise, beam, depth)
    return modelled_seconds(code, decoder, noise, frames, frames * _MEAN_ITERATIONS)


def scores_alone(scorer: Scorer, noise: Noise, rows: Array, key: int) -> Array:
    """Of the patterns in frames with no other noise."""
    parts = np.array_split(rows, 1 + len(rows) // noise.batch_size)
    return np.concatenate([scorer(noise.alone(*errors_in(part)), stream(key, i)) for i, part in enumerate(parts)])


def _error_costs(noise: Noise) -> Array:
    """(n, levels). The typical error is the median of those that occur."""
    rates, inverse = np.unique(noise.level_rates, return_inverse=True)
    logs = elementwise(lambda rate: -math.log(rate) if rate else math.inf, rates)[inverse].reshape(noise.n, -1)
    by_rate = np.argsort(logs[:, 0], kind="stable")
    typical = logs[by_rate[np.searchsorted(np.cumsum(noise.error_rates[by_rate]), noise.mean_errors / 2)], 0]
    return np.asarray(np.clip(np.rint(_TYPICAL_COST * logs / typical), 1, _NEVER), np.int64)


def _costs_of(rows: Array, costs: Array) -> Array:
    return np.asarray(entries_of(costs, rows, 0).sum(axis=1))


def _single_errors(costs: Array, circulant: int) -> Array:
    blocks, levels = np.nonzero(costs[::circulant] < _NEVER)
    return np.asarray(blocks * circulant * MAX_LEVELS + levels, np.int32)[:, None]


def _children(code: Code, found: LightPatterns, costs: Array, cost: int, count: int, key: int) -> Array:
    """About `count` patterns of this cost. The slower a parent is among those of its own cost, the more it has."""
    corrected = found.rows[found.scores != FAILED]
    own_costs = _costs_of(corrected, costs)
    ranks = np.arange(len(corrected)) - np.searchsorted(own_costs, own_costs)
    able = np.isin(cost - own_costs, costs)
    roots = np.sqrt(1 + ranks[able])
    shares = 1 / (roots * np.sqrt(roots))  # the rank to the power of −3/4 found the most on flash codes
    quotas = np.minimum(np.ceil(count * shares / shares.sum()), code.n).astype(np.int64)
    return grown(code, corrected[able], quotas, cost - own_costs[able], costs, key)


def _new(rows: Array, failing: LightPatterns, n: int) -> Array:
    """One of each orbit, without those that hold a failing pattern."""
    rows = rows[np.unique(orbit_names(rows, failing.circulant)[0], return_index=True)[1]]
    return np.asarray(rows[Finder(failing, n).sums(np.ones(len(failing)), *errors_in(rows)) == 0])
