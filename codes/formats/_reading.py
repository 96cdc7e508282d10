"""What every matrix reader shares: the user's options, the limits, and the checks on a finished matrix."""

import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ...core._arrays import Array
from ...core._errors import NOTES, InputError, InputNote, suggest
from .._code import Code, from_edges
from .._puncturing import Ranges

MAX_NODES = 1 << 20
MAX_ONES = 1 << 24
_QUOTED = 40  # characters of a skipped title that a note repeats
EVERY_BIT_IS_SENT = "every bit is sent, and the rate behind Eb/N0 is k/n"
NO_INDICES = "the matrix is stored without indices, or with indices whose base its format fixes"
NAME_ORIENTATION = "--orientation rows or --orientation columns says which the file lists"
# The further terms of blocks that sum circulants, by the line and the place in it, which is −1 for the last.
Sums = dict[tuple[int, int], list[int]]


class MatrixNote(InputNote):
    """The file was read, in a way that its owner should know of."""


class SeveralMatrices(InputError):
    """A file holds several matrices, and none was chosen."""

    def __init__(self, message: str, names: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.names = names


@dataclass(frozen=True)
class Reading:
    """A source, the options of `load_code`, and what has been found out since. Copies share the lists."""

    source: str
    format: str | None = None
    circulant: int | None = None
    orientation: str | None = None
    index_base: int | None = None
    variable: str | None = None
    skip_lines: int | None = None
    skip_columns: int | None = None
    scale_from: int | None = None
    length: int | None = None
    is_file: bool = False
    is_unlabelled: bool = False  # no row or column numbers stand among the entries
    is_grid: bool = False  # commas, semicolons or tabs give each line as many cells, as in a data frame
    sums: Sums = field(default_factory=dict)
    shape: tuple[int, int] | None = None  # as the file states it apart from its entries
    inferences: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    range_flags: tuple[str, ...] = field(default=(), compare=False)  # those of `RANGE_KEYS` that the user gave
    marked: dict[str, Ranges] = field(default_factory=dict)  # what the file says for such a key

    @property
    def is_address_table(self) -> bool:
        return self.length is not None or self.format == "dvb"

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(f"{self.source}{'' if line is None else f', line {line}'}: {cause}")

    def note(self, text: str) -> None:
        """Something that may not be what the user wants."""
        if text not in self.notes:
            self.notes.append(text)

    def note_unused(self, flag: str, value: object, reason: str) -> None:
        """For a flag that cannot change the matrix."""
        if value is not None:
            self.note(f"{flag} {value} has no effect: {reason}")

    def mark(self, key: str, ranges: Ranges, what: str) -> None:
        """The file's own ranges for --puncture or --shorten. They count only if that flag asks for them."""
        if key not in self.marked and key not in self.range_flags:
            self.note(f"{what} is ignored without --{key} file: {EVERY_BIT_IS_SENT}")
        self.marked.setdefault(key, ranges)

    def infer(self, text: str) -> None:
        """A part of the layout that neither the file nor a flag states. The steps are told from the last one back."""
        self.inferences.insert(0, text)

    def skip(self, what: str) -> None:
        """A part of the file that is left out, although it is no comment and no flag says so."""
        if what not in self.skipped:
            self.skipped.append(what)

    def skip_titles(self, titles: Sequence[tuple[int, str]]) -> None:
        if titles:
            number, text = titles[-1]
            quoted = repr(text[:_QUOTED] + "..." * (len(text) > _QUOTED))
            lines = (
                f"title on line {number}," if len(titles) == 1 else f"titles on lines {titles[0][0]} to {number}, up to"
            )
            self.skip(f"the {lines} {quoted}")

    def announce(self, code: Code) -> None:
        """One line on how the source was read: a warning if there are notes."""
        if self.inferences or self.notes or self.skipped:
            columns, rows = (
                f"{w[0]}" if len(w) == 1 else f"{w[0]} to {w[-1]}" for w in (code.column_weights, code.row_weights)
            )
            how = f"read as {', '.join(self.inferences)}: " if self.inferences else ""
            self._tell([f"{how}n = {code.n}, m = {code.m}, column weights {columns}, row weights {rows}"])

    def announce_table(self) -> None:
        """The same for a table that is not a parity-check matrix."""
        if self.inferences or self.notes or self.skipped:
            self._tell([f"read as {', '.join(self.inferences)}"] if self.inferences else [])

    def _tell(self, summary: list[str]) -> None:
        skipped = [f"skipped {' and '.join(self.skipped)}"] if self.skipped else []
        line = f"{self.source}: " + "; ".join(summary + skipped + self.notes)
        if self.notes:
            warnings.warn(MatrixNote(line), stacklevel=1)
        else:
            NOTES.warning("%s", line)

    def several(self, names: Sequence[str]) -> SeveralMatrices:
        cause = f"holds the matrices {', '.join(names)}; --variable NAME says which to read"
        return SeveralMatrices(f"{self.source}: {cause}", names)

    def choose_variable(self, names: list[str]) -> str:
        """Among the names of a file's matrices."""
        if not names:
            raise self.error("holds no matrix")
        if self.variable is None and len(names) > 1:
            raise self.several(names)
        if self.variable is not None and self.variable not in names:
            raise self.error(f"has no variable {self.variable!r}; {suggest(self.variable, names)}")
        return self.variable or names[0]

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
