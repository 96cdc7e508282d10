"""Figures of a search: its progress, what each stage adds, and its Pareto front."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from ...evaluators._labels import noise_axis
from ...evaluators._point import FerPoint
from .._figure import COLOURS, add_legend, bound_entry, draw_bound, look

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Rows = Sequence[Mapping[str, Any]]
_PANELS = {"fer": "training FER", "missing": "uncorrected orbits", "loss": "loss"}


def draw_progress(histories: Mapping[str, Rows], figure: "Figure") -> None:
    """A panel for each figure that the histories hold, and one for the size of the cascade. Each run has a line."""
    from matplotlib.lines import Line2D
    from matplotlib.ticker import MaxNLocator

    rounds = [entry for history in histories.values() for entry in history]
    panels = {key: name for key, name in _PANELS.items() if any(entry.get(key) is not None for entry in rounds)}
    if not panels or any(entry["stages"] > 1 for entry in rounds):
        panels["stages"] = "stages"
    heights = [1.0 if key == "stages" else 2.2 for key in panels]
    figure.set_figheight(sum(heights) + 0.7)
    column = figure.subplots(len(panels), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for axes, (key, name) in zip(column, panels.items(), strict=True):
        for index, history in enumerate(histories.values()):
            _draw_steps(axes, history, key, index)
        values = [entry[key] for entry in rounds if entry.get(key) is not None]
        axes.set_ylabel(name)
        if key == "fer" and max(values) > 0:
            axes.set_yscale("log" if min(values) > 0 else "linear")
        elif key == "missing" and max(values) > 100:
            axes.set_yscale("symlog", linthresh=1, linscale=0.5)
            axes.set_ylim(0, 2 * max(values))
        elif key in ("missing", "stages"):
            axes.set_ylim(0, 1.1 * max(*values, 1))
            axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    column[-1].set(xlabel="search time (s)", xlim=(0, None))
    figure.align_ylabels()
    if len(histories) > 1:
        add_legend(figure, [(Line2D([], [], **look(index)), name) for index, name in enumerate(histories)])


def _draw_steps(axes: "Axes", history: Rows, key: str, index: int) -> None:
    known = [entry for entry in history if entry.get(key) is not None]
    style: dict[str, Any] = look(index) | {"markersize": 3, "markevery": len(known) // 80 + 1}
    if known:
        axes.plot([e["seconds"] for e in known], [e[key] for e in known], ds="steps-post", clip_on=False, **style)


def stage_rows(point: FerPoint) -> list[dict[str, Any]]:
    """The share of frames that each stage corrects, and the FER of the cascade if it ended there."""
    shares = point.stage_shares
    return [
        {"alpha": point.alpha, "stage": stage, "corrected": share, "fer_after": point.fer + sum(shares[stage + 1 :])}
        for stage, share in enumerate(shares)
    ]


def draw_stages(point: FerPoint, figure: "Figure") -> None:
    from matplotlib.ticker import MaxNLocator

    rows = stage_rows(point)
    place = noise_axis([point]).place(point)
    figure.set_figheight(3.4)
    axes = figure.add_subplot(yscale="log", xlabel="stage", ylabel=f"share of frames at {place}")
    left, added = [row for row in rows if row["fer_after"]], [row for row in rows[1:] if row["corrected"]]
    values = [row["fer_after"] for row in left] + [row["corrected"] for row in added] + [point.high or 1.0]
    axes.set(xlim=(-0.7, len(rows) - 0.3), ylim=(min(values) / 3, max(values) * 3))
    axes.xaxis.set_major_locator(MaxNLocator(12, integer=True))
    (line,) = axes.plot([r["stage"] for r in left], [r["fer_after"] for r in left], "o-", color=COLOURS[0], ms=3.5)
    entries: list[tuple[Artist, str]] = [(line, "FER after this stage")]
    if added:
        bars = axes.bar([r["stage"] for r in added], [r["corrected"] for r in added], 0.7, color=COLOURS[5])
        entries.append((bars[0], "corrected by this stage"))
    if point.fer:
        ends = [[max(point.fer - point.low, 0)], [max(point.high - point.fer, 0)]]
        axes.errorbar([len(rows) - 1], [point.fer], ends, fmt="none", ecolor=COLOURS[0], elinewidth=0.8, capsize=2)
    elif point.high:
        draw_bound(axes, len(rows) - 1, point.high, COLOURS[0])
        entries.append(bound_entry())
    add_legend(figure, entries)


def draw_front(front: Rows, figure: "Figure") -> None:
    axes = figure.add_subplot(yscale="log", xlabel="mean iterations a frame", ylabel="frame error rate")
    entries: list[tuple[Artist, str]] = []
    for index, weight in enumerate(sorted({row["guaranteed"] for row in front}, reverse=True)):
        colour, rows = look(index)["color"], [row for row in front if row["guaranteed"] == weight]
        for row in rows:
            if row["fer"]:
                axes.vlines(row["mean_iterations"], row["low"], row["high"], colour, linewidth=0.8)
            else:
                draw_bound(axes, row["mean_iterations"], row["high"], colour)
        x, y = ([row[key] for row in rows if row["fer"]] for key in ("mean_iterations", "fer"))
        (marks,) = axes.plot(x, y, look(index)["marker"], color=colour)
        entries.append((marks, f"guaranteed weight {weight}"))
    low, high = axes.get_ylim()
    axes.set_ylim(low / 2, high * 2)
    add_legend(figure, entries)
