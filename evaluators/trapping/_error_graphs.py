"""Error graphs, the subgraphs that a set of errors can induce, up to isomorphism."""

import functools

import numpy as np

from ...core._arrays import Array
from ._graphs import attach, attachments, has_light_codeword, invariants


@functools.lru_cache(maxsize=64)
def error_graphs(gamma: int, weight: int, girth: int, min_distance: int) -> Array:
    """Every graph of `weight` nodes, connected or not, with no shorter cycle and no lighter codeword.

    The shape is (graphs, weight, γ). Those that share the fewest checks come first.
    """
    if weight == 1:
        return np.arange(gamma, dtype=np.int16).reshape(1, 1, gamma)
    found = []
    for parent in error_graphs(gamma, weight - 1, girth, min_distance):
        m = int(parent.max()) + 1
        for checks in attachments(parent, girth):
            child = np.vstack([parent, checks])
            if not (attach(child, checks, m) and has_light_codeword(child, min_distance)):
                found.append(child)
    graphs = distinct(np.stack(found), weight)
    return graphs[np.argsort(-graphs.max((1, 2)), kind="stable")]


def distinct(graphs: Array, weight: int) -> Array:
    """The first of each class of graphs under the isomorphisms that map errors to errors."""
    _, group, sizes = np.unique(invariants(graphs, weight), return_inverse=True, return_counts=True)
    keep, seen = np.ones(len(graphs), bool), set()
    for i in np.flatnonzero(sizes[group] > 1):
        form = canonical_form(graphs[i], weight)
        keep[i] = form not in seen
        seen.add(form)
    return graphs[keep]


def canonical_form(graph: Array, weight: int) -> tuple[tuple[int, int, bool], ...]:
    """A value that is equal for two graphs exactly when they are isomorphic, with errors mapped to errors (BLISS)."""
    import igraph

    n, m = len(graph), int(graph.max()) + 1
    edges = [(v, n + c) for v, checks in enumerate(graph.tolist()) for c in checks]
    tanner, colours = igraph.Graph(n + m, edges), [0] * weight + [1] * (n - weight) + [2] * m
    # Let igraph apply its own permutation, so that nothing depends on which way round it is written.
    tanner.vs["old"] = range(n + m)
    label = np.argsort(tanner.permute_vertices(tanner.canonical_permutation(color=colours)).vs["old"]).tolist()
    return tuple(sorted((label[v], label[c], v < weight) for v, c in edges))
