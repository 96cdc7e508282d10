"""FER by the rare method: a hunt for light failures, then independent runs until they are precise enough."""

import itertools
import math
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...decoding._decoder import Decoder, input_bounds
from ...executors._executor import Executor, Result
from .._channels import Channel, told_of
from .._noise import stream
from .._point import FerPoint, setting_of, width_for
from .._tally import CORRECTED, FRAMES, ITERATIONS
from ..noise._interface import Noise
from ._hunt import hunt_frames
from ._light import LightPatterns
from ._passes import PASSES, hunt_thoroughly
from ._runs import agree, estimate, lower_bound, run_once
from ._scores import modelled_seconds

_RUNS = 8  # that a point is planned for, and needs before it ends for its precision
_FEWEST_RUNS = 4  # whatever the limit
_FRAMES_A_SIZE = 24  # that a run decodes, for each unit of its size
_MEAN_ITERATIONS = 8  # of those frames
_RUN_SECONDS = 4
_SIZES = 256, 2048, 1 << 16  # the least; the least where the limit allows it; and the greatest
_HUNT_SHARE = 0.5  # of the frames, if the hunt goes to its whole depth
_BEAMS = 32, 8000


@dataclass(frozen=True)
class Limit:
    """The work for one point: frames, and seconds of one core as the cost model has them."""

    frames: float = math.inf
    seconds: float = math.inf

    def planned_frames(self, code: Code, decoder: Decoder, noise: Noise) -> float:
        return min(self.frames, self.seconds / _frame_seconds(code, decoder, noise))

    def is_reached(self, code: Code, decoder: Decoder, noise: Noise, work: Array) -> bool:
        frames, iterations = work[:2].tolist()
        return bool(frames >= self.frames or modelled_seconds(code, decoder, noise, frames, iterations) >= self.seconds)


def rare_fer(
    executor: Executor,
    code: Code,
    decoder: Decoder,
    channels: Sequence[Channel],
    limit: Limit,
    errors: int | None,
    seed: int,
    progress: Callable[[str], None],
) -> list[FerPoint]:
    """Points as precise as `errors` failures make them, or as `limit` allows.

    Points with the same decoder and as many levels share a hunt, at the quietest of them, and its work.
    """
    groups: dict[tuple[Decoder, int], list[Channel]] = {}
    for channel in sorted(channels, key=lambda channel: channel.alpha):
        levels = channel.on(code, input_bounds(decoder)).level_rates.shape[1]
        groups.setdefault((told_of(channel, decoder), levels), []).append(channel)
    points: dict[Channel, FerPoint] = {}
    for (told, _), group in groups.items():
        noise = group[0].on(code, input_bounds(decoder))
        beam = _beam(noise, len(group) * limit.planned_frames(code, told, noise))
        patterns, work = hunt_thoroughly(executor, code, told, group[0], seed, progress, beam=beam)
        for channel in group:
            points[channel] = rare_point(
                executor, code, decoder, channel, patterns, limit, errors, seed, progress, work // len(group)
            )
    return [points[channel] for channel in channels]


def rare_point(
    executor: Executor,
    code: Code,
    decoder: Decoder,
    channel: Channel,
    patterns: LightPatterns,
    limit: Limit,
    errors: int | None,
    seed: int,
    progress: Callable[[str], None],
    spent: Array | int = 0,
) -> FerPoint:
    """With the `patterns` of a hunt. `spent` is the `Scorer.work` that already counts against the limit."""
    told, noise = told_of(channel, decoder), channel.on(code, input_bounds(decoder))
    shared = code, told, channel, patterns, _size(code, told, noise, limit)
    keys = (stream("rare", seed, channel.kind, channel.alpha, number) for number in itertools.count())
    runs: list[Result] = []
    work, stopped_by = np.zeros(4, np.int64) + spent, "frames"
    progress(f"{decoder.name} at {channel.label}: splitting")
    with closing(executor.map(run_once, shared, keys, window=2 * executor.workers - 1)) as results:
        for run in results:
            runs.append(run)
            work = work + run["work"]
            if len(runs) < _FEWEST_RUNS:
                continue
            fer, low, high = estimate(runs)
            progress(f"{decoder.name} at {channel.label}: {fer:.2e} ({low:.2e} to {high:.2e}) after {len(runs)} runs")
            if errors and len(runs) >= _RUNS and agree(runs) and high - low <= width_for(errors) * fer:
                stopped_by = "errors"
                break
            if limit.is_reached(code, told, noise, work):
                break
    return _point(code, decoder, channel, runs, work, stopped_by)


def _point(
    code: Code, decoder: Decoder, channel: Channel, runs: list[Result], work: Array, stopped_by: str
) -> FerPoint:
    fer, low, high = estimate(runs)
    frames, _, failures, miscorrections = work.tolist()
    direct = np.sum([run["direct"] for run in runs], axis=0)
    return FerPoint(
        **setting_of(code, decoder, channel),
        method="rare",
        frames=frames,
        failures=failures,
        miscorrections=miscorrections,
        fer=fer,
        low=low,
        high=high,
        mean_iterations=float(direct[ITERATIONS] / direct[FRAMES]),
        stage_shares=(direct[CORRECTED:] / direct[FRAMES]).tolist(),
        stopped_by=stopped_by,
        at_least=lower_bound(runs),
        settled=agree(runs),
    )


def _beam(noise: Noise, frames: float) -> int:
    return int(np.clip(_HUNT_SHARE * frames / (PASSES * hunt_frames(noise, 1)), *_BEAMS))


def _size(code: Code, decoder: Decoder, noise: Noise, limit: Limit) -> int:
    """Large runs scatter less for their work, but a point needs several, and each is a task."""
    least, wanted, greatest = _SIZES
    as_a_task = np.clip(_RUN_SECONDS / (_FRAMES_A_SIZE * _frame_seconds(code, decoder, noise)), wanted, greatest)
    allowed = (1 - _HUNT_SHARE / 2) * limit.planned_frames(code, decoder, noise) / (_RUNS * _FRAMES_A_SIZE)
    return max(least, int(min(as_a_task, allowed)))


def _frame_seconds(code: Code, decoder: Decoder, noise: Noise) -> float:
    return modelled_seconds(code, decoder, noise, 1, _MEAN_ITERATIONS)
