"""What every matrix reader shares: the user's options, the limits, and the checks on a finished matrix."""

import os
import warnings
from dataclasses import dataclass

import numpy as np

from ...core._arrays import Array
from ...core._errors import InputError
from .._code import Code, from_edges

MAX_NODES = 1 << 20
MAX_ONES = 1 << 24
NAME_ORIENTATION = "--orientation rows or --orientation columns says which the file lists"


class MatrixNote(UserWarning):
    """The file was read, in a way that its owner should know of."""


@dataclass(frozen=True)
class Reading:
    """A source and the options of `load_code`."""

    source: str
    format: str | None = None
    circulant: int | None = None
    orientation: str | None = None
    index_base: int | None = None
    variable: str | None = None

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.source}{'' if line is None else f', line {line}'}: {cause}")

    def note(self, text: str) -> None:
        warnings.warn(MatrixNote(f"{self.source}: {text}"), stacklevel=1)

    def check_size(self, m: int, n: int, ones: int = 0, line: int | None = None) -> None:
        if min(m, n) < 1:
            raise self.error(f"a {m:,} × {n:,} matrix has no entries", line)
        if max(m, n) > MAX_NODES:
            raise self.error(f"a {m:,} × {n:,} matrix is above the limit of {MAX_NODES:,} rows or columns", line)
        if ones > MAX_ONES:
            raise self.error(f"{ones:,} ones are above the limit of {MAX_ONES:,}", line)

    def check_indices(self, indices: Array, lines: Array, base: int, size: int) -> None:
        if (i := first((indices < base) | (indices >= base + size))) is not None:
            raise self.error(f"index {indices[i]} is outside {base}…{base + size - 1}", lines[i])

    def check_repeats(self, owners: Array, indices: Array, lines: Array) -> None:
        """No list (an owner) may hold an index twice. Both are already known to be within the limits."""
        keys = owners * (2 * MAX_NODES) + indices
        order = np.argsort(keys, kind="stable")
        if len(again := order[1:][np.diff(keys[order]) == 0]):
            i = again.min()
            earlier = lines[np.argmax(keys == keys[i])]
            cause = f"index {indices[i]} is repeated" if earlier == lines[i] else f"repeats the entry of line {earlier}"
            raise self.error(cause, lines[i])

    def code(self, m: int, n: int, rows: Array, columns: Array) -> Code:
        """The code with ones at distinct places (rows[i], columns[i])."""
        self.check_size(m, n, len(rows))
        if (v := first(np.bincount(columns, minlength=n) == 0)) is not None:
            raise self.error(f"column {v} (counting from 0) is empty: every variable node needs a check")
        return from_edges(m, n, rows, columns, os.path.basename(self.source))

    def code_as_written(self, height: int, width: int, rows: Array, columns: Array) -> Code:
        """For the formats that store a matrix as such: its rows are the checks, unless the user says otherwise."""
        if self.orientation == "columns":
            return self.code(width, height, columns, rows)
        code = self.code(height, width, rows, columns)
        if self.orientation is None and height > width:
            self.note(
                f"read as {height:,} checks on only {width:,} variable nodes; --orientation columns transposes it"
            )
        return code


def first(mask: Array) -> int | None:
    """The first place where a mask is true."""
    return int(np.argmax(mask)) if mask.any() else None


def surely_checks(weights: Array, other_weights: Array) -> bool:
    """Are these nodes the checks, and the others the variable nodes?

    A code has fewer checks than variable nodes. Small subgraphs such as trapping sets have more, and show it by
    variable nodes that are too light for checks, or by equal ones that are filled up with degree-one checks.
    """
    filled_up = weights.min() == weights.max() and other_weights.min() <= 1
    return bool(len(weights) < len(other_weights) and weights.max() > 3 and not filled_up)
