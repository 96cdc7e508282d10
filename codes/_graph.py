"""The Tanner graph of a code, as the arrays that kernels take."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core._arrays import Array


@dataclass(frozen=True, eq=False)
class Graph:
    """The checks of variable node v, ascending, are `checks[column_start[v]:column_start[v + 1]]`. All are int32."""

    n: int
    m: int
    column_start: Array
    checks: Array

    @cached_property
    def variables(self) -> Array:
        """The variable node of each edge, in the order of `checks`."""
        return np.repeat(np.arange(self.n, dtype=np.int32), np.diff(self.column_start))

    @cached_property
    def row_start(self) -> Array:
        """The variable nodes of check c, ascending, are `row_variables[row_start[c]:row_start[c + 1]]`."""
        return np.concatenate([[0], np.cumsum(np.bincount(self.checks, minlength=self.m))]).astype(np.int32)

    @cached_property
    def row_variables(self) -> Array:
        return self.variables[np.argsort(self.checks, kind="stable")]
