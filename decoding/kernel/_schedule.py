"""The loop of the bit-sliced decoders: give each idle lane a frame, iterate, and take out the frames that have ended.

A *lane* is one bit position, and decodes one frame with one rule. A *plane* holds one bit for every lane: it is a row
of uint64 *words*, and lane 64·w + b is bit b of word w. The steps below take a word at a time, and a uint64 such as
`idle` or `ended` is a set of that word's lanes.

Two sweeps of machine code make an iteration in all lanes at once: the check sweep finds the syndrome, and the node
sweep applies the rule. The node sweep also zeroes the values of every lane that is not LIVE. So an idle lane holds the
all-zero word, and loading a frame costs time only for its ones.
"""

from typing import NamedTuple

import numpy as np

from ...codes._code import Logicals
from ...core._arrays import Array
from ...core._jit import jit, subroutine
from .._decoder import OTHER_CODEWORD, STUCK
from ._logicals import harmful_lanes
from ._syndrome import DUE, FRESH, HAS_SYNDROME, LIVE, NONZERO, RULE
from ._vectors import lowest_bit
from ._writer import address_of, call

U = np.uint64  # unsigned indices spare Numba its test for negative ones
WORD_LANES = 64
# What is known of the frame in a lane. A *job* is a rule on a frame, and has the number rule · frames + frame.
LANE = np.dtype([("job", np.uint64), ("began", np.int64)])
# The rule that was last written to a word's RULE planes, and the lanes that still hold it.
LAST_RULE = np.dtype([("rule", np.uint64), ("lanes", np.uint64)])


class Sweeps(NamedTuple):
    """The address of each sweep's machine code, and the arrays that only the sweeps read."""

    check_sweep: int
    check_runs: Array
    check_edges: Array
    check_planes: Array
    node_sweep: int
    node_runs: Array
    node_edges: Array
    node_planes: Array
    node_table: Array


class State(NamedTuple):
    """All of it comes zeroed. Time is counted in node sweeps."""

    values: Array  # (planes, words): one for each variable node, one that stays 0, and then any target syndrome
    control: Array  # (planes, words), through which the sweeps and this loop talk; `_syndrome` names the planes
    lanes: Array  # a LANE for each
    deadlines: Array  # for each lane, the time at which its frame has used up its iterations (int32)
    last_rules: Array  # a LAST_RULE for each word
    by_node: Array  # room for one word of each node's value, in the order of the columns, if decoded words are wanted


class Work(NamedTuple):
    """Every rule is to decode every frame. Frame i has its ones at `positions[start[i]:start[i + 1]]`."""

    rule_bits: Array  # (rules, RULE planes) of 0s and 1s
    limits: Array  # the most iterations of each rule
    start: Array
    positions: Array
    of_syndromes: bool  # whether a position is a check that the decoded word must leave unsatisfied, or else an error
    plane_of_position: Array
    plane_of_node: Array
    logicals: Logicals  # on planes


class Results(NamedTuple):
    status: Array  # for each job; it comes filled with ZERO
    iterations: Array  # for each job
    decoded: Array  # (frames, n), which comes zeroed; or empty, if the decoded words are not wanted


@jit
def decode_all(sweeps: Sweeps, state: State, work: Work, results: Results) -> None:
    words = U(state.control.shape[1])
    next_job = U(0)
    now = 0
    while True:
        any_live = U(0)
        for word in range(words):
            next_job = _fill_idle_lanes(state, work, results, word, next_job, now)
            any_live |= state.control[LIVE, word]
        if not any_live:
            return

        _sweep_checks(sweeps, state, now)
        for word in range(words):
            _end_solved_and_overdue(state, work, results, word, now)

        _sweep_nodes(sweeps, state)
        now += 1
        if not work.of_syndromes:
            for word in range(words):
                _end_at_zero_word(state, results, word, now)


@subroutine
def _sweep_checks(sweeps: Sweeps, state: State, now: int) -> None:
    """Sets the control planes HAS_SYNDROME and DUE."""
    planes = address_of(state.values), address_of(sweeps.check_planes), address_of(state.control)
    graph = address_of(sweeps.check_runs), address_of(sweeps.check_edges)
    call(sweeps.check_sweep, (*planes, *graph, address_of(state.deadlines), now))


@subroutine
def _sweep_nodes(sweeps: Sweeps, state: State) -> None:
    """Sets the control plane NONZERO."""
    planes = address_of(state.values), address_of(sweeps.check_planes), address_of(state.control)
    graph = address_of(sweeps.node_runs), address_of(sweeps.node_edges)
    call(sweeps.node_sweep, (*planes, *graph, address_of(sweeps.node_planes), address_of(sweeps.node_table)))


