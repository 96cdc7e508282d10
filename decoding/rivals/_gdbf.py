"""Gradient descent bit flipping, plain and probabilistic.

An iteration flips few bits, so frames are decoded one at a time and only the energies that change are updated.
`energy` holds one number for each variable node, padded with zeros to whole vectors, which are scanned for the peak.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ...codes._code import Code
from ...core._arrays import Array
from ...core._jit import inline, jit
from .._decoder import OTHER_CODEWORD, STUCK, ZERO
from ..kernel._simd import BYTES, load, pack, splat, where
from ._edges import Batch, Edges, counter_type, edges_of

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)


def run_gdbf(code: Code, probability: float, seed: int, limit: int, batch: Batch) -> None:
    energy = np.zeros(-(-code.n // BYTES) * BYTES, counter_type(code))
    _decode(edges_of(code), energy, float(probability), np.uint64(seed), limit, batch)


@jit
def _mix(x: np.uint64) -> np.uint64:
    """The output function of SplitMix64."""
    x = (x ^ x >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ x >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return x ^ x >> np.uint64(31)


@inline
def _toggle_checks(edges: Edges, v: int, syndrome: Array, energy: Array) -> int:
    """Account for a change of variable node v. Return the change in the number of unsatisfied checks."""
    change = 0
    for i in range(edges.column_start[v], edges.column_start[v + 1]):
        c = edges.column_check[i]
        step = 1 - 2 * syndrome[c]
        syndrome[c] ^= 1
        change += step
        for e in range(edges.row_start[c], edges.row_start[c + 1]):
            energy[edges.variable[e]] += step
    return change


@jit
def _find_greatest(energy: Array, found: Array) -> int:
    """List the variable nodes of greatest energy in `found`, ascending. Return their number."""
    lanes = BYTES // energy.itemsize
    peaks = splat(energy, 0)
    for block in range(len(energy) // lanes):
        vector = load(energy, block)
        peaks = where(peaks < vector, vector, peaks)
    greatest = 1
    while pack(greatest < peaks):
        greatest += 1
    count = 0
    for block in range(len(energy) // lanes):
        hits = pack(load(energy, block) == greatest)
        while hits:
            found[count] = block * lanes + trailing_zeros(hits)
            count += 1
            hits &= hits - 1
    return count


@jit
def _decode(edges: Edges, energy: Array, probability: float, seed: np.uint64, limit: int, batch: Batch) -> None:
    n = len(edges.column_start) - 1
    syndrome, flipped = np.zeros(len(edges.row_start) - 1, np.int8), np.zeros(n, np.int8)
    found = np.zeros(n, np.uint32)
    for frame in range(len(batch.status)):
        first, last = batch.start[frame], batch.start[frame + 1]
        if first == last:
            continue
        state = _mix(_mix(seed) + _GOLDEN * np.uint64(frame + 1))  # each frame has its own random stream
        unsatisfied = flips = iterations = 0
        for i in range(first, last):
            unsatisfied += _toggle_checks(edges, batch.positions[i], syndrome, energy)
        while unsatisfied and iterations < limit:
            iterations += 1
            for i in range(_find_greatest(energy, found)):
                state += _GOLDEN
                if probability == 1 or (_mix(state) >> np.uint64(11)) * 2.0**-53 < probability:
                    v = found[i]
                    step = 1 - 2 * flipped[v]
                    flipped[v] ^= 1
                    flips += step
                    energy[v] += step
                    unsatisfied += _toggle_checks(edges, v, syndrome, energy)
        weight = flips
        for i in range(first, last):
            weight += 1 - 2 * flipped[batch.positions[i]]
        batch.status[frame] = STUCK if unsatisfied else OTHER_CODEWORD if weight else ZERO
        batch.iterations[frame] = iterations
        if len(batch.words):
            for v in range(n):
                batch.words[frame, v] ^= flipped[v]
        energy.fill(0)
        flipped.fill(0)
        syndrome.fill(0)
