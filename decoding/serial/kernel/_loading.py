"""Machine code that puts frames into lanes, and reads their observables out.

A loader is a function of `LoaderArguments`, and then the address and the length of a list of new frames. An entry of
that list is three int64: the frame's first lane, the address of its errors or symbols, and the number of its errors.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

from ...kernel._bytes import TABLE_SIZE, Bytes, ByteWidth, ByteWriter
from ...kernel._vectors import I8, I64, Value, spread
from ...kernel._writer import Compiled
from ._rules import SYMBOL_SHIFT, VALUE

LANE, DATA, ERROR_COUNT = range(ENTRY_FIELDS := 3)
MOST_VECTORS_A_BLOCK = 16  # of a soft read; the code that deals a block out to its vectors is unrolled
TILE_VECTORS = TABLE_SIZE
_NO_ROW = 0x80  # as an index, it looks up 0


class LoaderArguments(NamedTuple):
    n: int
    nodes: int
    checks: int
    tile: int  # room for TILE_VECTORS
    node_places: int
    column_start: int
    edges: int


class _Loader:
    def __init__(self, width: ByteWidth) -> None:
        self.out = ByteWriter(width, len(LoaderArguments._fields) + 2)
        *given, self.entries, self.count = self.out.arguments
        self.given = LoaderArguments(*given)

    def field(self, frame: Value, field: int) -> Value:
        entry = self.out.at(self.entries, frame, 8 * ENTRY_FIELDS)
        return self.out.builder.load(self.out.pointer(entry, 8 * field, I64))


@functools.lru_cache(maxsize=64)
def error_loader(width: ByteWidth, weights: tuple[int, ...], parity_bit: int) -> Compiled:
    """For each error, set its node's value and toggle its checks' parity. `weights` are the code's column weights."""
    loader = _Loader(width)
    out, emit, given = loader.out, loader.out.builder, loader.given

    def toggle_checks(checks: Value, first_edge: Value, weight: int) -> None:
        edges = out.at(given.edges, first_edge, 4)
        for edge in range(weight):
            check = out.pointer(out.at(checks, out.integer(edges, edge)), 0, I8)
            emit.store(emit.xor(emit.load(check), I8(parity_bit)), check)

    def load_frame(frame: Value) -> None:
        nodes = out.at(given.nodes, loader.field(frame, LANE))
        checks = out.at(given.checks, loader.field(frame, LANE))
        errors = loader.field(frame, DATA)

        def load_error(index: Value) -> None:
            node = out.integer(out.at(errors, index, 4), 0)
            place = out.integer(out.at(given.node_places, node, 4), 0)
            emit.store(I8(VALUE), out.pointer(out.at(nodes, place), 0, I8))
            if len(weights) == 1:
                toggle_checks(checks, emit.mul(node, I64(weights[0])), weights[0])
            else:
                first, stop = (out.integer(out.at(given.column_start, node, 4), end) for end in (0, 1))
                cases = {weight: functools.partial(toggle_checks, checks, first, weight) for weight in weights}
                out.switch(emit.sub(stop, first), cases)

        out.each(loader.field(frame, ERROR_COUNT), load_error)

    out.each(loader.count, load_frame)
    return out.compile()


@functools.lru_cache(maxsize=64)
def block_loader(width: ByteWidth, size: int, span: int) -> Compiled:
    """Deal each block of `size` symbols out to its vectors, a frame at a time."""
    loader = _Loader(width)
    out, emit, given = loader.out, loader.out.builder, loader.given
    vectors = size // span

    def load_frame(frame: Value) -> None:
        nodes = out.at(given.nodes, loader.field(frame, LANE))
        symbols = loader.field(frame, DATA)

        def load_block(block: Value) -> None:
            read = out.load_run(out.at(symbols, block, size), size)
            read = emit.shl(read, read.type([SYMBOL_SHIFT] * size))
            for vector in range(vectors):
                own = out.shuffle(read, read, range(vector, size, vectors))
                out.store_run(own, out.record(out.record(nodes, block, vectors), I64(vector)))

        out.each(emit.udiv(given.n, I64(size)), load_block)

    out.each(loader.count, load_frame)
    return out.compile()


