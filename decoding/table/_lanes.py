"""The lane schedule: give each lane a frame, sweep, and refill a lane as soon as its frame ends.

Lane 64·j + b is bit b of word j of every plane (see `_sweep` for the planes). The invariant: between sweeps, a lane
without a frame has all-zero values and syndrome, so that loading a frame costs time for its ones alone.
"""

from typing import NamedTuple

import numpy as np

from ...core._arrays import Array
from ...core._jit import inline, jit
from .._decoder import OTHER_CODEWORD, STUCK, ZERO
from ._logic import FLIP, WEAK
from ._sweep import (
    CHECK_PLANES,
    FRESH,
    IS_DUE,
    IS_NONZERO,
    IS_UNSATISFIED,
    PLANES_A_TERM,
    STARTS_NEW,
    STARTS_WEAK,
    VARIABLE_PLANES,
    WAS_UNSATISFIED,
    WIPE,
)
from ._vectors import call, lowest_bit

# Unsigned indices spare Numba its test for negative ones.
U = np.uint64
_ONE, _ALL = U(1), ~U(0)


class Memory(NamedTuple):
    """What a sweep works on. All but `edges` (n, γ) are flat."""

    edges: Array
    variables: Array
    checks: Array
    control: Array
    rule: Array


class Rules(NamedTuple):
    """Stages as arrays, one row each: the bytes of `_logic`, int32 limits and uint8 start options."""

    terms: Array
    limits: Array
    start_weak: Array
    start_new: Array

    def take(self, rows: Array | slice) -> "Rules":
        return Rules(*(column[rows] for column in self))


@jit
def run_lanes(
    sweep: int,
    lanes: int,
    memory: Memory,
    rules: Rules,
    start: Array,
    positions: Array,
    status: Array,
    iterations: Array,
    words: Array,
) -> None:
    """Decode pattern p with rule r into item r·patterns + p of `status`, `iterations` and, unless empty, `words`.

    Several rules need a PER_LANE sweep. `words` must come zeroed.
    """
    edges, variables, checks, control, rule_memory = memory
    terms, limits, start_weak, start_new = rules
    variables[:], checks[:], control[:] = 0, 0, 0
    per_lane = len(rule_memory) > terms.shape[1]  # a shared rule takes one word a term
    width, patterns, n = U(lanes // 64), U(len(start) - 1), len(edges)
    m = len(checks) // (CHECK_PLANES * lanes // 64)
    job_of = np.zeros(lanes, np.uint64)
    born, deadlines = np.zeros(lanes, np.int32), np.zeros(lanes, np.int32)
    busy = np.zeros(width, np.uint64)
    job, rule, pattern, now = U(0), U(0), U(0), 0
    wipe = U(0) if len(words) else _ALL
    control[U(WIPE) * width : U(WIPE + 1) * width] = wipe
    control[U(STARTS_WEAK) * width : U(STARTS_WEAK + 1) * width] = _ALL * U(start_weak[0])
    control[U(STARTS_NEW) * width : U(STARTS_NEW + 1) * width] = _ALL * U(start_new[0])

    while True:
        for j in range(width):
            idle, loaded = ~busy[j], U(0)  # `loaded`: lanes that have a frame for `rule`, but not yet the rule
            while idle and job < U(len(status)):
                first, last = U(start[pattern]), U(start[pattern + _ONE])
                if first == last:
                    status[job], iterations[job] = ZERO, 0
                else:
                    lane, bit = U(64) * j + lowest_bit(idle), idle & -idle
                    idle ^= bit
                    job_of[lane], born[lane], deadlines[lane] = job, now, now + limits[rule]
                    for i in range(first, last):
                        v = U(positions[i])
                        variables[U(VARIABLE_PLANES) * width * v + j] |= bit
                        for e in range(U(edges.shape[1])):
                            checks[U(edges[v, e] >> 3) + j] ^= bit
                    loaded |= bit
                job, pattern = job + _ONE, pattern + _ONE
                if per_lane and (pattern == patterns or not idle):
                    _put(control, U(STARTS_WEAK) * width + j, loaded, start_weak[rule])
                    _put(control, U(STARTS_NEW) * width + j, loaded, start_new[rule])
                    for term in range(U(terms.shape[1])):
                        at, byte = U(PLANES_A_TERM) * term * width + j, terms[rule, term]
                        _put(rule_memory, at, loaded, byte >> FLIP & 1)
                        _put(rule_memory, at + width, loaded, byte >> FLIP + 1 & 1)
                        _put(rule_memory, at + U(2) * width, loaded, byte >> WEAK & 1)
                        _put(rule_memory, at + U(3) * width, loaded, byte >> WEAK + 1 & 1)
                    loaded = U(0)
                if pattern == patterns:
                    rule, pattern = rule + _ONE, U(0)
            control[U(FRESH) * width + j], busy[j] = ~idle ^ busy[j], ~idle
        if not busy.any():
            return

        now += 1
        arrays = _at(edges), _at(variables), _at(checks), _at(control), _at(rule_memory), _at(deadlines)
        call(sweep, (n, m, *arrays, now))

        for j in range(width):
            unsatisfied, nonzero = control[U(IS_UNSATISFIED) * width + j], control[U(IS_NONZERO) * width + j]
            due = control[U(IS_DUE) * width + j]
            # A received codeword has ended before the sweep that it has just sat through.
            codeword = busy[j] & ~control[U(WAS_UNSATISFIED) * width + j]
            ended = busy[j] & (~unsatisfied | due) | codeword
            dirty = ended & nonzero & ~(due & wipe) | codeword
            busy[j] ^= ended
            while ended:
                lane, bit = U(64) * j + lowest_bit(ended), ended & -ended
                ended ^= bit
                done = job_of[lane]
                status[done] = STUCK if unsatisfied & bit else OTHER_CODEWORD if nonzero & bit else ZERO
                iterations[done] = now - born[lane]
                if not dirty & bit:
                    continue
                if codeword & bit:
                    status[done], iterations[done] = OTHER_CODEWORD, 0
                    if len(words):
                        words[done][positions[start[done % patterns] : start[done % patterns + _ONE]]] = 1
                elif len(words):
                    for node in range(U(n)):
                        words[done, node] = variables[U(VARIABLE_PLANES) * width * node + j] & bit != 0
            if dirty:
                for node in range(U(n)):
                    variables[U(VARIABLE_PLANES) * width * node + j] &= ~dirty
                for c in range(U(m)):
                    checks[U(CHECK_PLANES) * width * c + j] &= ~dirty


@inline
def _put(planes: Array, word: np.uint64, bits: np.uint64, value: int) -> None:
    planes[word] = planes[word] & ~bits | bits & -U(value)


@inline
def _at(array: Array) -> np.int64:
    return np.int64(array.ctypes.data)
