"""A table rule's sweep over the variable nodes, as machine code.

`state` has a plane for each node, which says that it is weak. The sweep gets its rule in one of three ways, which trade
speed for generality:

- compiled in: nothing at run time;
- SHARED by all lanes: `table` holds two uint32 a term, the byte offsets of its coefficients in a list of all their
  possible values, which the sweep builds for each node at the start of `state`;
- PER_LANE: the lanes' rule planes hold the bits of each term's byte. Such rules must be symmetric.
"""

import functools
from collections.abc import Callable

import numpy as np

from ...core._arrays import Array
from ..kernel._lanes import Sweep
from ..kernel._layout import neighbours, walk_run
from ..kernel._planes import Plane, choose
from ..kernel._syndrome import FRESH, LIVE, NEW, NONZERO, UNSATISFIED
from ..kernel._vectors import I64, Value, Width
from ..kernel._writer import Compiled, Writer
from ._circuit import GAMMA, next_state_by_circuit
from ._lanes import STARTS_WEAK, TERM_BITS, TERMS
from ._logic import FLIP, WEAK, next_state, plus_product

SHARED, SHARED_ASYMMETRIC, PER_LANE = "shared", "shared, asymmetric", "per lane"
_COEFFICIENTS = 16


def table_sweep(n: int, gamma: int, width: Width, form: str | bytes, terms: Array) -> Sweep:
    """`form` is one of the three names above, or the bytes of a rule to compile in. `terms` is a shared rule."""
    offsets = np.stack([terms >> FLIP & 15, terms >> WEAK], axis=1).ravel().astype(np.uint32) * width.bytes
    return Sweep(_compiled(gamma, width, form), width, _COEFFICIENTS + n, table=offsets)


@functools.lru_cache(maxsize=256)
def _compiled(gamma: int, width: Width, form: str | bytes) -> Compiled:
    out = Writer(width, 7)
    values, checks, control, runs, edges, state, table = out.arguments
    fresh, live, starts_weak = (out.load(control, row) for row in (FRESH, LIVE, STARTS_WEAK))

    def update(v: Value, own_edges: Value, nonzero: list[Plane]) -> list[Plane]:
        value, node, own = out.record(values, v), out.record(state, v), neighbours(out, checks, own_edges, gamma)
        x, w = out.load(value), choose(fresh, starts_weak, out.load(node, _COEFFICIENTS))
        unsatisfied, new = ([out.load(check, plane) for check in own] for plane in (UNSATISFIED, NEW))
        if isinstance(form, bytes) and gamma == GAMMA and width.ternary:
            x, w = next_state_by_circuit(np.frombuffer(form, np.uint8), x, w, unsatisfied, new)
        else:
            x, w = next_state(x, unsatisfied, new, _coefficients(out, form, x, w, control, state, table))
        x &= live
        out.store(x, value)
        out.store(w, node, _COEFFICIENTS)
        return [nonzero[0] | x]

    [nonzero] = walk_run(out, runs, I64(0), edges, gamma, [out.zero], update)
    out.store(nonzero, control, NONZERO)
    return out.compile()


def _coefficients(
    out: Writer, form: str | bytes, x: Plane, w: Plane, control: Value, state: Value, table: Value
) -> Callable[[int, int], Plane]:
    if form == PER_LANE:

        def from_planes(term: int, which: int) -> Plane:
            first = TERMS + len(TERM_BITS) * term + which // 2
            return plus_product(out.load(control, first), out.load(control, first + 1), w)

        return from_planes
    possible = [out.zero]  # item i is the XOR of those of 1, w, x and x·w whose bit is set in i
    for factor in (out.ones, w) if form == SHARED else (out.ones, w, x, x & w):
        possible += [plane ^ factor for plane in possible]
    if isinstance(form, bytes):
        return lambda term, which: possible[form[term] >> which & 15]
    out.store_all(possible, state)
    return lambda term, which: out.load(out.at(state, out.integer(table, 2 * term + which // 4)))
