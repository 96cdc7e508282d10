"""FER by plain sampling of the channel."""

from collections.abc import Callable, Iterator
from contextlib import closing

import numpy as np

from ..codes._code import Code
from ..decoding._decoder import (
    Decoder,
    for_channel,
    run_decoder,
)
from ..executors._executor import Executor, Result
from ._noise import draw_channel, draw_labels, stream
from ._point import FerPoint, clopper_pearson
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
_Task = tuple[list[tuple[int, int]], int, int]  # batches, and which of how many parts of them


def direct_fer(
    executor: Executor,
    code: Code,
    decoder: Decoder,
    alpha: float,
    frames: int,
    errors: int | None,
    seed: int,
    progress: Callable[[str], None],
) -> FerPoint:
    """Decode `frames` frames, or stop after the task that brings the failures to `errors`."""
    shared = code, for_channel(decoder, alpha), alpha, seed
    batches = _batches(code.n, alpha, frames)
    (first,) = executor.map(_decode_batches, shared, [([next(batches)], 0, 1)])
    total = first["tally"].copy()
    tasks = _tasks(batches, frames_a_task(code, decoder, total[ITERATIONS] / total[FRAMES]))
    with closing(executor.map(_decode_batches, shared, tasks)) as results:
        while (errors is None or total[FAILURES] < errors) and (result := next(results, None)):
            total += result["tally"]
            progress(f"{decoder.name} at α = {alpha:g}: {total[FAILURES]:,} failures in {total[FRAMES]:,} frames")
    low, high = clopper_pearson(total[FAILURES], total[FRAMES])
    return FerPoint(
        decoder=decoder.name,
        alpha=alpha,
        method="direct",
        frames=int(total[FRAMES]),
        failures=int(total[FAILURES]),
        miscorrections=int(total[MISCORRECTIONS]),
        fer=float(total[FAILURES] / total[FRAMES]),
        low=float(low),
        high=float(high),
        mean_iterations=float(total[ITERATIONS] / total[FRAMES]),
        stage_shares=(total[CORRECTED:] / total[FRAMES]).tolist(),
        stopped_by="errors" if errors is not None and total[FAILURES] >= errors else "frames",
    )


def whole_batches(n: int, alpha: float, frames: float) -> int:
    """The frames of the fewest whole batches that hold this many. They are the first frames of every longer run."""
    return next(first + size for first, size in _batches(n, alpha, 2**63) if first + size >= frames)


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
    total = np.zeros(tally_width(decoder), np.int64)
    for first, size in batches:
        key = stream("direct", seed, alpha, first)
        patterns = draw_channel(code.n, alpha, size, key)
        if parts > 1:  # a batch is sorted by weight, so a fair part is a random one
            patterns = patterns.take(np.flatnonzero(draw_labels(size, parts, stream(key, "parts")) == part))
        total += tally(decoder, run_decoder(decoder, code, patterns, seed=stream(key, "decoder", part)))
    return {"tally": total}
