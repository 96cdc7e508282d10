"""The first half of an iteration, which all rule families share: the parity of every check in every lane."""

import functools

from ._layout import CHUNK, UNROLLED, Weights, neighbours, walk_run
from ._planes import Plane, choose
from ._vectors import I64, Value, Width
from ._writer import Compiled, Writer

# A check's planes: whether it is unsatisfied, and whether that differs from the iteration before.
UNSATISFIED, NEW = range(CHECK_PLANES := 2)

# The rows of `control`, through which the lane schedule and the sweeps talk. The schedule writes the lanes with a new
# frame and those that go on decoding; this sweep, those with a syndrome and those at their deadline; a family's sweep,
# those whose word is not all-zero. The bits of each lane's rule follow, of which the first says that checks start new.
FRESH, LIVE, HAS_SYNDROME, DUE, NONZERO, RULE = range(6)


@functools.lru_cache(maxsize=64)
def syndrome_sweep(row_weights: Weights, width: Width, targets: int = 0) -> Compiled:
    """With `targets`, the planes of `values` from that one on hold the parity that each check should have."""
    out = Writer(width, 7)
    values, checks, control, runs, edges, deadlines, now = out.arguments
    fresh, starts_new = out.load(control, FRESH), out.load(control, RULE)

    def add_values(total: Plane, own: Value, count: int) -> Plane:
        for address in neighbours(out, values, own, count):
            total ^= out.load(address)
        return total

    def update(weight: int, c: Value, own: Value, found: list[Plane]) -> list[Plane]:
        target = out.load(out.record(values, c), targets) if targets else out.zero
        if weight <= UNROLLED:
            parity = add_values(target, own, weight)
        else:
            [parity] = out.loop(
                I64(0),
                I64(weight // CHUNK),
                [target],
                lambda i, total: [add_values(total[0], out.at(own, i, 4 * CHUNK), CHUNK)],
            )
        check = out.record(checks, c, CHECK_PLANES)
        out.store(choose(fresh, starts_new, out.load(check, UNSATISFIED) ^ parity), check, NEW)
        out.store(parity, check, UNSATISFIED)
        return [found[0] | parity]

    found = [out.zero]
    for run, (weight, _) in enumerate(row_weights):
        found = walk_run(out, runs, I64(run), edges, weight, found, functools.partial(update, weight))
    out.store(found[0], control, HAS_SYNDROME)
    out.store(out.lanes_equal(deadlines, now), control, DUE)
    return out.compile()
