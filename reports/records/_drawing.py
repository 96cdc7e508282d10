"""The figure of a code's records: FER and mean iterations, side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from scipy.optimize import brentq

from ...codes._code import Code
from ...evaluators._channel_choice import code_rate
from ...evaluators._channels import Gaussian
from ...evaluators._labels import RAW_RATE, noise_axis, reads_text
from ...evaluators._point import FerPoint
from .._curves import code_title, fer_panel, iterations_panel
from .._figure import add_legend
from ._claims import too_few
from ._contests import Curves, Entrant, points_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SIGN_OFF = 1e-15  # failed frames for each bit of data, in flash
_LOWEST_FER = 1e-15  # of a figure with a floor
_RAW_ERROR_RATES = 1e-9, 0.49  # between which the capacity falls to the rate of any code in use
_MARGIN = 1.06  # of the axis, beyond the outermost point or limit


def draw_records(code: Code, curves: Curves, figure: "Figure") -> None:
    points = [
        replace(point, decoder=_legend(entrant, point)) for entrant, curve in curves.items() for point in curve.values()
    ]
    sign_off = sign_off_rate(code, curves)
    figure.set_size_inches(9, 5 if sign_off else 4)
    figure.suptitle(code_title(code, points), fontsize="medium")
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    iterations_panel(right, points)
    add_legend(figure, fer_panel(left, points, too_few))
    if sign_off:
        _mark_sign_off(left, sign_off)
    if limits := capacity_limits(code, curves):
        _mark_limits(left, limits, points)
    if sign_off:
        _thin_ticks(left, (1, 1.5, 2, 3, 4, 5, 7))
        _thin_ticks(right, (1, 2, 5))


def sign_off_rate(code: Code, curves: Curves) -> float | None:
    """The FER at which a flash code is signed off, if the curves go down its floor."""
    has_floor = any(point.method == "rare" for point in points_of(curves))
    return SIGN_OFF * code.k if has_floor and code.name.startswith("flash") else None


def _thin_ticks(axes: "Axes", digits: tuple[float, ...]) -> None:
    """A floor makes the axis of the noise too long for the usual labels."""
    from matplotlib.ticker import LogLocator

    axes.xaxis.set_major_locator(LogLocator(subs=digits))
    axes.xaxis.set_major_formatter("{x:g}")


def _mark_sign_off(axes: "Axes", rate: float) -> None:
    axes.axhline(rate, color="0.35", linestyle="-.", linewidth=0.9)
    axes.annotate(
        f"sign-off: {rate:.0e}",
        (0, rate),
        (4, 3),
        ("axes fraction", "data"),
        "offset points",
        color="0.25",
        fontsize="small",
    )
    axes.set_ylim(bottom=_LOWEST_FER)


def capacity_limits(code: Code, curves: Curves) -> dict[str, float]:
    """For each kind of read, the raw error rate at which the capacity falls to the code's rate.

    Only a figure with soft reads over the raw error rate has them.
    """
    if noise_axis(points_of(curves)) is not RAW_RATE:
        return {}

    def surplus(rber: float, bounds: tuple[float, ...]) -> float:
        return Gaussian.at_rber(rber).capacity(bounds) - code_rate(code)

    reads = {reads_text(point): entrant.bounds for entrant, curve in curves.items() for point in curve.values()}
    return {text: float(brentq(surplus, *_RAW_ERROR_RATES, args=(bounds,))) for text, bounds in reads.items()}


def _legend(entrant: Entrant, point: FerPoint) -> str:
    kilobits = sum((point.stored_bits or {}).values()) / 1000
    return f"{entrant.title}: {entrant.iterations:,} iterations, {kilobits:.3g} kbit"


def _mark_limits(axes: "Axes", limits: Mapping[str, float], points: Sequence[FerPoint]) -> None:
    from matplotlib.ticker import LogLocator

    for reads, limit in limits.items():
        axes.axvline(limit, color="0.35", linestyle="--", linewidth=0.9)
        axes.annotate(
            f"capacity, {reads}: {limit:.3g}",
            (limit, 1),
            xycoords=("data", "axes fraction"),
            xytext=(-3, -4),
            textcoords="offset points",
            rotation=90,
            ha="right",
            va="top",
            color="0.25",
            fontsize="small",
        )
    rates = [*limits.values(), *(point.alpha for point in points)]
    axes.set_xlim(min(rates) / _MARGIN, max(rates) * _MARGIN)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8)))
    axes.xaxis.set_major_formatter("{x:g}")
