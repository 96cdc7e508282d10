"""Quantum CSS codes: a matrix whose syndrome is decoded, and the stabilisers, which are harmless errors."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from ..core._arrays import Array
from ..core._errors import InputError
from ._code import Code, Logicals, from_edges, graph_of, sparse_matrix

PAULIS = ("x", "z")
MAX_QUBITS = 1 << 16  # the logical operators come from a dense elimination
_Z_ERRORS = " (Z errors)"


@dataclass(frozen=True, eq=False, kw_only=True)
class QuantumCode(Code):
    """One half of a CSS code. `pauli` is the kind of error, if it is known which matrix is Hx and which Hz."""

    stabilisers: Code = field(repr=False)
    pauli: str | None = field(default=None, compare=False)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, QuantumCode) and super().__eq__(other) and self.stabilisers == other.stabilisers

    __hash__ = Code.__hash__

    @property
    def logical_qubits(self) -> int:
        """n minus the ranks of both matrices."""
        return len(self._observables.start) - 1

    @cached_property
    def _observables(self) -> Logicals:
        """A basis of the words orthogonal to all stabilisers, modulo the checks.

        Such a word is fixed by its bits off the stabilisers' pivots. The checks' pivots among those are left 0.
        """
        stabilisers = _echelon(_rows(self.stabilisers))
        free = (1 << self.n) - 1 - sum(1 << pivot for pivot in stabilisers)
        taken = stabilisers.keys() | _echelon(row & free for row in _rows(self)).keys()
        own = np.array(sorted(set(range(self.n)) - taken), int)  # each operator's one bit off the pivots
        index = np.arange(len(own))
        acting = np.zeros((self.n, len(own) // 8 + 1), np.uint8)  # a row a qubit, a bit an operator
        acting[own, index // 8] = 1 << index % 8
        for pivot, row in sorted(stabilisers.items()):
            acting[pivot] = np.bitwise_xor.reduce(acting[_ones(row)])
        qubits, columns = np.nonzero(acting)
        entries, bits = np.nonzero(np.unpackbits(acting[qubits, columns, None], axis=1, bitorder="little"))
        operators = graph_of(from_edges(self.n, len(own), qubits[entries], 8 * columns[entries] + bits))
        return Logicals(operators.column_start.astype(np.uint32), operators.checks.astype(np.uint32))


def _ones(row: int) -> Array:
    data = np.frombuffer(row.to_bytes(row.bit_length() // 8 + 1, "little"), np.uint8)
    return np.flatnonzero(np.unpackbits(data, bitorder="little").view(bool))


def _rows(code: Code) -> Iterable[int]:
    """Each row as an integer, with column v in bit v."""
    graph = graph_of(code)
    variables = graph.row_variables.tolist()
    return (sum(1 << v for v in variables[a:b]) for a, b in pairwise(graph.row_start.tolist()))


def _echelon(rows: Iterable[int]) -> dict[int, int]:
    """A basis of the rows, by each one's highest bit."""
    basis: dict[int, int] = {}
    for row in rows:
        while (pivot := row.bit_length() - 1) in basis:
            row ^= basis[pivot]
        if row:
            basis[pivot] = row
    return basis


@lru_cache(maxsize=16)
def logicals_of(code: Code) -> Logicals:
    """For a classical code, every codeword but 0 is wrong, so each bit is an observable of its own."""
    return code._observables or Logicals(np.arange(code.n + 1, dtype=np.uint32), np.arange(code.n, dtype=np.uint32))


def is_harmful(code: Code, codeword: list[int]) -> bool:
    """Whether the word with these ones, which has no syndrome, is a logical error."""
    start, qubits = logicals_of(code)
    met = np.concatenate([[0], np.cumsum(np.isin(qubits, codeword))])
    return bool((np.diff(met[start]) % 2).any())


def stabilisers_of(code: Code) -> Code | None:
    return code.stabilisers if isinstance(code, QuantumCode) else None


def with_stabilisers(checks: Code, stabilisers: Code, name: str, pauli: str | None = None) -> QuantumCode:
    """Raises InputError unless the two matrices make a CSS code."""
    if checks.n != stabilisers.n:
        raise InputError(
            f"{name}: the rows of {checks.name} have length {checks.n:,}, but those of {stabilisers.name} have length "
            f"{stabilisers.n:,}; both need a column for each qubit"
        )
    if checks.n > MAX_QUBITS:
        raise InputError(f"{name}: {checks.n:,} qubits are above the limit of {MAX_QUBITS:,}")
    shared = (sparse_matrix(checks, np.int32) @ sparse_matrix(stabilisers, np.int32).T).tocoo()
    if len(odd := np.flatnonzero(shared.data % 2)):
        i = odd[np.lexsort((shared.col[odd], shared.row[odd]))[0]]
        raise InputError(
            f"{name}: row {shared.row[i]} of {checks.name} and row {shared.col[i]} of {stabilisers.name} (counting "
            f"from 0) do not commute: they share an odd number of qubits, {shared.data[i]} (such pairs: {len(odd):,})"
        )
    graph = graph_of(checks)
    return QuantumCode(checks.n, checks.m, graph.column_start, graph.checks, name, stabilisers=stabilisers, pauli=pauli)


def css_code(hx: Code, hz: Code, name: str) -> QuantumCode:
    """X errors: their syndrome is that under Hz, and the rows of Hx are harmless."""
    return with_stabilisers(hz, hx, name, "x")


def css_matrices(code: QuantumCode) -> dict[str, Code]:
    """Hx and Hz, by the names that files give them."""
    checks = Code(code.n, code.m, code._column_start, code._checks, code.name)
    return {"hx": checks, "hz": code.stabilisers} if code.pauli == "z" else {"hx": code.stabilisers, "hz": checks}


def for_pauli(code: Code, pauli: str) -> QuantumCode:
    """The half of a CSS code that decodes these errors."""
    if not isinstance(code, QuantumCode) or code.pauli is None:
        raise InputError(
            f"--pauli {pauli}: {code.name} is not a built-in quantum code or a file with hx and hz. With two files, "
            "CODE is the matrix whose syndrome is decoded (Hz for X errors) and --stabilisers is the other"
        )
    if pauli == code.pauli:
        return code
    hx, hz = css_matrices(code).values()
    if pauli == "z":
        return with_stabilisers(hx, hz, code.name + _Z_ERRORS, pauli)
    return css_code(hx, hz, code.name.removesuffix(_Z_ERRORS))
