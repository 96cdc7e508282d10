"""A Tanner graph in the order in which sweeps walk it.

Nodes are sorted into *runs* of one weight (and, for variable nodes, one class), so that a sweep has a loop for each
weight with the edges unrolled.
"""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...codes._code import Code, Logicals, graph_of
from ...codes._quantum import logicals_of
from ...core._arrays import Array
from ._planes import Plane
from ._vectors import I64, Value
from ._writer import Writer

UNROLLED, CHUNK = 32, 8  # a check of more than UNROLLED edges is walked in chunks
_RUN_FIELDS = 3
Weights = tuple[tuple[int, int], ...]  # (weight, how many runs have it), in the order of the runs


@dataclass(frozen=True, eq=False)
class Side:
    """The variable nodes, or the checks.

    `place` is each one's index in the sorted order. `edges` lists the places of their neighbours, in that order. `runs`
    has a row for each run: its first place, its length, and where its edges start. All three are uint32.
    """

    place: Array
    edges: Array
    runs: Array
    weights: Weights


class Layout(NamedTuple):
    """Long checks are padded with edges to place n, where a sweep keeps a value of 0."""

    variables: Side
    checks: Side
    logicals: Logicals  # on places


@functools.lru_cache(maxsize=16)
def layout_of(code: Code, classes: bytes = b"") -> Layout:
    """`classes` holds an int32 for each variable node, or nothing if all are alike."""
    graph = graph_of(code)
    column_weights, row_weights = np.diff(graph.column_start), np.diff(graph.row_start)
    kinds = np.frombuffer(classes, np.int32) if classes else np.zeros(code.n, np.int32)
    step = np.maximum(CHUNK, 2 ** np.frexp(row_weights)[1] // 16)  # few distinct weights, at little waste
    padded = np.where(row_weights > UNROLLED, -(-row_weights // step) * step, row_weights)
    variables = _side(column_weights, kinds, graph.column_start, graph.checks, code.m)
    checks = _side(padded, np.zeros(code.m, np.int32), graph.row_start, graph.row_variables, code.n)
    for side, other in (variables, checks), (checks, variables):
        side.edges[:] = np.append(other.place, len(other.place))[side.edges]
    logicals = logicals_of(code)
    return Layout(variables, checks, logicals._replace(qubits=variables.place[logicals.qubits]))


def _side(weights: Array, kinds: Array, start: Array, neighbours: Array, padding: int) -> Side:
    order = np.lexsort((kinds, weights))
    place, edge_start = np.argsort(order), np.concatenate([[0], np.cumsum(weights[order])])
    edges = np.full(edge_start[-1], padding, np.uint32)
    edges[np.arange(len(neighbours)) + np.repeat(edge_start[place] - start[:-1], np.diff(start))] = neighbours
    first = np.flatnonzero(np.diff(weights[order], prepend=-1) | np.diff(kinds[order], prepend=-1))
    runs = np.stack([first, np.diff(first, append=len(order)), edge_start[first]], axis=1)
    distinct, counts = np.unique(weights[order[first]], return_counts=True)
    pairs = tuple(zip(distinct.tolist(), counts.tolist(), strict=True))
    return Side(place.astype(np.uint32), edges, runs.astype(np.uint32), pairs)


@functools.lru_cache(maxsize=64)
def edge_offsets(side: Side, record_bytes: int) -> Array:
    """`side.edges` as byte offsets into an array with a record for each neighbour."""
    return side.edges * np.uint32(record_bytes)


Visit = Callable[[Value, Value, list[Plane]], list[Plane]]


def walk_run(
    out: Writer, runs: Value, run: Value, edges: Value, weight: int, carried: Sequence[Plane], visit: Visit
) -> list[Plane]:
    """Emit `carried = visit(place, address of its edges, carried)` for each member of a run."""
    first, length, first_edge = (out.integer(out.at(runs, run, 4 * _RUN_FIELDS), i) for i in range(_RUN_FIELDS))
    own = out.at(edges, first_edge, 4)
    return out.loop(I64(0), length, carried, lambda i, rest: visit(out.at(first, i), out.at(own, i, 4 * weight), rest))


def neighbours(out: Writer, records: Value, edges: Value, weight: int) -> list[Value]:
    """The addresses of the records that a node's edges lead to."""
    return [out.at(records, out.integer(edges, edge)) for edge in range(weight)]
