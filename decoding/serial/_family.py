"""Serial rules, as the rest of this layer sees them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

from ...codes._code import Code
from ...core._arrays import Array
from ...core._errors import InputError
from .._classes import node_classes
from .._family import Family, Form, Predict, Read
from .._patterns import Patterns
from .._reads import Levels
from .._stage import Stage
from .._step import Step
from ._classes import excess_range, with_fixed_levels
from ._order import turns
from ._reference import stage_steps
from ._rule import SerialRule, as_keys

_LONG_CODE = 2048  # bits; from here on, a stage that runs in vain costs more than another call of the kernel


class SerialFamily(Family[SerialRule]):
    noun = "a serial rule"
    format = 3
    keys: ClassVar[Mapping[str, Form]] = {
        "block": Form.ONE,
        "lag": Form.ONE,
        "thresholds": Form.LIST,
        "classes": Form.CLASSES,
    }
    optional_keys = ("block", "lag")
    class_keys: ClassVar[Mapping[str, Form]] = {
        "weight": Form.ONE,
        "columns": Form.LIST,
        "checks": Form.ROWS,
        "bias": Form.ROWS,
        "channel": Form.LIST,
        "doubt": Form.ROWS,
        "start": Form.LIST,
        "cuts": Form.LIST,
        "next": Form.ROWS,
    }
    reorderable = False

    def rule_of(self, keys: dict[str, Any]) -> SerialRule:
        return SerialRule(**keys)

    def keys_of(self, rule: SerialRule) -> dict[str, Any]:
        return as_keys(rule)

    def check(self, code: Code, rule: SerialRule, name: str, index: int) -> None:
        try:
            excess_range(code, rule)
        except InputError as error:
            raise InputError(f"{name}: stage {index}: {error}") from None

    def check_bits(self, code: Code, rule: SerialRule) -> int:
        """The parity, and the greatest load of the heaviest row."""
        most_doubt = max(max(pair) for entry in rule.classes for pair in entry.doubt)
        return 1 + (most_doubt * code.row_weights[-1]).bit_length()

    def node_kinds(self, code: Code, rule: SerialRule) -> Array:
        kinds: Array = turns(code, rule.block, rule.lag) * len(rule.classes) + node_classes(code, rule.classes)
        return kinds

    def with_fixed_levels(self, rule: SerialRule, ranges: Sequence[tuple[int, int]]) -> SerialRule:
        return with_fixed_levels(rule, ranges) if rule.levels > 1 else rule

    def steps(self, code: Code, stage: Stage, read: Read, index: int) -> Iterator[Step]:
        return stage_steps(code, stage, read.word, index, read.target, read.levels)

    def cost(self, rule: SerialRule) -> float:
        return 0.06

    def batch_key(self, stage: Stage) -> object:
        from ._kernel import batch_key  # Reading a decoder file should not wait for Numba.

        return batch_key(stage)

    def stages_at_once(self, code: Code, frames: int) -> int:
        from ._kernel import rules_side_by_side

        return rules_side_by_side(frames) if code.n >= _LONG_CODE else super().stages_at_once(code, frames)

    def predictor(self, code: Code, stages: tuple[Stage, ...]) -> Predict:
        from ._kernel import predictor

        return predictor(code, stages)

    def run_stages(
        self, code: Code, stages: tuple[Stage, ...], frames: Patterns | Levels, words: Array | None
    ) -> tuple[Array, Array]:
        from ._kernel import run_stages

        return run_stages(code, stages, frames, words)
