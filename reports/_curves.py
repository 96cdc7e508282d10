"""Error rates and mean iterations against the noise level."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..codes._code import Code, is_quantum, priors_of
from ..codes._quantum import logicals_of
from ..core._errors import InputError
from ..core._files import StrPath, write_file
from ..evaluators._labels import NoiseAxis, noise_axis, reads_text
from ..evaluators._point import FerPoint, Rate, bit_rate, frame_rate
from ..evaluators._reach import check_target
from ._figure import add_legend, bound_entry, draw_bound, label, look, render

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_Test = Callable[[FerPoint], bool]
_only_bound: _Test = attrgetter("only_bound")
_Legend = list[tuple["Artist", str]]

_CHANNEL_NAMES = {"bsc": "binary symmetric", "gaussian": "Gaussian", "measured": "measured"}
_TWO_PANELS_INCHES = 9.6
_POINTS_BETWEEN_BOUNDS = 4
_POINTS_FOR_BOUNDS = 20  # the width of all those at one place


def plot_fer(
    points: Iterable[FerPoint], path: StrPath, *, title: str | None = None, target_fer: float | None = None
) -> Path:
    """Draw the points that `fer` returns, a curve for each decoder, in a PDF, PNG or SVG file, and return its path.

    A `target_fer` is marked by a line.
    """
    kind = plot_format(path)
    given = list(points) if isinstance(points, Iterable) else []
    if not given or not all(isinstance(point, FerPoint) for point in given):
        raise InputError("points: must be one or more of the FerPoints that `fer` returns")
    write_file(path, *render(partial(draw_fer, given, title, target=check_target(target_fer)), kind))
    return Path(path)


def plot_format(path: StrPath) -> str:
    kind = Path(path).suffix.lower()[1:]
    if kind not in ("pdf", "png", "svg"):
        raise InputError(f"plot: {str(path)!r} does not end in .pdf, .png or .svg")
    if Path(path).is_dir():
        raise InputError(f"plot: {str(path)!r} is a folder")
    if not (parent := next(each for each in Path(path).absolute().parents if each.exists())).is_dir():
        raise InputError(f"plot: {str(path)!r} cannot be written: {parent} is a file")
    return kind


def code_title(code: Code, points: Sequence[FerPoint] = ()) -> str:
    """With the channel of the points, which is the binary symmetric one if none is given."""
    if priors_of(code) is not None:
        return f"{label(code.name, 40)} ({code.n:,} faults), circuit noise"
    if is_quantum(code):
        return f"{label(code.name, 40)} [[{code.n}, {len(logicals_of(code).start) - 1}]], code capacity noise"
    channels = dict.fromkeys(_CHANNEL_NAMES[point.channel] for point in points) or [_CHANNEL_NAMES["bsc"]]
    return f"{label(code.name, 40)} (n = {code.n:,}), {' and '.join(channels)} channel"


def fer_text(point: FerPoint, as_bound: _Test = _only_bound) -> str:
    if not point.high:
        return "0"
    if as_bound(point):
        return f"< {point.high:.2e}"
    return f"{point.fer:.2e} ({point.low:.2e} to {point.high:.2e})" + ", unsettled" * (point.settled is False)


def ber_text(point: FerPoint) -> str:
    if (rate := bit_rate(point)) is None:
        return ""
    if not rate.high:
        return "0"
    return f"< {rate.high:.2e}" if point.only_bound else f"{rate.estimate:.2e} ({rate.low:.2e} to {rate.high:.2e})"


def curves_of(points: Iterable[FerPoint]) -> list[tuple[str, list[FerPoint]]]:
    """Each decoder's label and points, from the least noise up.

    A decoder has a curve for each kind of read. A name that comes twice at one point belongs to two decoders.
    """
    curves: dict[tuple[str, str, int], dict[float, FerPoint]] = {}
    for point in points:
        copy = 1
        while point.alpha in curves.setdefault((point.decoder, reads_text(point), copy), {}):
            copy += 1
        curves[point.decoder, reads_text(point), copy][point.alpha] = point
    reads_differ = len({reads for _, reads, _ in curves}) > 1
    return [
        (name + f", {reads}" * reads_differ + f" ({copy})" * (copy > 1), [curve[alpha] for alpha in sorted(curve)])
        for (name, reads, copy), curve in curves.items()
    ]


def draw_fer(points: Sequence[FerPoint], title: str | None, figure: "Figure", target: float | None = None) -> None:
    """With the bit error rate beside it, if any point has an estimate of that."""
    if not any(_bit_estimate(point) for point in points):
        add_legend(figure, fer_panel(_titled(figure, title), points, target=target))
        return
    figure.set_figwidth(_TWO_PANELS_INCHES)
    frames, bits = figure.subplots(1, 2)
    if title:
        figure.suptitle(label(str(title), 110), parse_math=False, fontsize="medium")
    _ber_panel(bits, points)
    add_legend(figure, fer_panel(frames, points, target=target))


def draw_iterations(points: Sequence[FerPoint], title: str | None, figure: "Figure") -> None:
    add_legend(figure, iterations_panel(_titled(figure, title), points))


def fer_panel(
    axes: "Axes", points: Sequence[FerPoint], as_bound: _Test = _only_bound, target: float | None = None
) -> _Legend:
    axis = _set_axes(axes, points, "frame error rate")
    entries: _Legend = []
    bounds = Counter(axis.value(point) for point in points if as_bound(point) and point.high > 0)
    drawn: Counter[float] = Counter()  # the bounds at one place stand side by side
    for index, (name, curve) in enumerate(curves_of(points)):
        rates = [None if as_bound(point) or not point.fer else frame_rate(point) for point in curve]
        entries.append((_draw_rates(axes, [axis.value(point) for point in curve], rates, look(index)), name))
        for place, high in ((axis.value(p), p.high) for p in curve if as_bound(p) and p.high > 0):
            gap = min(_POINTS_BETWEEN_BOUNDS, _POINTS_FOR_BOUNDS / bounds[place])
            shift = gap * (drawn[place] - (bounds[place] - 1) / 2)
            draw_bound(axes, place, high, look(index)["color"], shift)
            drawn[place] += 1
    if bounds:
        entries.append(bound_entry())
    shown = [Rate(p.high, p.high, p.high) if as_bound(p) else frame_rate(p) for p in points]
    if unsettled := [(axis.value(p), p.fer) for p in points if p.settled is False and not as_bound(p)]:
        x, y = np.array(unsettled).T
        rings = axes.scatter(x, y, s=110, facecolors="none", edgecolors="0.4", linewidths=0.7)
        entries.append((rings, "unsettled: its runs disagree"))
    if target is not None:
        entries.append((axes.axhline(target, color="0.3", linewidth=0.8, linestyle="-."), f"target: {target:g}"))
        shown.append(Rate(target, target, target))
    _set_range(axes, shown)
    return entries


def iterations_panel(axes: "Axes", points: Sequence[FerPoint]) -> _Legend:
    axis = _set_axes(axes, points, "mean iterations a frame")
    entries: _Legend = [
        (axes.plot([axis.value(p) for p in curve], [p.mean_iterations for p in curve], **look(index))[0], name)
        for index, (name, curve) in enumerate(curves_of(points))
    ]
    _plain_ticks(axes.yaxis, *axes.get_ylim())
    return entries


def _ber_panel(axes: "Axes", points: Sequence[FerPoint]) -> None:
    """Bounds are left out: without failures they are those of the FER, far above the curve."""
    axis = _set_axes(axes, points, "bit error rate")
    for index, (_, curve) in enumerate(curves_of(points)):
        _draw_rates(axes, [axis.value(p) for p in curve], [_bit_estimate(p) for p in curve], look(index))
    _set_range(axes, [rate for point in points if (rate := _bit_estimate(point))])


def _bit_estimate(point: FerPoint) -> Rate | None:
    return None if point.only_bound or not point.fer else bit_rate(point)


def _draw_rates(axes: "Axes", places: Sequence[float], rates: Sequence[Rate | None], style: dict[str, Any]) -> "Artist":
    """A curve with its intervals, and a gap where there is no rate."""
    (line,) = axes.plot(places, [rate.estimate if rate else math.nan for rate in rates], **style)
    if known := [(place, *rate) for place, rate in zip(places, rates, strict=True) if rate]:
        x, y, low, high = np.array(known).T
        lengths = np.maximum([y - low, high - y], 0)
        axes.errorbar(x, y, lengths, fmt="none", ecolor=style["color"], elinewidth=0.8, capsize=2, capthick=0.8)
    return line


def _set_range(axes: "Axes", rates: Sequence[Rate]) -> None:
    """The lower end of a wide interval may run off the axes rather than squeeze every curve."""
    shown = [max(rate.low, rate.estimate / 10) for rate in rates if rate.high > 0] or [1.0]
    top = min(max(rate.high for rate in rates) * 3, 1.5) or 1.5
    axes.set_ylim(min(min(shown) / 2.5, top / 30), top)


def _titled(figure: "Figure", title: str | None) -> "Axes":
    axes = figure.add_subplot()
    if title:
        axes.set_title(label(str(title), 80), parse_math=False)
    return axes


def _set_axes(axes: "Axes", points: Sequence[FerPoint], quantity: str) -> NoiseAxis:
    axis = noise_axis(points)
    axes.set(xscale=axis.scale, yscale="log", xlabel=axis.label, ylabel=quantity)
    texts = dict(sorted((axis.value(point), axis.text(point)) for point in points))
    low, high = min(texts), max(texts)
    if axis.scale == "linear":
        margin = 0.04 * (high - low) or 0.5
        axes.set_xlim(low - margin, high + margin)
        return axis
    margin = (high / low) ** 0.04 if high > low else 1.5
    axes.set_xlim(low / margin, high * margin)
    if high < 2.5 * low:
        ticks = list(texts)[:: -(-len(texts) // 6)]
        axes.set_xticks(ticks, [texts[tick] for tick in ticks])
        axes.set_xticks([], minor=True)
    else:
        _plain_ticks(axes.xaxis, low, high)
    return axis


def _plain_ticks(axis: Any, low: float, high: float) -> None:
    """Label a logarithmic axis of few decades with plain numbers."""
    from matplotlib.ticker import LogLocator, NullFormatter

    if high < 1000 * low:
        digits = (1, 1.5, 2, 3, 4, 5, 7) if high < 12 * low else (1, 2, 3, 5) if high < 30 * low else (1, 2, 5)
        axis.set_major_locator(LogLocator(subs=digits))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
