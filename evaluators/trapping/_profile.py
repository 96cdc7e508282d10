"""What `traps` returns."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...decoding.table._examples import subgraph


@dataclass(frozen=True)
class TrapGraph:
    """A Tanner graph of `nodes` variable nodes, of which the first `errors` are received wrongly.

    `checks` lists the nodes of each check that several share. Checks of degree one fill every column up to `gamma`.
    """

    nodes: int
    errors: int
    gamma: int
    checks: tuple[tuple[int, ...], ...]

    def code(self) -> Code:
        """The graph as a code, to decode on or to save."""
        return subgraph(self.nodes, self.checks, self.gamma)


@dataclass(frozen=True)
class TrapProfile:
    """The trapping sets of one error graph, smallest first. Each begins with the nodes of the error graph.

    `complete` says that the growth ran out by itself, so that there are no others of any size; otherwise it met the
    node limit. An error graph that holds a codeword lighter than the minimum distance is not `possible`, and has none.
    """

    error_graph: TrapGraph
    trapping_sets: tuple[TrapGraph, ...]
    complete: bool
    possible: bool

    @property
    def sizes(self) -> dict[int, int]:
        """How many trapping sets have each number of nodes."""
        return dict(Counter(graph.nodes for graph in self.trapping_sets))

    @property
    def smallest(self) -> int | None:
        """The number of nodes of the smallest trapping set, or None if none was found."""
        return min(self.sizes, default=None)

    @property
    def count(self) -> int:
        """How many trapping sets have the smallest size."""
        return self.sizes.get(self.smallest or 0, 0)


@dataclass(frozen=True)
class Traps:
    """A profile for each error graph, and the question that they answer.

    `restless_stages` are those in which a correct node turns corrupt though all its checks stay satisfied.
    """

    decoder: str
    gamma: int
    weight: int
    max_nodes: int
    girth: int
    min_distance: int
    restless_stages: tuple[int, ...]
    profiles: tuple[TrapProfile, ...]

    @property
    def complete(self) -> bool:
        """Whether the growth ran out by itself for every error graph."""
        return all(profile.complete for profile in self.profiles)

    @property
    def smallest(self) -> int | None:
        """The number of nodes of the smallest trapping set of any error graph, or None if none was found."""
        return min(filter(None, (profile.smallest for profile in self.profiles)), default=None)


def described(graph: Array, weight: int) -> TrapGraph:
    """The public form of a kernel's graph."""
    members: list[list[int]] = [[] for _ in range(np.max(graph) + 1)]
    for v, checks in enumerate(graph.tolist()):
        for c in checks:
            members[c].append(v)
    shared = sorted(tuple(nodes) for nodes in members if len(nodes) > 1)
    return TrapGraph(len(graph), weight, graph.shape[1], tuple(shared))
