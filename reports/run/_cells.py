"""Sheets of cells with text, on which rules are drawn. Lengths are in cells."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from ...core._arrays import Array

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

POINTS = 7
Texts = Sequence[str] | Mapping[int, str]


def blank_sheet(figure: "Figure", left: float, width: float, height: float, cell_inches: float) -> "Axes":
    """Axes that fill the figure, with x from −`left` and y downwards."""
    figure.set_layout_engine("none")
    figure.set_size_inches(width * cell_inches, height * cell_inches)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-left, width - left), ylim=(height, 0))
    axes.set_axis_off()
    return axes


def stamp(axes: "Axes", cells: Array, left: float, top: float, texts: Texts, inks: Texts) -> None:
    """Write `texts[value]` in each cell that has one. Markers are a hundred times quicker than as many text objects."""
    from matplotlib.textpath import TextPath
    from matplotlib.transforms import Affine2D

    for value in np.intersect1d(cells, list(texts if isinstance(texts, Mapping) else range(len(texts)))).tolist():
        path = TextPath((0, 0), texts[value], size=POINTS - 1)
        box = path.get_extents()
        centred = path.transformed(Affine2D().translate(-(box.x0 + box.x1) / 2, -(box.y0 + box.y1) / 2))
        rows, columns = np.nonzero(cells == value)
        size = 2 * np.abs(centred.vertices).max()  # undoes the scaling of a marker to unit size
        axes.scatter(left + columns + 0.5, top + rows + 0.5, size**2, inks[value], marker=centred, linewidths=0)


def write(axes: "Axes", x: float, y: float, text: str, align: str, weight: str = "normal") -> None:
    axes.text(x, y, text, ha=align, va="center", fontsize=POINTS, weight=weight)
