"""The record that a rule family fills in to be searched."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ...codes._code import Code, is_quantum
from ...core._errors import InputError
from ...executors._executor import Executor
from .._checks import Check, integer
from ..spaces._space import RuleSpace

COLUMN_GROUPS = integer(1, 64)  # the check of `column_groups`, for every family whose rules have classes


@dataclass(frozen=True)
class Wanted:
    """What a job asks of its space."""

    code: Code
    rule: Mapping[str, Any]  # the job's [rule] table, which has only the family's own keys
    bounds: tuple[float, ...] = ()  # between the levels of a soft read

    @property
    def column_groups(self) -> int:
        """A rule that treats all qubits alike cannot choose between the two halves of a stabiliser."""
        groups: int = self.rule.get("column_groups", 2 if is_quantum(self.code) else 1)
        if groups > self.code.n:
            raise InputError(f"rule.column_groups: {groups}, but {self.code.name} has only {self.code.n} columns")
        return groups


@dataclass(frozen=True, kw_only=True)
class Family:
    """`kind` is the family's name in jobs and in decoder files."""

    kind: str
    keys: Mapping[str, Check]  # those that it takes in a job's [rule] table
    stages: int  # of the default cascade
    stage_iterations: int  # of each of those
    first_iterations: int | None = None  # of the first stage, if it should have fewer
    space: Callable[[Wanted], RuleSpace]
    default_alpha: Callable[[Executor, Code], float]  # where such rules start to work
    suits: Callable[[Code], bool] = lambda code: True  # whether it may be this code's default
    # The space for a trapping-set objective, from the [rule] and [objective.traps] tables and the code, if any.
    trapping_space: Callable[[Mapping[str, Any], Mapping[str, int], Code | None], RuleSpace] | None = None
    takes_punctured: bool = False  # whether its space gives punctured bits a class of their own
    on_circuits: "Family | None" = None  # its record for a circuit, if its rules can use the priors

    @property
    def reads_levels(self) -> bool:
        """Whether its rules can use more of a soft read than the received bit."""
        return "levels" in self.keys

    def takes(self, key: str, value: object) -> bool:
        try:
            self.keys[key](key, value)
        except (KeyError, InputError):
            return False
        return True
