"""One iteration of serial rules as machine code: every variable node in turn, and then the syndrome test.

The *starting* lanes have a new frame. A hard one comes with its checks and values set, and the sweep wipes the rest of
its nodes; of a syndrome's, it wipes the values too. A soft one comes with checks of zero, and spends the sweep on
adding each node's bit and doubt to them.
"""

import functools
from typing import NamedTuple

from ...kernel._bytes import TABLE_SIZE, Bytes, ByteWidth, ByteWriter
from ...kernel._vectors import I8, I64, Value, spread
from ...kernel._writer import Compiled
from ._checks import GREATEST_PACKED_LOAD, SAFE_LOAD, Change
from ._layout import CLASS, COUNT, DECIDE, EDGES, FIRST, INSPECT, LOOP, RUN_FIELDS, WAITING, WRITE, Loop
from ._rules import DIFFERS, SYMBOL_SHIFT, VALUE
from ._steps import Tables
from ._tables import Encoding, Sizes

# The vectors of `control`: each frame's threshold, in its first lane; the OR of all nodes; the greatest load that an
# inspection has found; two operands that a loop reads from memory, to leave the registers to its tables; and the
# results, which are three uint64 and so take two of the narrowest vectors.
THRESHOLDS, ALL_NODES, GREATEST_LOAD, KEPT_BITS, FIRST_TERM, RESULTS = range(6)
CONTROL_VECTORS = RESULTS + 2
# The results: the lanes that have an unsatisfied check, a value of 1, and a load that may have overflowed.
UNSATISFIED, NONZERO, OVERLOADED = range(3)
CHANGE_VECTORS = len(Change._fields)
Checks = list[list[Bytes]]  # the vectors of each of a node's checks


class Shape(NamedTuple):
    """All that the machine code depends on."""

    width: ByteWidth
    encoding: Encoding
    tables: Sizes
    loops: tuple[Loop, ...]
    rotates: bool


class SweepArguments(NamedTuple):
    """Addresses and counts. The starting lanes follow, a bit a lane, and then the bits that their nodes keep."""

    nodes: int
    checks: int
    check_vectors: int
    waiting: int
    tables: int
    control: int
    runs: int
    run_count: int
    edges: int
    rotations: int
    spreading: int


@functools.lru_cache(maxsize=64)
def serial_sweep(shape: Shape) -> Compiled:
    return _SweepWriter(shape).write()


