"""An order of visits that gives the result of column order, in longer runs of one kind of node.

A node's update depends only on which of the nodes that share a check with it have gone before. So any order will do
in which each check meets its nodes as in column order.
"""

from collections import deque
from itertools import pairwise

import numpy as np

from ....codes._graph import Graph
from ....core._arrays import Array


def visiting_order(graph: Graph, kinds: Array) -> Array:
    """The nodes, in turn. A run takes the kind with the most nodes ready, and goes on for as long as any is."""
    followers: list[list[int]] = [[] for _ in range(graph.n)]
    awaited = [0] * graph.n
    nodes = graph.row_variables.tolist()
    for first, stop in pairwise(graph.row_start.tolist()):
        for earlier, later in pairwise(nodes[first:stop]):
            followers[earlier].append(later)
            awaited[later] += 1

    kind_of = np.unique(kinds, return_inverse=True)[1].tolist()
    ready: list[deque[int]] = [deque() for _ in range(max(kind_of) + 1)]
    for node in range(graph.n):
        if not awaited[node]:
            ready[kind_of[node]].append(node)
    order = []
    while run := max(ready, key=len):
        while run:
            order.append(node := run.popleft())  # the one that has waited longest, so its checks are long written
            for later in followers[node]:
                awaited[later] -= 1
                if not awaited[later]:
                    ready[kind_of[later]].append(later)
    return np.array(order)
