"""The closing table: a found decoder beside the published rules and tuned rivals, all on the same input."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..decoding._cascade import Cascade
from ..decoding._decoder import Decoder, iteration_nanoseconds
from ..evaluators._channels import Channel, Gaussian, Measured, told_of
from ..evaluators._curve import measure_curve, measure_rare
from ..evaluators._point import FerPoint
from ..evaluators.floor._hunt import hunt_seconds
from ..evaluators.floor._passes import PASSES, hunt_thoroughly
from ..executors._executor import Executor
from ._baselines import ERRORS, measure_briefly, published_decoders, tuned_rivals
from .jobs._job import Job
from .jobs._status import FEWEST_FAILURES

# A decoder's allowance is in seconds of one core, as the cost model has them. It grows with the search's own work.
_STUCK_FRAMES = 2  # a rival gets the time of so many stuck frames for each rule that the search scored
_LEAST_RIVAL_SECONDS = 0.02
_MOST_RIVAL_SECONDS = 2.0
_OWN_SHARE = 10  # the found decoder's allowance over a rival's
_LEAST_OWN_SECONDS = 3.0
_MOST_OWN_SECONDS = 10.0
_FLOOR_SHARE = 4  # the allowance for a point by the rare method, or for a hunt, over a rival's
_NARROWEST_BEAM, _WIDEST_BEAM = 16, 3000
_YARDSTICK = "layered-min-sum"  # the rival whose light failures are hunted too


class ClosingTable(NamedTuple):
    points: list[FerPoint]  # the found decoder's, then those of each published decoder
    rivals: list[FerPoint]
    lightest: dict[str, int | None]  # the fewest errors that a hunt made it, and then min-sum, fail on


def closing_table(
    job: Job, found: Cascade, evaluations: int, executor: Executor, progress: Callable[[str], None]
) -> ClosingTable:
    code = job.code
    assert code is not None
    channels = [_as_read(channel, job.bounds) for channel in job.channels]
    work = 1e-9 * _STUCK_FRAMES * evaluations * job.first_limit * iteration_nanoseconds(found, code)
    own_seconds = float(np.clip(_OWN_SHARE * work, _LEAST_OWN_SECONDS, _MOST_OWN_SECONDS))
    rival_seconds = float(np.clip(work, _LEAST_RIVAL_SECONDS, _MOST_RIVAL_SECONDS))
    floor_seconds = _FLOOR_SHARE * rival_seconds

    def briefly(decoders: Sequence[Decoder], seconds: float) -> list[FerPoint]:
        return measure_briefly(executor, code, [(each, seconds) for each in decoders], channels, job.seed, progress)

    def sharpened(decoder: Decoder, points: list[FerPoint], others: list[FerPoint]) -> list[FerPoint]:
        """By the rare method, where a point has too few failures to be told from one of the others."""
        blurred = [channel for channel, point in zip(channels, points, strict=True) if _is_blurred(point, others)]
        rare = (
            measure_rare(executor, code, decoder, blurred, floor_seconds, ERRORS, job.seed, progress) if blurred else []
        )
        by_channel = dict(zip(blurred, rare, strict=True))
        return [by_channel.get(channel, point) for channel, point in zip(channels, points, strict=True)]

    own = points_of(job, found, executor, progress, own_seconds)
    baselines = briefly([] if job.soft else published_decoders(code), _LEAST_OWN_SECONDS)
    tuned = tuned_rivals(executor, code, channels[0], rival_seconds, progress)
    sampled = briefly(tuned, rival_seconds)
    own = sharpened(found, own, sampled)
    rivals = []
    for index, rival in enumerate(tuned):
        rivals += sharpened(rival, sampled[index * len(channels) :][: len(channels)], own)

    hunted = [found, *(rival for rival in tuned if rival.name.startswith(_YARDSTICK))] if job.floor else []
    quietest = min(channels, key=lambda channel: channel.alpha)
    a_place = PASSES * hunt_seconds(code, found, quietest.on(code, job.bounds), beam=1)
    beam = int(np.clip(floor_seconds / a_place, _NARROWEST_BEAM, _WIDEST_BEAM))
    lightest = {}
    for decoder in hunted:
        patterns, _ = hunt_thoroughly(
            executor, code, told_of(quietest, decoder), quietest, job.seed, progress, beam=beam
        )
        lightest[decoder.name] = patterns.lightest_failure
    return ClosingTable(own + baselines, rivals, lightest)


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


def _is_blurred(point: FerPoint, others: list[FerPoint]) -> bool:
    """Whether it has too few failures for a FER, and an interval that meets that of another at its noise."""
    if point.failures >= FEWEST_FAILURES and not point.only_bound:
        return False
    return any(other.alpha == point.alpha and other.low <= point.high and point.low <= other.high for other in others)
