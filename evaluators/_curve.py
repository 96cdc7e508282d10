"""FER curves within an allowance of work. No clock is read, so the same call gives the same numbers."""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import asdict

import numpy as np

from ..codes._code import Code
from ..codes._puncturing import punctured_of
from ..decoding._decoder import (
    Decoder,
    check_decoder,
    for_channel,
    input_bounds,
    iteration_nanoseconds,
)
from ..executors._executor import Executor, Result
from ..executors._threads import Threads
from ._channels import BinarySymmetric, Channel, as_channel
from ._direct import direct_fer, pilot_frames, whole_batches
from ._noise import stream
from ._point import FerPoint
from ._stratified import Survey
from ._tally import FRAMES, ITERATIONS
from .floor._rare import Limit, rare_fer

Points = Sequence[Channel | float]  # of one kind of channel; a number is a crossover probability

_FIRST_STEP = 512
_FRAME_NANOSECONDS = 200  # to draw a frame and load it
_TARGET_SHARES = 3  # of the work, where every other point has one


def measure_curve(
    executor: Executor,
    code: Code,
    decoder: Decoder,
    points: Points,
    seconds: float,
    errors: int,
    seed: int,
    progress: Callable[[str], None],
) -> list[FerPoint]:
    """Points as precise as `errors` failures make them, or as about `seconds` of one core allow.

    A limit on frames would not bound the time: a frame that fails can cost a thousand times more than one that does
    not. The binary symmetric channel is stratified, unless bits are punctured; all else is sampled directly.
    """
    check_decoder(decoder, code, all_zero=True)
    channels = [as_channel(point) for point in points]
    for channel in channels:
        channel.check_input(decoder)
    if not isinstance(channels[0], BinarySymmetric) or punctured_of(code):
        quietest = min(channels, key=lambda channel: channel.alpha)
        return measure_on_same_noise(executor, code, decoder, channels, [quietest], seconds, errors, seed, progress)
    alphas = [channel.alpha for channel in channels]
    return _stratified_curve(executor, code, decoder, alphas, seconds, errors, seed, progress)


def _stratified_curve(
    executor: Executor,
    code: Code,
    decoder: Decoder,
    alphas: Sequence[float],
    seconds: float,
    errors: int,
    seed: int,
    progress: Callable[[str], None],
) -> list[FerPoint]:
    """A decoder that is told α has a survey for each; the high α go first, and leave what they do not need."""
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
    points: Points,
    errors: int,
    seed: int,
    progress: Callable[[str], None],
) -> list[list[FerPoint]]:
    """`measure_curve` for each (decoder, seconds), as one task each: a brief one's steps are too small to share."""
    # Stored journals know a binary symmetric channel by its α.
    plain = [each.alpha if isinstance(each, BinarySymmetric) else each for each in map(as_channel, points)]
    curves = []
    for (decoder, _), got in zip(plan, executor.map(_brief_curve, (code, plain, errors, seed), plan), strict=True):
        curves.append([FerPoint(**point) for point in json.loads(got["json"].tobytes())])
        progress(f"measured {decoder.name}")
    return curves


def _brief_curve(code: Code, points: Points, errors: int, seed: int, task: tuple[Decoder, float]) -> Result:
    with Threads(1) as own:
        curve = measure_curve(own, code, task[0], points, task[1], errors, seed, lambda line: None)
    return {"json": np.frombuffer(json.dumps([asdict(point) for point in curve]).encode(), np.uint8)}


def measure_rare(
    executor: Executor,
    code: Code,
    decoder: Decoder,
    points: Points,
    seconds: float,
    errors: int,
    seed: int,
    progress: Callable[[str], None],
) -> list[FerPoint]:
    """`measure_curve` by the rare method. The points have equal shares of the work, which has a least size."""
    channels = [as_channel(point) for point in points]
    return rare_fer(executor, code, decoder, channels, Limit(seconds=seconds / len(channels)), errors, seed, progress)


def measure_on_same_noise(
    executor: Executor,
    code: Code,
    decoder: Decoder,
    points: Points,
    targets: Points,
    seconds: float,
    errors: int,
    seed: int,
    progress: Callable[[str], None],
) -> list[FerPoint]:
    """`measure_curve` by direct sampling, in which every decoder reads the same frames, from the first on.

    The noisy points go first, and leave what they do not need. `targets`, among `points`, go last and have the most.
    """
    channels, favoured = [as_channel(point) for point in points], {as_channel(target) for target in targets}
    in_order = sorted(channels, key=lambda channel: (channel in favoured, -channel.alpha))
    shares = {channel: _TARGET_SHARES if channel in favoured else 1 for channel in in_order}
    measured: dict[Channel, FerPoint] = {}
    for channel, share in shares.items():
        allowance = seconds * share / sum(shares[each] for each in shares if each not in measured)
        point = direct_fer(executor, code, decoder, channel, pilot_frames(code.n), errors, seed, progress)
        frames = whole_batches(code.n, channel, allowance / _frame_seconds(code, decoder, channel, point))
        if frames > point.frames:
            point = direct_fer(executor, code, decoder, channel, frames, errors, seed, progress)
        seconds -= point.frames * _frame_seconds(code, decoder, channel, point)
        measured[channel] = point
    return [measured[channel] for channel in channels]


def _frame_seconds(code: Code, decoder: Decoder, channel: Channel, point: FerPoint) -> float:
    noise = channel.on(code, input_bounds(decoder))
    return _seconds(code, decoder, 1, point.mean_iterations) + 1e-9 * noise.nanoseconds


def _seconds(code: Code, decoder: Decoder, frames: float, iterations: float) -> float:
    return 1e-9 * (frames * _FRAME_NANOSECONDS + iterations * iteration_nanoseconds(decoder, code))
