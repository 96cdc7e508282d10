"""FER and mean iterations against α."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..codes._code import Code
from ..codes._quantum import QuantumCode
from ..core._errors import InputError
from ..core._files import StrPath, write_file
from ..evaluators._point import FerPoint
from ._figure import COLOURS, MARKERS, add_legend, label, render

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_Test = Callable[[FerPoint], bool]
_Legend = list[tuple["Artist", str]]


def plot_fer(points: Iterable[FerPoint], path: StrPath, *, title: str | None = None) -> Path:
    """Draw the points that `fer` returns, a curve for each decoder, in a PDF, PNG or SVG file, and return its path."""
    kind = plot_format(path)
    given = list(points) if isinstance(points, Iterable) else []
    if not given or not all(isinstance(point, FerPoint) for point in given):
        raise InputError("points: must be one or more of the FerPoints that `fer` returns")
    write_file(path, *render(partial(draw_fer, given, title), kind))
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


def code_title(code: Code) -> str:
    if isinstance(code, QuantumCode):
        return f"{label(code.name, 40)} [[{code.n}, {code.logical_qubits}]], code capacity noise"
    return f"{label(code.name, 40)} (n = {code.n:,}), binary symmetric channel"


def is_bound(point: FerPoint) -> bool:
    """Whether only the upper end means anything.

    One failure in direct sampling has its upper end at 5.6 times the estimate. A stratified estimate can be far lower
    still, when its failures all come from weights that hardly matter at this α; drawing it would flatter the decoder.
    """
    return point.fer == 0 or point.high > 10 * point.fer


def fer_text(point: FerPoint, as_bound: _Test = is_bound) -> str:
    return f"< {point.high:.2e}" if as_bound(point) else f"{point.fer:.2e} ({point.low:.2e} to {point.high:.2e})"


def curves_of(points: Iterable[FerPoint]) -> list[tuple[str, list[FerPoint]]]:
    """Each decoder's label and points. A name that comes twice at one α belongs to two decoders."""
    curves: dict[tuple[str, int], dict[float, FerPoint]] = {}
    for point in points:
        copy = 1
        while point.alpha in curves.setdefault((point.decoder, copy), {}):
            copy += 1
        curves[point.decoder, copy][point.alpha] = point
    return [
        (name + f" ({copy})" * (copy > 1), [curve[alpha] for alpha in sorted(curve)])
        for (name, copy), curve in curves.items()
    ]


def draw_fer(points: Sequence[FerPoint], title: str | None, figure: "Figure") -> None:
    add_legend(figure, fer_panel(_titled(figure, title), points))


def draw_iterations(points: Sequence[FerPoint], title: str | None, figure: "Figure") -> None:
    add_legend(figure, iterations_panel(_titled(figure, title), points))


def fer_panel(axes: "Axes", points: Sequence[FerPoint], as_bound: _Test = is_bound) -> _Legend:
    from matplotlib.lines import Line2D

    _set_axes(axes, points, "frame error rate")
    entries: _Legend = []
    taken: Counter[tuple[float, float]] = Counter()  # equal frames give equal bounds, which are drawn nested
    for index, (name, curve) in enumerate(curves_of(points)):
        look = _look(index)
        rates = [math.nan if as_bound(p) else p.fer for p in curve]
        entries.append((axes.plot([p.alpha for p in curve], rates, **look)[0], name))
        if known := [p for p in curve if not as_bound(p)]:
            ends = [[max(p.fer - p.low, 0) for p in known], [max(p.high - p.fer, 0) for p in known]]
            bars: dict[str, Any] = {"fmt": "none", "ecolor": look["color"], "elinewidth": 0.8, "capsize": 2}
            axes.errorbar([p.alpha for p in known], [p.fer for p in known], ends, capthick=0.8, **bars)
        for place in ((p.alpha, p.high) for p in curve if as_bound(p) and p.high > 0):
            axes.plot(*place, **_bound_look(look["color"], taken[place]))
            taken[place] += 1
    if any(map(as_bound, points)):
        entries.append((Line2D([], [], **_bound_look("0.3")), "upper bound"))
    # The lower end of a wide interval may run off the axes rather than squeeze every curve.
    shown = [p.high if as_bound(p) else max(p.low, p.fer / 10) for p in points if p.high > 0] or [1.0]
    top = min(max(p.high for p in points) * 3, 1.5) or 1.5
    axes.set_ylim(min(min(shown) / 2.5, top / 30), top)
    return entries


def iterations_panel(axes: "Axes", points: Sequence[FerPoint]) -> _Legend:
    _set_axes(axes, points, "mean iterations a frame")
    entries: _Legend = [
        (axes.plot([p.alpha for p in curve], [p.mean_iterations for p in curve], **_look(index))[0], name)
        for index, (name, curve) in enumerate(curves_of(points))
    ]
    _plain_ticks(axes.yaxis, *axes.get_ylim())
    return entries


def _look(index: int) -> dict[str, Any]:
    line = ("-", "--", ":")[index // len(COLOURS) % 3]
    colour, marker = COLOURS[index % len(COLOURS)], MARKERS[index % len(MARKERS)]
    return {"color": colour, "marker": marker, "linestyle": line, "zorder": 3 + 1 / (1 + index)}


def _bound_look(colour: str, inside: int = 0) -> dict[str, Any]:
    size = 6.5 + 4 * inside
    return {"color": colour, "marker": "v", "ms": size, "markerfacecolor": "none", "linestyle": "none", "zorder": 5}


def _titled(figure: "Figure", title: str | None) -> "Axes":
    axes = figure.add_subplot()
    if title:
        axes.set_title(label(str(title), 80), parse_math=False)
    return axes


def _set_axes(axes: "Axes", points: Sequence[FerPoint], quantity: str) -> None:
    axes.set(xscale="log", yscale="log", xlabel="crossover probability α", ylabel=quantity)
    low, high = min(p.alpha for p in points), max(p.alpha for p in points)
    margin = (high / low) ** 0.04 if high > low else 1.5
    axes.set_xlim(low / margin, high * margin)
    if high < 2.5 * low:
        alphas = sorted({p.alpha for p in points})
        ticks = alphas[:: -(-len(alphas) // 6)]
        axes.set_xticks(ticks, [f"{alpha:g}" for alpha in ticks])
        axes.set_xticks([], minor=True)
    else:
        _plain_ticks(axes.xaxis, low, high)


def _plain_ticks(axis: Any, low: float, high: float) -> None:
    """Label a logarithmic axis of few decades with plain numbers."""
    from matplotlib.ticker import LogLocator, NullFormatter

    if high < 1000 * low:
        digits = (1, 1.5, 2, 3, 4, 5, 7) if high < 12 * low else (1, 2, 3, 5) if high < 30 * low else (1, 2, 5)
        axis.set_major_locator(LogLocator(subs=digits))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())
