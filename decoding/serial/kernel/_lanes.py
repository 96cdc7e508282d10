"""The lane schedule of serial rules: fill the idle lanes with frames, sweep, and take out the frames that have ended.

A *slot* is the span of lanes of one frame. The slots of a group follow one rule, and the group takes another rule once
its own has no frame left and all its slots are idle. Idle lanes are swept too, and hold garbage. A set of lanes is a
uint64 with a bit for each. Where only some slots have work, a loop takes them from such a set: a test for each slot
would often be mispredicted.
"""

import functools
from typing import NamedTuple

import numpy as np

from ....core._arrays import Array
from ....core._jit import jit, subroutine
from ..._decoder import OTHER_CODEWORD, STUCK
from ...kernel._vectors import lowest_bit
from ...kernel._writer import address_of, call
from ._layout import Places
from ._loading import DATA, ENTRY_FIELDS, ERROR_COUNT, LANE
from ._packing import Packing
from ._rules import VALUE
from ._sweep import NONZERO, OVERLOADED, UNSATISFIED
from ._tables import Encoded

U = np.uint64  # unsigned indices spare Numba its test for negative ones
ERRORS, SYNDROMES, SYMBOLS = range(3)
GIVEN_UP = 0xFF  # the status of a frame whose loads may have outgrown the form of the checks
_NONE = -1
_GROUP = np.dtype([("rule", "i8"), ("lanes", "u8")])
_SLOT = np.dtype([("group", "u8"), ("lane", "u8"), ("lanes", "u8"), ("frame", "i8"), ("done", "i8"), ("phase", "i8")])


class Source(NamedTuple):
    """The frames: `start` and `positions` of ERRORS or SYNDROMES, or `symbols`. The other arrays are empty."""

    kind: int
    frames: int
    start: Array
    positions: Array
    symbols: Array


class Memory(NamedTuple):
    """The vectors, as uint8."""

    nodes: Array
    checks: Array
    start_checks: Array  # the checks of a frame without errors, under the rule of each group
    zeros: Array  # one vector
    tables: Array  # (vectors, lanes)
    observables: Array  # (their bytes, lanes), as last read
    thresholds: Array
    results: Array  # uint64


class Machine(NamedTuple):
    """The addresses of the compiled functions, their fixed arguments, and the form of the checks."""

    sweep: int
    sweep_arguments: tuple[int, ...]
    load: int
    load_arguments: tuple[int, ...]
    copy_lanes: int
    read_observables: int
    check_bytes: int
    parity_bit: int
    load_shift: int
    greatest_load: int  # that the form holds


class Results(NamedTuple):
    status: Array  # (rules, frames), which comes filled with ZERO
    iterations: Array  # (rules, frames), which comes zeroed
    observables: Array  # (rules, frames, their bytes or none), which comes zeroed
    words: Array  # (rules · frames, n), which comes zeroed; or empty


class _Schedule(NamedTuple):
    groups: Array
    slots: Array  # each at the index of its first lane
    taken: Array  # how many frames each rule has started
    entries: Array  # room for the loader's list of new frames


def decode_all(
    machine: Machine, packing: Packing, memory: Memory, places: Places, rules: Encoded, source: Source, results: Results
) -> None:
    """Decode every frame with every rule."""
    groups, slots = _divide_lanes(packing)
    schedule = _Schedule(
        groups=groups.copy(),
        slots=slots.copy(),
        taken=np.zeros(len(rules.limits), np.int64),
        entries=np.empty((len(slots), ENTRY_FIELDS), np.int64),
    )
    _run(schedule, machine, packing, memory, places, rules, source, results)


@functools.cache
def _divide_lanes(packing: Packing) -> tuple[Array, Array]:
    groups = np.zeros(packing.groups, _GROUP)
    groups["rule"] = _NONE
    slots = np.zeros(packing.lanes, _SLOT)
    for (group, _), lane in np.ndenumerate(packing.first_lanes()):
        slots["group"][lane] = group
        slots["lane"][lane] = lane
        slots["lanes"][lane] = (1 << packing.span) - 1 << int(lane)
        groups["lanes"][group] |= slots["lanes"][lane]
    return groups, slots


