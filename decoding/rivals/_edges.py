"""The Tanner graph and the result arrays, as the kernels of the comparison decoders take them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...codes._code import Code, Logicals, graph_of
from ...codes._quantum import logicals_of
from ...core._arrays import Array
from .._decoder import Outcome
from .._patterns import Patterns, Syndromes


class Edges(NamedTuple):
    """Edges are numbered check by check. All arrays are uint32, which spares Numba its test for negative indices."""

    row_start: Array  # check c has the edges from row_start[c] up to row_start[c + 1]
    variable: Array  # of each edge
    column_start: Array  # variable node v has the entries from column_start[v] up to column_start[v + 1] of:
    column_edge: Array
    column_check: Array


class Batch(NamedTuple):
    """Received words, laid out as in `Patterns`, and the arrays that a kernel fills. `words` may have no rows."""

    start: Array
    positions: Array
    status: Array
    iterations: Array
    words: Array
    logicals: Logicals
    of_syndromes: bool  # the positions are unsatisfied checks, and the received words all-zero


@lru_cache(maxsize=8)
def edges_of(code: Code) -> Edges:
    graph = graph_of(code)
    by_check = np.argsort(graph.checks, kind="stable")
    row_start = np.searchsorted(graph.checks[by_check], np.arange(code.m + 1))
    arrays = (row_start, graph.variables[by_check], graph.column_start, np.argsort(by_check), graph.checks)
    return Edges(*(array.astype(np.uint32) for array in arrays))


def counter_type(code: Code) -> type[np.int8] | type[np.int32]:
    """The narrowest type that holds a column weight plus one."""
    return np.int8 if code.column_weights[-1] < 127 else np.int32


def new_batch(code: Code, patterns: Patterns, words: bool) -> tuple[Batch, Outcome]:
    """A kernel's argument, and the outcome that shares its arrays. `words` starts as the received words."""
    count, of_syndromes = len(patterns), isinstance(patterns, Syndromes)
    decoded = patterns.words(code.n) if words and not of_syndromes else np.zeros((count * words, code.n), np.uint8)
    results = np.zeros(count, np.uint8), np.zeros(count, np.int32), decoded
    batch = Batch(patterns.start, patterns.positions, *results, logicals_of(code), of_syndromes)
    return batch, Outcome(batch.status, batch.iterations, np.zeros(count, np.int32), decoded if words else None)
