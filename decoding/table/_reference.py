"""The plain decoder that is the specification of table rules. Every fast path is tested against it."""

from collections.abc import Iterator

import numpy as np

from ...codes._code import Code, graph_of
from ...core._arrays import Array
from .._stage import Stage, table_rule
from .._step import Step


def stage_steps(code: Code, stage: Stage, word: Array, index: int = 0, target: Array | int = 0) -> Iterator[Step]:
    """The start of a stage and each of its iterations, up to the first codeword or the limit."""
    rule = table_rule(stage)
    checks = graph_of(code).checks.reshape(code.n, rule.gamma)

    def syndrome(states: Array) -> Array:
        return np.asarray(np.bincount(checks[states >= 2].ravel(), minlength=code.m) % 2 != target)

    states = np.where(word, 2, 1) if stage.start_variables == "weak" else np.where(word, 3, 0)
    unsatisfied = syndrome(states)
    new = np.full(code.m, stage.start_checks == "new")
    for iteration in range(stage.max_iterations + 1):
        yield Step(index, iteration, states >= 2, states, unsatisfied, new)
        if not unsatisfied.any():
            return
        states = rule.table[states, *count_checks(checks, unsatisfied, new)]
        before, unsatisfied = unsatisfied, syndrome(states)
        new = before != unsatisfied


def count_checks(checks: Array, unsatisfied: Array, new: Array) -> tuple[Array, Array, Array]:
    """(n_up, n_un, n_sp) of every variable node; `checks` has a row for each."""
    n_up = (unsatisfied & ~new)[checks].sum(1)
    n_un = (unsatisfied & new)[checks].sum(1)
    n_sp = (~unsatisfied & ~new)[checks].sum(1)
    return n_up, n_un, n_sp
