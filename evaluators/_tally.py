"""Counts of how frames ended, and the size of a task."""

import numpy as np

from ..codes._code import Code
from ..core._arrays import Array
from ..core._jit import jit
from ..decoding._cascade import Cascade
from ..decoding._decoder import (
    OTHER_CODEWORD,
    ZERO,
    Decoder,
    Outcome,
    iteration_nanoseconds,
)

# A tally is a row of these counts, followed by the frames that each stage corrected.
FRAMES, FAILURES, MISCORRECTIONS, ITERATIONS, CORRECTED = range(5)

_TASK_NANOSECONDS = 1.5e9
BATCH_FRAMES, BATCH_ERRORS = 1 << 20, 1 << 22  # the most that a worker holds at once


def tally_width(decoder: Decoder) -> int:
    return CORRECTED + (len(decoder.stages) if isinstance(decoder, Cascade) else 1)


def tally(decoder: Decoder, outcome: Outcome, part: slice = slice(None), copies: Array | None = None) -> Array:
    """The tally of a part of the frames, each counted `copies` times."""
    row = np.zeros(tally_width(decoder), np.int64)
    copies = np.zeros(0, np.int64) if copies is None else copies
    _add_up(outcome.status[part], outcome.iterations[part], outcome.stage[part], copies, row)
    return row


@jit
def _add_up(status: Array, iterations: Array, stage: Array, copies: Array, row: Array) -> None:
    """The first loop has no branch, so that it runs in vectors."""
    frames = spent = failures = miscorrections = last_stage = 0
    for i in range(len(status)):
        times = copies[i] if len(copies) else 1
        frames += times
        spent += times * iterations[i]
        failures += times * (status[i] != ZERO)
        miscorrections += times * (status[i] == OTHER_CODEWORD)
        last_stage = max(last_stage, stage[i])
    row[FRAMES], row[FAILURES], row[MISCORRECTIONS], row[ITERATIONS] = frames, failures, miscorrections, spent
    for i in range(len(status) if last_stage else 0):
        if stage[i] and status[i] == ZERO:
            row[CORRECTED + stage[i]] += copies[i] if len(copies) else 1
    row[CORRECTED] = frames - failures - row[CORRECTED:].sum()


def frames_a_task(code: Code, decoder: Decoder, mean_iterations: float, noise_nanoseconds: float = 10) -> int:
    """A second's worth, or two. No clock is read, so the same run always has the same tasks."""
    frame_nanoseconds = noise_nanoseconds + iteration_nanoseconds(decoder, code) * mean_iterations
    return max(512, int(_TASK_NANOSECONDS / frame_nanoseconds))


def frames_a_batch(mean_weight: float) -> int:
    return int(min(BATCH_FRAMES, max(1, BATCH_ERRORS / max(mean_weight, 1))))
