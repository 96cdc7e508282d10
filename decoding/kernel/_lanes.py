"""The lane schedule of all rule families: give each lane a frame, iterate, and refill a lane as soon as its frame ends.

Lane 64·j + b is bit b of word j of every plane. An iteration is two sweeps: `_syndrome`'s over the checks, and the
family's over the variable nodes. Most frames end at the all-zero word, which the second sweep sees at once. All others
end after the first, while their word is still there to be read; the second then wipes it. So a lane without a frame
has all-zero values, and loading a frame costs time for its ones alone.

`Syndromes` are loaded in the same way, into a plane for each check that follows the values. No sweep wipes those, so
the schedule does, and such a frame never ends at the all-zero word.
"""

import threading
from typing import NamedTuple

import numpy as np

from ...codes._quantum import Logicals
from ...core._arrays import Array
from ...core._jit import inline, jit
from .._decoder import OTHER_CODEWORD, STUCK, ZERO
from .._patterns import Patterns, Syndromes
from ._layout import Layout, edge_offsets
from ._logicals import harmful_lanes
from ._syndrome import CHECK_PLANES, DUE, FRESH, HAS_SYNDROME, LIVE, NONZERO, RULE, syndrome_sweep
from ._vectors import Width, aligned, lowest_bit
from ._writer import Compiled, call

# Unsigned indices spare Numba its test for negative ones.
U = np.uint64
_ONE = U(1)
_NO_WORDS, _NO_TABLE = np.zeros((0, 0), np.uint8), np.zeros(0, np.uint32)
_thread = threading.local()


class Sweep(NamedTuple):
    """A family's sweep over the variable nodes: a function of (values, checks, control, runs, edges, state, table).

    It must start the FRESH lanes anew, set the values of all but the LIVE lanes to 0, and report the NONZERO lanes.
    `state` is `state_planes` planes of its own, which start as garbage. `edges` are offsets into records of
    `record_planes` planes a check. `table` is any uint32 that it needs.
    """

    compiled: Compiled
    width: Width
    state_planes: int
    record_planes: int = CHECK_PLANES
    table: Array = _NO_TABLE


def run_lanes(
    layout: Layout, sweep: Sweep, rules: Array, limits: Array, patterns: Patterns, words: Array | None = None
) -> tuple[Array, Array]:
    """The status and iterations, both (rules, patterns), of every rule on every pattern.

    `rules` has a row of 0s and 1s (uint8) for each rule, which its lanes get in the planes from RULE on.
    With one rule, `words` may be a zeroed (patterns, n) array to receive the decoded words.
    """
    variables, checks, logicals = layout
    width, size = sweep.width, sweep.width.lanes // 64
    targets = len(variables.place) + 1 if isinstance(patterns, Syndromes) else 0
    checks_at = (targets + len(checks.place) if targets else len(variables.place) + 1) * size
    control_at = checks_at + CHECK_PLANES * len(checks.place) * size
    state_at = control_at + (RULE + rules.shape[1]) * size
    memory = _scratch(state_at + sweep.state_planes * size)
    syndrome = syndrome_sweep(checks.weights, width, targets)
    status = np.full((len(rules), len(patterns)), ZERO, np.uint8)
    iterations = np.empty(status.shape, np.int32)
    _schedule(
        (syndrome.address, sweep.compiled.address),
        (memory[:checks_at], memory[checks_at:], memory[control_at:state_at], memory[state_at:]),
        (checks.runs, edge_offsets(checks, width.bytes)),
        (variables.runs, edge_offsets(variables, sweep.record_planes * width.bytes), sweep.table),
        (variables.place, targets + checks.place if targets else variables.place, patterns.start, patterns.positions),
        targets > 0,
        logicals,
        (rules, np.array(limits, np.int32)),
        (status.ravel(), iterations.ravel(), _NO_WORDS if words is None else words),
    )
    return status, iterations


def _scratch(words: int) -> Array:
    """Each thread keeps its memory, as fresh pages would cost a short call more than its decoding."""
    if len(getattr(_thread, "memory", ())) < words:
        _thread.memory = aligned(words, np.uint64)
    memory: Array = _thread.memory
    return memory


