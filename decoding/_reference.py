"""The plain decoder of a cascade, which is the specification. Each rule family brings that of a stage."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..codes._code import Code
from ..core._arrays import Array
from ._cascade import Cascade
from ._families import family_of
from ._family import Read
from ._prior_levels import arrangement
from ._step import Step


def cascade_steps(
    code: Code, cascade: Cascade, word: Array, target: Array | int = 0, levels: Array | None = None
) -> Iterator[Step]:
    """The steps of each stage in turn, up to the first word whose syndrome is `target`.

    `levels` has the level of each received bit, for a soft read.
    """
    if not cascade.prior_bounds:
        yield from _steps(code, cascade, Read(word, target, levels))
        return
    in_order, columns, places, levels = arrangement(code, tuple(cascade.prior_bounds))
    for step in _steps(in_order, cascade, Read(word[columns], target, levels)):
        energies = None if step.energies is None else step.energies[places]
        yield replace(step, values=step.values[places], states=step.states[places], energies=energies)


def _steps(code: Code, cascade: Cascade, read: Read) -> Iterator[Step]:
    for index, stage in enumerate(cascade.stages):
        for step in family_of(stage.rule).steps(code, stage, read, index):
            yield step
            if not step.unsatisfied.any():
                return


def reference_decode(
    code: Code, cascade: Cascade, word: Array, target: Array | int = 0, levels: Array | None = None
) -> tuple[Array, bool, int, int]:
    """(word, converged, iterations over all stages, last stage)."""
    iterations = 0
    for step in cascade_steps(code, cascade, word, target, levels):
        iterations += step.iteration > 0
    return step.values.astype(np.uint8), not step.unsatisfied.any(), iterations, step.stage
