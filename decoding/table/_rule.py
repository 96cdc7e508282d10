"""A two-bit bit flipping rule."""

import functools
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...core._arrays import Array
from ...core._errors import InputError
from .._base_rule import BaseRule

STATES = ("0s", "0w", "1w", "1s")
MIN_GAMMA, MAX_GAMMA = 2, 8


@functools.cache
def count_triples(gamma: int) -> Array:
    """Every (n_up, n_un, n_sp) that can occur at a node with γ checks, in lexicographic order: shape (cells, 3)."""
    return np.argwhere(np.indices((gamma + 1,) * 3).sum(0) <= gamma)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Rule(BaseRule):
    """`table[state, n_up, n_un, n_sp]` is a variable node's next state, of 0s, 0w, 1w, 1s = 0, 1, 2, 3.

    The counts are the node's previously unsatisfied, newly unsatisfied and previously satisfied checks. Cells whose
    counts add up to more than γ cannot occur: whatever they held, they are set to "keep the state".
    """

    table: Array
    kind: ClassVar[str] = "table"

    def __init__(self, table: ArrayLike) -> None:
        try:
            given = np.asarray(table)
        except ValueError:
            raise InputError("table: its rows differ in length; the shape must be 4×(γ+1)×(γ+1)×(γ+1)") from None
        side = given.shape[-1] if given.ndim else 0
        if given.shape != (4, side, side, side) or not MIN_GAMMA <= side - 1 <= MAX_GAMMA:
            raise InputError(
                f"table: the shape is {given.shape}, not 4×(γ+1)×(γ+1)×(γ+1) with γ from {MIN_GAMMA} to {MAX_GAMMA}"
            )
        if given.dtype.kind not in "iuf":
            raise InputError("table: every cell must be a number from 0 to 3")
        possible = np.indices((side,) * 3).sum(0) < side
        cells = np.where(possible, given, np.arange(4, dtype=np.uint8).reshape(4, 1, 1, 1))
        bad = np.argwhere(~np.isin(cells, range(4)))
        if len(bad):
            raise InputError(f"table: cell {bad[0].tolist()} holds {cells[tuple(bad[0])]}, not a state from 0 to 3")
        cells = cells.astype(np.uint8)
        cells.flags.writeable = False
        object.__setattr__(self, "table", cells)

    @property
    def gamma(self) -> int:
        """The column weight that the rule is for."""
        return int(self.table.shape[1]) - 1

    @cached_property
    def memory_size(self) -> int:
        """Beside its value, a node remembers whether it is strong or weak, if its next value can depend on that."""
        next_value = self.table >> 1
        return 1 if np.array_equal(next_value[[0, 3]], next_value[[1, 2]]) else 2

    @cached_property
    def symmetric(self) -> bool:
        """Whether it treats 0 and 1 alike, so that its failures do not depend on the codeword sent."""
        return asymmetry(self) is None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Rule) and self.table.tobytes() == other.table.tobytes()

    def __hash__(self) -> int:
        return hash(self.table.tobytes())

    def __repr__(self) -> str:
        return f"<Rule for γ = {self.gamma}>"


def asymmetry(rule: Rule) -> str | None:
    """Words for the first cell that breaks `table[3 - s] = 3 - table[s]`."""
    broken = np.argwhere(rule.table[::-1] != 3 - rule.table)
    if not len(broken):
        return None
    state, *counts = broken[0].tolist()
    here, mirror = rule.table[state, *counts], rule.table[3 - state, *counts]
    return (
        f"at (n_up, n_un, n_sp) = {tuple(counts)}, {STATES[state]} goes to {STATES[here]} "
        f"but {STATES[3 - state]} goes to {STATES[mirror]}, not {STATES[3 - here]}"
    )
