"""A rule as Boolean logic on bit planes.

Let k, a and b count a node's unsatisfied, newly unsatisfied and newly satisfied checks. Any Boolean function of them
is an XOR of *terms* [k ≥ i]·[a ≥ j]·[b ≥ l], one for each (i, j, l) that can occur, in exactly one way. A rule is two
such functions, "flip" and "is weak next", in which each term's coefficient is itself an XOR of 1, w, x and x·w, where x
is the node's value and w says that it is weak. So a rule is a byte a term: bits 0 to 3 say which of those four are in
flip's coefficient, and bits 4 to 7 the same for weak. A symmetric rule never uses x, and a rule that cares little
whether checks are new has few terms that are not 0.
"""

import functools
from collections.abc import Callable, Sequence

import numpy as np

from ...core._arrays import Array
from ...core._jit import jit
from ..kernel._planes import Plane
from ._rule import count_triples

FLIP, WEAK = 0, 4  # where each function's four bits start
X_BITS = 0b1100 << FLIP | 0b1100 << WEAK


@functools.cache
def term_list(gamma: int) -> list[tuple[int, int, int]]:
    """The (k, a, b) that can occur, in the order of a rule's bytes."""
    return [(k, a, b) for k in range(gamma + 1) for a in range(k + 1) for b in range(gamma - k + 1)]


@functools.cache
def _inversion(gamma: int) -> tuple[Array, Array]:
    """Each term's index in `count_triples`, and the pairs (later, earlier) of terms where one implies the other."""
    triples = count_triples(gamma).tolist()
    terms = np.array(term_list(gamma))
    cell = np.array([triples.index([k - a, a, gamma - k - b]) for k, a, b in term_list(gamma)])
    return cell, np.ascontiguousarray(np.argwhere(np.tril((terms[:, None] >= terms[None]).all(2), -1)))


def rule_terms(gamma: int, cells: Array) -> Array:
    """The (rules, terms) bytes of rules given as `cells[rule, state, index in count_triples]`."""
    terms = np.empty((len(cells), cells.shape[2]), np.uint8)
    _fill_terms(np.array(cells, np.uint8, order="C"), *_inversion(gamma), terms)
    return terms


@jit
def _fill_terms(cells: Array, cell_of: Array, implied: Array, terms: Array) -> None:
    for rule in range(len(cells)):
        for term in range(len(cell_of)):
            byte = 0
            for bit, state in enumerate((0, 1, 3, 2)):  # (x, w) = 00, 01, 10, 11
                after = cells[rule, state, cell_of[term]]
                byte |= ((after ^ state) >> 1) << (FLIP + bit) | ((after ^ after >> 1) & 1) << (WEAK + bit)
            byte ^= (byte & 0x55) << 1  # from values to coefficients, over w and then over x
            terms[rule, term] = byte ^ (byte & 0x33) << 2
        for pair in range(len(implied)):
            terms[rule, implied[pair, 0]] ^= terms[rule, implied[pair, 1]]


def plus_product(total: Plane, a: Plane, b: Plane) -> Plane:
    return total.logic.apply(lambda total, a, b: total ^ a & b, total, a, b)


def _at_least(bits: Sequence[Plane]) -> list[Plane]:
    """Item i is 1 where at least i of the bits are."""
    logic = bits[0].logic
    counts = [logic.ones] + [logic.zero] * len(bits)
    for bit in bits:
        counts[1:] = [
            logic.apply(lambda a, b, c: a | b & c, counts[i], counts[i - 1], bit) for i in range(1, len(counts))
        ]
    return counts


def next_state(
    x: Plane, unsatisfied: Sequence[Plane], new: Sequence[Plane], coefficient: Callable[[int, int], Plane]
) -> tuple[Plane, Plane]:
    """A node's next (value, weak) from its γ checks. `coefficient(term, FLIP or WEAK)` supplies the rule."""
    gamma = len(new)
    index = {term: i for i, term in enumerate(term_list(gamma))}
    newly_unsatisfied = [u & c for u, c in zip(unsatisfied, new, strict=True)]
    ks, as_ = _at_least(unsatisfied), _at_least(newly_unsatisfied)
    bs = _at_least([~u & c for u, c in zip(unsatisfied, new, strict=True)])

    def function(which: int) -> Plane:
        total = x.logic.zero
        for k in range(gamma + 1):
            over_a = x.logic.zero
            for a in range(k + 1):
                over_b = x.logic.zero
                for b in range(gamma - k + 1):
                    over_b = plus_product(over_b, bs[b], coefficient(index[k, a, b], which))
                over_a = plus_product(over_a, as_[a], over_b)
            total = plus_product(total, ks[k], over_a)
        return total

    return x ^ function(FLIP), function(WEAK)