@functools.cache
def transposing_loader(width: ByteWidth) -> Compiled:
    """With a frame a lane: transpose the symbols of 16 frames at a time. A frame must fill at least one vector.

    A *tile* is a vector of each of these frames. Transposed, it has 16 bytes for each node, from which lanes pick.
    """
    loader = _Loader(width)
    out, emit, given = loader.out, loader.out.builder, loader.given
    lane_numbers = Bytes(out, out.type(list(range(out.lanes))))

    def load_frames(first: Value) -> None:
        last = emit.sub(loader.count, I64(1))
        frames = [_least(out, emit.add(first, I64(row)), last) for row in range(TILE_VECTORS)]
        rows = [loader.field(frame, DATA) for frame in frames]
        row_of_lane = out.vector(_NO_ROW)
        for row, frame in enumerate(frames):
            lane = Bytes(out, spread(emit, emit.trunc(loader.field(frame, LANE), I8), out.type))
            row_of_lane = out.where(lane_numbers.equal(lane), row, row_of_lane)
        kept = out.where(row_of_lane.less(0), 0xFF, 0)

        def load_tile(wanted: Value) -> None:
            column = _least(out, wanted, emit.sub(given.n, I64(out.lanes)))  # the last tile overlaps the one before
            tile = [Bytes(out, out.load_run(out.at(row, column), out.lanes)) << SYMBOL_SHIFT for row in rows]
            out.store_all(_transposed(out, tile), given.tile)
            nodes = out.record(given.nodes, column)

            def load_nodes(vector: Value) -> None:
                for part in range(0, out.lanes, TABLE_SIZE):
                    read = out.load_run(out.at(out.record(given.tile, vector), I64(part)), TABLE_SIZE)
                    table = Bytes(out, out.shuffle(read, read, [lane % TABLE_SIZE for lane in range(out.lanes)]))
                    node = out.record(nodes, vector)
                    out.store(out.look_up(table, row_of_lane) | out.load(node, part) & kept, node, part)

            out.each(I64(TILE_VECTORS), load_nodes)

        _in_steps(out, given.n, out.lanes, load_tile)

    _in_steps(out, loader.count, TILE_VECTORS, load_frames)
    return out.compile()


@functools.cache
def lane_copier(width: ByteWidth) -> Compiled:
    """A function of (target, vectors, source, bytes between source vectors, lanes) that copies those lanes."""
    out = ByteWriter(width, 5)
    target, vectors, source, stride, lanes = out.arguments
    chosen = out.where(out.condition(lanes), 0xFF, 0)

    def copy(index: Value) -> None:
        address = out.record(target, index)
        new = out.load(out.at(source, out.builder.mul(index, stride)))
        out.store(out.where(chosen.less(0), new, out.load(address)), address)

    out.each(vectors, copy)
    return out.compile()


@functools.cache
def observable_reader(width: ByteWidth) -> Compiled:
    """A function of (nodes, rows of `Places.observable_nodes`, their number, target) that finds a byte of observables.

    The target is a vector, and gets each frame's byte in its first lane. The nodes must be followed by another vector.
    """
    out = ByteWriter(width, 4)
    nodes, rows, count, target = out.arguments

    def add_node(index: Value, found: list[Value]) -> list[Value]:
        row = out.at(rows, index, 8)
        node = Bytes(out, out.load_run(out.at(nodes, out.integer(row, 0)), out.lanes))
        bits = Bytes(out, spread(out.builder, out.builder.load(out.pointer(row, 4, I8)), out.type))
        return [(Bytes(out, found[0]) ^ out.where((node & VALUE).nonzero(), bits, 0)).value]

    [byte] = out.repeat(I64(0), count, [out.vector(0).value], add_node)
    out.store(Bytes(out, byte), target)
    return out.compile()


def _transposed(out: ByteWriter, tile: list[Bytes]) -> list[Bytes]:
    """Each 16 × 16 part transposed, by interleaving the first half of the vectors with the second, four times."""
    half = TABLE_SIZE // 2
    from_low = [lane - lane % TABLE_SIZE + lane % TABLE_SIZE // 2 + lane % 2 * out.lanes for lane in range(out.lanes)]
    from_high = [lane + half for lane in from_low]
    for _ in range(half.bit_length()):
        pairs = zip(tile[:half], tile[half:], strict=True)
        tile = [Bytes(out, out.shuffle(a.value, b.value, lanes)) for a, b in pairs for lanes in (from_low, from_high)]
    return tile


def _in_steps(out: ByteWriter, stop: Value, step: int, body: Callable[[Value], None]) -> None:
    emit = out.builder
    out.each(emit.udiv(emit.add(stop, I64(step - 1)), I64(step)), lambda index: body(emit.mul(index, I64(step))))


def _least(out: ByteWriter, a: Value, b: Value) -> Value:
    return out.builder.select(out.builder.icmp_signed("<", a, b), a, b)
