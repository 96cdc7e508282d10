"""The section of a search's report on the error floor."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial
from typing import NamedTuple

import numpy as np

from ...codes._code import Code
from ...decoding._cascade import Cascade
from ...decoding._load import load_decoder
from ...evaluators._channels import Channel
from ...evaluators._curve import measure_rare
from ...evaluators._point import FerPoint
from ...evaluators.floor._failures import Failures, described
from ...evaluators.floor._hunt import DEPTH
from ...evaluators.floor._passes import hunt_thoroughly
from ...evaluators.floor._rare import Limit, rare_point
from ...evaluators.floor._texts import conclusion, group_table
from ...executors._executor import Executor
from .._curve_sections import add_points
from .._curves import code_title, draw_fer
from .._depth import RARE_DEPTH
from .._failure_drawings import failure_sheet
from .._page import Page, to_csv
from ._measure import round_neighbour

_FACTORS = 0.3, 0.5, 0.75  # of the raw error rate at the job's quietest point
_SECONDS = 4.0  # of work on a point, at depth 1
_ERRORS = 50
_BEAM, _BEAMS = 2000, (32, 32_000)
_DRAWN = 8


class Floor(NamedTuple):
    """The shares of the `failures` are at the first of the `points`."""

    failures: Failures
    points: list[FerPoint]


def measure_floor(
    executor: Executor,
    code: Code,
    found: Cascade,
    aim: Channel,
    curves: Sequence[FerPoint],
    depth: float,
    seed: int,
    progress: Callable[[str], None],
) -> Floor:
    """A hunt, and points below `aim` for the decoder and for the min-sum that does best on the `curves`."""
    channels = list(dict.fromkeys(round_neighbour(code, aim, factor) for factor in _FACTORS))
    beam = int(np.clip(_BEAM * depth, *_BEAMS))
    hunted, _ = hunt_thoroughly(executor, code, found, channels[0], seed, progress, beam=beam)
    points: list[FerPoint] = []
    if depth >= RARE_DEPTH:
        limit = Limit(seconds=_SECONDS * depth)
        for channel in channels:
            points.append(rare_point(executor, code, found, channel, hunted, limit, _ERRORS, seed, progress))
        if rival := _best_min_sum(curves, aim):
            seconds = limit.seconds * len(channels)
            points += measure_rare(executor, code, load_decoder(rival), channels, seconds, _ERRORS, seed, progress)
    first = points[0] if points else None
    return Floor(described(executor, code, found, channels[0], hunted.failing, first, DEPTH, _DRAWN, seed), points)


def add_floor(page: Page, code: Code, floor: Floor) -> None:
    found, points = floor
    page.heading("Error floor")
    if points:
        caption = "Estimates by the rare method, with 95% intervals. It can miss a way of failing."
        drawing = partial(draw_fer, points, code_title(code, points))
        page.figure("floor", caption, [drawing], to_csv([asdict(point) for point in points]))
        add_points(page, points, "The numbers")
    page.text(conclusion(found) + " Shares are at the floor's quietest point." * bool(points and found.groups))
    if found.groups:
        page.table(*group_table(found))
        caption = "`tbf failures` hunts further, and writes such patterns as words to replay."
        drawing = partial(failure_sheet, code, found, _DRAWN)
        page.figure("failures", caption, [drawing], to_csv([asdict(group) for group in found.groups]), wide=True)


def _best_min_sum(curves: Sequence[FerPoint], aim: Channel) -> str | None:
    """Of the rivals, which unlike a cascade keep bits on their edges."""
    rivals = [point for point in curves if "min-sum" in point.decoder and (point.stored_bits or {}).get("edges")]
    at_aim = [point for point in rivals if point.alpha == aim.alpha]
    return min(at_aim, key=lambda point: point.high).decoder if at_aim else None
