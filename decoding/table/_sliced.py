"""The bit-sliced decoder: choose a sweep for the work at hand, and run stages and cascades with it."""

import functools

import numpy as np

from ...codes._code import Code, graph_of
from ...core._arrays import Array
from .._patterns import Patterns
from .._stage import Stage, table_rule
from ._lanes import Memory, Rules, run_lanes
from ._logic import FLIP, WEAK, rule_terms
from ._rule import count_triples
from ._sweep import (
    CHECK_PLANES,
    CONTROL_PLANES,
    PER_LANE,
    PLANES_A_TERM,
    SHARED,
    SHARED_ASYMMETRIC,
    VARIABLE_PLANES,
    sweep,
)
from ._vectors import Compiled, lane_count, planes

# A rule is compiled in once it has cost about as much as compiling it will: this many updates of a node's planes.
COMPILE_AFTER = 3_000_000
# With this many patterns a lane, a rule keeps all lanes busy for long enough to have them to itself.
_ALONE_FROM = 16
_X_BITS = 0b1100 << FLIP | 0b1100 << WEAK
_NO_WORDS = np.zeros((0, 0), np.uint8)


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
    shape = len(rules.terms), len(patterns)
    status, iterations = np.empty(shape, np.uint8), np.empty(shape, np.int32)
    if shape[0] > 1 and shape[1] < _ALONE_FROM * lane_count() and not (rules.terms & _X_BITS).any():
        _run(code, PER_LANE, rules, patterns, status.ravel(), iterations.ravel(), None)
        return status, iterations
    for row, terms in enumerate(rules.terms):
        spent = _work_done(terms.tobytes())
        generic = SHARED_ASYMMETRIC if (terms & _X_BITS).any() else SHARED
        form = terms.tobytes() if spent[0] + code.n * len(patterns) // lane_count() >= COMPILE_AFTER else generic
        _run(code, form, rules.take(slice(row, row + 1)), patterns, status[row], iterations[row], words)
        if form == generic:
            spent[0] += code.n * int(iterations[row].sum()) // lane_count()
    return status, iterations


@functools.lru_cache(maxsize=1024)
def _work_done(terms: bytes) -> list[int]:
    """A counter of the node updates that this process has spent on a rule."""
    return [0]


def _run(
    code: Code, form: str | bytes, rules: Rules, patterns: Patterns, status: Array, spent: Array, words: Array | None
) -> None:
    compiled, lanes, memory = prepare(code, form, rules.terms[0])
    words = _NO_WORDS if words is None else words
    run_lanes(compiled.address, lanes, memory, rules, patterns.start, patterns.positions, status, spent, words)


def prepare(code: Code, form: str | bytes, terms: Array) -> tuple[Compiled, int, Memory]:
    """The sweep, which must be kept while its address is used, its lanes, and memory for rules such as `terms`."""
    lanes, gamma = lane_count(), code.column_weights[0]
    if form == PER_LANE:
        rule = planes(PLANES_A_TERM * len(terms), lanes)
    else:
        nibbles = np.stack([terms >> FLIP & 15, terms >> WEAK], axis=1).ravel()
        rule = (nibbles.astype(np.uint32) * (lanes // 8)).view(np.uint64)
    memory = Memory(
        graph_of(code).checks.astype(np.uint32).reshape(code.n, gamma) * (CHECK_PLANES * lanes // 8),
        planes(VARIABLE_PLANES * code.n, lanes),
        planes(CHECK_PLANES * code.m, lanes),
        planes(CONTROL_PLANES, lanes),
        rule,
    )
    return sweep(gamma, lanes, form), lanes, memory
