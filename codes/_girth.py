"""The length of the shortest cycle of a Tanner graph."""

from collections.abc import Callable

import numpy as np

from ..core._arrays import Array
from ..core._jit import jit
from ._graph import Graph

_STEPS = 20_000_000  # edges followed between two returns to Python


def girth(graph: Graph, progress: Callable[[str], None] = lambda line: None) -> int | None:
    """Search breadth first from each variable node, no deeper than a shorter cycle could reach, then delete it."""
    start = np.concatenate([graph.column_start[:-1], graph.row_start + len(graph.checks)])
    neighbours = np.concatenate([graph.checks + graph.n, graph.row_variables])
    degree = np.diff(start)
    none = shortest = len(degree) + 2
    root = 0
    while root < graph.n and shortest > 4:
        progress(f"girth: {root:,} of {graph.n:,} variable nodes")
        root, shortest = _search(start, neighbours, degree, root, graph.n, shortest)
    return None if shortest == none else shortest


@jit
def _search(start: Array, neighbours: Array, degree: Array, root: int, n: int, shortest: int) -> tuple[int, int]:
    """Go on from `root`; return the next root and the shortest cycle so far. A deleted node has degree 0."""
    nodes = len(degree)
    seen_from, depth, queue = np.full(nodes, -1, np.int32), np.empty(nodes, np.int32), np.empty(nodes, np.int32)
    steps = 0
    while root < n and steps < _STEPS and shortest > 4:
        if degree[root]:
            seen_from[root], depth[root], queue[0] = root, 0, root
            head, tail = 0, 1
            while degree[root] > 1 and head < tail and 2 * depth[queue[head]] + 2 < shortest:
                node = queue[head]
                head += 1
                steps += start[node + 1] - start[node]
                for other in neighbours[start[node] : start[node + 1]]:
                    if degree[other] and seen_from[other] != root:
                        seen_from[other], depth[other], queue[tail] = root, depth[node] + 1, other
                        tail += 1
                    elif degree[other] and depth[other] > depth[node]:
                        shortest = 2 * depth[other]
            # Leaves go with the root, or a long cycle would be walked again from each of its nodes.
            degree[root], queue[0], tail = 0, root, 1
            while tail:
                tail -= 1
                node = queue[tail]
                for other in neighbours[start[node] : start[node + 1]]:
                    if degree[other] > 2:
                        degree[other] -= 1
                    elif degree[other]:
                        degree[other], queue[tail] = 0, other
                        tail += 1
        root += 1
    return root, shortest
