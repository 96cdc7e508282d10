"""The first iterations of a serial rule on a few light syndromes, one at a time, visiting few of the nodes.

Even without a syndrome, memories and loads change. That *quiet run* is made once. A shot then keeps only how it
differs: for a node, the XOR of its state with the quiet one; for a check, twice the difference of its load, plus its
parity. A node that does not differ, and has no check that does, steps as in the quiet run, and is skipped.

A state is 2 · memory + value. A set of nodes has a bit for each, in uint64 words.
"""

from typing import NamedTuple

import numpy as np

from ...codes._code import Code, graph_of
from ...codes._observables import observable_byte_count, observable_bytes
from ...core._arrays import Array
from ...core._jit import inline, jit
from .._classes import node_classes
from .._decoder import OTHER_CODEWORD
from .._family import Ends
from .._patterns import Syndromes
from .._values import GREATEST, LEAST
from ..kernel._vectors import lowest_bit
from ._classes import class_arrays
from ._rule import LOADS, MAX_DOUBT, SerialRule

U = np.uint64  # unsigned indices spare Numba its test for negative ones
_ITERATIONS = 12  # by then most nodes differ, and the vectors are faster
_MOST_BYTES = 1 << 27


class QuietRun(NamedTuple):
    """A rule on a code. The arrays are passed one by one, for which Numba needs a tenth of a tuple's time."""

    column_start: Array
    checks: Array
    classes: Array
    doubts: Array  # [class, state]
    own_terms: Array  # [class, state]
    check_terms: Array  # [class, 2 · load + parity]
    steps: Array  # [class, state, excess − LEAST]: the next state
    thresholds: Array  # [iteration]
    states: Array  # [iteration, node], before it
    loads: Array  # [iteration, edge]: twice the check's load when its node's turn comes
    word_start: Array  # check c's nodes are in the words from word_start[c] up to word_start[c + 1] of:
    word_places: Array
    word_bits: Array
    observables: Array  # [node, byte]


