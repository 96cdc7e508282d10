"""The machine code and the memory with which the lane schedule runs a batch."""

from typing import NamedTuple

import numpy as np

from ....codes._code import Code
from ....core._arrays import Array
from ...kernel._vectors import scratch
from ...kernel._writer import Compiled
from ._lanes import Machine, Memory
from ._layout import Layout
from ._loading import (
    TILE_VECTORS,
    LoaderArguments,
    block_loader,
    error_loader,
    lane_copier,
    observable_reader,
    transposing_loader,
)
from ._sweep import CHANGE_VECTORS, CONTROL_VECTORS, RESULTS, THRESHOLDS, Shape, SweepArguments, serial_sweep


class Functions(NamedTuple):
    """Their addresses are valid for as long as this lives."""

    sweep: Compiled
    load: Compiled
    copy_lanes: Compiled
    read_observables: Compiled


def compile_functions(code: Code, shape: Shape, size: int, span: int) -> Functions:
    """`size` is that of the circulants, and `span` the lanes of a frame."""
    if not shape.encoding.soft:
        load = error_loader(shape.width, tuple(code.column_weights), shape.encoding.form.parity_bit)
    elif span > 1:
        load = block_loader(shape.width, size, span)
    elif code.n >= shape.width.lanes:
        load = transposing_loader(shape.width)
    else:
        load = block_loader(shape.width, 1, 1)
    return Functions(serial_sweep(shape), load, lane_copier(shape.width), observable_reader(shape.width))


def set_up(functions: Functions, shape: Shape, layout: Layout, table_vectors: int) -> tuple[Machine, Memory]:
    """Lay the vectors out in this thread's scratch memory."""
    form, places = shape.encoding.form, layout.places
    vectors = {
        "zeros": 1,
        "control": CONTROL_VECTORS,
        "tables": table_vectors,
        "tile": TILE_VECTORS,
        "checks": layout.check_vectors * form.vectors,
        "start_checks": layout.check_vectors * form.vectors,
        "nodes": layout.node_vectors,
        "observables": len(places.observable_start),  # one more than their bytes, so that a vector follows the nodes
        "waiting": layout.waiting_vectors * CHANGE_VECTORS,
    }
    parts, addresses = _divide(vectors, shape.width.lanes)
    parts["zeros"][:] = 0
    memory = Memory(
        nodes=parts["nodes"].ravel(),
        checks=parts["checks"].ravel(),
        start_checks=parts["start_checks"].ravel(),
        zeros=parts["zeros"].ravel(),
        tables=parts["tables"],
        observables=parts["observables"][1:],
        thresholds=parts["control"][THRESHOLDS],
        results=parts["control"][RESULTS:].ravel().view(np.uint64),
    )
    sweep_arguments = SweepArguments(
        nodes=addresses["nodes"],
        checks=addresses["checks"],
        check_vectors=layout.check_vectors,
        waiting=addresses["waiting"],
        tables=addresses["tables"],
        control=addresses["control"],
        runs=layout.runs.ctypes.data,
        run_count=len(layout.runs),
        edges=layout.edges.ctypes.data,
        rotations=layout.rotations.ctypes.data,
        spreading=layout.rotations[-1].ctypes.data,
    )
    load_arguments = LoaderArguments(
        n=len(places.nodes),
        nodes=addresses["nodes"],
        checks=addresses["checks"],
        tile=addresses["tile"],
        node_places=places.nodes.ctypes.data,
        column_start=places.column_start.ctypes.data,
        edges=places.edges.ctypes.data,
    )
    machine = Machine(
        sweep=functions.sweep.address,
        sweep_arguments=tuple(sweep_arguments),
        load=functions.load.address,
        load_arguments=tuple(load_arguments),
        copy_lanes=functions.copy_lanes.address,
        read_observables=functions.read_observables.address,
        check_bytes=form.vectors,
        parity_bit=form.parity_bit,
        load_shift=form.load_shift,
        greatest_load=form.greatest_load,
    )
    return machine, memory


def _divide(vectors: dict[str, int], lanes: int) -> tuple[dict[str, Array], dict[str, int]]:
    """A (vectors, lanes) array of scratch memory for each name, and its address."""
    memory = scratch(sum(vectors.values()) * lanes).reshape(-1, lanes)
    base = memory.ctypes.data
    parts, addresses = {}, {}
    first = 0
    for name, count in vectors.items():
        parts[name] = memory[first : first + count]
        addresses[name] = base + first * lanes
        first += count
    return parts, addresses
