"""Colour refinement, which tells in near-linear time how much symmetry a graph may have.

Colours are numbers from 0 up, and `adjacency` is the graph's uint64 matrix. Sets of neighbours are compared by a hash.
"""

import numpy as np
from scipy import sparse

from ..core._arrays import Array

_MOST_VISITS = 1 << 25  # of nodes, over all rounds; a long ring needs a round for each of its nodes


def earlier_twins(adjacency: sparse.csr_array, colours: Array) -> Array:
    """For each node, how many before it have its colour and its neighbours."""
    hashes = _hashes(adjacency, colours, np.arange(len(colours)))
    order = np.argsort(hashes, kind="stable")
    counts = np.empty(len(order), int)
    counts[order] = np.arange(len(order)) - np.searchsorted(hashes[order], hashes[order])
    return counts


def base_length(adjacency: sparse.csr_array, colours: Array, longest: int) -> int | None:
    """How many nodes need colours of their own until refinement tells all apart. None if that is too many, or slow."""
    classes = fixed = 0
    for _ in range(_MOST_VISITS // len(colours)):
        _, colours, sizes = np.unique(_hashes(adjacency, colours, colours), return_inverse=True, return_counts=True)
        if len(sizes) == len(colours):
            return fixed
        if len(sizes) == classes:
            if fixed == longest:
                break
            colours[sizes[colours].argmax()] = classes
            fixed += 1
        classes = len(sizes)
    return None


def split(colours: Array, numbers: Array) -> Array:
    """Colours that also tell these numbers apart."""
    return np.unique(colours * (numbers.max() + 1) + numbers, return_inverse=True)[1]


def _hashes(adjacency: sparse.csr_array, own: Array, seen: Array) -> Array:
    """Of each node's `own` number and the numbers `seen` at its neighbours."""
    words = np.random.default_rng(0).integers(2**64, size=(2, max(own.max(), seen.max()) + 1), dtype=np.uint64)
    return np.asarray(words[0, own] + adjacency @ words[1, seen])
