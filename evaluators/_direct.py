"""FER by plain sampling of the channel.

The noise depends on the seed and the channel alone, so all decoders read the same frames. The binary symmetric channel
is drawn a batch at a time, sorted by weight; on any other, and with punctured bits, each frame has its own key.
"""

import math
from collections.abc import Callable, Generator, Iterator
from contextlib import closing

import numpy as np

from ..codes._code import Code
from ..codes._puncturing import punctured_of
from ..core._arrays import Array
from ..decoding._decoder import Decoder, input_bounds
from ..executors._executor import Executor, Result
from ._bit_errors import BIT_TALLY_WIDTH, BitErrorCounter, Strata, bit_error_rate
from ._channels import BinarySymmetric, Channel, as_channel, told_of
from ._noise import draw_channel, draw_labels, stream
from ._point import FerPoint, clopper_pearson, setting_of
from ._tally import (
    CORRECTED,
    FAILURES,
    FRAMES,
    ITERATIONS,
    MISCORRECTIONS,
    frames_a_batch,
    frames_a_task,
    tally,
    tally_width,
)

_FIRST_BATCH = 1024
_LARGEST_BATCH_BITS = 1 << 30
_PILOT_BITS = 1 << 22  # keeps a slow decoder's first task on a long code near a second
_LEAST_PILOT = 64  # frames; a kernel decodes so many in the time of one
_SMALLEST_TASKS = 64  # make a full one; a shorter task would spend much of its time on its last slow frame
_Task = tuple[list[tuple[int, int]], int, int]  # batches, and which of how many parts of them


def direct_fer(
    executor: Executor,
    code: Code,
    decoder: Decoder,
    point: Channel | float,
    frames: int,
    errors: int | None,
    seed: int,
    progress: Callable[[str], None],
) -> FerPoint:
    """Decode `frames` frames, or stop after the task that brings the failures to `errors`."""
    channel = as_channel(point)
    channel.check_input(decoder)
    tuned = told_of(channel, decoder)
    if isinstance(channel, BinarySymmetric) and not punctured_of(code):
        results = _hard_results(executor, code, tuned, channel.alpha, frames, seed)
    else:
        results = _keyed_results(executor, code, tuned, channel, frames, seed)
    total, bit_tally = np.zeros(tally_width(decoder), np.int64), np.zeros((1, BIT_TALLY_WIDTH))
    stopped_by = "frames"
    with closing(results):
        for result in results:
            total += result["tally"]
            bit_tally += result.get("bits", 0)  # older journals have none
            progress(f"{decoder.name} at {channel.label}: {total[FAILURES]:,} failures in {total[FRAMES]:,} frames")
            if errors is not None and total[FAILURES] >= errors:
                stopped_by = "errors"
                break
    return _point(code, decoder, channel, total, bit_tally, stopped_by)


