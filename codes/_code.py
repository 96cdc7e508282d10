"""A binary linear code, held as the Tanner graph of its parity-check matrix."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..core._arrays import Array
from ..core._errors import InputError
from ._graph import Graph


class Logicals(NamedTuple):
    """Logical observable i is the parity of the columns `qubits[start[i]:start[i + 1]]`. Both are uint32.

    A word without a syndrome is harmless exactly if it flips none of them.
    """

    start: Array
    qubits: Array


@dataclass(frozen=True, eq=False)
class Code:
    """A parity-check matrix with `n` columns (variable nodes) and `m` rows (checks). Make one with `load_code`."""

    n: int
    m: int
    _column_start: Array = field(repr=False)
    _checks: Array = field(repr=False)
    name: str = field(default="code", compare=False)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Code)
            and self.m == other.m
            and np.array_equal(self._column_start, other._column_start)
            and np.array_equal(self._checks, other._checks)
        )

    def __hash__(self) -> int:
        return hash((self.n, self.m, len(self._checks)))

    @cached_property
    def _graph(self) -> Graph:
        return Graph(self.n, self.m, self._column_start, self._checks)

    @property
    def _observables(self) -> Logicals | None:
        return None

    @property
    def _priors(self) -> Array | None:
        return None

    @cached_property
    def k(self) -> int:
        """The dimension: n minus the rank of H over GF(2)."""
        from ._rank import rank

        try:
            return self.n - rank(self._graph)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    @cached_property
    def girth(self) -> int | None:
        """The length of the shortest cycle of the Tanner graph, or None if it has no cycle."""
        from ._girth import girth

        return girth(self._graph)

    @cached_property
    def column_weights(self) -> list[int]:
        """The distinct column weights, sorted."""
        return list(np.unique(np.diff(self._column_start)).tolist())

    @cached_property
    def row_weights(self) -> list[int]:
        """The distinct row weights, sorted."""
        return list(np.unique(np.bincount(self._checks, minlength=self.m)).tolist())

    def matrix(self) -> Array:
        """H as a dense (m, n) array of uint8."""
        h = np.zeros((self.m, self.n), np.uint8)
        h[self._checks, self._graph.variables] = 1
        return h


def graph_of(code: Code) -> Graph:
    return code._graph


def observables_of(code: Code) -> Logicals | None:
    """Those of a quantum code or a circuit. A classical code has none: there, every wrong bit counts."""
    return code._observables


def is_quantum(code: Code) -> bool:
    """Whether errors count only by the observables that they flip, for a code or a circuit."""
    return code._observables is not None


def priors_of(code: Code) -> Array | None:
    """The probability of an error in each column, if the code brings its own noise, as a circuit does."""
    return code._priors


def sparse_matrix(code: Code, dtype: type) -> Any:
    """H as a SciPy array."""
    import scipy.sparse

    ones: Array = np.ones(len(code._checks), dtype)
    return scipy.sparse.csc_array((ones, code._checks, code._column_start), shape=(code.m, code.n))


def from_edges(m: int, n: int, rows: Array, columns: Array, name: str = "code") -> Code:
    """The code whose matrix has its ones at (rows[i], columns[i])."""
    order = np.lexsort((rows, columns))
    start = np.concatenate([[0], np.cumsum(np.bincount(columns, minlength=n))])
    return Code(n, m, start.astype(np.int32), np.asarray(rows)[order].astype(np.int32), name)
