"""The fast decoder of serial rules: choose a layout and a sweep for the work at hand, and run rules with them."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...codes._circulant import circulant_size
from ...codes._code import Code
from ...codes._observables import observable_byte_count
from ...core._arrays import Array
from .._classes import class_layout, node_classes
from .._decoder import ZERO
from .._family import Ends, Predict
from .._patterns import Patterns, Syndromes
from .._reads import Levels, hard_bits
from .._stage import Stage
from ..kernel._bytes import TABLE_SIZE, ByteWidth, byte_width
from ._classes import class_arrays
from ._rule import MAX_DOUBT, NUMBER_KEYS, SerialRule
from ._sparse import predict_sparsely, quiet_run
from .kernel._checks import fastest_form, roomy_form
from .kernel._lanes import ERRORS, GIVEN_UP, SYMBOLS, SYNDROMES, Results, Source, decode_all
from .kernel._layout import Layout, Order, layout_of
from .kernel._machine import Functions, compile_functions, set_up
from .kernel._packing import Batch, Packing, best_packing
from .kernel._rules import Rules
from .kernel._steps import steps_for
from .kernel._sweep import Shape
from .kernel._tables import Encoded, Encoding, encode

__all__ = ["Rules", "batch_key", "predictor", "rules_side_by_side", "run_grid", "run_stages", "stage_rules"]

_NO_ROWS = np.zeros((0, 0), np.uint8)
_FEW_EVENTS, _FEW_EVENTS_A_CHECK = 50, 0.2  # in a whole batch


def batch_key(stage: Stage) -> object:
    """Equal for stages that `stage_rules` can take together."""
    rule = _rule_of(stage)
    cuts = max(len(entry.cuts) for entry in rule.classes)
    return rule.memory_size, cuts, rule.levels, rule.block, rule.lag, class_layout(rule.classes)


def stage_rules(stages: Sequence[Stage]) -> Rules:
    rules = [_rule_of(stage) for stage in stages]
    arrays = [class_arrays(rule) for rule in rules]
    limits = [stage.max_iterations for stage in stages]
    period = min(math.lcm(*(len(rule.thresholds) for rule in rules)), max(limits))
    return Rules(
        **{key: np.array([entry[key] for entry in arrays]) for key in NUMBER_KEYS},
        thresholds=np.array([np.resize(rule.thresholds, period) for rule in rules]),
        limits=np.array(limits),
    )


def run_stages(
    code: Code, stages: Sequence[Stage], frames: Patterns | Levels, words: Array | None
) -> tuple[Array, Array]:
    return _decoder_of(code, tuple(stages)).run(frames, words)[:2]


def predictor(code: Code, stages: Sequence[Stage]) -> Predict:
    """A few light syndromes would leave the vectors nearly empty, so the first stage tries them one at a time."""
    decoder = _decoder_of(code, tuple(stages))
    quiet = functools.cache(lambda: quiet_run(code, _rule_of(stages[0]), stages[0].max_iterations))
    few_events = max(code.m * _FEW_EVENTS_A_CHECK, _FEW_EVENTS) if len(stages) == 1 else -1

    def predict(syndromes: Syndromes) -> Ends:
        run = quiet() if len(syndromes.positions) <= few_events else None
        return (run and predict_sparsely(run, syndromes)) or decoder.run(syndromes, None, observables=True)

    return predict


def rules_side_by_side(frames: int) -> int:
    """How many rules can decode so many frames in one sweep."""
    return max(1, byte_width().lanes // max(frames, TABLE_SIZE))


def run_grid(
    code: Code,
    classes: Array,
    rules: Rules,
    frames: Patterns | Levels,
    words: Array | None = None,
    *,
    block: int = 1,
    lag: int = 0,
) -> tuple[Array, Array]:
    """The status and iterations, both (rules, frames), of every rule on every frame, without holding the GIL.

    `classes` is each variable node's index into the rules' classes; a quasi-cyclic code is fastest if each block of
    columns has one class. Every rule must be one that `SerialRule` and `excess_range` accept. Rules with one level
    ignore the levels of a read. `words` may be a zeroed (rules · frames, n) array to receive the decoded words.
    """
    return _decoder(code, classes, rules, block, lag).run(frames, words)[:2]


class _Plan(NamedTuple):
    """All that rules need to run in one packing."""

    rules: Encoded
    layout: Layout
    shape: Shape
    functions: Functions


@dataclass(frozen=True)
class _Decoder:
    """Rules on a code. It keeps the plans that it has made, and threads may share it.

    A check takes one byte, even if its load could outgrow that. The rare frames in which a load comes close are decoded
    again by a `roomy` decoder.
    """

    code: Code
    classes: bytes
    rules: Rules
    order: Order
    roomy: bool = False
    plans: dict[tuple[ByteWidth, Packing, bool], _Plan] = field(default_factory=dict)

    def run(self, frames: Patterns | Levels, words: Array | None, observables: bool = False) -> Ends:
        """It finds the packed `observables` that each final word flips, or no bytes."""
        grid = len(self.rules.limits), len(frames)
        results = Results(
            status=np.full(grid, ZERO, np.uint8),
            iterations=np.zeros(grid, np.int32),
            observables=np.zeros((*grid, observable_byte_count(self.code) * observables), np.uint8),
            words=_NO_ROWS if words is None else words,
        )
        if 0 not in grid:
            self._decode(frames if self.rules.start.shape[-1] > 1 else hard_bits(frames), results)
        return Ends(results.status, results.iterations, results.observables)

    def _decode(self, frames: Patterns | Levels, results: Results) -> None:
        width = byte_width()
        soft = isinstance(frames, Levels)
        packing = best_packing(width, Batch(self.order.size, soft, self.code.n + self.code.m, *results.status.shape))
        if (key := (width, packing, soft)) not in self.plans:
            self.plans[key] = self._plan(*key)
        plan = self.plans[key]
        machine, memory = set_up(plan.functions, plan.shape, plan.layout, plan.rules.tables.shape[1])
        decode_all(machine, packing, memory, plan.layout.places, plan.rules, _source(frames), results)
        for rule in np.flatnonzero(results.status.max(axis=1) == GIVEN_UP).tolist():
            self._decode_again(rule, frames, results)

    def _decode_again(self, rule: int, frames: Patterns | Levels, results: Results) -> None:
        rows = np.flatnonzero(results.status[rule] == GIVEN_UP)
        alone = Rules(*(array[rule : rule + 1] for array in self.rules))
        roomy = _Decoder(self.code, self.classes, alone, self.order, roomy=True)
        word_rows = rule * len(frames) + rows
        words = results.words[word_rows] if results.words.size else None
        ends = roomy.run(frames.take(rows), words, observables=results.observables.size > 0)
        [results.status[rule, rows]], [results.iterations[rule, rows]], [results.observables[rule, rows]] = ends
        if words is not None:
            results.words[word_rows] = words

    def _plan(self, width: ByteWidth, packing: Packing, soft: bool) -> _Plan:
        """Only the tables depend on the rules' numbers. The layout and the machine code serve all rules of one size."""
        greatest_load = MAX_DOUBT * self.code.row_weights[-1]
        form = roomy_form(greatest_load) if self.roomy else fastest_form(greatest_load, packing.long_tables)
        encoding = Encoding(form, steps_for(self.rules.bias.shape[2], packing.long_tables), packing.group, soft)
        encoded, tables = encode(self.rules, encoding)
        inspects = greatest_load > form.greatest_load
        layout = layout_of(self.code, self.classes, self.order, packing, form.vectors, inspects, soft)
        shape = Shape(width, encoding, tables, layout.loops, rotates=packing.span > 1)
        return _Plan(encoded, layout, shape, compile_functions(self.code, shape, self.order.size, packing.span))


