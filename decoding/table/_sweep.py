"""A sweep: one decoding iteration of every lane, as machine code.

Memory, in planes (one bit a lane):

- `variables`: two a node, VALUE and weak.
- `checks`: three a check: UNSATISFIED, new, and the parity being gathered for the next iteration (0 between sweeps).
- `control`: the rows named below, through which the sweep and the lane schedule talk.

`edges` holds, for each node, the byte offsets of its γ checks in `checks`. A sweep wipes the values and syndrome of a
lane that reaches its deadline, and resets the weak and new flags of a FRESH one, so that no pass of its own is needed
between frames. It gets its rule in one of three ways, which trade speed for generality:

- compiled in: nothing at run time;
- SHARED by all lanes: `rule` holds two uint32 a term, the byte offsets of its coefficients in a table of all their
  possible values, which the sweep builds for each node at the end of `control`;
- PER_LANE: `rule` holds a plane for each bit of each term's byte. Such rules must be symmetric.
"""

import functools
from collections.abc import Callable

from ._logic import next_state
from ._vectors import Compiled, Plane, Value, Writer

VARIABLE_PLANES, CHECK_PLANES = 2, 3
VALUE = UNSATISFIED = 0
_WEAK = _NEW = 1
_PARITY = 2

# Written by the schedule: lanes with a new frame, their start options, and lanes that may be wiped at their deadline.
FRESH, STARTS_WEAK, STARTS_NEW, WIPE = range(4)
# Written by the sweep: lanes with a syndrome before and after it, with a nonzero word after it, and at their deadline.
WAS_UNSATISFIED, IS_UNSATISFIED, IS_NONZERO, IS_DUE = range(4, 8)
_TABLE = 8
CONTROL_PLANES = _TABLE + 16

SHARED, SHARED_ASYMMETRIC, PER_LANE = "shared", "shared, asymmetric", "per lane"
PLANES_A_TERM = 4  # for PER_LANE: the bits for 1 and w of flip, then of weak


@functools.lru_cache(maxsize=256)
def sweep(gamma: int, lanes: int, form: str | bytes) -> Compiled:
    """`form` is one of the three names above, or the bytes of a rule to compile in."""
    out = Writer(lanes, 9)
    n, m, edges, variables, checks, control, rule, deadlines, now = out.arguments
    size = lanes // 8
    fresh = out.load(control, FRESH)
    old, start_weak, start_new = ~fresh, fresh & out.load(control, STARTS_WEAK), fresh & out.load(control, STARTS_NEW)
    due = out.lanes_equal(deadlines, now)
    kept = ~(due & out.load(control, WIPE))

    def start_check(c: Value) -> Plane:
        check = out.at(checks, c, CHECK_PLANES * size)
        out.store(out.load(check, _NEW) & old | start_new, check, _NEW)
        return out.load(check, UNSATISFIED)

    def update_node(v: Value) -> Plane:
        node, row = out.at(variables, v, VARIABLE_PLANES * size), out.at(edges, v, 4 * gamma)
        own = [out.at(checks, out.integer(row, e), 1) for e in range(gamma)]
        x, w = out.load(node, VALUE), out.load(node, _WEAK) & old | start_weak
        unsatisfied, new = ([out.load(check, plane) for check in own] for plane in (UNSATISFIED, _NEW))
        x, w = next_state(x, unsatisfied, new, _coefficients(form, x, w, rule, control))
        out.store(x & kept, node, VALUE)
        out.store(w, node, _WEAK)
        for check in own:
            out.store(out.load(check, _PARITY) ^ x, check, _PARITY)
        return x

    def update_check(c: Value) -> Plane:
        check = out.at(checks, c, CHECK_PLANES * size)
        parity = out.load(check, _PARITY)
        out.store(out.load(check, UNSATISFIED) ^ parity, check, _NEW)
        out.store(parity & kept, check, UNSATISFIED)
        out.store(out.zero, check, _PARITY)
        return parity

    out.store(due, control, IS_DUE)
    out.store(out.any_of(m, start_check), control, WAS_UNSATISFIED)
    out.store(out.any_of(n, update_node), control, IS_NONZERO)
    out.store(out.any_of(m, update_check), control, IS_UNSATISFIED)
    return out.compile()


def _coefficients(form: str | bytes, x: Plane, w: Plane, rule: Value, control: Value) -> Callable[[int, int], Plane]:
    out = x.writer
    if form == PER_LANE:

        def from_planes(term: int, which: int) -> Plane:
            first = PLANES_A_TERM * term + which // 2
            return out.load(rule, first) ^ out.load(rule, first + 1) & w

        return from_planes
    table = [out.zero]  # item i is the XOR of those of 1, w, x and x·w whose bit is set in i
    for factor in (out.ones, w) if form == SHARED else (out.ones, w, x, x & w):
        table += [plane ^ factor for plane in table]
    if isinstance(form, bytes):
        return lambda term, which: table[form[term] >> which & 15]
    for i, plane in enumerate(table):
        out.store(plane, control, _TABLE + i)
    return lambda term, which: out.load(out.at(control, out.integer(rule, 2 * term + which // 4), 1), _TABLE)
