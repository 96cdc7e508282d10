"""The curves that a search's report measures: which decoders, at which noise levels, and with how much work."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...codes._code import Code, priors_of
from ...decoding._cascade import Cascade
from ...decoding._decoder import input_bounds
from ...evaluators._channel_choice import channels_of, code_rate
from ...evaluators._channels import BinarySymmetric, Channel, CircuitNoise, Gaussian
from ...evaluators._curve import measure_curve
from ...evaluators._point import FerPoint
from ...executors._executor import Executor
from ...search._baselines import published_decoders, tuned_rivals
from ...search.families._families import working_alpha
from ...search.jobs._schema import CHANNEL_KEYS

# The work on a curve at depth 1. Soft reads have fewer rivals, and direct sampling needs more frames.
_SECONDS_FOUND = 8.0
_SECONDS_OTHER = 0.7
_SECONDS_OTHER_SOFT = 2.5
_ERRORS = 400  # a point is then known to 10%
_ROUND_ALPHAS = [float(f"{digit}e{power}") for power in range(-12, 0) for digit in (1, 1.5, 2, 3, 4, 5, 7)]
_MOST_ALPHAS = 12
_STEEP_FROM = 25  # errors a frame; with more, the whole waterfall lies between a few of the round α
_STEPS_BEYOND = 3  # standard deviations of a frame's errors, over which a FER rises from 1e-3 to a half
_LARGEST_STEP = 1.5  # as a factor of the raw error rate, for frames with very few errors
_DECIBEL_GRID = 0.05


def aims_of(code: Code, found: Cascade, objective: Mapping[str, Any], stored: Sequence[FerPoint]) -> list[Channel]:
    """The job's points, or the α that the search chose. Rivals read the levels of `found` on them."""
    given = {key: objective[key] for key in CHANNEL_KEYS if objective.get(key)}
    if not given and priors_of(code) is None:
        return [BinarySymmetric(point.alpha) for point in stored[:1]]
    channels = channels_of(code, **given)
    return [replace(each, bounds=input_bounds(found)) if isinstance(each, Gaussian) else each for each in channels]


def measure_curves_of_run(
    executor: Executor,
    code: Code,
    found: Cascade,
    aims: Sequence[Channel],
    depth: float,
    seed: int,
    progress: Callable[[str], None],
) -> list[FerPoint]:
    """The curves of the decoder, of its first stage, of strong rivals and, on hard reads, of the published rules."""
    soft = any(aim.soft for aim in aims)
    channels = channels_of_run(executor, code, found, aims)
    first_stage = replace(found, stages=found.stages[:1], name=f"{found.name}, stage 0 alone")
    others = [
        *([first_stage] if len(found.stages) > 1 else []),
        *([] if soft else published_decoders(code)),
        *tuned_rivals(executor, code, (aims or channels)[0], _SECONDS_OTHER * depth, progress),
    ]
    points = measure_found(executor, code, found, channels, depth, seed, progress)
    seconds = depth * (_SECONDS_OTHER_SOFT if soft else _SECONDS_OTHER)
    for other in others:
        points += measure_curve(executor, code, other, channels, seconds, _errors(depth), seed, progress)
    return points


def measure_found(
    executor: Executor,
    code: Code,
    found: Cascade,
    channels: Sequence[Channel],
    depth: float,
    seed: int,
    progress: Callable[[str], None],
) -> list[FerPoint]:
    return measure_curve(executor, code, found, channels, _SECONDS_FOUND * depth, _errors(depth), seed, progress)


def channels_of_run(executor: Executor, code: Code, found: Cascade, aims: Sequence[Channel]) -> list[Channel]:
    """The points of a run's curves."""
    has_alphas = all(isinstance(aim, BinarySymmetric) for aim in aims)
    if not has_alphas or (aims and code.n * min(aim.alpha for aim in aims) >= _STEEP_FROM):
        return _around(code, aims)
    alphas = _round_alphas(working_alpha(executor, code, found), [aim.alpha for aim in aims])
    return [BinarySymmetric(alpha) for alpha in alphas]


def _errors(depth: float) -> int:
    return round(_ERRORS * max(depth, 1))


def _round_alphas(knee: float, aims: Sequence[float]) -> list[float]:
    """The job's own α, and round ones from below those to just above the `knee`, which a search would choose."""
    low, high = min([knee / 5, *(aim / 2 for aim in aims)]), min(max([1.5 * knee, *aims]), 0.5)
    grid = [a for a in _ROUND_ALPHAS if 0.99 * low <= a <= high and all(abs(a / aim - 1) > 0.1 for aim in aims)]
    return sorted({*grid[:: len(grid) // _MOST_ALPHAS + 1], *aims})


def _around(code: Code, aims: Sequence[Channel]) -> list[Channel]:
    """The aims, and points from one step below them to a few above. A step is a deviation of a frame's errors."""
    quietest, noisiest = min(aims, key=_raw_rate), max(aims, key=_raw_rate)
    step = min(1 + 1 / math.sqrt(code.n * noisiest.alpha), _LARGEST_STEP)
    count = math.ceil(math.log(noisiest.alpha / quietest.alpha, step)) + _STEPS_BEYOND
    powers = range(-1, count + 1, count // _MOST_ALPHAS + 1)
    grid = [round_neighbour(code, quietest, step**power) for power in powers]
    apart = [each for each in grid if all(abs(math.log(each.alpha / aim.alpha, step)) > 0.5 for aim in aims)]
    return sorted({*apart, *aims}, key=_raw_rate)


def round_neighbour(code: Code, channel: Channel, factor: float) -> Channel:
    """About `factor` times as noisy, at a round number on the same axis. A measured channel has no neighbours."""
    noisier = channel.noisier(factor)
    if isinstance(noisier, CircuitNoise):
        return noisier.rounded()
    alpha = float(f"{noisier.alpha:.3g}")
    if isinstance(channel, BinarySymmetric):
        return BinarySymmetric(alpha)
    if not isinstance(channel, Gaussian) or not isinstance(noisier, Gaussian):
        return channel
    if channel.ebn0 is None:
        return Gaussian.at_rber(alpha, channel.bounds)
    decibels = channel.ebn0 - 20 * math.log10(noisier.sigma / channel.sigma)
    return Gaussian.at_ebn0(round(round(decibels / _DECIBEL_GRID) * _DECIBEL_GRID, 2), code_rate(code), channel.bounds)


def _raw_rate(channel: Channel) -> float:
    return channel.alpha
