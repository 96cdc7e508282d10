"""The paper's claims on FER and iterations, judged by 95% intervals. The thresholds are fixed before any sampling."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import stdtrit

from ...codes._code import Code
from ...decoding._cascade import Cascade
from ...evaluators._direct import direct_fer
from ...evaluators._noise import stream
from ...evaluators._point import FerPoint
from ...executors._executor import Executor
from .._claim import Claim, is_below, judged
from .._curves import fer_text
from .._depth import RARE_DEPTH

Curve = Sequence[FerPoint]
Interval = tuple[float, float]
LOW_ALPHA, HIGH_ALPHA = 0.0025, 0.005
FLOOR_ALPHAS = 0.0001, 0.001
_FIRST_STAGE_FER, _CLOSE, _BATCHES = 1e-4, 0.05, 16


def beats(key: str, ours: Curve, rival: Curve) -> Claim:
    pairs = list(zip(ours, rival, strict=True))
    parts = [is_below((one.low, one.high), (other.low, other.high)) for one, other in pairs]
    measured = f"lower FER at {parts.count(True)} of {len(parts)} α"
    for outcome, words in ((False, "higher"), (None, "undecided")):
        if alphas := [f"{one.alpha:g}" for one, part in zip(ours, parts, strict=True) if part is outcome]:
            measured += f", {words} at {', '.join(alphas)}"
    measured += f"; at α = {LOW_ALPHA:g}, {fer_text(_at(ours, LOW_ALPHA))} against {fer_text(_at(rival, LOW_ALPHA))}"
    return judged(key, f"{ours[0].decoder} beats {rival[0].decoder}", measured, parts)


def steeper(ours: Curve, rival: Curve) -> Claim:
    one, other = _slope(ours), _slope(rival)
    return judged(
        "bfd2-steeper-than-bp",
        f"The FER curve of {ours[0].decoder} is steeper than that of {rival[0].decoder}",
        f"log-log slope from α = {LOW_ALPHA:g} to {HIGH_ALPHA:g}: {_slope_text(one)} against {_slope_text(other)}",
        [is_below(other, one)],
    )


def steeper_in_the_floor(ours: Curve, rival: Curve) -> Claim:
    """From the rare method's points at `FLOOR_ALPHAS`. There are none at a small depth."""
    key, claim = "bfd2-steeper-than-bp-in-the-floor", "In the floor, BFD2's curve is steeper than BP's"
    if not ours:
        return judged(key, claim, f"it needs a depth of {RARE_DEPTH}", [None])
    one, other = _slope(ours, *FLOOR_ALPHAS), _slope(rival, *FLOOR_ALPHAS)
    low, high = FLOOR_ALPHAS
    measured = (
        f"log-log slope from α = {low:g} to {high:g}: {_slope_text(one)} against {_slope_text(other)}; at α = {low:g}, "
        f"{fer_text(_at(ours, low))} against {fer_text(_at(rival, low))}"
    )
    settled = all(point.settled for point in (*ours, *rival))
    return judged(key, claim, measured, [is_below(other, one) if settled else None])


def first_stage(alone: Curve) -> Claim:
    return judged(
        "first-stage",
        f"Below α = {LOW_ALPHA:g}, BFD2's first stage decodes over {1 - _FIRST_STAGE_FER:.2%} of frames",
        f"at α = {LOW_ALPHA:g} its FER is {fer_text(_at(alone, LOW_ALPHA))}; the claim needs less than "
        f"{_FIRST_STAGE_FER:.0e}",
        [is_below((p.low, p.high), (_FIRST_STAGE_FER, _FIRST_STAGE_FER)) for p in alone if p.alpha <= LOW_ALPHA],
    )


def close_iterations(single: Interval, cascade: Interval) -> Claim:
    ratio = cascade[0] / single[1], cascade[1] / single[0] if single[0] else math.inf
    return judged(
        "close-iterations",
        f"There, BFD2's mean iterations are close to BFD1's (taken as within {_CLOSE:.0%})",
        f"at α = {LOW_ALPHA:g}, {cascade[0]:.3f} to {cascade[1]:.3f} against {single[0]:.3f} to {single[1]:.3f}",
        [is_below(ratio, (1 + _CLOSE, 1 + _CLOSE)), is_below((1 - _CLOSE, 1 - _CLOSE), ratio)],
    )


def mean_iterations(
    executor: Executor, code: Code, decoder: Cascade, frames: int, seed: int, progress: Callable[[str], None]
) -> Interval:
    """Student's interval over batches of direct sampling at `LOW_ALPHA`.

    Slow frames too rare to be seen make up less than 3 / frames of all, so the upper end allows for that many.
    """
    size = max(1, frames // _BATCHES)
    seeds = (stream("iterations", seed, batch) for batch in range(_BATCHES))
    means = [direct_fer(executor, code, decoder, LOW_ALPHA, size, None, s, progress).mean_iterations for s in seeds]
    mean, half = float(np.mean(means)), float(stdtrit(_BATCHES - 1, 0.975) * np.std(means, ddof=1) / _BATCHES**0.5)
    return max(mean - half, 0.0), mean + half + 3 * decoder.max_iterations / (size * _BATCHES)


def _at(curve: Curve, alpha: float) -> FerPoint:
    return next(point for point in curve if point.alpha == alpha)


def _slope(curve: Curve, low: float = LOW_ALPHA, high: float = HIGH_ALPHA) -> Interval:
    """The least and the greatest slope that the two intervals allow."""
    left, right, run = _at(curve, low), _at(curve, high), math.log(high / low)
    least = math.log(right.low / left.high) / run if right.low and left.high else -math.inf
    return least, math.log(right.high / left.low) / run if left.low and right.high else math.inf


def _slope_text(slope: Interval) -> str:
    least, most = slope
    if math.isinf(most):
        return "unknown" if math.isinf(least) else f"at least {least:.1f}"
    return f"at most {most:.1f}" if math.isinf(least) else f"{least:.1f} to {most:.1f}"
