"""The closing table: a found decoder beside the published rules and tuned rivals, all on the same input."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..codes._code import Code
from ..decoding._cascade import Cascade
from ..decoding._decoder import iteration_nanoseconds
from ..evaluators._channel_choice import code_rate
from ..evaluators._channels import BinarySymmetric, Channel, CircuitNoise, Gaussian, Measured
from ..evaluators._curve import measure_curve
from ..evaluators._point import FerPoint
from ..executors._executor import Executor
from ._baselines import ERRORS, measure_briefly, published_decoders, tuned_rivals
from ._knee import knee
from .jobs._job import Job
from .jobs._status import FEWEST_FAILURES

# A decoder's allowance is in seconds of one core, as the cost model has them. It grows with the search's own work.
_STUCK_FRAMES = 2  # a rival gets the time of so many stuck frames for each rule that the search scored
_LEAST_RIVAL_SECONDS = 0.02
_MOST_RIVAL_SECONDS = 2.0
_OWN_SHARE = 10  # the found decoder's allowance over a rival's
_LEAST_OWN_SECONDS = 3.0
_MOST_OWN_SECONDS = 10.0
_NOISIER_SHARE = 0.5  # of a rival's allowance, at the extra point, where failures are common
_NOISIER_FER = 0.1  # of the found decoder there, so that a few hundred frames tell a better rival from it


class ClosingTable(NamedTuple):
    points: list[FerPoint]  # the found decoder's, then those of each published decoder
    rivals: list[FerPoint]
    noisier: list[FerPoint]  # the found decoder's and the rivals' on a worse channel, if that is needed


def closing_table(
    job: Job, found: Cascade, evaluations: int, executor: Executor, progress: Callable[[str], None]
) -> ClosingTable:
    code = job.code
    assert code is not None
    channels = [_as_read(channel, job.bounds) for channel in job.channels]
    work = 1e-9 * _STUCK_FRAMES * evaluations * job.first_limit * iteration_nanoseconds(found, code)
    own_seconds = float(np.clip(_OWN_SHARE * work, _LEAST_OWN_SECONDS, _MOST_OWN_SECONDS))
    rival_seconds = float(np.clip(work, _LEAST_RIVAL_SECONDS, _MOST_RIVAL_SECONDS))

    def rivals_at(where: list[Channel], seconds: float) -> list[FerPoint]:
        plan = [(rival, seconds) for rival in tuned_rivals(executor, code, where[0], seconds, progress)]
        return measure_briefly(executor, code, plan, where, job.seed, progress)

    own = points_of(job, found, executor, progress, own_seconds)
    published = [] if job.soft else published_decoders(code)
    plan = [(decoder, _LEAST_OWN_SECONDS) for decoder in published]
    baselines = measure_briefly(executor, code, plan, channels, job.seed, progress)
    rivals = rivals_at(channels, rival_seconds)
    noisier = []
    if not any(_tells_apart(point, rivals) for point in own):
        progress("seeking a noisier point")
        worst = max(channels, key=lambda channel: channel.alpha)
        edge = _rounded(knee(executor, code, found, worst, _NOISIER_FER), worst, code)
        if edge.alpha > worst.alpha:
            noisier += measure_briefly(executor, code, [(found, _LEAST_OWN_SECONDS)], [edge], job.seed, progress)
            noisier += rivals_at([edge], _NOISIER_SHARE * rival_seconds)
    return ClosingTable(own + baselines, rivals, noisier)


def points_of(
    job: Job, decoder: Cascade, executor: Executor, progress: Callable[[str], None], seconds: float = _LEAST_OWN_SECONDS
) -> list[FerPoint]:
    """A cascade at the job's points."""
    assert job.code is not None
    channels = [_as_read(channel, job.bounds) for channel in job.channels]
    return measure_curve(executor, job.code, decoder, channels, seconds, ERRORS, job.seed, progress)


def _as_read(channel: Channel, bounds: tuple[float, ...]) -> Channel:
    """The channel that gives a rival no more than a decoder with these bounds reads."""
    if isinstance(channel, Gaussian):
        return replace(channel, bounds=bounds)
    if isinstance(channel, Measured):
        return Measured.of_counts(channel.shares(bounds), channel.name)
    return channel


def _tells_apart(ours: FerPoint, rivals: list[FerPoint]) -> bool:
    """Whether each rival at our point has failed often enough for a FER, or else has an interval clear of ours."""
    return all(
        min(ours.failures, rival.failures) >= FEWEST_FAILURES or rival.high < ours.low or ours.high < rival.low
        for rival in rivals
        if rival.alpha == ours.alpha
    )


def _rounded(channel: Channel, like: Channel, code: Code) -> Channel:
    """The nearest channel that a short number names, on the same axis as `like`."""
    if isinstance(channel, CircuitNoise):
        return channel.rounded()
    alpha = float(f"{channel.alpha:.3g}")
    if isinstance(channel, Gaussian) and like.ebn0 is not None:
        rate = code_rate(code)
        decibels = -10 * math.log10(2 * rate * channel.sigma**2)
        return Gaussian.at_ebn0(round(decibels, 2), rate, channel.bounds)
    if isinstance(channel, Gaussian):
        return Gaussian.at_rber(alpha, channel.bounds)
    return BinarySymmetric(alpha) if isinstance(channel, BinarySymmetric) else channel
