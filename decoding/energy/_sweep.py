"""An energy rule's sweep over the variable nodes, as machine code.

A first pass adds up every node's energy and keeps the greatest; a second compares each with the threshold. Local rules
need only one pass. The rule is either compiled in or read from planes, in which case each lane can have its own.

`state` holds, in planes: the lanes that are at each entry of `slack`; each check's share, unless the rule is compiled
in; each node's memory and whether it differs from the received bit; and each node's energy. `table` holds n and m.
"""

import functools
from collections.abc import Callable

import numpy as np

from ..kernel._lanes import Sweep
from ..kernel._layout import neighbours, walk_run
from ..kernel._numbers import Number, add, constant, greater_of, reaches, select
from ..kernel._planes import Plane
from ..kernel._syndrome import CHECK_PLANES, FRESH, LIVE, NEW, NONZERO, UNSATISFIED
from ..kernel._vectors import I64, Value, Width, width_for
from ..kernel._writer import Compiled, Writer
from ._encoding import Shape
from ._planes import RulePlanes
from ._rule import ZONES

_SHARE_OF = (0, 1, 3, 2)  # the index into `checks`, by 2·unsatisfied + new


def energy_sweep(n: int, m: int, shape: Shape, rule: bytes | None = None) -> Sweep:
    """`rule` is the bits of a rule to compile in."""
    planes = shape.period + m * shape.share_bits + n * (1 + shape.memory_bits + shape.energy_bits)
    width, record = width_for(planes), shape.share_bits if rule is None else CHECK_PLANES
    return Sweep(_compiled(shape, width, rule), width, planes, record, np.array([n, m], np.uint32))


@functools.lru_cache(maxsize=256)
def _compiled(shape: Shape, width: Width, rule: bytes | None) -> Compiled:
    return _SweepWriter(shape, width, rule).write()


class _SweepWriter:
    def __init__(self, shape: Shape, width: Width, bits: bytes | None) -> None:
        self.out = out = Writer(width, 7)
        self.values, self.checks, self.control, self.runs, self.edges, self.phases, table = out.arguments
        self.shape, self.rule = shape, RulePlanes(out, shape, self.control, bits)
        self.compiled_in = bits is not None
        self.n, self.m = out.integer(table, 0), out.integer(table, 1)
        self.shares = out.record(self.phases, I64(shape.period))
        self.states = out.record(self.shares, self.m, shape.share_bits)
        self.energies = out.record(self.states, self.n, 1 + shape.memory_bits)
        self.fresh, self.live = out.load(self.control, FRESH), out.load(self.control, LIVE)
        [self.start] = self.rule.numbers("start")

    def write(self) -> Compiled:
        out, rule, bits = self.out, self.rule, self.shape.energy_bits

        def keep(v: Value, state: Number, energy: Number, greatest: Number) -> Number:
            out.store_all(energy, out.record(self.energies, v, bits))
            return greater_of(greatest, energy)

        def update_kept(v: Value, nonzero: list[Plane]) -> list[Plane]:
            return self.update(
                levels, v, self.state(v), out.load_all(out.record(self.energies, v, bits), bits), nonzero
            )

        if not self.compiled_in:
            out.loop(I64(0), self.m, [], self.store_share)
        if self.shape.local:
            lowest, _ = rule.numbers("bounds")
            [nonzero] = self.each_energy([out.zero], functools.partial(self.update, rule.levels(lowest)))
        else:
            levels = rule.levels(rule.threshold(self.each_energy(constant(out, 0, bits), keep), self.next_slack()))
            [nonzero] = out.loop(I64(0), self.n, [out.zero], update_kept)
        out.store(nonzero, self.control, NONZERO)
        return out.compile()

    def share(self, check: Value) -> Number:
        return self.rule.look_up("shares", _SHARE_OF, [self.out.load(check, NEW), self.out.load(check, UNSATISFIED)])

    def store_share(self, c: Value, nothing: list[Plane]) -> list[Plane]:
        share = self.share(self.out.record(self.checks, c, CHECK_PLANES))
        self.out.store_all(share, self.out.record(self.shares, c, len(share)))
        return nothing

    def state(self, v: Value) -> Number:
        """2·memory + (value ≠ received), which indexes the bias."""
        out, planes = self.out, 1 + self.shape.memory_bits
        return select(self.fresh, [out.zero, *self.start], out.load_all(out.record(self.states, v, planes), planes))

    def each_energy(self, carried: list[Plane], use: Callable[[Value, Number, Number, Number], Number]) -> list[Plane]:
        """Emit `carried = use(place, state, energy, carried)` for every variable node."""
        out, shape, first = self.out, self.shape, 0

        def walk(weight: int, run: Value, carried: list[Plane]) -> list[Plane]:
            def visit(v: Value, edges: Value, carried: list[Plane]) -> list[Plane]:
                state = self.state(v)
                bias = self.rule.look_up("bias", range(2 * shape.memory_size), state, run)
                if self.compiled_in:
                    shares = [self.share(check) for check in neighbours(out, self.checks, edges, weight)]
                else:
                    shares = [out.load_all(at, shape.share_bits) for at in neighbours(out, self.shares, edges, weight)]
                return use(v, state, add(out, [*shares, bias], shape.energy_bits), carried)

            return walk_run(out, self.runs, run, self.edges, weight, carried, visit)

        for weight, runs in shape.weights:
            if self.compiled_in:
                for run in range(first, first + runs):
                    carried = walk(weight, I64(run), carried)
            else:
                carried = out.loop(I64(first), I64(first + runs), carried, functools.partial(walk, weight))
            first += runs
        return carried

    def next_slack(self) -> Number:
        """Each lane's entry of `slack`, from which the lane then moves on."""
        out, (slack, *later) = self.out, self.rule.numbers("slack")
        phases = select(self.fresh, constant(out, 1, self.shape.period), out.load_all(self.phases, self.shape.period))
        for phase, entry in zip(phases[1:], later, strict=True):
            slack = select(phase, entry, slack)
        out.store_all([phases[-1], *phases[:-1]], self.phases)
        return slack

    def update(
        self, levels: list[Number], v: Value, state: Number, energy: Number, nonzero: list[Plane]
    ) -> list[Plane]:
        out, (differs, *memory), cells = self.out, state, range(ZONES * self.shape.memory_size)
        _, flips, _ = reached = [reaches(energy, level) for level in levels]
        following = self.rule.look_up("next", cells[::ZONES], memory)
        for zone, in_it in enumerate(reached, 1):
            following = select(in_it, self.rule.look_up("next", cells[zone::ZONES], memory), following)
        value = (out.load(out.record(self.values, v)) ^ flips) & self.live
        out.store(value, out.record(self.values, v))
        out.store_all([differs ^ flips, *following], out.record(self.states, v, len(state)))
        return [nonzero[0] | value]
