"""Prepare a batch for the bit-sliced decoders: lay out their memory, and hand it to the loop in `_schedule.py`.

Each frame is decoded in a *lane*, which is one bit position. A *plane* holds one bit for every lane, as a row of
uint64. The graph comes as a `Layout`, which has sorted the nodes, and the checks, into *runs* of equal weight; a node's
`place` is its index in that order, and so its plane. The layout's `logicals` tell whether a codeword that is not the
sent one counts as a failure: always on a classical code, and on a quantum code unless it is a sum of stabilisers.
"""

from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ...core._arrays import Array
from .._decoder import ZERO
from .._patterns import Patterns, Syndromes
from ._layout import Layout, edge_offsets
from ._schedule import LANE, LAST_RULE, WORD_LANES, Results, State, Sweeps, Work, decode_all
from ._syndrome import CHECK_PLANES, RULE, syndrome_sweep
from ._vectors import Width, scratch
from ._writer import Compiled

_NOT_WANTED = np.zeros((0, 0), np.uint8)
_NO_TABLE = np.zeros(0, np.uint32)


class Sweep(NamedTuple):
    """A family's sweep over the variable nodes: a function of (values, checks, control, runs, edges, own, table).

    It must start the FRESH lanes anew, set the values of all but the LIVE lanes to 0, and report the NONZERO lanes.
    `own` is `state_planes` planes for the sweep alone, which start as garbage. `table` is any uint32 that it needs.

    `edges` has a byte offset for each edge: its check's place times `record_planes` planes. By default that suits
    `checks`, which the check sweep fills. A sweep that keeps more planes for each check has them in `own`, and applies
    the offsets there.
    """

    compiled: Compiled
    width: Width
    state_planes: int
    record_planes: int = CHECK_PLANES
    table: Array = _NO_TABLE


def run_lanes(
    layout: Layout, sweep: Sweep, rules: Array, limits: Array, patterns: Patterns, decoded: Array | None = None
) -> tuple[Array, Array]:
    """The status and iterations, both (rules, patterns), of every rule on every pattern.

    `rules` has a row of 0s and 1s (uint8) for each rule, which its lanes get in the planes from RULE on.
    With one rule, `decoded` may be a zeroed (patterns, n) array to receive the decoded words.
    """
    nodes, rows, logicals = layout
    width = sweep.width
    of_syndromes = isinstance(patterns, Syndromes)
    value_planes = len(nodes.place) + 1  # the last stays 0, for the edges that pad long checks
    target_planes = len(rows.place) if of_syndromes else 0
    values, checks, control, own = _planes(
        width, value_planes + target_planes, CHECK_PLANES * len(rows.place), RULE + rules.shape[1], sweep.state_planes
    )
    values[:] = 0
    control[:] = 0
    state = State(
        values=values,
        control=control,
        lanes=np.zeros(width.lanes, LANE),
        deadlines=np.zeros(width.lanes, np.int32),
        last_rules=np.zeros(width.lanes // WORD_LANES, LAST_RULE),
        by_node=np.zeros(0 if decoded is None else len(nodes.place), np.uint64),
    )
    check_sweep = syndrome_sweep(rows.weights, width, value_planes if of_syndromes else 0)
    sweeps = Sweeps(
        check_sweep=check_sweep.address,
        check_runs=rows.runs,
        check_edges=edge_offsets(rows, width.bytes),
        check_planes=checks,
        node_sweep=sweep.compiled.address,
        node_runs=nodes.runs,
        node_edges=edge_offsets(nodes, sweep.record_planes * width.bytes),
        node_planes=own,
        node_table=sweep.table,
    )
    work = Work(
        rule_bits=rules,
        limits=np.array(limits, np.int32),
        start=patterns.start,
        positions=patterns.positions,
        of_syndromes=of_syndromes,
        plane_of_position=value_planes + rows.place if of_syndromes else nodes.place,
        plane_of_node=nodes.place,
        logicals=logicals,
    )
    status = np.full((len(rules), len(patterns)), ZERO, np.uint8)  # the loop writes only the status of failures
    iterations = np.empty(status.shape, np.int32)
    decode_all(
        sweeps, state, work, Results(status.ravel(), iterations.ravel(), _NOT_WANTED if decoded is None else decoded)
    )
    return status, iterations


def _planes(width: Width, *counts: int) -> list[Array]:
    """For each count, so many planes of this thread's scratch memory. They lie one after the other."""
    memory = scratch(sum(counts) * width.bytes).view(np.uint64).reshape(-1, width.lanes // WORD_LANES)
    return [memory[first:stop] for first, stop in pairwise([0, *accumulate(counts)])]
