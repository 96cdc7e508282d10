"""Small circuits of three-input gates for a function that is given as a truth table, found by a greedy search.

A *case* is one row of the truth table. A gate's `table` is its output for each of the eight values of its inputs.
"""

import functools
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...core._arrays import Array
from ._planes import Gate, Plane, choose

_RECENT = 8  # of the gates found, so many may feed a new one; the search is cubic in its candidates
_GATE_COST = 0.5  # in wrong cases, for each gate that an input still needs
_GATE_INPUTS = np.indices((2, 2, 2), bool).reshape(3, 8)


class Signal(NamedTuple):
    plane: Plane
    values: Array  # a Boolean for each case
    gates: frozenset[Plane] = frozenset()  # all that it takes to compute


def combine(gate: Gate, a: Signal, b: Signal, c: Signal) -> Signal:
    return _gate(gate(*_GATE_INPUTS), (a, b, c))


class Circuit:
    """Builds functions of the `given` signals, which must tell all cases apart. They share what gates they can."""

    def __init__(self, given: Sequence[Signal]) -> None:
        self._given = list(given)
        self._found: list[Signal] = []
        self._paid: set[Plane] = set()

    def function(self, values: Array) -> Plane:
        return self._exact(values, np.ones_like(values)).plane

    def _exact(self, values: Array, cases: Array) -> Signal:
        """Right in these cases: the best single gate, and a second circuit that takes over where that is wrong."""
        guess = self._nearest(values, cases)
        wrong = cases & (guess.values != values)
        if not wrong.any():
            return guess
        selector = self._cover(wrong, cases)
        if selector is None:
            selector = min(self._given, key=lambda signal: abs(signal.values[cases].mean() - 0.5))
            guess = self._exact(values, cases & ~selector.values)
        other = self._exact(values, cases & selector.values)
        return self._keep(combine(lambda s, yes, no: s & yes | ~s & no, selector, other, guess))

    def _nearest(self, values: Array, cases: Array) -> Signal:
        """The gate that is wrong in the fewest cases, or in nearly as few at a lower cost. An exact one always wins."""
        inputs, zeros, ones, costs = self._options(values, cases)
        wrong = np.minimum(zeros, ones).sum(1)
        best = np.lexsort((wrong + costs, wrong > 0))[0]
        return self._keep(_gate(ones[best] > zeros[best], inputs[best]))

    def _cover(self, needed: Array, cases: Array) -> Signal | None:
        """A gate that is 1 in the `needed` cases and in few others. None if each is 1 in all of them."""
        inputs, zeros, ones, costs = self._options(needed, cases)
        needless = (zeros * (ones > 0)).sum(1)
        best = np.argmin(needless + costs)
        return self._keep(_gate(ones[best] > 0, inputs[best])) if needless[best] < zeros[best].sum() else None

    def _options(self, values: Array, cases: Array) -> tuple[list[tuple[Signal, ...]], Array, Array, Array]:
        """For each three signals: they, the cases of 0 and of 1 at each of their eight values, and their cost."""
        signals = self._given + self._found[-_RECENT:]
        triples = _triples(len(signals))
        a, b, c = np.array([signal.values[cases] for signal in signals])[triples.T]
        bins = 16 * np.arange(len(triples))[:, None] + 8 * values[cases] + 4 * a + 2 * b + c
        zeros, ones = np.bincount(bins.ravel(), minlength=16 * len(triples)).reshape(-1, 2, 8).swapaxes(0, 1)
        costs = _GATE_COST * np.array([len(signal.gates - self._paid) for signal in signals])
        return list(itertools.combinations(signals, 3)), zeros, ones, costs[triples].sum(1)

    def _keep(self, signal: Signal) -> Signal:
        self._found.append(signal)
        self._paid |= signal.gates
        return signal


@functools.cache
def _triples(count: int) -> Array:
    return np.array(list(itertools.combinations(range(count), 3)))


def _gate(table: Array, inputs: Sequence[Signal]) -> Signal:
    logic = inputs[0].plane.logic
    planes = [logic.ones if output else logic.zero for output in table]
    for signal in reversed(inputs):  # the planes' own logic merges these choices into one instruction
        planes = [choose(signal.plane, yes, no) for no, yes in zip(planes[::2], planes[1::2], strict=True)]
    plane = Plane(logic, planes[0].value)  # without its inputs, so that no later gate is merged with it
    a, b, c = (signal.values for signal in inputs)
    return Signal(plane, table[4 * a + 2 * b + c], frozenset([plane]).union(*(signal.gates for signal in inputs)))