@jit
def _schedule(
    sweeps: tuple[int, int],
    memory: tuple[Array, ...],
    rows: tuple[Array, ...],
    columns: tuple[Array, ...],
    frames: tuple[Array, ...],
    of_syndromes: bool,
    logicals: Logicals,
    stages: tuple[Array, ...],
    results: tuple[Array, ...],
) -> None:
    """Job r·patterns + p decodes pattern p with rule r. `status` comes filled with ZERO.

    `place` is the plane of `values` for each variable node, and `inlet` that for each position of a pattern.
    """
    values, checks, control, state = memory
    place, inlet, start, positions = frames
    rules, limits = stages
    status, iterations, words = results
    size, patterns, jobs = U(len(control) // (RULE + rules.shape[1])), U(len(start) - 1), U(len(status))
    values[:] = 0
    job_of, rule_of = np.zeros(U(64) * size, np.uint64), np.full(size, -1)
    born, deadlines = np.zeros(U(64) * size, np.int32), np.zeros(U(64) * size, np.int32)
    has_rule = np.zeros(size, np.uint64)  # the lanes of each word that hold the rule `rule_of` it
    live = control[U(LIVE) * size : U(LIVE + 1) * size]
    live[:] = 0
    job, rule, pattern, now = U(0), U(0), U(0), 0
    planes = _at(values), _at(checks), _at(control)

    while True:
        for j in range(size):
            idle = ~live[j]
            while idle and job < jobs:
                deadline, was_idle = now + limits[rule], idle
                while idle and pattern < patterns:
                    first, last = U(start[pattern]), U(start[pattern + _ONE])
                    if first == last:
                        iterations[job] = 0
                    else:
                        lane, bit = U(64) * j + lowest_bit(idle), idle & -idle
                        idle ^= bit
                        job_of[lane], born[lane], deadlines[lane] = job, now, deadline
                        for i in range(first, last):
                            values[U(inlet[U(positions[i])]) * size + j] |= bit
                    job, pattern = job + _ONE, pattern + _ONE
                if rule_of[j] != np.int64(rule):
                    rule_of[j], has_rule[j] = rule, 0
                if (was_idle ^ idle) & ~has_rule[j]:  # all idle lanes get it, since more of its patterns may follow
                    has_rule[j] |= was_idle
                    for plane in range(U(rules.shape[1])):
                        at = (U(RULE) + plane) * size + j
                        control[at] = control[at] & ~was_idle | was_idle & -U(rules[rule, plane])
                if pattern == patterns:
                    rule, pattern = rule + _ONE, U(0)
            control[U(FRESH) * size + j], live[j] = ~idle ^ live[j], ~idle
        if not live.any():
            return

        call(sweeps[0], (*planes, _at(rows[0]), _at(rows[1]), _at(deadlines), now))
        for j in range(size):
            unsatisfied = control[U(HAS_SYNDROME) * size + j]
            ended = live[j] & (~unsatisfied | control[U(DUE) * size + j])
            live[j] ^= ended
            # Every frame that ends at a word other than all-zero is judged here.
            harmful = ended & ~unsatisfied
            if harmful and not of_syndromes:
                harmful = harmful_lanes(logicals, values[j::size], harmful)
            for node in range(U(words.shape[1] if ended else 0)):
                ones = values[U(place[node]) * size + j] & ended
                while ones:
                    words[job_of[U(64) * j + lowest_bit(ones)], node] = 1
                    ones &= ones - _ONE
            if ended and of_syndromes:
                for target in range(U(len(place) + 1), U(len(values)) // size):
                    values[target * size + j] &= ~ended
            while ended:
                lane, bit = U(64) * j + lowest_bit(ended), ended & -ended
                ended ^= bit
                status[job_of[lane]] = STUCK if unsatisfied & bit else OTHER_CODEWORD if harmful & bit else ZERO
                iterations[job_of[lane]] = now - born[lane]

        now += 1
        call(sweeps[1], (*planes, _at(columns[0]), _at(columns[1]), _at(state), _at(columns[2])))
        for j in range(U(0) if of_syndromes else size):
            ended = live[j] & ~control[U(NONZERO) * size + j]
            live[j] ^= ended
            while ended:
                lane = U(64) * j + lowest_bit(ended)
                ended &= ended - _ONE
                iterations[job_of[lane]] = now - born[lane]


@inline
def _at(array: Array) -> np.int64:
    return np.int64(array.ctypes.data)
