"""Prove the minimum distance by an exhaustive search for light codewords.

A set of variable nodes that is not yet a codeword has an unsatisfied check, and any codeword that contains the set
contains one more node of that check. The search branches on those nodes, and gives up on a set that has more
unsatisfied checks than its remaining nodes could mend.

Some checks are *watched*: no two of them share a node, so each unsatisfied one needs a node of its own. Branching on
the other checks first lets the watched ones pile up, which ends most branches at half the weight.

For a quantum code only logical errors count. A lightest one contains no stabiliser, so a branch ends at a stabiliser.
"""

from collections.abc import Callable

import numpy as np

from ..core._arrays import Array
from ..core._jit import inline, jit
from ._code import Code, graph_of
from ._quantum import is_harmful

_STEPS = 5_000_000  # branches between two returns to Python


def weights_to_try(code: Code, limit: int) -> range:
    """If every column weight is odd, the rows add up to all ones, so every codeword has even weight."""
    step = 2 if all(weight % 2 for weight in code.column_weights) else 1
    return range(step, min(limit, code.n) + 1, step)


def find_codeword(code: Code, weight: int, roots: Array, size: int, tick: Callable[[int], None]) -> list[int] | None:
    """A codeword of at most this weight that meets one of the blocks of `size` columns that begin at `roots`.

    H must be an array of circulants of that size, so that each codeword has a shift through the first node of any
    block that it meets. `tick` is called now and then with the number of roots that are done.
    """
    tanner = graph_of(code)
    graph = tanner.column_start, tanner.checks, tanner.row_start, tanner.row_variables
    watched = _disjoint_checks(tanner.row_start, tanner.row_variables, code.n)
    stack = np.zeros((5, weight + 1), np.int32)
    barred, unsatisfied = np.zeros(code.n, np.int32), np.zeros(code.m, np.bool_)
    done = depth = 0
    while done < len(roots):
        tick(done)
        done, depth, found = _search(
            *graph, watched, roots, size, max(code.column_weights), stack, barred, unsatisfied, done, depth
        )
        if found:
            if is_harmful(code, codeword := sorted(stack[0, :depth].tolist())):
                return codeword
            depth -= 1
    return None


@jit
def _disjoint_checks(row_start: Array, variables: Array, n: int) -> Array:
    """1 for the checks of a greedy choice in which none share a node; for a quasi-cyclic code, the first block row."""
    chosen, covered = np.zeros(len(row_start) - 1, np.int8), np.zeros(n, np.bool_)
    for c in range(len(chosen)):
        nodes = variables[row_start[c] : row_start[c + 1]]
        if not covered[nodes].any():
            chosen[c] = 1
            covered[nodes] = True
    return chosen


@inline
def _flip(column_start: Array, checks: Array, unsatisfied: Array, v: int) -> None:
    for edge in range(column_start[v], column_start[v + 1]):
        unsatisfied[checks[edge]] = not unsatisfied[checks[edge]]


@jit
def _search(
    column_start: Array,
    checks: Array,
    row_start: Array,
    variables: Array,
    watched: Array,
    roots: Array,
    size: int,
    gamma: int,
    stack: Array,
    barred: Array,
    unsatisfied: Array,
    done: int,
    depth: int,
) -> tuple[int, int, bool]:
    """Go on from a set of `depth` nodes; return the roots done, the depth, and whether the set is a codeword.

    For the set of d nodes, `count[d]` checks are unsatisfied and `count_watched[d]` of those are watched; `check[d]`
    is the check that it branches on and `cursor[d]` the next edge of that check. `barred[v]` is d once that branching
    has tried v, whose codewords are then all seen, and −1 for a root.
    """
    members, check, cursor, count, count_watched = stack[0], stack[1], stack[2], stack[3], stack[4]
    weight = len(members) - 1
    for _ in range(_STEPS):
        if depth == 0:
            v = roots[done]
            barred[v] = -1
        elif cursor[depth] < row_start[check[depth] + 1]:
            v = variables[cursor[depth]]
            cursor[depth] += 1
            if barred[v]:
                continue
            barred[v] = depth
        else:
            for edge in range(row_start[check[depth]], row_start[check[depth] + 1]):
                if barred[variables[edge]] == depth:
                    barred[variables[edge]] = 0
            depth -= 1
            _flip(column_start, checks, unsatisfied, members[depth])
            if depth == 0:
                barred[roots[done] : roots[done] + size] = -1
                done += 1
                if done == len(roots):
                    break
            continue
        total, total_watched, remaining = count[depth], count_watched[depth], weight - depth - 1
        for edge in range(column_start[v], column_start[v + 1]):
            change = 1 - 2 * unsatisfied[checks[edge]]
            total += change
            total_watched += change * watched[checks[edge]]
        if depth and (total > gamma * remaining or total_watched > remaining):
            continue
        members[depth] = v
        depth += 1
        if total == 0:
            return done, depth, True
        _flip(column_start, checks, unsatisfied, v)
        count[depth], count_watched[depth] = total, total_watched
        check[depth] = _oldest_check(column_start, checks, unsatisfied, watched, members, depth, total == total_watched)
        cursor[depth] = row_start[check[depth]]
    return done, depth, False


@jit
def _oldest_check(
    column_start: Array, checks: Array, unsatisfied: Array, watched: Array, members: Array, depth: int, any_kind: bool
) -> int:
    """The unsatisfied check of the earliest member; a watched one only if `any_kind`."""
    for i in range(depth):
        for edge in range(column_start[members[i]], column_start[members[i] + 1]):
            if unsatisfied[checks[edge]] and (any_kind or not watched[checks[edge]]):
                return int(checks[edge])
    return -1
