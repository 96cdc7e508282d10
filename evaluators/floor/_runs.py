"""One independent run of the rare method, and what several say together."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import gammaincinv, stdtrit

from ...codes._code import Code
from ...core._arrays import Array
from ...decoding._decoder import Decoder, input_bounds
from ...executors._executor import Result
from .._channels import Bounds, Channel
from .._noise import stream
from .._point import Rate, clopper_pearson
from .._tally import FAILURES, FRAMES, tally
from ..noise._hard import HardNoise
from ..noise._interface import Noise
from ._light import LightPatterns
from ._planting import Planting
from ._sample import Sample
from ._scores import FAILED, Scorer
from ._splitting import split

_PLANTED_SHARE = 16  # a run plants failing patterns in one frame for so many of its size
_DIRECT_SHARE = 4  # and draws one from the channel itself, for the mean iterations
_FEWEST_ERRORS = 1.0  # in a mean frame of splitting
_TAIL = 0.025
_LUCKY_RUN = 5  # times the mean
_AGREEING_RUNS, _AGREEING_SHARE = 5, 0.75


def run_once(code: Code, decoder: Decoder, channel: Channel, patterns: LightPatterns, size: int, key: int) -> Result:
    """The FER in two parts: frames that hold a failing pattern, by planting, and all others, by splitting."""
    bounds = input_bounds(decoder)
    noise, scorer = channel.on(code, bounds), Scorer(code, decoder)
    direct = noise.draw(min(size // _DIRECT_SHARE, noise.batch_size), stream(key, "direct"))
    direct_tally = tally(decoder, scorer.decode(direct, stream(key, "decoder")))
    del direct
    failures = _split_failures(scorer, code, channel, bounds, patterns, size, stream(key, "splitting"))
    failing = patterns.failing
    planted = np.zeros(1)
    if failing.probabilities(noise).any():
        planting = Planting(failing, noise)
        planted = _planted_weights(planting, scorer, noise, size // _PLANTED_SHARE, stream(key, "planting"))
        failures = [part.times(planting.densities(part.frames) == 0) for part in failures]
    return {
        "planted": np.array([planted.sum(), np.square(planted / (planted.sum() or 1)).sum()]),
        "split": np.array([math.fsum(part.weights.sum() for part in failures)]),
        "direct": direct_tally,
        "work": scorer.work,
    }


def _split_failures(
    scorer: Scorer, code: Code, channel: Channel, bounds: Bounds | None, patterns: LightPatterns, size: int, key: int
) -> list[Sample]:
    """Chains cannot move an error where the channel hardly makes any. They then run on a noisier one."""
    noise = channel.on(code, bounds)
    least_factor = max(_FEWEST_ERRORS / noise.mean_errors, 1) if isinstance(noise, HardNoise) else 1

    def noise_at(factor: float) -> Noise:
        return channel.noisier(least_factor * max(factor, 1)).on(code, bounds)

    failures = split(scorer, noise_at, patterns, size, key)
    if least_factor == 1:
        return failures
    return [part.times(noise.likelihood_ratios(part.frames, noise_at(1))) for part in failures]


def _planted_weights(planting: Planting, scorer: Scorer, noise: Noise, count: int, key: int) -> Array:
    """Of the frames that fail."""
    frames = planting.draw(min(count, noise.batch_size), key)
    return np.asarray((scorer(frames, stream(key, "decoder")) == FAILED) / (len(frames) * planting.densities(frames)))


def estimate(runs: Sequence[Result]) -> Rate:
    """The mean of two or more runs, with Student's interval for its logarithm, since runs scatter by ratios.

    A few runs of splitting are far above the rest, so the upper end allows for one that has not been seen. Without a
    failure, only the frames that were drawn directly say anything.
    """
    rates = _rates(runs)
    if not (mean := float(rates.mean())):
        direct = np.sum([run["direct"] for run in runs], axis=0)
        return Rate(0.0, 0.0, float(clopper_pearson(direct[FAILURES], direct[FRAMES])[1]))
    relative_error = float((rates / mean).std(ddof=1)) / math.sqrt(len(runs))
    factor = math.exp(float(stdtrit(len(runs) - 1, 1 - _TAIL)) * relative_error)
    by_splitting = math.fsum(run["split"][0] for run in runs) / len(runs)
    high = mean * factor + (_LUCKY_RUN - 1) * by_splitting / (len(runs) + 1)
    return Rate(min(mean, 1.0), min(max(mean / factor, lower_bound(runs)), 1.0), min(high, 1.0))


def lower_bound(runs: Sequence[Result]) -> float:
    """The lower end of the planted part's 95% interval, as Fay and Feuer have it for weighted counts."""
    sums, relative_squares = np.array([run["planted"] for run in runs]).T
    if not sums.any():
        return 0.0
    variance = float((np.square(sums / sums.sum()) * relative_squares).sum())
    return min(float(sums.mean()) * variance * float(gammaincinv(1 / variance, _TAIL)), 1.0)


def agree(runs: Sequence[Result]) -> bool:
    """Whether five runs' worth carry the estimate, or of fewer runs three quarters. If not, the interval is a guess."""
    rates = _rates(runs)
    return bool(
        rates.any() and np.square(rates / rates.sum()).sum() <= 1 / min(_AGREEING_RUNS, _AGREEING_SHARE * len(runs))
    )


def _rates(runs: Sequence[Result]) -> Array:
    return np.array([run["planted"][0] + run["split"][0] for run in runs])