def _decoder(code: Code, classes: Array, rules: Rules, block: int, lag: int) -> _Decoder:
    class_bytes = np.asarray(classes, np.int32).tobytes()
    return _Decoder(code, class_bytes, rules, _order(code, class_bytes, block, lag))


@functools.lru_cache(maxsize=64)
def _decoder_of(code: Code, stages: tuple[Stage, ...]) -> _Decoder:
    rule = _rule_of(stages[0])
    return _decoder(code, node_classes(code, rule.classes), stage_rules(stages), rule.block, rule.lag)


def _rule_of(stage: Stage) -> SerialRule:
    assert isinstance(stage.rule, SerialRule)
    return stage.rule


@functools.lru_cache(maxsize=32)
def _order(code: Code, classes: bytes, block: int, lag: int) -> Order:
    """Vectors can follow the circulants if the classes and the rule's blocks do."""
    size = circulant_size(code)
    if lag == 0 and size % block == 0:
        block = 1  # no two nodes of such a block share a check
    by_block = np.frombuffer(classes, np.int32).reshape(-1, size)
    blocks_fit = (block, lag) == (1, 0) or block % size == 0
    return Order(size if blocks_fit and (by_block == by_block[:, :1]).all() else 1, block, lag)


def _source(frames: Patterns | Levels) -> Source:
    if isinstance(frames, Levels):
        symbols = np.ascontiguousarray(frames.symbols)
        return Source(SYMBOLS, len(frames), np.zeros(0, np.int64), np.zeros(0, np.int32), symbols)
    kind = SYNDROMES if isinstance(frames, Syndromes) else ERRORS
    return Source(kind, len(frames), frames.start, np.ascontiguousarray(frames.positions, np.int32), _NO_ROWS)
