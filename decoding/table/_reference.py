"""The plain decoder that is the specification. Every fast path is tested against it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...codes._code import Code, graph_of
from ...core._arrays import Array
from .._cascade import Cascade
from .._stage import Stage


@dataclass(frozen=True)
class Step:
    """A decoder after `iteration` iterations of a stage: the n states and, for the m checks, two Boolean flags."""

    stage: int
    iteration: int
    states: Array
    unsatisfied: Array
    new: Array


def stage_steps(code: Code, stage: Stage, word: Array, index: int = 0) -> Iterator[Step]:
    """The start of a stage and each of its iterations, up to the first codeword or the limit."""
    checks = graph_of(code).checks.reshape(code.n, stage.rule.gamma)

    def syndrome(states: Array) -> Array:
        return np.asarray(np.bincount(checks[states >= 2].ravel(), minlength=code.m) % 2 == 1)

    states = np.where(word, 2, 1) if stage.start_variables == "weak" else np.where(word, 3, 0)
    unsatisfied = syndrome(states)
    new = np.full(code.m, stage.start_checks == "new")
    for iteration in range(stage.max_iterations + 1):
        yield Step(index, iteration, states, unsatisfied, new)
        if not unsatisfied.any():
            return
        states = stage.rule.table[states, *count_checks(checks, unsatisfied, new)]
        before, unsatisfied = unsatisfied, syndrome(states)
        new = before != unsatisfied


def count_checks(checks: Array, unsatisfied: Array, new: Array) -> tuple[Array, Array, Array]:
    """(n_up, n_un, n_sp) of every variable node; `checks` has a row for each."""
    n_up = (unsatisfied & ~new)[checks].sum(1)
    n_un = (unsatisfied & new)[checks].sum(1)
    n_sp = (~unsatisfied & ~new)[checks].sum(1)
    return n_up, n_un, n_sp


def cascade_steps(code: Code, cascade: Cascade, word: Array) -> Iterator[Step]:
    """The steps of each stage in turn, up to the first codeword."""
    for index, stage in enumerate(cascade.stages):
        for step in stage_steps(code, stage, word, index):
            yield step
            if not step.unsatisfied.any():
                return


def reference_decode(code: Code, cascade: Cascade, word: Array) -> tuple[Array, bool, int, int]:
    """(word, converged, iterations over all stages, last stage)."""
    iterations = 0
    for step in cascade_steps(code, cascade, word):
        iterations += step.iteration > 0
    return (step.states >= 2).astype(np.uint8), not step.unsatisfied.any(), iterations, step.stage
