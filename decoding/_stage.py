"""A stage of a cascade."""

from dataclasses import dataclass

from ..core._errors import check_choice, check_integer
from ._decoder import MAX_ITERATIONS
from .table._rule import Rule

START_VARIABLES = ("strong", "weak")
START_CHECKS = ("previous", "new")
MAX_STAGES = 2000


@dataclass(frozen=True)
class Stage:
    """A rule, its iteration limit, and how the variable nodes and checks start."""

    rule: Rule
    max_iterations: int = 30
    start_variables: str = "strong"
    start_checks: str = "previous"

    def __post_init__(self) -> None:
        if not isinstance(self.rule, Rule):
            object.__setattr__(self, "rule", Rule(self.rule))
        limit = check_integer("max_iterations", self.max_iterations, 1, MAX_ITERATIONS)
        object.__setattr__(self, "max_iterations", limit)
        check_choice("start_variables", self.start_variables, START_VARIABLES)
        check_choice("start_checks", self.start_checks, START_CHECKS)