@jit
def _run(
    schedule: _Schedule,
    machine: Machine,
    packing: Packing,
    memory: Memory,
    places: Places,
    rules: Encoded,
    source: Source,
    results: Results,
) -> None:
    groups, slots, taken, entries = schedule
    live = U(0)
    nonzero = ~U(0)

    while True:
        free = U(0)
        for index in range(len(groups)):
            group = groups[index]
            if not live & group.lanes and (group.rule == _NONE or taken[group.rule] == source.frames):
                before = group.rule
                group.rule = _least_served(taken, groups, source.frames)
                if group.rule != _NONE:
                    _install_tables(memory.tables, rules.tables[group.rule], index)
                    if before == _NONE or _differ(rules.start_doubts, before, group.rule):
                        _install_loads(machine, packing, memory, places, rules.start_doubts[group.rule], index)
            if group.rule != _NONE and taken[group.rule] < source.frames:
                free |= group.lanes & ~live
        if not free | live:
            return

        starting = U(0)
        if free:
            _clear(machine, packing, memory, source, free, nonzero)
            starting = _take_frames(groups, slots, taken, source, free)
            _load(machine, memory, places, source, slots, starting, entries)
            if source.kind == ERRORS:
                starting &= ~_end_codewords(machine, memory, places, source, groups, slots, starting, results)
            live |= starting

        at_limit = _begin_iteration(memory.thresholds, rules, groups, slots, live)
        call(machine.sweep, (*machine.sweep_arguments, np.int64(starting), np.int64(VALUE * (source.kind == ERRORS))))
        unsatisfied = memory.results[UNSATISFIED]
        nonzero = memory.results[NONZERO]
        overloaded = memory.results[OVERLOADED]

        ended = at_limit | _solved_or_overloaded(slots, live, unsatisfied, overloaded)
        live ^= ended
        if ended & nonzero and (source.kind != SYNDROMES or results.observables.size):
            _read_observables(machine, memory, places)
        while ended:
            slot = slots[lowest_bit(ended)]
            ended ^= slot.lanes
            rule = groups[slot.group].rule
            results.iterations[rule, slot.frame] = slot.done
            stuck = unsatisfied & slot.lanes != 0
            if overloaded & slot.lanes:
                results.status[rule, slot.frame] = GIVEN_UP
            elif nonzero & slot.lanes:
                _judge(memory, places, source.kind, results, rule, slot.frame, slot.lane, stuck)
            elif stuck:
                results.status[rule, slot.frame] = STUCK


@subroutine
def _least_served(taken: Array, groups: Array, frames: int) -> int:
    """The rule with the most frames left for each group that would then follow it, if any has a frame left."""
    best = _NONE
    most = 0.0
    for rule in range(len(taken)):
        left = frames - taken[rule]
        if left > most:
            followers = 1
            for group in groups:
                followers += group.rule == rule
            if left / followers > most:
                best = rule
                most = left / followers
    return best


@subroutine
def _install_tables(tables: Array, own: Array, group: int) -> None:
    """Give a group's lanes a rule's `own` tables."""
    vectors, lanes = own.shape
    for vector in range(U(vectors)):
        for lane in range(U(lanes)):
            tables[vector, U(group * lanes) + lane] = own[vector, lane]


@subroutine
def _differ(start_doubts: Array, rule: int, other: int) -> bool:
    differing = 0
    for node_class in range(start_doubts.shape[1]):
        differing += start_doubts[rule, node_class] != start_doubts[other, node_class]
    return differing > 0


