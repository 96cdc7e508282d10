"""Patterns with one error more, or one less."""

import numpy as np

from ...codes._code import Code, graph_of
from ...core._arrays import Array
from ...core._jit import jit
from ...core._random import GOLDEN, uniform
from ...decoding._reads import MAX_LEVELS
from ._light import NO_ERROR, widened


def grown(code: Code, parents: Array, quotas: Array, steps: Array, costs: Array, key: int) -> Array:
    """Up to `quotas[i]` children of parent i, by an error whose entry in `costs` (n, levels) is `steps[i]`.

    The errors that leave the fewest unsatisfied checks come first, and ties are broken at random. They share a check
    with the parent, unless its quota has room for more than those.
    """
    graph = graph_of(code)
    tanner = graph.column_start, graph.checks, graph.row_start, graph.row_variables
    return _grown(*tanner, widened(parents, parents.shape[1] + 1), quotas, steps, costs, np.uint64(key))


def shrunk(rows: Array) -> Array:
    """Each pattern of two or more errors, without each of them in turn."""
    pattern, dropped = np.nonzero((rows != NO_ERROR) & ((rows != NO_ERROR).sum(axis=1, keepdims=True) > 1))
    smaller = rows[pattern]
    smaller[np.arange(len(pattern)), dropped] = NO_ERROR
    return np.sort(smaller, axis=1)


def unsatisfied_checks(code: Code, rows: Array) -> Array:
    """How many each pattern leaves."""
    graph = graph_of(code)
    return _unsatisfied(graph.column_start, graph.checks, code.m, rows)


@jit
def _unsatisfied(column_start: Array, checks: Array, m: int, rows: Array) -> Array:
    counts, parity = np.zeros(len(rows), np.int64), np.zeros(m, np.int64)
    for i, row in enumerate(rows):
        counts[i] = _toggle(column_start, checks, row, parity)
        _toggle(column_start, checks, row, parity)
    return counts


@jit
def _toggle(column_start: Array, checks: Array, row: Array, parity: Array) -> int:
    """Add a pattern's syndrome to `parity`. Returns the change in its weight."""
    change = 0
    for error in row:
        if error != NO_ERROR:
            node = error // MAX_LEVELS
            for edge in range(column_start[node], column_start[node + 1]):
                change += 1 - 2 * parity[checks[edge]]
                parity[checks[edge]] ^= 1
    return change


@jit
def _grown(
    column_start: Array,
    checks: Array,
    row_start: Array,
    row_variables: Array,
    parents: Array,
    quotas: Array,
    steps: Array,
    costs: Array,
    state: np.uint64,
) -> Array:
    n, levels = costs.shape
    children, count = np.empty((quotas.sum(), parents.shape[1]), np.int32), 0
    parity = np.zeros(len(row_start) - 1, np.int64)
    met = np.zeros(n, np.int64)  # of a node's checks, how many are unsatisfied
    listed_for = np.full(n, -1)  # the last parent that had the node among its errors or `nodes`
    nodes = np.empty(n, np.int64)
    errors, ranks = np.empty(n * levels, np.int64), np.empty(n * levels)
    for i, parent in enumerate(parents):
        own = parent[parent != NO_ERROR] // MAX_LEVELS
        listed_for[own] = i
        _toggle(column_start, checks, parent, parity)
        listed = 0
        for node in own:
            for check in checks[column_start[node] : column_start[node + 1]]:
                for other in row_variables[row_start[check] : row_start[check + 1]]:
                    if listed_for[other] != i:
                        listed_for[other], met[other], nodes[listed] = i, 0, other
                        listed += 1
                    met[other] += parity[check]
                parity[check] = 0
        if listed < quotas[i]:
            for other in range(n):
                if listed_for[other] != i:
                    met[other], nodes[listed] = -n, other
                    listed += 1

        offered = 0
        for node in nodes[:listed]:
            for level in range(levels):
                if costs[node, level] == steps[i]:
                    state += GOLDEN
                    errors[offered] = node * MAX_LEVELS + level
                    ranks[offered] = column_start[node + 1] - column_start[node] - 2 * met[node] + uniform(state)
                    offered += 1
        taken = min(quotas[i], offered)
        last = np.partition(ranks[:offered], taken - 1)[taken - 1] if taken else -np.inf
        for offer in range(offered):
            if ranks[offer] <= last and taken:
                _insert(parent, errors[offer], children[count])
                count, taken = count + 1, taken - 1
    return children[:count]


@jit
def _insert(parent: Array, error: int, child: Array) -> None:
    for place in range(len(child)):
        child[place], error = min(parent[place], error), max(parent[place], error)
