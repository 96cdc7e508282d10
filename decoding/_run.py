"""Run a cascade on the fast kernels of its rule families."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import takewhile
from typing import TypeVar

import numpy as np

from ..codes._code import Code
from ..core._arrays import Array
from ._decoder import STUCK, Outcome
from ._families import family_of
from ._family import Ends, Predict
from ._patterns import Patterns, Syndromes
from ._reads import Levels, hard_bits
from ._stage import Stage

_Frames = TypeVar("_Frames", bound=Patterns | Levels)


def run_cascade(code: Code, stages: Sequence[Stage], frames: Patterns | Levels, words: bool = False) -> Outcome:
    """Each stage decodes the frames on which all before it got stuck."""

    def run(first: int, stop: int, left: Patterns | Levels) -> Ends:
        group = _alike(stages[first : first + 1 if words else stop])
        rule = group[0].rule
        found = np.zeros((len(group), len(left), code.n * words), np.uint8)
        read = left if rule.levels > 1 else hard_bits(left)
        return Ends(*family_of(rule).run_stages(code, group, read, found[0] if words else None), found)

    (status, iterations, found), last_stage = _in_turn(code, stages, frames, run)
    return Outcome(status, iterations, last_stage, found if words else None)


def cascade_predictor(code: Code, stages: Sequence[Stage]) -> Callable[[Syndromes], Outcome]:
    """`run_cascade` for many batches of syndromes. Its `words` are the packed observables that corrections flip."""

    @cache
    def prepared(first: int, stop: int) -> Predict:
        group = _alike(stages[first:stop])
        return family_of(group[0].rule).predictor(code, group)

    def predict(syndromes: Syndromes) -> Outcome:
        ends, last_stage = _in_turn(code, stages, syndromes, lambda first, stop, left: prepared(first, stop)(left))
        return Outcome(ends.status, ends.iterations, last_stage, ends.found)

    return predict


def _in_turn(
    code: Code, stages: Sequence[Stage], frames: _Frames, run: Callable[[int, int, _Frames], Ends]
) -> tuple[Ends, Array]:
    """How each frame ends, and in which stage. `run(first, stop, frames)` runs at least the first of those stages."""
    ends = run(0, 1, frames)
    status, iterations, found = ends.status[0], ends.iterations[0], ends.found[0]
    last_stage = np.zeros(len(status), np.int32)
    left, index = (status == STUCK).nonzero()[0] if len(stages) > 1 else np.zeros(0, int), 1
    while len(left) and index < len(stages):
        # A few frames leave most lanes idle, so several stages try them at once; the first that ends a frame counts.
        at_once = family_of(stages[index].rule).stages_at_once(code, len(left))
        ends = run(index, index + at_once, frames.take(left))  # type: ignore[arg-type]
        stuck = ends.status == STUCK
        ran = np.minimum(np.cumprod(stuck, axis=0).sum(0), len(stuck) - 1), np.arange(len(left))
        status[left], found[left], last_stage[left] = ends.status[ran], ends.found[ran], index + ran[0]
        iterations[left] += ends.iterations.cumsum(0)[ran]
        left, index = left[stuck[ran]], index + len(stuck)
    return Ends(status, iterations, found), last_stage


def _alike(stages: Sequence[Stage]) -> tuple[Stage, ...]:
    """The first stage, and the next ones that can run beside it."""
    key = _batch_key(stages[0])
    return tuple(takewhile(lambda stage: _batch_key(stage) == key, stages))


def _batch_key(stage: Stage) -> object:
    return stage.rule.kind, stage.rule.levels, family_of(stage.rule).batch_key(stage)
