"""Where to put the nodes of a small Tanner graph."""

import numpy as np

from ..core._arrays import Array

TRIES = 8


def layout(edges: Array, nodes: int) -> Array:
    """Places in [-1, 1]², the same every time: the clearest of several Kamada–Kawai layouts. `edges` is (edges, 2)."""
    import igraph

    if not len(edges):
        return np.zeros((nodes, 2))
    graph = igraph.Graph(nodes, edges.tolist())
    lengths = np.where(np.array(graph.degree())[edges[:, 1]] == 1, 0.65, 1.0).tolist()
    rng = np.random.default_rng(0)
    starts = rng.normal(size=(TRIES, graph.vcount(), 2))
    tries = [np.array(graph.layout_kamada_kawai(seed=start.tolist(), weights=lengths).coords) for start in starts]
    return max((_fitted(places) for places in tries), key=lambda places: _clearance(places, edges))


def _fitted(places: Array) -> Array:
    """Centred, and stretched to fill the square, but at most twice as much one way as the other."""
    low, high = places.min(0), places.max(0)
    return np.asarray((2 * places - low - high) / np.maximum(high - low, (high - low).max() / 2))


def _clearance(places: Array, edges: Array) -> float:
    """The least distance from a node to an edge that is not its own, where it would seem to be attached."""
    start, along = places[edges[:, 0]], places[edges[:, 1]] - places[edges[:, 0]]
    offsets = places[:, None] - start
    share = np.clip((offsets * along).sum(2) / (along * along).sum(1), 0, 1)
    distances = np.linalg.norm(offsets - share[..., None] * along, axis=2)
    distances[edges.T, np.arange(len(edges))] = np.inf
    return float(distances.min())
