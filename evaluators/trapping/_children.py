"""One step of the growth of trapping sets: add a variable node in every way that can matter.

A graph is *open* if all its nodes turn corrupt at some step and the cascade corrects it and each of its subgraphs that
holds the errors. Take from a trapping set, or an open graph, one of the nodes that turn corrupt last. Nothing changes
before that step, so the rest is open, and the node turns corrupt there no sooner than any other. Hence adding such
nodes to open graphs reaches every trapping set. Of the nodes that tie for last, only one of the greatest colour may be
the added one. That gives nearly every graph a single parent, so branches need not know of each other.
"""

import numpy as np

from ...core._arrays import Array
from ...core._jit import jit
from ._decoding import NEVER, Program, Record, decode, new_record, turning_steps
from ._graphs import attach, attachments, doubled, has_light_codeword, normal_form, refine, tied_node


@jit
def children(
    program: Program, parents: Array, weight: int, girth: int, min_distance: int, largest: int, traps_only: bool
) -> tuple[Array, Array, int]:
    """The trapping sets and open graphs one node larger than the open `parents`; which of them fail; the work done.

    `largest` is the size of the largest trapping set with no more nodes than the parents, or 0 if there is none.
    A child keeps its parent's rows. The unit of work is one node in one iteration.
    """
    _, n, gamma = parents.shape
    record = new_record(program, n + 1, gamma)
    first, everyone = record[2], (1 << (n + 1)) - 1
    found, fails, count, work = np.empty((64, n + 1, gamma), np.int16), np.empty(64, np.bool_), 0, 0
    child, colours = np.empty((n + 1, gamma), np.int16), np.empty(n + 1, np.int64)
    forms = np.empty((16, (n + 1) * gamma + 1), np.int64)
    for i in range(len(parents)):
        parent = parents[i]
        m, options = parent.max() + 1, attachments(parent, girth)
        steps = decode(program, parent, weight, everyone, record)
        turns, last = turning_steps(program, record, steps, options), max(first[:n].max(), 0)
        work += steps * len(options)
        for v in range(n):
            colours[v] = first[v]
            for j in range(gamma):
                child[v, j] = parent[v, j]
        refine(parent, colours[:n])
        symmetric, siblings = tied_node(colours[:n]) >= 0, 0
        for row in range(len(options)):
            if turns[row] < last:
                continue
            closed = attach(child, options[row], m)
            steps = decode(program, child, weight, everyone, record)
            work += (n + 1) * (steps if steps >= 0 else min(len(record[1]), 30))
            if traps_only and steps >= 0:
                continue
            if (symmetric or turns[row] == last) and not _added_last(child, first, colours):
                continue
            if symmetric:
                if siblings == len(forms):
                    forms = doubled(forms)
                normal_form(child, weight, colours, forms[siblings])
                if _repeated(forms, siblings):
                    continue
                siblings += 1
            if closed and has_light_codeword(child, min_distance):
                continue
            if largest and _holds_trap(program, child, weight, min(largest, n), record):
                continue
            if count == len(found):
                found, fails = doubled(found), doubled(fails)
            for v in range(n + 1):
                for j in range(gamma):
                    found[count, v, j] = child[v, j]
            fails[count] = steps < 0
            count += 1
    return found[:count], fails[:count], work


@jit
def _added_last(child: Array, first: Array, colours: Array) -> bool:
    """Colour the nodes. Returns whether the new one has the greatest colour of those that turn corrupt with it."""
    for v in range(len(child)):
        colours[v] = first[v]
    refine(child, colours)
    greater = 0
    for v in range(len(child)):
        greater += first[v] == first[-1] and colours[v] > colours[-1]
    return greater == 0


@jit
def _repeated(forms: Array, row: int) -> bool:
    for other in range(row):
        j = 0
        while j < forms.shape[1] and forms[other, j] == forms[row, j]:
            j += 1
        if j == forms.shape[1]:
            return True
    return False


@jit
def _holds_trap(program: Program, graph: Array, weight: int, largest: int, record: Record) -> bool:
    """Whether the cascade fails on a subgraph of at most `largest` nodes: the same growth, with this graph's nodes."""
    n, first = len(graph), record[2]
    stack = [((1 << weight) - 1, weight, weight - 1)]  # members, how many, the one added last
    while stack:
        members, size, last = stack.pop()
        if decode(program, graph, weight, members, record) < 0:
            return True
        for v in range(weight, n if size < largest else 0):
            if first[v] != NEVER and (first[v], v) > (first[last], last):
                stack.append((members | 1 << v, size + 1, v))
    return False
