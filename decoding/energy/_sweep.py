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
from ..kernel._numbers import Number, add, constant, greater_of, lesser_of, look_up, reaches, select, subtract
from ..kernel._planes import Plane
from ..kernel._syndrome import CHECK_PLANES, FRESH, LIVE, NEW, NONZERO, RULE, UNSATISFIED
from ..kernel._vectors import I64, Value, Width
from ..kernel._writer import Compiled, Writer
from ._encoding import LEVEL_BITS, LEVEL_ZERO, Shape
from ._rule import ZONES


def energy_sweep(n: int, m: int, shape: Shape, width: Width, rule: bytes | None = None) -> Sweep:
    """`rule` is the bits of a rule to compile in."""
    planes = shape.period + m * shape.share_bits + n * (1 + shape.memory_bits + shape.energy_bits)
    record = shape.share_bits if rule is None else CHECK_PLANES
    return Sweep(_compiled(shape, width, rule), width, planes, record, np.array([n, m], np.uint32))


@functools.lru_cache(maxsize=256)
def _compiled(shape: Shape, width: Width, rule: bytes | None) -> Compiled:
    return _SweepWriter(shape, width, rule).write()


class _SweepWriter:
    def __init__(self, shape: Shape, width: Width, rule: bytes | None) -> None:
        self.shape, self.rule = shape, rule
        self.out = out = Writer(width, 7)
        self.values, self.checks, self.control, self.runs, self.edges, self.phases, table = out.arguments
        self.n, self.m = out.integer(table, 0), out.integer(table, 1)
        self.shares = out.record(self.phases, I64(shape.period))
        self.nodes = out.record(self.shares, self.m, shape.share_bits)
        self.energies = out.record(self.nodes, self.n, 1 + shape.memory_bits)
        self.fresh, self.live = out.load(self.control, FRESH), out.load(self.control, LIVE)
        [self.start] = self.field("start")

    def write(self) -> Compiled:
        out, bits = self.out, self.shape.energy_bits
        if self.rule is None:
            self.store_shares()
        if self.shape.local:
            update = self.updater(self.field("bounds")[0])
            [nonzero] = self.each_energy([out.zero], update)
        else:

            def keep(v: Value, node: Number, energy: Number, greatest: Number) -> Number:
                out.store_all(energy, out.record(self.energies, v, bits))
                return greater_of(greatest, energy)

            def update_kept(v: Value, nonzero: list[Plane]) -> list[Plane]:
                return update(v, self.node(v), out.load_all(out.record(self.energies, v, bits), bits), nonzero)

            update = self.updater(self.threshold(self.each_energy(constant(out, 0, bits), keep)))
            [nonzero] = out.loop(I64(0), self.n, [out.zero], update_kept)
        out.store(nonzero, self.control, NONZERO)
        return out.compile()

    def field(self, name: str, run: Value = None) -> list[Number]:
        """The numbers of one part of the rule; for "bias", those of one run."""
        out, first, fields = self.out, 0, self.shape.fields
        for earlier in list(fields)[: list(fields).index(name)]:
            first += fields[earlier][0] * fields[earlier][1]
        count, bits = fields[name] if run is None else (2 * self.shape.memory_size, self.shape.bias_bits)
        if self.rule is None:
            base = self.control if run is None else out.record(self.control, run, count * bits)
            planes = out.load_all(base, count * bits, RULE + first)
        else:
            first += 0 if run is None else run.constant * count * bits
            planes = [out.ones if bit else out.zero for bit in self.rule[first : first + count * bits]]
        return [planes[i * bits : (i + 1) * bits] for i in range(count)]

    def share(self, table: list[Number], check: Value) -> Number:
        index = [self.out.load(check, NEW), self.out.load(check, UNSATISFIED)]
        return look_up([table[0], table[1], table[3], table[2]], index)

    def store_shares(self) -> None:
        out, table = self.out, self.field("shares")

        def store(c: Value, nothing: list[Plane]) -> list[Plane]:
            share = self.share(table, out.record(self.checks, c, CHECK_PLANES))
            out.store_all(share, out.record(self.shares, c, self.shape.share_bits))
            return nothing

        out.loop(I64(0), self.m, [], store)

    def node(self, v: Value) -> Number:
        """2·memory + (value ≠ received), which indexes the bias."""
        planes = 1 + self.shape.memory_bits
        stored = self.out.load_all(self.out.record(self.nodes, v, planes), planes)
        return select(self.fresh, [self.out.zero, *self.start], stored)

    def each_energy(self, carried: list[Plane], use: Callable[[Value, Number, Number, Number], Number]) -> list[Plane]:
        """Emit `carried = use(place, node, energy, carried)` for every variable node."""
        out, shape = self.out, self.shape

        def walk(weight: int, run: Value, carried: list[Plane]) -> list[Plane]:
            bias = self.field("bias", run)

            def visit(v: Value, edges: Value, carried: list[Plane]) -> list[Plane]:
                node = self.node(v)
                if self.rule is None:
                    shares = [out.load_all(at, shape.share_bits) for at in neighbours(out, self.shares, edges, weight)]
                else:
                    shares = [
                        self.share(self.field("shares"), at) for at in neighbours(out, self.checks, edges, weight)
                    ]
                return use(v, node, add(out, [*shares, look_up(bias, node)], shape.energy_bits), carried)

            return walk_run(out, self.runs, run, self.edges, weight, carried, visit)

        first = 0
        for weight, runs in shape.weights:
            if self.rule is None:
                carried = out.loop(I64(first), I64(first + runs), carried, functools.partial(walk, weight))
            else:
                for run in range(first, first + runs):
                    carried = walk(weight, I64(run), carried)
            first += runs
        return carried

    def threshold(self, greatest: Number) -> Number:
        """The threshold plus LEVEL_ZERO. Also moves each lane on to its next entry of `slack`."""
        out, slacks = self.out, self.field("slack")
        slack, phases = slacks[0], out.load_all(self.phases, len(slacks))
        phases = select(self.fresh, constant(out, 1, len(slacks)), phases)
        for phase, entry in zip(phases[1:], slacks[1:], strict=True):
            slack = select(phase, entry, slack)
        out.store_all([phases[-1], *phases[:-1]], self.phases)
        lowest, highest = self.field("bounds")
        raised = add(out, [greatest, constant(out, LEVEL_ZERO, LEVEL_BITS)], LEVEL_BITS)
        return greater_of(lowest, lesser_of(highest, subtract(out, raised, slack)))

    def clipped(self, level: Number) -> Number:
        """A level less LEVEL_ZERO, brought into the bits of an energy."""
        *digits, positive = level
        beyond = functools.reduce(Plane.__or__, digits[self.shape.energy_bits :], self.out.zero)
        return [positive & (digit | beyond) for digit in digits[: self.shape.energy_bits]]

    def updater(self, threshold: Number) -> Callable[[Value, Number, Number, list[Plane]], list[Plane]]:
        out, following, (near, far) = self.out, self.field("next"), self.field("margins")
        edges_of_zones = subtract(out, threshold, near), threshold, add(out, [threshold, far], LEVEL_BITS)
        levels = [self.clipped(level) for level in edges_of_zones]

        def update(v: Value, node: Number, energy: Number, nonzero: list[Plane]) -> list[Plane]:
            differs, *memory = node
            close, flips, beyond = (reaches(energy, level) for level in levels)
            by_zone = [look_up(following[zone::ZONES], memory) for zone in range(ZONES)]
            memory = select(flips, select(beyond, by_zone[3], by_zone[2]), select(close, by_zone[1], by_zone[0]))
            value = (out.load(out.record(self.values, v)) ^ flips) & self.live
            out.store(value, out.record(self.values, v))
            out.store_all([differs ^ flips, *memory], out.record(self.nodes, v, len(node)))
            return [nonzero[0] | value]

        return update
