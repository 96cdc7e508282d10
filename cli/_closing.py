"""How a search ends in the terminal: a verdict in one sentence, and one table."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

from ..evaluators._labels import noise_axis
from ..evaluators._point import FerPoint
from ..reports._figure import label
from ..search.jobs._status import closing_points, missed_guarantee
from ._certify import print_certificate
from ._output import print_table

WIDTH = 100
_LONGEST_NAME = 24
_SURE_GAP = 10  # between two intervals, if the runs behind one of them disagree


def print_result(result: Mapping[str, Any]) -> None:
    """`result` is what a run folder stores."""
    points = [FerPoint(**point) for point in closing_points(result)]
    certificate = result["certificate"]
    if not result.get("improved", True):
        print("The search did NOT improve on the rule that it started from, and hands over that rule.")
    if result["loss"] is not None:
        print(f"Loss: {result['loss']:.6g}")
    if missed_guarantee(result):
        print("The guarantee that the job asks for was NOT reached. A larger budget extends the search.")
    if certificate and points:
        print(f"It is certified for every error pattern of weight up to {certificate['guaranteed']}.")
    if points:
        print(f"\n{textwrap.fill(verdict(result), WIDTH, break_on_hyphens=False)}")
    if lightest := result.get("lightest"):
        print(textwrap.fill(_lightest_text(lightest), WIDTH, break_on_hyphens=False))
    if result["front"]:
        print("\nThe Pareto front, on fresh noise:")
        _print_front(result["front"])
    elif points:
        print()
        _print_points(points)
        if any(point.settled is False for point in points):
            print("\nA FER with ? is from the rare method, whose runs disagreed. It may be well off.")
        print("\nThese are on fresh noise. `--json` and `tbf report` have every rival's settings, and more.")
        for name in dict.fromkeys(point.decoder for point in points if point.decoder.startswith("layered-min-sum:")):
            print(f"For `tbf fer`, this min-sum is {name}")
    elif certificate:
        print()
        print_certificate(certificate)


def verdict(result: Mapping[str, Any]) -> str:
    """The decoder at the job's first point, against the published rule and the rival that it fares worst against."""
    published, rivals, noisier = (
        [FerPoint(**point) for point in closing_points({key: result.get(key, [])})]
        for key in ("points", "rivals", "noisier")
    )
    ours = published.pop(0)
    axis = noise_axis([ours])
    published = [point for point in published if point.decoder != ours.decoder]
    hardest = [_hardest(ours, others) for others in (published, rivals)]
    clauses = [_against(ours, other) for other in hardest if other]
    sentence = f"At {axis.place(ours)} it {', and '.join(clauses) or f'has a FER of {_rate_text(ours)}'}"
    if noisier and (rival := _hardest(noisier[0], noisier[1:])):
        sentence += f"; at {axis.place(noisier[0])} it {_against(noisier[0], rival)}"
    return f"{sentence}."


def _lightest_text(lightest: Mapping[str, int | None]) -> str:
    ours, *theirs = (
        "none" if errors is None else f"{errors} error{'s' * (errors > 1)}" for errors in lightest.values()
    )
    beside = "".join(f", against {errors} for min-sum" for errors in theirs)
    return f"The lightest failure that a fresh hunt found: {ours}{beside}. A hunt is no guarantee."


def _hardest(ours: FerPoint, others: Sequence[FerPoint]) -> FerPoint | None:
    """Of those at our point: the best one that beats us, or else one that may, or else the best."""

    def rank(other: FerPoint) -> tuple[int, float]:
        outcome = 0 if other.high < ours.low else 2 if ours.high < other.low else 1
        return outcome, other.high if other.only_bound else other.fer

    return min((other for other in others if other.alpha == ours.alpha), key=rank, default=None)


def _against(ours: FerPoint, other: FerPoint) -> str:
    name = _short_name(other)
    if False in (ours.settled, other.settled) and max(ours.low, other.low) < _SURE_GAP * min(ours.high, other.high):
        return f"cannot be told from {name} on this sample"
    if ours.high < other.low:
        return f"fails {_factor(ours, other)}less often than {name}"
    if other.high < ours.low:
        factor = _factor(other, ours)
        return f"fails {factor}as often as {name}" if factor else f"fails more often than {name}"
    return f"cannot be told from {name} on this sample"


def _factor(better: FerPoint, worse: FerPoint) -> str:
    """If either is only a bound, the factor is the gap between the intervals. One under 1.1 is left unsaid."""
    if not better.high:
        return ""
    if better.only_bound or worse.only_bound:
        gap = worse.low / better.high
        step = 10 ** (math.floor(math.log10(gap)) - 1)
        return f"at least {gap // step * step:,.10g} times " if gap >= 1.1 else ""
    ratio = worse.fer / better.fer
    return f"{float(f'{ratio:.2g}'):,.10g} times " if ratio >= 1.1 else ""


def _print_points(points: Sequence[FerPoint]) -> None:
    axis = noise_axis(points)
    alphas = list(dict.fromkeys(point.alpha for point in points))
    print_table(
        ["decoder", axis.heading, "FER", "95% interval", "iterations", "bits stored"],
        (
            [
                label(_short_name(point), _LONGEST_NAME),
                axis.text(point),
                _rate_text(point),
                f"{point.low:.1e} to {point.high:.1e}",
                f"{point.mean_iterations:.1f}",
                sum(point.stored_bits.values()) if point.stored_bits else "",
            ]
            for point in sorted(points, key=lambda point: alphas.index(point.alpha))
        ),
    )


def _print_front(front: Sequence[Mapping[str, Any]]) -> None:
    print_table(
        ["decoder", "FER", "guaranteed", "iterations"],
        (
            [
                row["decoder"],
                f"{row['fer']:.2e}" if row["fer"] else f"< {row['high']:.1e}",
                row["guaranteed"],
                f"{row['mean_iterations']:.3f}",
            ]
            for row in front
        ),
    )


def _rate_text(point: FerPoint) -> str:
    return f"< {point.high:.1e}" if point.only_bound else f"{point.fer:.2e}{'?' * (point.settled is False)}"


def _short_name(point: FerPoint) -> str:
    """A rival's name without its settings."""
    name, _, settings = point.decoder.partition(":")
    return name if "=" in settings else point.decoder