class _SweepWriter:
    def __init__(self, shape: Shape) -> None:
        self.shape = shape
        self.form = shape.encoding.form
        self.out = out = ByteWriter(shape.width, len(SweepArguments._fields) + 2)
        *given, starting, kept = out.arguments
        self.given = SweepArguments(*given)
        self.starting = out.where(out.condition(starting), 0xFF, 0)
        out.store(
            ~self.starting | Bytes(out, spread(out.builder, out.builder.trunc(kept, I8), out.type)),
            self.given.control,
            KEPT_BITS,
        )
        self.threshold = out.load(self.given.control, THRESHOLDS)
        if shape.rotates:
            self.threshold = out.permute(self.threshold, out.load(self.given.spreading))

    def write(self) -> Compiled:
        out, given = self.out, self.given

        def take_run(index: Value) -> None:
            run = out.at(given.runs, index, 4 * RUN_FIELDS)
            cases = {
                number: self.inspect_loads if loop.action == INSPECT else functools.partial(self.walk, run, loop)
                for number, loop in enumerate(self.shape.loops)
            }
            out.switch(out.integer(run, LOOP), cases)

        def add_check(index: Value, found: list[Value]) -> list[Value]:
            check = out.load(out.record(given.checks, index, self.form.vectors))
            return [(Bytes(out, found[0]) | check).value]

        out.store(out.vector(0), given.control, ALL_NODES)
        out.store(out.vector(0), given.control, GREATEST_LOAD)
        out.each(given.run_count, take_run)
        [all_checks] = out.repeat(I64(0), given.check_vectors, [out.vector(0).value], add_check)
        results = out.record(given.control, I64(RESULTS))
        out.store_lanes((Bytes(out, all_checks) & self.form.parity_bit).nonzero(), results, UNSATISFIED)
        out.store_lanes((out.load(given.control, ALL_NODES) & VALUE).nonzero(), results, NONZERO)
        out.store_lanes(out.vector(SAFE_LOAD).less(out.load(given.control, GREATEST_LOAD)), results, OVERLOADED)
        return out.compile()

    def inspect_loads(self) -> None:
        out, given = self.out, self.given

        def add_check(index: Value, found: list[Value]) -> list[Value]:
            load = out.load(out.record(given.checks, index)) & GREATEST_PACKED_LOAD
            return [load.maximum(Bytes(out, found[0])).value]

        [greatest] = out.repeat(I64(0), given.check_vectors, [out.load(given.control, GREATEST_LOAD).value], add_check)
        out.store(Bytes(out, greatest), given.control, GREATEST_LOAD)

    def walk(self, run: Value, loop: Loop) -> None:
        """Emit the loop over a run's vectors of nodes."""
        out, given = self.out, self.given
        edge_bytes = 8 if self.shape.rotates else 4
        nodes = out.record(given.nodes, out.integer(run, FIRST))
        edges = out.at(given.edges, out.integer(run, EDGES), edge_bytes)
        waiting = out.record(given.waiting, out.integer(run, WAITING), CHANGE_VECTORS)
        tables = self.load_tables(out.integer(run, CLASS))
        out.store(sum(tables["common"] * loop.weight, out.vector(0) - self.threshold), given.control, FIRST_TERM)

        def visit(index: Value, carried: list[Value]) -> list[Value]:
            all_nodes = Bytes(out, carried[0])
            own_edges = out.at(edges, index, edge_bytes * loop.weight)
            visits = [self.read_check(out.at(own_edges, I64(edge), edge_bytes)) for edge in range(loop.weight)]
            place_to_wait = out.record(waiting, index, CHANGE_VECTORS)
            if loop.action == WRITE:
                change = Change(*out.load_all(place_to_wait, CHANGE_VECTORS))
            else:
                address = out.record(nodes, index)
                decide = self.decide_soft if self.shape.encoding.soft else self.decide_hard
                node, change = decide(tables, out.load(address), [check for _, check in visits])
                out.store(node, address)
                all_nodes |= node
            if loop.action == DECIDE:
                out.store_all(change[: self.form.vectors], place_to_wait)
            else:
                for address, check in visits:
                    out.store_all(self.form.changed(out, check, change), address)
            return [all_nodes.value]

        [all_nodes] = out.repeat(I64(0), out.integer(run, COUNT), [out.load(given.control, ALL_NODES).value], visit)
        out.store(Bytes(out, all_nodes), given.control, ALL_NODES)

    def load_tables(self, node_class: Value) -> Tables:
        out = self.out
        address = out.record(self.given.tables, node_class, sum(vectors for _, vectors in self.shape.tables))
        tables = {}
        for name, vectors in self.shape.tables:
            tables[name] = out.load_all(address, vectors)
            address = out.record(address, I64(vectors))
        return tables

    def read_check(self, edge: Value) -> tuple[Value, list[Bytes]]:
        """The address of an edge's checks, and their bytes in the lanes of its nodes."""
        out = self.out
        address = out.at(self.given.checks, out.integer(edge, 0))
        check = out.load_all(address, self.form.vectors)
        if self.shape.rotates:
            rotation = out.load(out.at(self.given.rotations, out.integer(edge, 1)))
            check = [out.permute(vector, rotation) for vector in check]
        return address, check

    def decide_hard(self, tables: Tables, node: Bytes, checks: Checks) -> tuple[Bytes, Change]:
        """The nodes' new bytes, and what their checks must add."""
        node &= self.out.load(self.given.control, KEPT_BITS)
        toggles, change = self.step(tables, node, checks, self.out.vector(0))
        return node ^ toggles, change

    def decide_soft(self, tables: Tables, node: Bytes, checks: Checks) -> tuple[Bytes, Change]:
        out = self.out
        symbol = node >> SYMBOL_SHIFT
        from_channel = out.look_up(tables["channel"][0], symbol & ~DIFFERS | node & DIFFERS)
        toggles, change = self.step(tables, node & (TABLE_SIZE - 1), checks, from_channel)

        def or_at_start(later: Bytes, by_symbol: Bytes) -> Bytes:
            return out.where(self.starting.less(0), out.look_up(by_symbol, symbol), later)

        received = out.table([0, self.form.parity_bit] * (TABLE_SIZE // 2))
        change = Change(or_at_start(change.load, tables["start load"][0]), or_at_start(change.parity, received))
        return node ^ or_at_start(toggles, tables["start"][0]), change

    def step(self, tables: Tables, state: Bytes, checks: Checks, from_channel: Bytes) -> tuple[Bytes, Change]:
        """The rule itself. Sums may wrap on the way to the excess."""
        out = self.out
        own = out.look_up(tables["own"][0], state)
        excess = out.load(self.given.control, FIRST_TERM) + out.look_up(tables["bias"][0], state) + from_channel
        for check in checks:
            excess += self.form.read(out, tables["checks"], check, own)
        toggles, load = self.shape.encoding.steps.step(out, tables, state, excess)
        return toggles, Change(load, out.unless_negative(excess, self.form.parity_bit))
