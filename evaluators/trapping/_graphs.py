"""Kernels on small Tanner graphs: where a node may be attached, light codewords, and cheap tests of isomorphism.

A graph is an (n, γ) int16 array, the checks of each variable node. Its checks are numbered 0…m-1 without gaps, and
its first `weight` nodes are the errors. A set of variable nodes is a bit mask in an int64.
"""

import numpy as np

from ...core._arrays import Array
from ...core._jit import inline, jit

MAX_NODES = 60


@jit
def check_masks(graph: Array) -> Array:
    """The variable nodes of each check."""
    masks = np.zeros(graph.max() + 1, np.int64)
    for v in range(len(graph)):
        for j in range(graph.shape[1]):
            masks[graph[v, j]] |= 1 << v
    return masks


@jit
def doubled(rows: Array) -> Array:
    """The same rows, with room for as many again."""
    return np.concatenate((rows, rows))


@jit
def attachments(graph: Array, girth: int) -> Array:
    """Every set of checks that a new node can have without closing a cycle shorter than `girth`: shape (sets, γ).

    The number m stands for a check that is not in the graph yet. Of the degree-one checks of a node, which are
    interchangeable, only the first is offered.
    """
    gamma, masks = graph.shape[1], check_masks(graph)
    m = len(masks)
    near = np.zeros(m, np.int64)  # a check of any of these nodes is too close to check c
    offered = np.ones(m, np.bool_)
    if girth > 4:
        for c in range(m):
            near[c] = masks[c]
            for _ in range(min(girth // 2 - 3, len(graph))):
                reached = near[c]
                for d in range(m):
                    near[c] |= masks[d] if masks[d] & reached else 0
            for d in range(c):
                offered[c] &= masks[d] != masks[c]
    found = np.full((256, gamma), m, np.int16)
    barred = np.zeros(256, np.int64)
    count, start = 1, 0
    for size in range(gamma):  # rows start…count hold the sets of `size` old checks, each ascending
        first, start = start, count
        for row in range(first, start):
            if count + m > len(found):
                found = np.concatenate((found, np.empty((len(found) + m, gamma), np.int16)))
                barred = np.concatenate((barred, np.empty(len(barred) + m, np.int64)))
            for c in range(found[row, size - 1] + 1 if size else 0, m):
                if offered[c] and not masks[c] & barred[row]:
                    for j in range(gamma):
                        found[count, j] = found[row, j]
                    found[count, size], barred[count] = c, barred[row] | near[c]
                    count += 1
    return found[:count]


@jit
def attach(child: Array, checks: Array, m: int) -> bool:
    """Give the last node of `child` a row of `attachments`. Returns whether all its checks were in the graph."""
    fresh = m
    for j in range(len(checks)):
        child[-1, j] = checks[j] if checks[j] < m else fresh
        fresh += checks[j] == m
    return fresh == m


@jit
def has_light_codeword(graph: Array, min_distance: int) -> bool:
    """Whether fewer than `min_distance` of the nodes, and at least one, meet every check an even number of times."""
    basis = np.ones(len(graph), np.int64) << np.arange(len(graph))
    size = len(basis)
    for check in check_masks(graph):  # keep a basis of the words that satisfy the checks so far
        pivot, kept = 0, 0
        for i in range(size):
            word = basis[i]
            if _popcount(word & check) & 1:
                if not pivot:
                    pivot = word
                    continue
                word ^= pivot
            basis[kept] = word
            kept += 1
        size = kept
    word = 0
    for step in range(1, 1 << size if min_distance > 2 else 0):  # Gray code; no single node is a codeword
        word ^= basis[_popcount((step & -step) - 1)]
        if _popcount(word) < min_distance:
            return True
    return False


@inline
def _popcount(word: int) -> int:
    count = 0
    while word:
        word &= word - 1
        count += 1
    return count


@inline
def _mix(x: int) -> int:
    x = (x ^ (x >> 29) ^ 0x2545F4914F6CDD1D) * 0x5851F42D4C957F2D
    return x ^ ((x >> 32) & 0xFFFFFFFF)


@jit
def refine(graph: Array, colours: Array) -> None:
    """Hash each node's surroundings into its colour (int64). Isomorphisms that kept the colours still keep them."""
    n, gamma = graph.shape
    of_check = np.zeros(n * gamma, np.int64)
    for _ in range(3):
        for v in range(n):
            colours[v] = _mix(colours[v])
            for j in range(gamma):
                of_check[graph[v, j]] += colours[v]
        for v in range(n):
            for j in range(gamma):
                colours[v] += _mix(of_check[graph[v, j]])


@jit
def tied_node(colours: Array) -> int:
    """A node of the lowest colour that several nodes have, or -1."""
    tied = -1
    for v in range(len(colours)):
        for u in range(v):
            if colours[u] == colours[v] and (tied < 0 or colours[u] < colours[tied]):
                tied = u
    return tied


@jit
def normal_form(graph: Array, weight: int, colours: Array, form: Array) -> None:
    """Renumber the nodes by their refined `colours`, and write the errors and the sorted check masks to `form`.

    Graphs with equal forms are isomorphic. The converse nearly always holds, and nothing relies on it.
    """
    n, gamma = graph.shape
    for _ in range(n):
        tied = tied_node(colours)
        if tied < 0:
            break
        colours[tied] += 1
        refine(graph, colours)
    form[:] = 0
    for v in range(n):
        rank = 0
        for u in range(n):
            rank += colours[u] < colours[v] or (colours[u] == colours[v] and u < v)
        form[0] |= (v < weight) << rank
        for j in range(gamma):
            form[1 + graph[v, j]] |= 1 << rank
    for i in range(2, len(form)):
        while i > 1 and form[i - 1] < form[i]:
            form[i - 1], form[i] = form[i], form[i - 1]
            i -= 1


@jit
def invariants(graphs: Array, weight: int) -> Array:
    """A number for each graph, equal for graphs that are isomorphic with errors mapped to errors."""
    numbers = np.zeros(len(graphs), np.int64)
    colours = np.zeros(graphs.shape[1], np.int64)
    for i in range(len(graphs)):
        colours[:weight], colours[weight:] = 1, 0
        refine(graphs[i], colours)
        refine(graphs[i], colours)
        numbers[i] = colours.sum()
    return numbers