def pilot_frames(n: int) -> int:
    """Enough frames to tell what the others will cost."""
    return min(_FIRST_BATCH, max(_LEAST_PILOT, _PILOT_BITS // n))


def whole_batches(n: int, channel: Channel, frames: float) -> int:
    """The fewest frames, at least so many, that are the first frames of every longer run."""
    if not isinstance(channel, BinarySymmetric):
        return max(pilot_frames(n), int(frames))
    return next(first + size for first, size in _batches(n, channel.alpha, 2**63) if first + size >= frames)


def _point(code: Code, decoder: Decoder, channel: Channel, total: Array, bit_tally: Array, stopped_by: str) -> FerPoint:
    fer = float(total[FAILURES] / total[FRAMES])
    low, high = (float(end) for end in clopper_pearson(total[FAILURES], total[FRAMES]))
    one_stratum = Strata(np.ones(1), total[[FRAMES]], total[[FAILURES]], np.zeros(1, bool), bit_tally)
    ber, ber_low, ber_high = bit_error_rate(code, channel.alpha, one_stratum, (fer, low, high))
    return FerPoint(
        **setting_of(code, decoder, channel),
        method="direct",
        frames=int(total[FRAMES]),
        failures=int(total[FAILURES]),
        miscorrections=int(total[MISCORRECTIONS]),
        fer=fer,
        low=low,
        high=high,
        mean_iterations=float(total[ITERATIONS] / total[FRAMES]),
        stage_shares=(total[CORRECTED:] / total[FRAMES]).tolist(),
        stopped_by=stopped_by,
        ber=ber,
        ber_low=ber_low,
        ber_high=ber_high,
    )


def _hard_results(
    executor: Executor, code: Code, decoder: Decoder, alpha: float, frames: int, seed: int
) -> Generator[Result, None, None]:
    """The first batch goes alone, and its iterations size the other tasks."""
    shared = code, decoder, alpha, seed
    batches = _batches(code.n, alpha, frames)
    (first,) = executor.map(_decode_batches, shared, [([next(batches)], 0, 1)])
    yield first
    most = frames_a_task(code, decoder, first["tally"][ITERATIONS] / first["tally"][FRAMES])
    yield from executor.map(_decode_batches, shared, _tasks(batches, most))


def _batches(n: int, alpha: float, frames: int) -> Iterator[tuple[int, int]]:
    """(first frame, frames) of each draw of noise. They do not depend on the decoder, so all see the same noise.

    They grow with the run, which keeps short runs short, and overshoots a number of errors by a quarter at most.
    """
    largest, done = min(frames_a_batch(n * alpha), max(_FIRST_BATCH, _LARGEST_BATCH_BITS // n)), 0
    while done < frames:
        size = min(max(_FIRST_BATCH, done // 4), largest, frames - done)
        yield done, size
        done += size


def _tasks(batches: Iterator[tuple[int, int]], most: int) -> Iterator[_Task]:
    """Up to `most` frames each: several batches for a fast decoder, a part of one for a slow decoder."""
    run: list[tuple[int, int]] = []
    for first, size in batches:
        if run and first + size - run[0][0] > min(most, run[0][0] // 4):
            yield run, 0, 1
            run = []
        if size <= most:
            run.append((first, size))
        else:
            parts = -(-size // most)
            yield from (([(first, size)], part, parts) for part in range(parts))
    if run:
        yield run, 0, 1


def _decode_batches(code: Code, decoder: Decoder, alpha: float, seed: int, task: _Task) -> Result:
    batches, part, parts = task
    total, counter = np.zeros(tally_width(decoder), np.int64), BitErrorCounter(code, decoder)
    for first, size in batches:
        key = stream("direct", seed, alpha, first)
        patterns = draw_channel(code.n, alpha, size, key)
        if parts > 1:  # a batch is sorted by weight, so a fair part is a random one
            patterns = patterns.take(np.flatnonzero(draw_labels(size, parts, stream(key, "parts")) == part))
        total += tally(decoder, counter.decode(patterns, stream(key, "decoder", part)))
    return {"tally": total, "bits": counter.tallies()}


def _keyed_results(
    executor: Executor, code: Code, decoder: Decoder, channel: Channel, frames: int, seed: int
) -> Generator[Result, None, None]:
    """A pilot goes alone, and its iterations size the other tasks."""
    shared = code, decoder, channel, seed
    pilot = min(pilot_frames(code.n), frames)
    (first,) = executor.map(_decode_range, shared, [range(pilot)])
    yield first
    mean_iterations = first["tally"][ITERATIONS] / pilot
    most = frames_a_task(code, decoder, mean_iterations, channel.on(code, input_bounds(decoder)).nanoseconds)
    yield from executor.map(_decode_range, shared, _ranges(pilot, frames, most))


def _ranges(done: int, frames: int, most: int) -> Iterator[range]:
    """The frames of each task. They grow with the run, as batches do."""
    while done < frames:
        size = min(max(_FIRST_BATCH, most // _SMALLEST_TASKS, done // 4), most, frames - done)
        yield range(done, done + size)
        done += size


def _decode_range(code: Code, decoder: Decoder, channel: Channel, seed: int, task: range) -> Result:
    noise = channel.on(code, input_bounds(decoder))
    key = stream("direct", seed, channel.kind, channel.alpha)
    batches = math.ceil(len(task) / noise.batch_size)
    size = math.ceil(len(task) / batches)  # all alike, since a short last batch would leave lanes idle
    total, counter = np.zeros(tally_width(decoder), np.int64), BitErrorCounter(code, decoder)
    for first in task[::size]:
        frames = noise.draw(min(size, task.stop - first), key + first)
        total += tally(decoder, counter.decode(frames, stream(key, "decoder", first)))
        del frames  # so that the next batch takes its memory
    return {"tally": total, "bits": counter.tallies()}