@subroutine
def _install_loads(
    machine: Machine, packing: Packing, memory: Memory, places: Places, start_doubts: Array, group: int
) -> None:
    """Set the loads with which a group's frames start."""
    first = U(group * packing.group)
    for check in range(len(places.checks)):
        load = 0
        for node_class in range(places.members.shape[1]):
            load += places.members[check, node_class] * start_doubts[node_class]
        load = min(load, machine.greatest_load)  # the first inspection then gives the frames up
        for byte in range(machine.check_bytes):
            place = places.checks[check] + U(byte * packing.lanes) + first
            for slot in range(packing.group // packing.span):
                memory.start_checks[place + U(slot * packing.span)] = load << machine.load_shift >> 8 * byte & 0xFF


@subroutine
def _clear(
    machine: Machine, packing: Packing, memory: Memory, source: Source, lanes: np.uint64, nonzero: np.uint64
) -> None:
    """Give these lanes the checks and, for error patterns, the values of a frame without errors."""
    checks = address_of(memory.checks), len(memory.checks) // packing.lanes
    call(machine.copy_lanes, (*checks, address_of(memory.start_checks), packing.lanes, np.int64(lanes)))
    if source.kind == ERRORS and lanes & nonzero:
        nodes = address_of(memory.nodes), len(memory.nodes) // packing.lanes
        call(machine.copy_lanes, (*nodes, address_of(memory.zeros), 0, np.int64(lanes)))


@subroutine
def _take_frames(groups: Array, slots: Array, taken: Array, source: Source, free: np.uint64) -> np.uint64:
    """Give each free slot the next frame of its rule, and return the lanes that got one. An empty frame needs none."""
    starting = U(0)
    while free:
        slot = slots[lowest_bit(free)]
        free ^= slot.lanes
        rule = groups[slot.group].rule
        frame = taken[rule]
        while frame < source.frames and source.kind != SYMBOLS and source.start[frame] == source.start[frame + 1]:
            frame += 1
        if frame < source.frames:
            slot.frame = frame
            slot.done = -1 if source.kind == SYMBOLS else 0  # a soft frame's first sweep is no iteration
            slot.phase = slot.done
            starting |= slot.lanes
            frame += 1
        taken[rule] = frame
    return starting


@subroutine
def _load(
    machine: Machine, memory: Memory, places: Places, source: Source, slots: Array, lanes: np.uint64, entries: Array
) -> None:
    count = 0
    while lanes:
        slot = slots[lowest_bit(lanes)]
        lanes ^= slot.lanes
        if source.kind == SYNDROMES:
            for one in range(source.start[slot.frame], source.start[slot.frame + 1]):
                memory.checks[places.checks[U(source.positions[one])] + slot.lane] ^= machine.parity_bit
            continue
        entries[count, LANE] = slot.lane
        if source.kind == SYMBOLS:
            entries[count, DATA] = address_of(source.symbols) + slot.frame * source.symbols.shape[1]
        else:
            entries[count, DATA] = address_of(source.positions) + source.start[slot.frame] * source.positions.itemsize
            entries[count, ERROR_COUNT] = source.start[slot.frame + 1] - source.start[slot.frame]
        count += 1
    if count:
        call(machine.load, (*machine.load_arguments, address_of(entries), count))


@subroutine
def _end_codewords(
    machine: Machine,
    memory: Memory,
    places: Places,
    source: Source,
    groups: Array,
    slots: Array,
    starting: np.uint64,
    results: Results,
) -> np.uint64:
    """End the new frames whose errors leave no check unsatisfied, and return their lanes."""
    ended = U(0)
    while starting:
        slot = slots[lowest_bit(starting)]
        starting ^= slot.lanes
        parities = 0
        one = source.start[slot.frame]
        while one < source.start[slot.frame + 1] and not parities & machine.parity_bit:
            node = U(source.positions[one])
            for edge in range(places.column_start[node], places.column_start[node + U(1)]):
                parities |= memory.checks[places.edges[edge] + slot.lane]
            one += 1
        stuck = parities & machine.parity_bit != 0
        if not stuck:
            if not ended:
                _read_observables(machine, memory, places)
            _judge(memory, places, source.kind, results, groups[slot.group].rule, slot.frame, slot.lane, stuck)
            ended |= slot.lanes
    return ended


@subroutine
def _begin_iteration(thresholds: Array, rules: Encoded, groups: Array, slots: Array, live: np.uint64) -> np.uint64:
    """Give each frame its threshold, and count the iteration. Returns the lanes for which it is the last."""
    at_limit = U(0)
    for slot in slots:
        if live & slot.lanes:
            rule = U(groups[slot.group].rule)
            thresholds[slot.lane] = rules.thresholds[rule, slot.phase]
            slot.phase = slot.phase + 1 if slot.phase + 1 < rules.thresholds.shape[1] else 0
            slot.done += 1
            at_limit |= slot.lanes * U(slot.done == rules.limits[rule])
    return at_limit


@subroutine
def _solved_or_overloaded(slots: Array, live: np.uint64, unsatisfied: np.uint64, overloaded: np.uint64) -> np.uint64:
    """A frame is solved if none of its lanes is unsatisfied, and overloaded if any is."""
    found = U(0)
    for slot in slots:
        found |= slot.lanes * U((unsatisfied & slot.lanes == 0) | (overloaded & slot.lanes != 0))
    return found & live


@subroutine
def _read_observables(machine: Machine, memory: Memory, places: Places) -> None:
    """Of all lanes."""
    start, lanes = places.observable_start, memory.observables.shape[1]
    for byte in range(len(start) - 1):
        rows = address_of(places.observable_nodes) + 8 * start[byte]
        target = address_of(memory.observables) + byte * lanes
        count = start[byte + 1] - start[byte]
        if count:
            call(machine.read_observables, (address_of(memory.nodes), rows, count, target))
        else:
            for lane in range(lanes):
                memory.observables[byte, lane] = 0


@subroutine
def _judge(
    memory: Memory, places: Places, kind: int, results: Results, rule: int, frame: int, lane: np.uint64, stuck: bool
) -> None:
    """The status, the observables and the word of a frame that has not ended at the all-zero word."""
    harmful = places.every_bit_counts or kind == SYNDROMES
    for byte in range(len(memory.observables)):
        harmful |= memory.observables[byte, lane] != 0
    if stuck:
        results.status[rule, frame] = STUCK
    elif harmful:
        results.status[rule, frame] = OTHER_CODEWORD
    for byte in range(results.observables.shape[2]):
        results.observables[rule, frame, byte] = memory.observables[byte, lane]
    for node in range(U(results.words.shape[1])):
        results.words[U(rule * results.status.shape[1] + frame), node] = (
            memory.nodes[places.nodes[node] + lane] & VALUE != 0
        )
