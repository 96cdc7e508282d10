"""The bit-sliced decoder of table rules: choose a sweep for the work at hand, and run rules with it."""

import functools

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from .._patterns import Patterns
from .._stage import Stage, table_rule
from ..kernel._compiling import run_one_rule
from ..kernel._lanes import run_lanes
from ..kernel._layout import layout_of
from ..kernel._vectors import lane_count, vector_width
from ._lanes import Rules, lane_bits
from ._logic import X_BITS, rule_terms
from ._rule import count_triples
from ._sweep import PER_LANE, SHARED, SHARED_ASYMMETRIC, table_sweep

# With this many patterns a lane, a rule keeps all lanes busy for long enough to have them to itself.
_ALONE_FROM = 16


@functools.lru_cache(maxsize=64)
def stage_rules(stages: tuple[Stage, ...]) -> Rules:
    gamma = table_rule(stages[0]).gamma
    return Rules(
        rule_terms(gamma, np.array([table_rule(stage).table[:, *count_triples(gamma).T] for stage in stages])),
        np.array([stage.max_iterations for stage in stages], np.int32),
        np.array([stage.start_variables == "weak" for stage in stages], np.uint8),
        np.array([stage.start_checks == "new" for stage in stages], np.uint8),
    )


def batch_key(stage: Stage) -> object:
    return table_rule(stage).gamma


def run_stages(code: Code, stages: tuple[Stage, ...], patterns: Patterns, words: Array | None) -> tuple[Array, Array]:
    return run_grid(code, stage_rules(stages), patterns, words)


def run_grid(code: Code, rules: Rules, patterns: Patterns, words: Array | None = None) -> tuple[Array, Array]:
    """The status and iterations, both (rules, patterns), of every rule on every pattern.

    With one rule, `words` may be a zeroed (patterns, n) array to receive the decoded words.
    """
    count, asymmetric = len(rules.terms), (rules.terms & X_BITS).any()

    def run(form: str | bytes) -> tuple[Array, Array]:
        sweep = table_sweep(code.n, code.column_weights[0], vector_width(), form, rules.terms[0])
        bits = lane_bits(rules, with_terms=form == PER_LANE)
        return run_lanes(layout_of(code), sweep, bits, rules.limits, patterns, words)

    if count == 1:
        terms, shared = rules.terms.tobytes(), SHARED_ASYMMETRIC if asymmetric else SHARED
        return run_one_rule(terms, 1, code.n, len(patterns), lambda compiled: run(terms if compiled else shared))
    if count and len(patterns) < _ALONE_FROM * lane_count() and not asymmetric:
        return run(PER_LANE)
    status, iterations = np.empty((count, len(patterns)), np.uint8), np.empty((count, len(patterns)), np.int32)
    for row in range(count):
        status[row], iterations[row] = run_grid(code, rules.take(slice(row, row + 1)), patterns)
    return status, iterations
