"""FER curves within an allowance of work. No clock is read, so the same call gives the same numbers."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import asdict

import numpy as np

from ..codes._code import Code
from ..decoding._decoder import (
    Decoder,
    check_decoder,
    for_channel,
    iteration_nanoseconds,
)
from ..executors._executor import Executor, Result
from ..executors._threads import Threads
from ._direct import direct_fer, whole_batches
from ._noise import stream
from ._point import FerPoint
from ._stratified import Survey
from ._tally import FRAMES, ITERATIONS

_FIRST_STEP = 512
_FRAME_NANOSECONDS = 200  # to draw a frame and load it
_PILOT_FRAMES = 1024
_TARGET_SHARES = 3  # of the work, where every other α has one


def measure_curve(
    executor: Executor,
    code: Code,
    decoder: Decoder,
    alphas: Sequence[float],
    seconds: float,
    errors: int,
    seed: int,
    progress: Callable[[str], None],
) -> list[FerPoint]:
    """Points as precise as `errors` failures make them, or as about `seconds` of one core allow.

    A limit on frames would not bound the time: a frame that fails can cost a thousand times more than one that does
    not. A decoder that is told α has a survey for each; the high α go first, and leave what they do not need.
    """
    check_decoder(decoder, code, all_zero=True)
    groups: dict[Decoder, list[float]] = {}
    for alpha in sorted(alphas, reverse=True):
        groups.setdefault(for_channel(decoder, alpha), []).append(alpha)
    points: dict[float, FerPoint] = {}
    for index, (variant, own) in enumerate(groups.items()):
        survey = Survey(executor, code, variant, stream("stratified", seed))
        allowance = seconds / min(len(groups) - index, 3)
        stopped_by, spent = "frames", 0.0
        while stopped_by == "frames" and spent * 1.15 <= max(allowance, 0):
            done = int(survey.decoded[FRAMES])
            stopped_by = survey.run(own, done + max(_FIRST_STEP, math.ceil(done / 3)), errors, progress)
            spent = _seconds(code, variant, float(survey.decoded[FRAMES]), float(survey.decoded[ITERATIONS]))
        seconds -= spent
        points |= {alpha: survey.point(alpha, stopped_by) for alpha in own}
    return [points[alpha] for alpha in alphas]


def measure_curves(
    executor: Executor,
    code: Code,
    plan: Sequence[tuple[Decoder, float]],
    alphas: Sequence[float],
    errors: int,
    seed: int,
    progress: Callable[[str], None],
) -> list[list[FerPoint]]:
    """`measure_curve` for each (decoder, seconds), as one task each: a brief one's steps are too small to share."""
    curves = []
    for (decoder, _), got in zip(plan, executor.map(_brief_curve, (code, alphas, errors, seed), plan), strict=True):
        curves.append([FerPoint(**point) for point in json.loads(got["json"].tobytes())])
        progress(f"measured {decoder.name}")
    return curves


def _brief_curve(code: Code, alphas: Sequence[float], errors: int, seed: int, task: tuple[Decoder, float]) -> Result:
    with Threads(1) as own:
        points = measure_curve(own, code, task[0], alphas, task[1], errors, seed, lambda line: None)
    return {"json": np.frombuffer(json.dumps([asdict(point) for point in points]).encode(), np.uint8)}


def measure_on_same_noise(
    executor: Executor,
    code: Code,
    decoder: Decoder,
    alphas: Sequence[float],
    target: float,
    seconds: float,
    errors: int,
    seed: int,
    progress: Callable[[str], None],
) -> list[FerPoint]:
    """`measure_curve` by direct sampling, in which every decoder reads the same frames, from the first on.

    The high α go first, and leave what they do not need. `target`, one of `alphas`, goes last and has the most.
    """
    shares = dict.fromkeys(sorted(set(alphas) - {target}, reverse=True), 1) | {target: _TARGET_SHARES}
    points: dict[float, FerPoint] = {}
    for alpha, share in shares.items():
        allowance = seconds * share / sum(shares[each] for each in shares if each not in points)
        pilot = direct_fer(executor, code, decoder, alpha, _PILOT_FRAMES, None, seed, progress)
        frames = whole_batches(code.n, alpha, allowance / _seconds(code, decoder, 1, pilot.mean_iterations))
        point = points[alpha] = direct_fer(executor, code, decoder, alpha, frames, errors, seed, progress)
        seconds -= _seconds(code, decoder, point.frames, point.frames * point.mean_iterations)
    return [points[alpha] for alpha in alphas]


def _seconds(code: Code, decoder: Decoder, frames: float, iterations: float) -> float:
    return 1e-9 * (frames * _FRAME_NANOSECONDS + iterations * iteration_nanoseconds(decoder, code))
