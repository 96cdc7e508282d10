"""What this layer needs to know of a family of rules. `_families.py` lists the families."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import Enum, auto
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from ..codes._code import Code
from ..codes._observables import flipped_observables
from ..codes._quantum import is_harmful
from ..core._arrays import Array
from ._base_rule import BaseRule
from ._decoder import OTHER_CODEWORD, STUCK, ZERO
from ._patterns import Patterns, Syndromes
from ._reads import Levels
from ._stage import Stage
from ._step import Step

R = TypeVar("R", bound=BaseRule)
MOST_WORD_BYTES = 1 << 25  # of corrections that are made only for their observables


class Form(Enum):
    """What a key of a decoder file holds."""

    ONE = auto()  # a number or a word
    LIST = auto()
    ROWS = auto()  # a list of lists
    CLASSES = auto()  # a list of objects, which have the family's `class_keys`


class Read(NamedTuple):
    """One frame: the received bits, the syndrome to reach, and the level of each bit, if the read was soft."""

    word: Array
    target: Array | int = 0
    levels: Array | None = None


class Ends(NamedTuple):
    """For each stage and frame: its status, its iterations, and a row of bytes that was asked for, such as its word."""

    status: Array
    iterations: Array
    found: Array


Predict = Callable[[Syndromes], Ends]


class Family(ABC, Generic[R]):
    """The abstract members are all that a new family must have. The others have defaults that are right, but slow."""

    noun: ClassVar[str]  # as in "an energy rule"
    format: ClassVar[int]  # of the oldest decoder file that holds such a rule
    keys: ClassVar[Mapping[str, Form]]  # of the rule, in a file's stage
    optional_keys: ClassVar[tuple[str, ...]] = ()  # those of `keys` that a file may leave out
    class_keys: ClassVar[Mapping[str, Form]] = {}
    # Whether a decoder ends alike if the columns, with their classes, are put in another order.
    reorderable: ClassVar[bool] = False
    trace_legend: ClassVar[str] = "that are 1 or flip next, as node:value, m, memory(energy)"

    # Files.

    @abstractmethod
    def rule_of(self, keys: dict[str, Any]) -> R:
        """The rule with these values of `keys`. The message of an InputError starts with the key at fault."""

    @abstractmethod
    def keys_of(self, rule: R) -> dict[str, Any]:
        """The inverse of `rule_of`: plain lists and dicts."""

    def entry_of(self, stage: Stage, rule: R) -> dict[str, Any]:
        """The stage in a JSON file."""
        return {"kind": rule.kind, "max_iterations": stage.max_iterations, **self.keys_of(rule)}

    def to_csv_keys(self, keys: dict[str, Any]) -> dict[str, Any]:
        """`keys_of`, as CSV has them."""
        return keys

    def from_csv_keys(self, rows: dict[str, Any]) -> dict[str, Any]:
        """The inverse of `to_csv_keys`. It removes from `rows` those that it has changed, and returns their keys."""
        return {}

    def published(self, name: str, column_weights: Sequence[int]) -> R | None:
        """The built-in rule of this name, if the family has one for a code with these column weights."""
        return None

    # A rule on a code.

    @abstractmethod
    def check(self, code: Code, rule: R, name: str, index: int) -> None:
        """Raise InputError if the rule, which is stage `index` of the decoder `name`, cannot decode this code."""

    @abstractmethod
    def check_bits(self, code: Code, rule: R) -> int:
        """The bits that a check stores."""

    def column_weight(self, rule: R) -> int | None:
        """The one column weight that the rule is for, if it is."""
        return None

    def asymmetry(self, rule: R) -> str | None:
        """For a rule that is not `symmetric`, where it treats 0 and 1 differently."""
        return None

    def node_kinds(self, code: Code, rule: R) -> Array | None:
        """A number from 0 up for each node: an automorphism that keeps these numbers preserves every outcome.

        None means that every automorphism does. A search takes one rule's kinds for all rules with its classes and
        schedule, so they must not depend on the rule's other numbers.
        """
        return None if self.reorderable else np.arange(code.n)

    def with_fixed_levels(self, rule: R, ranges: Sequence[tuple[int, int]]) -> R:
        """A rule with one level that decodes alike, if the columns [first, stop) of `ranges[level]` have that level."""
        return rule

    # Decoding.

    @abstractmethod
    def steps(self, code: Code, stage: Stage, read: Read, index: int) -> Iterator[Step]:
        """The reference decoder: the start and each iteration, up to the first word with the target syndrome."""

    def state_names(self, step: Step) -> list[str]:
        """For a trace: each node's value and memory, as in "1m3"."""
        return [f"{value:d}m{memory}" for value, memory in zip(step.values.tolist(), step.states.tolist(), strict=True)]

    def stands_out(self, state_name: str) -> bool:
        """Whether a printed trace lists a node in this state."""
        return state_name.startswith("1")

    def cost(self, rule: R) -> float:
        """Rough nanoseconds for one edge and iteration of `run_stages`. It sizes tasks."""
        return 1000.0

    def batch_key(self, stage: Stage) -> object:
        """Equal for the stages that one call of `run_stages` can take."""
        return None

    def stages_at_once(self, code: Code, frames: int) -> int:
        """How many stages of a cascade should try so many frames side by side."""
        from .kernel._vectors import lane_count

        return max(1, lane_count() // frames)

    def predictor(self, code: Code, stages: tuple[Stage, ...]) -> Predict:
        """`run_stages` for the first stage at least. It finds the packed observables that the corrections flip."""

        def predict_part(syndromes: Syndromes) -> Ends:
            words = np.zeros((len(syndromes), code.n), np.uint8)
            return Ends(*self.run_stages(code, stages[:1], syndromes, words), flipped_observables(code, words)[None])

        def predict(syndromes: Syndromes) -> Ends:
            parts = map(predict_part, syndromes.parts(MOST_WORD_BYTES // code.n))
            return Ends(*(np.concatenate(arrays, axis=1) for arrays in zip(*parts, strict=True)))

        return predict

    def run_stages(
        self, code: Code, stages: tuple[Stage, ...], frames: Patterns | Levels, words: Array | None
    ) -> tuple[Array, Array]:
        """The status and iterations, both (stages, frames), of every stage on every frame.

        Only rules with several levels get `Levels`. With one stage, `words` may be a zeroed (frames, n) array to
        receive the decoded words. A family without a kernel runs on its reference decoder.
        """
        status = np.empty((len(stages), len(frames)), np.uint8)
        iterations = np.empty((len(stages), len(frames)), np.int32)
        for frame, read in enumerate(reads_of(code, frames)):
            for row, stage in enumerate(stages):
                *_, last = self.steps(code, stage, read, row)
                status[row, frame] = _status(code, last)
                iterations[row, frame] = last.iteration
                if words is not None:
                    words[frame] = last.values
        return status, iterations


def reads_of(code: Code, frames: Patterns | Levels) -> list[Read]:
    if isinstance(frames, Levels):
        return [Read(symbols & 1, levels=symbols >> 1) for symbols in frames.symbols]
    if isinstance(frames, Syndromes):
        return [Read(np.zeros(code.n, np.uint8), syndrome) for syndrome in frames.words(code.m)]
    return [Read(word) for word in frames.words(code.n)]


def _status(code: Code, last: Step) -> int:
    if last.unsatisfied.any():
        return STUCK
    return OTHER_CODEWORD if is_harmful(code, np.flatnonzero(last.values).tolist()) else ZERO
