"""Table rules, as the rest of this layer sees them."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...core._errors import InputError, check_choice
from .._family import Family, Form, Read
from .._patterns import Patterns
from .._reads import Levels, hard_bits
from .._stage import STAGE_OPTIONS, Stage
from .._step import Step
from ._published import parallel_bit_flipping, tbfa1, tbfa2
from ._reference import stage_steps
from ._rule import MAX_GAMMA, MIN_GAMMA, STATES, Rule, asymmetry, count_triples
from ._weight import fits_tables, regular_weight


class TableFamily(Family[Rule]):
    noun = "a table rule"
    format = 1
    keys: ClassVar[Mapping[str, Form]] = {"table": Form.ROWS}
    reorderable = True
    trace_legend = "that are not 0s"

    def rule_of(self, keys: dict[str, Any]) -> Rule:
        return Rule(keys["table"])

    def keys_of(self, rule: Rule) -> dict[str, Any]:
        return {"table": rule.table.tolist()}

    def entry_of(self, stage: Stage, rule: Rule) -> dict[str, Any]:
        return {key: getattr(stage, key) for key in STAGE_OPTIONS} | self.keys_of(rule)

    def to_csv_keys(self, keys: dict[str, Any]) -> dict[str, Any]:
        """A row for each triple of counts that can occur, with the names of the next states."""
        table = np.array(keys["table"])
        gamma = table.shape[1] - 1
        triples = count_triples(gamma).tolist()
        return {"gamma": gamma} | {_csv_key(each): [STATES[state] for state in table[:, *each]] for each in triples}

    def from_csv_keys(self, rows: dict[str, Any]) -> dict[str, Any]:
        gamma = rows.pop("gamma", None)
        if gamma not in range(MIN_GAMMA, MAX_GAMMA + 1):
            raise InputError(
                f"gamma: a table stage needs this row, with a column weight from {MIN_GAMMA} to {MAX_GAMMA}"
            )
        table = np.zeros((len(STATES), *[gamma + 1] * 3), np.uint8)
        for counts in count_triples(gamma).tolist():
            states = rows.pop(key := _csv_key(counts), [])
            if not isinstance(states, list) or len(states) != len(STATES):
                raise InputError(f"{key}: it needs a row with the next states of {', '.join(STATES)}")
            table[:, *counts] = [STATES.index(check_choice(key, state, STATES)) for state in states]
        return {"table": table}

    def published(self, name: str, column_weights: Sequence[int]) -> Rule | None:
        if name == "parallel-bf":
            return parallel_bit_flipping(column_weights[0]) if fits_tables(column_weights) else None
        make = {"tbfa1": tbfa1, "tbfa2": tbfa2}.get(name)
        return make() if make else None

    def check(self, code: Code, rule: Rule, name: str, index: int) -> None:
        if regular_weight(code) != rule.gamma:
            raise InputError(
                f"{name} is a rule for column weight {rule.gamma}, "
                f"but {code.name} has column weight {code.column_weights[0]}"
            )

    def check_bits(self, code: Code, rule: Rule) -> int:
        """The parity, and whether it has just changed, unless the rule only counts unsatisfied checks."""
        n_up, n_un, n_sp = count_triples(rule.gamma).T
        return 1 if np.array_equal(rule.table[:, n_up, n_un, n_sp], rule.table[:, n_up + n_un, 0, 0]) else 2

    def column_weight(self, rule: Rule) -> int:
        return rule.gamma

    def asymmetry(self, rule: Rule) -> str | None:
        return asymmetry(rule)

    def steps(self, code: Code, stage: Stage, read: Read, index: int) -> Iterator[Step]:
        return stage_steps(code, stage, read.word, index, read.target)

    def state_names(self, step: Step) -> list[str]:
        return [STATES[state] for state in step.states]

    def stands_out(self, state_name: str) -> bool:
        return state_name != STATES[0]

    def cost(self, rule: Rule) -> float:
        return 0.001 * (rule.gamma + 1) ** 2

    def batch_key(self, stage: Stage) -> object:
        from ._sliced import batch_key  # Reading a decoder file should not wait for Numba.

        return batch_key(stage)

    def run_stages(
        self, code: Code, stages: tuple[Stage, ...], frames: Patterns | Levels, words: Array | None
    ) -> tuple[Array, Array]:
        from ._sliced import run_stages

        return run_stages(code, stages, hard_bits(frames), words)


def _csv_key(counts: list[int]) -> str:
    return "table" + "".join(f"[{each}]" for each in counts)
