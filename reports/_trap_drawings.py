"""Drawings of trapping sets, in the field's style: circles for variable nodes, squares for checks."""

from collections.abc import Callable, Sequence
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..core._arrays import Array
from ..core._errors import InputError
from ..core._files import StrPath, write_file
from ..evaluators.trapping._profile import TrapGraph, Traps
from ._trap_layout import layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLUMNS, PAGE, SHEET = 4, 20, 40
KEY = "● error    ○ node that turns corrupt    ■ check unsatisfied at the start    □ satisfied check"
_Captioned = tuple[str, TrapGraph]


class Panel(NamedTuple):
    """The first `errors` columns of the matrix are wrong. Without `names`, the nodes are numbered."""

    caption: str
    matrix: Array
    errors: int
    names: Sequence[str] = ()


def draw_traps(found: Traps, path: StrPath, *, progress: Callable[[str], None] | None = None) -> None:
    """Draw each error graph and its trapping sets in a PDF, or the 40 smallest trapping sets in a PNG or SVG."""
    kind = drawing_format(path)
    title = f"{found.decoder}: {found.weight} errors, girth ≥ {found.girth}, up to {found.max_nodes} nodes"
    title += f", minimum distance ≥ {found.min_distance}" if found.min_distance > 1 else ""
    whole, sets = _panels(found)
    content = BytesIO()
    if kind == "pdf":
        from matplotlib.backends.backend_pdf import PdfPages

        with PdfPages(content, metadata={"CreationDate": None}) as pages:
            for start in range(0, len(whole), PAGE):
                pages.savefig(_sheet(title, whole[start : start + PAGE]))
                if progress:
                    progress(f"drawn {start:,} of {len(whole):,} graphs")
    else:
        if len(whole) > SHEET:
            what = f"the smallest of {len(sets):,} trapping sets" if sets else f"the first of {len(whole)} error graphs"
            title += f"\n{what}; a PDF holds everything"
            whole = sorted(sets, key=lambda panel: panel[1].nodes)[:SHEET] or whole[:SHEET]
        _sheet(title, whole).savefig(content, format=kind, dpi=130, metadata={"Date": None})
    write_file(path, content.getvalue())


def drawing_format(path: StrPath) -> str:
    kind = Path(path).suffix.lower()[1:]
    if kind not in ("pdf", "png", "svg"):
        raise InputError(f"draw: {str(path)!r} does not end in .pdf, .png or .svg")
    return kind


def _panels(found: Traps) -> tuple[list[_Captioned], list[_Captioned]]:
    """Every graph with its caption, and the trapping sets alone."""
    whole, sets = [], []
    for index, profile in enumerate(found.profiles):
        total = len(profile.trapping_sets)
        outcome = f"{total:,} found, " + ("no more exist" if profile.complete else "node limit met")
        outcome = outcome if profile.possible else "holds a light codeword"
        own = [
            (f"error graph {index}, set {number}\n{graph.nodes} nodes", graph)
            for number, graph in enumerate(profile.trapping_sets)
        ]
        whole += [(f"ERROR GRAPH {index}\n{outcome}", profile.error_graph), *own]
        sets += own
    return whole, sets


def _sheet(title: str, graphs: Sequence[_Captioned]) -> "Figure":
    from matplotlib.figure import Figure

    panels = [Panel(caption, graph.code().matrix(), graph.errors) for caption, graph in graphs]
    draw_sheet(title, KEY, panels, figure := Figure())
    return figure


def draw_sheet(title: str, key: str, panels: Sequence[Panel], figure: "Figure") -> None:
    rows = max(-(-len(panels) // COLUMNS), 1)
    height = 2.6 * rows + 1.0
    figure.set_layout_engine("none")
    figure.set_size_inches(2.3 * COLUMNS, height)
    figure.text(0.5, 1 - 0.12 / height, title, ha="center", va="top", fontsize=11, parse_math=False)
    figure.text(0.5, 0.12 / height, key, ha="center", fontsize=9)
    # One pair of axes with a cell for each panel is many times quicker than a pair for each.
    axes = figure.add_axes((0, 0.35 / height, 1, 2.6 * rows / height), xlim=(0, 2.3 * COLUMNS), ylim=(2.6 * rows, 0))
    axes.set_axis_off()
    for index, panel in enumerate(panels):
        x, y = 2.3 * (index % COLUMNS + 0.5), 2.6 * (index // COLUMNS)
        axes.text(x, y + 0.1, panel.caption, ha="center", va="top", fontsize=8)
        _draw(axes, panel, np.array([x, y + 1.5]))


def _draw(axes: "Axes", panel: Panel, centre: Array) -> None:
    from matplotlib.collections import LineCollection

    h, n = panel.matrix, panel.matrix.shape[1]
    edges = np.argwhere(h.T) + np.array([0, n])
    places = centre + 0.95 * layout(edges, n + len(h))
    axes.add_collection(LineCollection(list(places[edges]), colors="0.35", linewidths=0.8, zorder=1), autolim=False)
    fills = np.where(h[:, : panel.errors].sum(1) % 2, "black", "white").tolist()
    axes.scatter(places[n:, 0], places[n:, 1], s=22, c=fills, marker="s", edgecolors="black", linewidths=0.7, zorder=2)
    fills = ["black"] * panel.errors + ["white"] * (n - panel.errors)
    axes.scatter(
        places[:n, 0],
        places[:n, 1],
        s=50 if panel.names else 110,
        c=fills,
        edgecolors="black",
        linewidths=0.9,
        zorder=2,
    )
    for v, name in enumerate(panel.names):
        axes.annotate(name, tuple(places[v]), (4, 4), textcoords="offset points", fontsize=6.5, color="#0072B2")
    for v in range(0 if panel.names else n):
        colour = "white" if v < panel.errors else "black"
        axes.text(places[v, 0], places[v, 1], str(v), color=colour, ha="center", va="center_baseline", fontsize=6.5)