def quiet_run(code: Code, rule: SerialRule, limit: int) -> QuietRun | None:
    """None if the rule flips nodes without a syndrome, or has blocks or a lag, or if the tables would be too large."""
    graph, iterations = graph_of(code), min(limit, _ITERATIONS)
    size = 4 * iterations * len(graph.checks) + code.n * observable_byte_count(code)
    if (rule.block, rule.lag) != (1, 0) or size > _MOST_BYTES or 2 * MAX_DOUBT * code.row_weights[-1] >= 1 << 15:
        return None
    tables, classes = class_arrays(rule), node_classes(code, rule.classes).astype(np.uint32)
    count = len(rule.classes)
    words, word_of = np.unique(graph.checks.astype(np.int64) * code.n + graph.variables // 64, return_inverse=True)
    word_bits = np.zeros(len(words), U)
    np.bitwise_or.at(word_bits, word_of, U(1) << (graph.variables % 64).astype(U))
    run = QuietRun(
        column_start=graph.column_start.astype(np.uint32),
        checks=graph.checks.astype(np.uint32),
        classes=classes,
        doubts=tables["doubt"].reshape(count, -1),
        own_terms=(tables["bias"] + tables["channel"][:, :1, None] * [-1, 1]).reshape(count, -1),
        check_terms=np.ascontiguousarray(tables["checks"].transpose(0, 2, 1)).reshape(count, -1),
        steps=_steps(tables["cuts"], tables["next"]),
        thresholds=np.resize(rule.thresholds, iterations),
        states=np.tile(2 * tables["start"][classes, 0].astype(np.uint8), (iterations + 1, 1)),
        loads=np.zeros((iterations, len(graph.checks)), np.int16),
        word_start=np.searchsorted(words, code.n * np.arange(code.m + 1)).astype(np.uint32),
        word_places=(words % code.n).astype(np.uint32),
        word_bits=word_bits,
        observables=_observables_by_node(code),
    )
    _record(run, code.m)
    return None if (run.states & 1).any() else run


def predict_sparsely(run: QuietRun, syndromes: Syndromes) -> Ends | None:
    """None unless every shot is solved within the quiet run's iterations."""
    status, iterations, found, solved = _predict(*run, syndromes.start, syndromes.positions)
    return Ends(status, iterations, found) if solved else None


def _steps(cuts: Array, following: Array) -> Array:
    excess = np.arange(LEAST, GREATEST + 1)
    zones = (excess >= cuts[:, :, None]).sum(axis=1)
    memories = np.take_along_axis(following, zones[:, None], axis=2).repeat(2, axis=1)
    values = np.arange(memories.shape[1])[:, None] % 2 ^ (excess >= 0)
    return np.ascontiguousarray(2 * memories + values, np.uint8)


def _observables_by_node(code: Code) -> Array:
    start, columns, bits = observable_bytes(code)
    table = np.zeros((code.n, len(start) - 1), np.uint8)
    table[columns, np.repeat(np.arange(len(start) - 1), np.diff(start))] = bits
    return table


@jit
def _record(run: QuietRun, m: int) -> None:
    """Fill in `states` and `loads`, as far as no node flips."""
    loads = np.zeros(m, np.int64)
    for v, kind in enumerate(run.classes):
        for edge in range(run.column_start[v], run.column_start[v + 1]):
            loads[run.checks[edge]] += run.doubts[kind, run.states[0, v]]
    for iteration, threshold in enumerate(run.thresholds):
        for v, kind in enumerate(run.classes):
            state = run.states[iteration, v]
            doubt, excess = run.doubts[kind, state], run.own_terms[kind, state] - threshold
            for edge in range(run.column_start[v], run.column_start[v + 1]):
                run.loads[iteration, edge] = 2 * loads[run.checks[edge]]
                excess += run.check_terms[kind, 2 * min(loads[run.checks[edge]] - doubt, LOADS - 1)]
            following = run.states[iteration + 1, v] = run.steps[kind, state, excess - LEAST]
            for edge in range(run.column_start[v], run.column_start[v + 1]):
                loads[run.checks[edge]] += run.doubts[kind, following] - doubt


@inline
def _add_nodes_of(check: int, word_start: Array, word_places: Array, word_bits: Array, nodes: Array) -> None:
    for word in range(word_start[check], word_start[check + U(1)]):
        nodes[word_places[word]] |= word_bits[word]


@jit
def _predict(
    column_start: Array,
    checks: Array,
    classes: Array,
    doubts: Array,
    own_terms: Array,
    check_terms: Array,
    steps: Array,
    thresholds: Array,
    states: Array,
    loads: Array,
    word_start: Array,
    word_places: Array,
    word_bits: Array,
    observables: Array,
    start: Array,
    positions: Array,
) -> tuple[Array, Array, Array, bool]:
    n, m, shots = len(classes), len(word_start) - 1, len(start) - 1
    status, iterations = np.zeros((1, shots), np.uint8), np.zeros((1, shots), np.int32)
    found = np.zeros((1, shots, observables.shape[1]), np.uint8)
    for shot in range(shots):
        unsatisfied = start[shot + 1] - start[shot]
        if not unsatisfied:
            continue
        by_node, by_check, is_listed = np.zeros(n, np.uint8), np.zeros(m, np.int16), np.zeros(m, np.bool_)
        due, differing = np.zeros(n // 64 + 1, U), np.zeros(n // 64 + 1, U)
        by_check[positions[start[shot] : start[shot + 1]]] = 1
        while unsatisfied:
            iteration = iterations[0, shot]
            if iteration == len(thresholds):
                return status, iterations, found, False
            iterations[0, shot] += 1
            before, after, quiet_loads = states[iteration], states[iteration + 1], loads[iteration]
            due, differing = differing, due
            differing.fill(0)
            for check in range(U(m)):
                is_listed[check] = by_check[check] != 0
                if is_listed[check]:
                    _add_nodes_of(check, word_start, word_places, word_bits, due)

            for word in range(U(len(due))):
                left = due[word]
                while left:
                    bit = lowest_bit(left)
                    v = U(64) * word + bit
                    kind, state = classes[v], np.uint8(before[v] ^ by_node[v])
                    doubt, excess = doubts[kind, state], own_terms[kind, state] - thresholds[iteration]
                    for edge in range(column_start[v], column_start[v + U(1)]):
                        seen = quiet_loads[edge] + by_check[checks[edge]] - 2 * doubt
                        excess += check_terms[kind, U(min(seen, 2 * (LOADS - 1) + (seen & 1)))]
                    following = steps[kind, state, U(excess - LEAST)]
                    by_node[v] = following ^ after[v]
                    differing[word] |= U(by_node[v] != 0) << bit
                    change = doubts[kind, following] - doubt - doubts[kind, after[v]] + doubts[kind, before[v]]
                    flip = np.int64((following ^ state) & 1)
                    if change | flip:
                        for edge in range(column_start[v], column_start[v + U(1)]):
                            check = checks[edge]
                            unsatisfied += flip * (1 - 2 * (by_check[check] & 1))
                            by_check[check] = by_check[check] + 2 * change ^ flip
                            if not is_listed[check]:
                                is_listed[check] = True
                                _add_nodes_of(check, word_start, word_places, word_bits, due)
                    left = due[word] & ~U(1) << bit

        status[0, shot] = OTHER_CODEWORD
        for word in range(U(len(differing))):
            left = differing[word]
            while left:
                v = U(64) * word + lowest_bit(left)
                left &= left - U(1)
                for byte in range(observables.shape[1]):
                    found[0, shot, byte] ^= observables[v, byte] * (by_node[v] & 1)
    return status, iterations, found, True
