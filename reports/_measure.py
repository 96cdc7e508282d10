"""Stratified FER curves within an allowance of work. No clock is read, so the same call gives the same numbers."""

import math
from collections.abc import Callable, Sequence
from numbers import Real

from ..codes._code import Code
from ..core._errors import InputError
from ..decoding._decoder import (
    Decoder,
    check_decoder,
    for_channel,
    iteration_nanoseconds,
)
from ..evaluators._noise import stream
from ..evaluators._point import FerPoint
from ..evaluators._stratified import Survey
from ..evaluators._tally import FRAMES, ITERATIONS
from ..executors._executor import Executor

_FIRST_STEP = 512
_FRAME_NANOSECONDS = 200  # to draw a frame and load it
_MAX_DEPTH = 1e6


def check_depth(depth: object) -> float:
    if isinstance(depth, bool) or not isinstance(depth, Real) or not 0 < float(depth) <= _MAX_DEPTH:
        raise InputError(f"depth: {depth!r} is not a number above 0 and up to {_MAX_DEPTH:,.0f}; 1 is the default")
    return float(depth)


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
            spent = _seconds(code, variant, survey)
        seconds -= spent
        points |= {alpha: survey.point(alpha, stopped_by) for alpha in own}
    return [points[alpha] for alpha in alphas]


def _seconds(code: Code, decoder: Decoder, survey: Survey) -> float:
    frames, iterations = float(survey.decoded[FRAMES]), float(survey.decoded[ITERATIONS])
    return 1e-9 * (frames * _FRAME_NANOSECONDS + iterations * iteration_nanoseconds(decoder, code))
