"""One error pattern from each orbit of a group of automorphisms, with the orbit's size.

An orbit is represented by its lexicographically least member, as a sorted list. Every prefix of such a list is the
least of its own orbit: an automorphism that lowered the prefix would lower the whole list. So a depth-first walk that
abandons all other prefixes meets each orbit exactly once. Nothing else is pruned.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import comb

from ..core._arrays import Array
from ..core._jit import inline, jit

U = np.uint64


@dataclass(frozen=True, eq=False)
class Orbits:
    """`group` is an (order, n) int32 array of all the elements of a group of permutations."""

    group: Array

    @cached_property
    def _movers(self) -> tuple[Array, Array, Array]:
        """The least node of each node's orbit, and the elements that take it there, as (offsets, element numbers)."""
        least = self.group.min(0)
        nodes, elements = np.nonzero((self.group == least).T)
        return least, np.searchsorted(nodes, np.arange(len(least) + 1)), np.ascontiguousarray(elements)

    def count(self, weight: int) -> float:
        """The number of orbits of this weight (Burnside's lemma); exact up to 2**53 / order."""
        return float(_fixed_sets(self.group, weight)) / len(self.group)

    def representatives(self, prefixes: Array, weight: int) -> tuple[Array, Array]:
        """Those that start with one of the prefixes, as a (count, weight) array, and the sizes of their orbits."""
        room = round(self._extensions(prefixes, weight).sum())
        rows, sizes = np.empty((room, weight), np.int32), np.empty(room, np.int64)
        found = _walk(self.group, *self._movers, np.array(prefixes, np.int32), rows, sizes)
        return rows[:found], sizes[:found]

    def parts(self, weight: int, most: int) -> Iterator[Array]:
        """Arrays of prefixes that share out the representatives, in order, with `most` or so at most to each."""
        n = self.group.shape[1]
        depth = next((d for d in range(weight) if math.comb(n - d, weight - d) <= most), weight - 1)
        if depth == 0:
            yield np.zeros((1, 0), np.int32)
            return
        for shorter in self.parts(depth, 1 << 18):
            prefixes = self.representatives(shorter, depth)[0]
            part_of = self._extensions(prefixes, weight).cumsum() // most
            yield from (part for part in np.split(prefixes, np.flatnonzero(np.diff(part_of)) + 1) if len(part))

    def _extensions(self, prefixes: Array, weight: int) -> Array:
        last = prefixes[:, -1] if prefixes.shape[1] else np.full(len(prefixes), -1)
        return np.asarray(np.rint(comb(self.group.shape[1] - 1 - last, weight - prefixes.shape[1])))


@jit
def _walk(group: Array, least: Array, first: Array, movers: Array, prefixes: Array, rows: Array, sizes: Array) -> int:
    (order, n), depth, weight = group.shape, prefixes.shape[1], rows.shape[1]
    nodes, image = np.empty(weight, np.int32), np.empty(weight, np.int32)
    found = 0
    for prefix in prefixes:
        nodes[:depth] = prefix
        nodes[depth] = nodes[depth - 1] if depth else -1
        level = depth
        while level >= depth:
            nodes[level] += 1
            if nodes[level] > n - weight + level:
                level -= 1
                continue
            if least[nodes[level]] < nodes[0]:
                continue
            fixing = 1 if order == 1 else _stabiliser(group, least, first, movers, nodes, level + 1, image)
            if fixing and level + 1 < weight:
                level += 1
                nodes[level] = nodes[level - 1]
            elif fixing:
                for i in range(weight):
                    rows[found, i] = nodes[i]
                sizes[found] = order if fixing == 1 else order // fixing
                found += 1
    return found


@inline
def _stabiliser(group: Array, least: Array, first: Array, movers: Array, nodes: Array, size: int, image: Array) -> int:
    """How many elements fix the set `nodes[:size]`, or 0 if one of them lowers it.

    No node's orbit reaches below nodes[0], so only an element that takes one of the nodes to nodes[0] can do either.
    """
    fixing = 0
    for moved in range(U(size)):
        v = U(nodes[moved])
        if least[v] != nodes[0]:
            continue
        for entry in range(U(first[v]), U(first[v + U(1)])):
            element = U(movers[entry])
            second = np.uint32(0xFFFFFFFF)  # the image's second least node, less nodes[0] + 1, which settles most cases
            for i in range(U(size)):
                second = min(second, np.uint32(group[element, U(nodes[i])] - nodes[0] - 1))
            difference = second - (nodes[1] - nodes[0] - 1) if size > 1 else 0
            if difference == 0:
                for k in range(size):  # insertion sort
                    node, place = group[element, nodes[k]], k
                    while place and image[place - 1] > node:
                        image[place] = image[place - 1]
                        place -= 1
                    image[place] = node
                for k in range(size):
                    difference = difference or image[k] - nodes[k]
            if difference < 0:
                return 0
            fixing += difference == 0
    return fixing


@jit
def _fixed_sets(group: Array, weight: int) -> float:
    """The sets of this weight that each element fixes, which are unions of its cycles, added up."""
    total = 0.0
    for element in group:
        unions = np.zeros(weight + 1)
        unions[0] = 1
        seen = np.zeros(len(element), np.bool_)
        for v in range(len(element)):
            length = 0
            while not seen[v]:
                seen[v], v, length = True, element[v], length + 1
            if length:
                for size in range(weight, length - 1, -1):
                    unions[size] += unions[size - length]
        total += unions[weight]
    return total
