"""The graphs of the paper's worked examples."""

from collections.abc import Sequence

import numpy as np

from ...codes._code import Code, from_edges


def subgraph(n: int, checks: Sequence[Sequence[int]], gamma: int = 3, name: str = "subgraph") -> Code:
    """n variable nodes with these checks; checks of degree one fill every column up to weight γ."""
    degrees = np.bincount([v for check in checks for v in check], minlength=n)
    filled = [*checks, *([v] for v in range(n) for _ in range(gamma - degrees[v]))]
    rows, columns = np.array([(c, v) for c, check in enumerate(filled) for v in check]).T
    return from_edges(len(filled), n, rows, columns, name)


EIGHT_CYCLE = subgraph(4, [(0, 1), (1, 2), (2, 3), (3, 0)], name="eight-cycle")
WEIGHT_FOUR = subgraph(7, [(0, 2), (2, 3), (3, 5), (2, 1), (3, 4), (0, 4, 6), (5, 1, 6)], name="weight-four")
