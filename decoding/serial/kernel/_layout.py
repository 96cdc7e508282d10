"""A Tanner graph as a sweep walks it, for one packing of the lanes.

A block of `size` nodes fills q = size / span vectors: its node i is in vector i mod q, at lane i // q of the frame's
span. So are the checks. Each edge of a vector of nodes then leads to one vector of checks, rotated. A sweep writes
checks back as it has rotated them, so an edge's rotation is counted from the last write, and between sweeps each
vector of checks stands as the last write of a sweep leaves it.

Only the nodes of a block change places, and no two of them share a check, so the result is that of column order.
Where weights or classes keep changing from column to column, the nodes stand in their `visiting_order` instead.
"""

import functools
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....codes._code import Code, from_edges, graph_of, is_quantum
from ....codes._observables import observable_bytes
from ....core._arrays import Array
from ...kernel._vectors import aligned
from ._checks import WRITES_BETWEEN_INSPECTIONS
from ._packing import Packing
from ._visits import visiting_order

# What a run does with its vectors of nodes. With a block or a lag, their changes wait between DECIDE and WRITE.
# A run that is to INSPECT the loads of all checks has no nodes.
UPDATE, DECIDE, WRITE, INSPECT = range(4)
# The fields of a run: its index into `Layout.loops`, its first vector and their number, where its edges start, its
# class, and the first place for its changes to wait in.
LOOP, FIRST, COUNT, EDGES, CLASS, WAITING = range(RUN_FIELDS := 6)
_SHORT_RUN = 16  # vectors; the start of a shorter run takes much of its time


class Order(NamedTuple):
    """The order of updates: a rule's `block` and `lag`, and the size of the circulants that vectors may follow."""

    size: int
    block: int
    lag: int


class Loop(NamedTuple):
    action: int
    weight: int


class Places(NamedTuple):
    """Where the bytes of the frame at lane 0 are, between sweeps: uint32 offsets into the nodes or the checks."""

    nodes: Array
    checks: Array
    column_start: Array  # node v's checks are at `edges[column_start[v]:column_start[v + 1]]`
    edges: Array
    every_bit_counts: bool  # or else only the observables
    observable_start: Array  # their byte b has the rows from `observable_start[b]` up to that of the next, of:
    observable_nodes: Array  # a node's offset, and the bits that its value toggles
    members: Array  # int64: how many nodes a check has of each class, up to the last class that has any


@dataclass(frozen=True, eq=False)
class Layout:
    """A *run* is a stretch of vectors of one weight and class, which a sweep takes in one unrolled loop.

    `edges` has the offset of each edge's checks and, if the span is above 1, that of its row of `rotations`.
    """

    loops: tuple[Loop, ...]
    runs: Array  # (runs, RUN_FIELDS) uint32
    edges: Array  # uint32
    rotations: Array  # a vector for each rotation; then one that spreads each frame's first lane over its span
    places: Places
    node_vectors: int
    check_vectors: int
    waiting_vectors: int  # of nodes whose changes can wait at one time


class _Step(NamedTuple):
    action: int
    first: int
    stop: int


