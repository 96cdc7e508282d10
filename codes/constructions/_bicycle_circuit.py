"""The memory experiment on a bivariate bicycle code (Bravyi et al., Nature, 2024), as the text of a Stim circuit."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from numbers import Real

import numpy as np

from ...core._arrays import Array
from ...core._errors import InputError, check_integer
from .._quantum import logicals_of
from ._bicycle import bicycle_code, check_neighbours

MAX_ROUNDS = 1_000_000
_GREATEST_P = 0.5
# The neighbour that each check qubit meets in the seven layers of CNOTs. In the others it is reset or measured.
_X_SCHEDULE = (None, 1, 4, 3, 5, 0, 2)
_Z_SCHEDULE = (3, 5, 0, 1, 2, 4, None)


def bicycle_circuit(x_order: int, y_order: int, a: str, b: str, *, rounds: int, p: float) -> str:
    """The data start as |0⟩ and are measured without error at the end. All else fails with probability `p`.

    The code is that of `bicycle_code`. The order of the terms of `a` and `b` sets that of the CNOTs.
    """
    code = bicycle_code(x_order, y_order, a, b)
    of_x, of_z = check_neighbours(x_order, y_order, a, b)
    rounds = check_integer("--rounds", rounds, 1, MAX_ROUNDS)
    if isinstance(p, bool) or not isinstance(p, Real) or not 0 < float(p) <= _GREATEST_P:
        raise InputError(f"--p: {p!r} is not a probability in (0, {_GREATEST_P}]")
    if any(polynomial.count("+") != 2 for polynomial in (a, b)):
        raise InputError(f"--rounds: the circuit needs three terms in each of --a and --b, not {a!r} and {b!r}")
    if not code.logical_qubits:
        raise InputError("--rounds: this code has no logical qubit, so its circuit would have no observable")

    size, data = code.m, np.arange(code.n)
    z_checks = code.n + size + np.arange(size)
    measuring = list(_measuring(data, of_x, of_z, p))
    waiting = [_gate(f"DEPOLARIZE1({p})", data), _gate("R", z_checks), _gate(f"X_ERROR({p})", z_checks), "TICK"]

    # A round records its Z checks and then its X checks, whose first results are random.
    lines = [_gate("R", [*data, *z_checks]), _gate(f"X_ERROR({p})", [*data, *z_checks]), "TICK", *measuring]
    lines += [_records("DETECTOR", [check - 2 * size]) for check in range(size)]
    if rounds > 1:
        compared = [_records("DETECTOR", [check - 2 * size, check - 4 * size]) for check in range(2 * size)]
        lines += [f"REPEAT {rounds - 1} {{", *(f"    {line}" for line in waiting + measuring + compared), "}"]
    lines.append(_gate("M", data))
    lines += [_records("DETECTOR", [*of_z[:, check] - code.n, check - code.n - 2 * size]) for check in range(size)]
    start, qubits = logicals_of(code)
    for index, (first, stop) in enumerate(pairwise(start.tolist())):
        lines.append(_records(f"OBSERVABLE_INCLUDE({index})", qubits[first:stop].astype(int) - code.n))
    return "\n".join(lines) + "\n"


def _measuring(data: Array, of_x: Array, of_z: Array, p: float) -> Iterator[str]:
    """One round, from the reset of the X checks to their measurement."""
    x_checks, z_checks = len(data) + np.arange(len(data)).reshape(2, -1)
    yield from (_gate("RX", x_checks), _gate(f"Z_ERROR({p})", x_checks))
    for x_step, z_step in zip(_X_SCHEDULE, _Z_SCHEDULE, strict=True):
        pairs = [] if x_step is None else np.column_stack([x_checks, of_x[x_step]]).ravel().tolist()
        pairs += [] if z_step is None else np.column_stack([of_z[z_step], z_checks]).ravel().tolist()
        yield from (_gate("CX", pairs), _gate(f"DEPOLARIZE2({p})", pairs))
        if len(idle := np.setdiff1d(data, pairs)):
            yield _gate(f"DEPOLARIZE1({p})", idle)
        if z_step is None:
            yield _gate(f"M({p})", z_checks)
        yield "TICK"
    yield _gate(f"MX({p})", x_checks)


def _gate(name: str, qubits: Iterable[int]) -> str:
    return " ".join([name, *map(str, qubits)])


def _records(name: str, offsets: Iterable[int]) -> str:
    return " ".join([name, *(f"rec[{offset}]" for offset in offsets)])
