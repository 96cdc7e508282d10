"""Automorphisms of a Tanner graph, as permutations of its variable nodes."""

import functools
import math
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..core._arrays import Array
from ._circulant import summed_circulant_size
from ._code import Code, graph_of, priors_of
from ._quantum import QuantumCode
from ._refinement import base_length, earlier_twins, split

# The group is held element by element. Past these limits a subgroup stands in, which saves less and is just as exact.
MAX_ORDER = 20_000
MAX_ENTRIES = 1 << 25
_MOST_FIXING = 16  # elements that fix a node, on average; a walk over the orbits tries each on every pattern
_MOST_REFUSALS = 16  # of generators that would pass a limit; each costs as much as listing the group
_LONGEST_BASE = 64  # the time and the memory of BLISS grow with the nodes that it must fix to leave no symmetry


def automorphisms(code: Code, kinds: Array | None = None) -> Array:
    """An (order, n) int32 array: every element of the group once, the identity first.

    With `kinds`, a number from 0 up for each variable node, only those that keep every node's kind. For a quantum
    code, only those that also permute the rows of its stabilisers, and so keep both row spaces. For a circuit, only
    the identity.
    """
    if priors_of(code) is not None:
        return no_symmetry(code)
    return _group(code, np.asarray(np.zeros(code.n) if kinds is None else kinds, np.int64).tobytes())


@functools.lru_cache(maxsize=2)
def _group(code: Code, kinds: bytes) -> Array:
    limit = max(1, min(MAX_ORDER, MAX_ENTRIES // code.n))
    elements = no_symmetry(code)
    chosen: list[Array] = []
    refusals = 0
    for generator in _generators(code, np.frombuffer(kinds, np.int64)):
        for power in _powers(generator, limit):
            if 2 * len(elements) > limit or refusals == _MOST_REFUSALS:
                return elements
            larger = _closure([*chosen, power], limit)
            if larger is not None and _moves_enough(larger):
                elements = larger
                chosen.append(power)
                break
            refusals += 1
    return elements


def no_symmetry(code: Code) -> Array:
    """The group of the identity alone."""
    return np.arange(code.n, dtype=np.int32)[None]


def _moves_enough(group: Array) -> bool:
    """A group that leaves most nodes in place saves few patterns, and costs time on each. A tiny code has few."""
    nodes = np.arange(group.shape[1])
    return bool(np.count_nonzero(group == nodes) <= max(_MOST_FIXING * len(nodes), MAX_ORDER))


def _generators(code: Code, kinds: Array) -> list[Array]:
    """There are none if the symmetries are so many that BLISS would stall, as with many equal components."""
    import igraph

    tanner = graph_of(code)
    graph = igraph.Graph(code.n + code.m, np.stack([tanner.variables, code.n + tanner.checks], axis=1).tolist())
    classical = graph.copy()
    colours = np.append(kinds + 1, np.zeros(code.m, int))
    if isinstance(code, QuantumCode):
        other = graph_of(code.stabilisers)
        graph.add_vertices(other.m)
        graph.add_edges(np.stack([other.variables, len(colours) + other.checks], axis=1).tolist())
        colours = np.append(colours, np.full(other.m, colours.max() + 1))

    adjacency = sparse.csr_array(graph.get_adjacency_sparse(), dtype=np.uint64)
    twins = earlier_twins(adjacency, colours)
    if math.prod((twins[: code.n] + 1).tolist()) <= _MOST_FIXING:
        twins[: code.n] = 0  # a few equal columns may be swapped; equal rows never need to be
    if base_length(adjacency, split(colours, twins), _LONGEST_BASE) in (0, None):
        return []

    # In a regular graph all nodes look alike to BLISS until it has tried each. The size of a node's neighbourhood
    # tells most of them apart at once, and no automorphism changes it.
    size = summed_circulant_size(code)
    reach = np.zeros_like(colours)
    reach[: code.n] = np.repeat(classical.neighborhood_size(range(0, code.n, size), order=_radius(code)), size)
    found = graph.automorphism_group(color=split(split(colours, reach), twins).tolist())
    return [np.array(generator[: code.n], np.int32) for generator in found]


def _radius(code: Code) -> int:
    """Far enough for a neighbourhood to meet itself, so that its size varies."""
    growth = max(2, (code.column_weights[-1] - 1) * (code.row_weights[-1] - 1))
    return 2 * math.ceil(math.log(2 * code.n) / math.log(growth) / 2)


def _powers(permutation: Array, limit: int) -> Iterator[Array]:
    """The permutation itself, then its first powers, whose cyclic groups may be smaller."""
    power = permutation
    for _ in range(min(16, limit)):
        yield power
        power = permutation[power]


def _closure(generators: list[Array], limit: int) -> Array | None:
    """The group that they generate, unless it has more than `limit` elements."""
    elements = [np.arange(len(generators[0]), dtype=np.int32).tobytes()]
    seen = set(elements)
    for element in elements:
        for generator in generators:
            product = generator[np.frombuffer(element, np.int32)].tobytes()
            if product not in seen:
                if len(elements) == limit:
                    return None
                seen.add(product)
                elements.append(product)
    return np.frombuffer(bytearray().join(elements), np.int32).reshape(len(elements), -1)
