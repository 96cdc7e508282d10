"""One rule of column weight 3 as a circuit of its own, which has about two thirds of the gates of its terms.

The cases are those of `_logic`: each count (k, a, b), with each w and, if the rule uses it, each x.
"""

import itertools
from collections.abc import Sequence

import numpy as np

from ...core._arrays import Array
from ..kernel._circuits import Circuit, Signal, combine
from ..kernel._planes import Gate, Plane
from ._logic import FLIP, WEAK, X_BITS, term_list

GAMMA = 3
_COUNTING: tuple[Gate, ...] = (
    lambda a, b, c: a ^ b ^ c,
    lambda a, b, c: a | b | c,
    lambda a, b, c: (a ^ b) & c | a & b,
    lambda a, b, c: a & b & c,
)


def next_state_by_circuit(
    terms: Array, x: Plane, w: Plane, unsatisfied: Sequence[Plane], new: Sequence[Plane]
) -> tuple[Plane, Plane]:
    """What `next_state` gives for the rule with these bytes."""
    values = [0, 1] if (terms & X_BITS).any() else [0]
    cases = np.array([(*counts, *state) for counts in term_list(GAMMA) for state in itertools.product(values, [0, 1])])
    k, a, b, is_one, is_weak = cases.T

    # Only counts of the checks feed the circuit, so one order of the checks stands for all.
    u = [Signal(plane, i < k) for i, plane in enumerate(unsatisfied)]
    c = [Signal(plane, (i < a) | (k <= i) & (i < k + b)) for i, plane in enumerate(new)]
    state = [Signal(Plane(w.logic, w.value), is_weak == 1), Signal(x, is_one == 1)][: len(values)]
    counts = [combine(gate, *checks) for checks in (u, c) for gate in _COUNTING]
    circuit = Circuit([*state, *counts, *_counts_of_newly_unsatisfied(u, c)])

    is_reached = (np.array(term_list(GAMMA)) <= cases[:, None, :3]).all(2)
    coefficients = np.bitwise_xor.reduce(terms * is_reached, axis=1)
    factors = np.array([np.ones_like(k), is_weak, is_one, is_one & is_weak])

    def function(which: int) -> Plane:
        bits = coefficients >> which + np.arange(4)[:, None] & factors
        return circuit.function(bits.sum(0) % 2 == 1)

    return x ^ function(FLIP), function(WEAK)


def _counts_of_newly_unsatisfied(u: Sequence[Signal], c: Sequence[Signal]) -> list[Signal]:
    """Whether there are any, and whether their number is odd."""
    some = odd = combine(lambda u, c, _: u & c, u[0], c[0], c[0])
    for check in zip(u[1:], c[1:], strict=True):
        some = combine(lambda before, u, c: before | u & c, some, *check)
        odd = combine(lambda before, u, c: before ^ u & c, odd, *check)
    return [some, odd]
