"""Stages and cascades."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

from ..codes._code import Code
from ..core._errors import InputError, check_choice, check_integer
from ..core._files import StrPath
from ._decoder import MAX_ITERATIONS, Outcome
from ._patterns import Patterns
from .table._rule import MAX_GAMMA, MIN_GAMMA, Rule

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


@dataclass(frozen=True)
class Cascade:
    """Stages that run in order, each afresh on the received word, until one reaches a codeword.

    `notes` holds the optional keys of a decoder file, such as its provenance and scores.
    """

    stages: Sequence[Stage]
    name: str = field(default="cascade", compare=False)
    notes: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)

    _equivariant: ClassVar[bool] = True
    _random: ClassVar[bool] = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "stages", tuple(self.stages))
        check_integer("the number of stages", len(self.stages), 1, MAX_STAGES)
        if not all(isinstance(stage, Stage) for stage in self.stages):
            raise InputError("stages: each must be a Stage, as in Cascade([Stage(rule)])")
        gammas = sorted({stage.rule.gamma for stage in self.stages})
        if len(gammas) > 1:
            raise InputError(f"stages: their rules are for different column weights, {gammas}")

    @property
    def gamma(self) -> int:
        """The column weight that the cascade is for."""
        return self.stages[0].rule.gamma

    @property
    def max_iterations(self) -> int:
        """The iteration limits of all stages, added up."""
        return sum(stage.max_iterations for stage in self.stages)

    def save(self, path: StrPath) -> None:
        """Write the decoder file."""
        from .files._json import save_cascade

        save_cascade(self, path)

    @property
    def _cost(self) -> float:
        return 0.001 * (self.gamma + 1) ** 2

    def _for_channel(self, alpha: float) -> "Cascade":
        return self

    def _check(self, code: Code, *, all_zero: bool) -> None:
        if regular_weight(code) != self.gamma:
            raise InputError(
                f"{self.name} is a rule for column weight {self.gamma}, "
                f"but {code.name} has column weight {code.column_weights[0]}"
            )
        if all_zero:
            self._check_symmetric()

    def _check_symmetric(self) -> None:
        for index, stage in enumerate(self.stages):
            if not stage.rule.symmetric:
                raise InputError(
                    f"{self.name}: stage {index} does not treat 0 and 1 alike, so results on the all-zero codeword "
                    f"would be wrong: {stage.rule._asymmetry()}"
                )

    def _run(self, code: Code, patterns: Patterns, *, seed: int = 0, words: bool = False) -> Outcome:
        from .table._sliced import run_cascade

        return run_cascade(code, self.stages, patterns, words)


def regular_weight(code: Code) -> int:
    """The code's γ, if two-bit rules can decode it."""
    weights = code.column_weights
    if len(weights) > 1 or not MIN_GAMMA <= weights[0] <= MAX_GAMMA:
        raise InputError(
            f"{code.name} has column weight{'s' * (len(weights) > 1)} {', '.join(map(str, weights))}; "
            f"two-bit rules need all columns to have one weight, from {MIN_GAMMA} to {MAX_GAMMA}"
        )
    return weights[0]