@functools.lru_cache(maxsize=32)
def layout_of(
    code: Code, classes: bytes, order: Order, packing: Packing, check_bytes: int, inspects: bool, soft: bool
) -> Layout:
    """`classes` holds an int32 for each variable node, and a check has `check_bytes`, each in a vector of its own."""
    graph, node_classes, turns = graph_of(code), np.frombuffer(classes, np.int32), np.arange(code.n)
    kinds = np.diff(graph.column_start).astype(np.int64) << 32 | node_classes
    may_move = packing.span == 1 and (order.block, order.lag) == (1, 0) and not soft
    if may_move and np.count_nonzero(np.diff(kinds)) * _SHORT_RUN > code.n:
        visited_nodes = visiting_order(graph, kinds)
        turns, node_classes = np.argsort(visited_nodes), node_classes[visited_nodes]
        graph = graph_of(from_edges(code.m, code.n, graph.checks, turns[graph.variables]))
    node_vector, node_lane = _fold(code.n, order.size, packing.span)
    check_vector, check_lane = _fold(code.m, order.size, packing.span)

    # The node at lane 0 stands for its vector.
    leaders = np.flatnonzero(node_lane == 0)
    weights = np.diff(graph.column_start)[leaders]
    leader_checks = graph.checks[node_lane[graph.variables] == 0]
    edge_start = np.concatenate([[0], np.cumsum(weights)])

    block = order.block // packing.span
    waiting = 0 if (order.block, order.lag) == (1, 0) else min(len(leaders), block * (order.lag + 1))
    steps = _delayed_steps(len(leaders), block, order.lag) if waiting else [_Step(UPDATE, 0, len(leaders))]
    steps = _split(steps, np.flatnonzero(np.diff(weights) | np.diff(node_classes[leaders])) + 1)

    if inspects:
        steps = _with_inspections(steps, edge_start, check_vector[leader_checks])

    loop_of_step = [Loop(step.action, int(weights[step.first])) for step in steps]
    loops = sorted(set(loop_of_step))
    visited = [leader_checks[edge_start[step.first] : edge_start[step.stop]] for step in steps]
    lengths = np.array([len(checks) for checks in visited])
    runs = np.zeros((len(steps), RUN_FIELDS), np.uint32)
    runs[:, LOOP] = [loops.index(loop) for loop in loop_of_step]
    runs[:, FIRST] = [step.first for step in steps]
    runs[:, COUNT] = [step.stop - step.first for step in steps]
    runs[:, EDGES] = np.cumsum(lengths) - lengths
    runs[:, CLASS] = node_classes[leaders[runs[:, FIRST]]]
    runs[:, WAITING] = runs[:, FIRST] % max(waiting, 1)

    checks = np.concatenate(visited)
    edges = [check_vector[checks] * check_bytes * packing.lanes]
    if packing.span > 1:
        writes = np.repeat([step.action != DECIDE for step in steps], lengths)
        rotations, at_rest = _turns(check_vector[checks], check_lane[checks], writes, code.m // packing.span)
        edges.append(rotations % packing.span * packing.lanes)
        check_lane = (check_lane - at_rest[check_vector]) % packing.span

    node_places = (node_vector * packing.lanes + node_lane)[turns]
    check_places = check_vector * check_bytes * packing.lanes + check_lane
    return Layout(
        loops=tuple(loops),
        runs=runs,
        edges=np.stack(edges, axis=1).astype(np.uint32),
        rotations=_rotations(packing),
        places=_places(code, node_classes[turns], node_places.astype(np.uint32), check_places.astype(np.uint32)),
        node_vectors=len(leaders),
        check_vectors=code.m // packing.span,
        waiting_vectors=waiting,
    )


def _fold(count: int, size: int, span: int) -> tuple[Array, Array]:
    """The vector and the lane of each of so many nodes or checks."""
    vectors_a_block = size // span
    block, index = np.divmod(np.arange(count), size)
    lane, vector = np.divmod(index, vectors_a_block)
    return block * vectors_a_block + vector, lane


def _delayed_steps(vectors: int, block: int, lag: int) -> list[_Step]:
    """Each block decides, and writes once `lag` more have decided."""
    blocks = [(first, min(first + block, vectors)) for first in range(0, vectors, block)]
    steps = []
    for index, bounds in enumerate(blocks):
        steps.append(_Step(DECIDE, *bounds))
        if index >= lag:
            steps.append(_Step(WRITE, *blocks[index - lag]))
    return steps + [_Step(WRITE, *bounds) for bounds in blocks[max(0, len(blocks) - lag) :]]


def _split(steps: list[_Step], borders: Array) -> list[_Step]:
    """The steps, cut before each of these vectors."""

    def pieces(step: _Step) -> Iterator[_Step]:
        inside = borders[borders.searchsorted(step.first, "right") : borders.searchsorted(step.stop)]
        for first, stop in pairwise([step.first, *inside.tolist(), step.stop]):
            yield _Step(step.action, first, stop)

    return [piece for step in steps for piece in pieces(step)]


def _with_inspections(steps: list[_Step], edge_start: Array, check_vectors: Array) -> list[_Step]:
    """The steps, with as few inspections as will do. `check_vectors` has that of each edge."""
    due = _inspections_due(edge_start, check_vectors)
    inspected = []
    for step in _split(steps, np.array(due)):
        if step.action != DECIDE and step.first in due:
            inspected.append(_Step(INSPECT, 0, 0))
        inspected.append(step)
    return inspected


def _inspections_due(edge_start: Array, check_vectors: Array) -> list[int]:
    """The vectors of nodes before whose writes the loads are inspected. Vectors write in their order, at any lag."""
    vectors = len(edge_start) - 1
    by_check = np.argsort(check_vectors, kind="stable")
    writers = np.repeat(np.arange(vectors), np.diff(edge_start))[by_check]
    checks = check_vectors[by_check]
    gap = WRITES_BETWEEN_INSPECTIONS
    same_check = checks[:-gap] == checks[gap:]
    one_too_many = np.full(vectors, vectors)  # the first vector that exceeds a count which this vector begins
    np.minimum.at(one_too_many, writers[:-gap][same_check], writers[gap:][same_check])
    next_due = np.minimum.accumulate(one_too_many[::-1])[::-1]
    due = [0]
    while next_due[due[-1]] < vectors:
        due.append(int(next_due[due[-1]]))
    return due


def _turns(vectors: Array, wanted: Array, writes: Array, count: int) -> tuple[Array, Array]:
    """By how many lanes each visit must rotate its vector of checks, and which check each has at lane 0 between sweeps.

    A visit wants the check `wanted` at lane 0, and leaves it there if it `writes`.
    """
    visits = list(zip(vectors.tolist(), wanted.tolist(), writes.tolist(), strict=True))
    standing = [0] * count
    for _ in range(2):  # the first sweep only finds how the second starts
        turns = []
        for vector, check, is_write in visits:
            turns.append(check - standing[vector])
            if is_write:
                standing[vector] = check
    return np.array(turns, np.int64), np.array(standing)


def _rotations(packing: Packing) -> Array:
    span = packing.span
    rows = aligned((span + 1) * packing.lanes, np.uint8).reshape(span + 1, packing.lanes)
    rows[:] = np.arange(packing.lanes)
    for first in packing.first_lanes().ravel():
        rows[:span, first : first + span] = first + np.add.outer(np.arange(span), np.arange(span)) % span
        rows[span, first : first + span] = first
    return rows


def _places(code: Code, node_classes: Array, nodes: Array, checks: Array) -> Places:
    graph = graph_of(code)
    start, columns, bits = observable_bytes(code)
    in_memory_order = np.lexsort((nodes[columns], np.repeat(np.arange(len(start) - 1), np.diff(start))))
    members = np.zeros((code.m, node_classes.max() + 1), np.int64)
    np.add.at(members, (graph.checks, node_classes[graph.variables]), 1)
    return Places(
        nodes=nodes,
        checks=checks,
        column_start=graph.column_start.astype(np.uint32),
        edges=checks[graph.checks],
        every_bit_counts=not is_quantum(code),
        observable_start=start,
        observable_nodes=np.column_stack([nodes[columns], bits])[in_memory_order].astype(np.uint32, order="C"),
        members=members,
    )
