"""The paper's Proposition 1, by machine: g/2 - 1 errors are corrected if the girth is g and no codeword is lighter."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product
from typing import Literal

import numpy as np

from ...codes._code import graph_of
from ...core._errors import check_integer
from ...decoding._cascade import Cascade
from ...decoding._load import DecoderLike, load_cascade
from ...decoding._reference import reference_decode
from ...decoding._stage import Stage
from ...decoding.table._examples import WEIGHT_FOUR
from ...decoding.table._rule import Rule
from ._decoding import failing
from ._growth import problem_of
from ._profile import TrapGraph, described
from ._score import WORK, smallest_traps


@dataclass(frozen=True)
class Verdict:
    """The status "holds" is a proof for all codes. In any case no counterexample has `clear` nodes or fewer."""

    status: Literal["holds", "counterexample", "undecided"]
    clear: int
    counterexample: TrapGraph | None = None


def check_proposition(decoder: DecoderLike, girth: int, max_nodes: int = 20, *, work: int = 20 * WORK) -> Verdict:
    """Grow the trapping sets of every weight below girth / 2, within the decoder's iteration limits.

    A counterexample is confirmed without the kernels that found it.
    """
    cascade, clear, proved, example = load_cascade(decoder), max_nodes, True, None
    for weight in range(1, check_integer("girth", girth, 4) // 2):
        if example and clear < weight:
            break
        found = smallest_traps(
            problem_of(cascade, weight, clear if example else max_nodes, girth, girth), work, one=True
        )
        clear, proved = min(clear, found.clear), proved and found.ran_out
        if len(found.traps):
            example = described(found.traps[0], weight)
    if example:
        confirm(cascade, example, girth, girth)
        return Verdict("counterexample", clear, example)
    return Verdict("holds" if proved else "undecided", clear)


def keeps_proposition(decoder: DecoderLike, girth: int = 8, max_nodes: int = 20) -> bool | None:
    """The status of `check_proposition` alone, for sweeps over many rules. None is "undecided"."""
    cascade, proved = load_cascade(decoder), True
    for weight in range(1, girth // 2):
        found = smallest_traps(problem_of(cascade, weight, max_nodes, girth, girth), one=True)
        if len(found.traps):
            return False
        proved &= found.ran_out
    return True if proved else None


def confirm(cascade: Cascade, graph: TrapGraph, girth: int, min_distance: int) -> None:
    """Raise an error unless the graph meets both conditions and the reference decoder fails on it."""
    code = graph.code()
    h = code.matrix()
    subsets = (nodes for size in range(1, min_distance) for nodes in combinations(range(code.n), size))
    light = code.k > 0 and any(not (h[:, nodes].sum(1) % 2).any() for nodes in subsets)
    decoded = reference_decode(code, cascade, np.arange(code.n) < graph.errors)[0]
    if light or (code.girth or girth) < girth or not decoded.any():
        raise RuntimeError(f"the growth found a trapping set that is none; please report this: {graph}")


def rules_correcting_weight_four(iterations: int = 30) -> Iterator[Stage]:
    """Of the 4⁸ symmetric rules on (state, unsatisfied checks), those that correct the paper's weight-four example."""
    graph = graph_of(WEIGHT_FOUR).checks.reshape(7, 3)[None, [0, 2, 3, 5, 1, 4, 6]].astype(np.int16)
    n_up, n_un, _ = np.indices((4, 4, 4))
    unsatisfied, plan = np.minimum(n_up + n_un, 3).ravel(), np.array([[iterations, 0, 0]], np.int64)
    halves = np.array(list(product(range(4), repeat=8)), np.uint8).reshape(-1, 2, 4)
    tables = np.ascontiguousarray(np.concatenate([halves, 3 - halves[:, ::-1]], 1)[:, :, unsatisfied])
    for table in tables:
        if not failing((table[None], plan), np.ascontiguousarray(graph), 4)[0]:
            yield Stage(Rule(table.reshape(4, 4, 4, 4)), iterations)