@subroutine
def _fill_idle_lanes(state: State, work: Work, results: Results, word: int, job: np.uint64, now: int) -> np.uint64:
    """Start jobs in their order, from `job` on, until the word has no idle lane. Returns the next job to start."""
    frames = U(len(work.start) - 1)
    was_live = state.control[LIVE, word]
    idle = ~was_live
    while idle and job < U(len(results.status)):
        rule = job // frames
        frame = job % frames
        deadline = now + work.limits[rule]
        _give_rule(state, work.rule_bits, rule, word, idle)
        while idle and frame < frames:
            first_one = U(work.start[frame])
            stop = U(work.start[frame + U(1)])
            if first_one == stop:
                results.iterations[job] = 0  # a frame without ones is decoded as it stands
            else:
                lane = _first_lane(word, idle)
                state.lanes[lane].job = job
                state.lanes[lane].began = now
                state.deadlines[lane] = deadline
                _load_ones(state.values, work, first_one, stop, word, _first_of(idle))
                idle ^= _first_of(idle)
            job += U(1)
            frame += U(1)
    state.control[LIVE, word] = ~idle
    state.control[FRESH, word] = ~idle & ~was_live
    return job


@subroutine
def _give_rule(state: State, rule_bits: Array, rule: np.uint64, word: int, lanes: np.uint64) -> None:
    """Write a rule's bits to these lanes of the RULE planes, unless they all hold it already."""
    last = state.last_rules[word]
    if last.rule != rule:
        last.rule = rule
        last.lanes = 0
    if lanes & ~last.lanes:
        last.lanes |= lanes
        for bit in range(U(rule_bits.shape[1])):
            plane = U(RULE) + bit
            ones = lanes if rule_bits[rule, bit] else U(0)
            state.control[plane, word] = state.control[plane, word] & ~lanes | ones


@subroutine
def _load_ones(values: Array, work: Work, first: np.uint64, stop: np.uint64, word: int, lane_bit: np.uint64) -> None:
    """Set a lane's bit in the planes of `positions[first:stop]`."""
    for one in range(first, stop):
        plane = work.plane_of_position[U(work.positions[one])]
        values[plane, word] |= lane_bit


@subroutine
def _end_solved_and_overdue(state: State, work: Work, results: Results, word: int, now: int) -> None:
    """After the check sweep: end the frames that satisfy all checks, and those that have no iteration left.

    Their words are read here, since the node sweep will zero them.
    """
    live = state.control[LIVE, word]
    unsatisfied = state.control[HAS_SYNDROME, word]
    solved = live & ~unsatisfied
    stuck = live & unsatisfied & state.control[DUE, word]
    ended = solved | stuck
    if not ended:
        return
    wrong = solved  # a syndrome's solution keeps this status, as there is no sent word to compare it with
    if solved and not work.of_syndromes:
        wrong = harmful_lanes(work.logicals, state.values[:, word], solved)  # a sum of stabilisers is not wrong
    _set_status(state, results, word, stuck, STUCK)
    _set_status(state, results, word, wrong, OTHER_CODEWORD)
    _copy_words(state, work, results, word, ended)
    _release(state, results, word, ended, now)
    if work.of_syndromes:  # no sweep zeroes the target syndrome
        for plane in range(U(len(work.plane_of_node) + 1), U(len(state.values))):
            state.values[plane, word] &= ~ended


@subroutine
def _end_at_zero_word(state: State, results: Results, word: int, now: int) -> None:
    """After the node sweep: end the frames with no error left. Most end so, which saves them one more iteration."""
    corrected = state.control[LIVE, word] & ~state.control[NONZERO, word]
    _release(state, results, word, corrected, now)


@subroutine
def _release(state: State, results: Results, word: int, lanes: np.uint64, now: int) -> None:
    """Make these lanes idle, and note the iterations of their jobs."""
    state.control[LIVE, word] &= ~lanes
    while lanes:
        lane = state.lanes[_first_lane(word, lanes)]
        results.iterations[lane.job] = now - lane.began
        lanes ^= _first_of(lanes)


@subroutine
def _set_status(state: State, results: Results, word: int, lanes: np.uint64, status: int) -> None:
    while lanes:
        results.status[state.lanes[_first_lane(word, lanes)].job] = status
        lanes ^= _first_of(lanes)


@subroutine
def _copy_words(state: State, work: Work, results: Results, word: int, lanes: np.uint64) -> None:
    """Decoded words are only wanted of a single rule, whose job numbers are those of the frames."""
    n = U(results.decoded.shape[1])
    if not n:
        return
    for node in range(n):
        state.by_node[node] = state.values[work.plane_of_node[node], word]
    while lanes:
        frame = state.lanes[_first_lane(word, lanes)].job
        for node in range(n):
            results.decoded[frame, node] = state.by_node[node] & _first_of(lanes) != 0
        lanes ^= _first_of(lanes)


@subroutine
def _first_of(lanes: np.uint64) -> np.uint64:
    """The set that holds only the lowest of these lanes."""
    return lanes & -lanes


@subroutine
def _first_lane(word: int, lanes: np.uint64) -> np.uint64:
    """The number of the lowest of these lanes, counted through all words."""
    return U(U(WORD_LANES) * U(word) + lowest_bit(lanes))
