"""The look that all figures share, and their files."""

import colorsys
import warnings
from collections.abc import Callable, Sequence
from io import BytesIO
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Drawing = Callable[["Figure"], None]

# Okabe and Ito's colours, which stay apart for colour-blind readers; the markers keep them apart in grey print.
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777")
_MORE_COLOURS = ("#332288", "#999933", "#882255", "#117733", "#AA44FF", "#8C510A")
_MARKERS = "osD^PXph*"
DPI = 200
_LONGEST_LABEL = 60
_LETTERS_AN_INCH = 13.8  # of a legend
_STYLE: Any = {
    "figure.figsize": (6.4, 4.2),
    "figure.constrained_layout.use": True,
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "0.88",
    "grid.linewidth": 0.6,
    "lines.linewidth": 1.3,
    "lines.markersize": 4.5,
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    "svg.hashsalt": "tbfsearch",
}
_UNDATED: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}, "png": {}}


def render(draw: Drawing, *kinds: str) -> list[bytes]:
    """The content of a "pdf", "png" or "svg" file for each kind, whatever the user's matplotlib settings."""
    from matplotlib import style
    from matplotlib.figure import Figure

    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        draw(figure := Figure())
        files = [BytesIO() for _ in kinds]
        for file, kind in zip(files, kinds, strict=True):
            figure.savefig(file, format=kind, dpi=DPI, metadata=_UNDATED[kind])
    return [file.getvalue() for file in files]


def look(index: int) -> dict[str, Any]:
    """The style of a figure's curve of this number. No two have the same colour, and the first lies on top."""
    chosen = COLOURS + _MORE_COLOURS
    if index < len(chosen):
        colour = chosen[index]
    else:  # Steps of the golden ratio never return to a hue.
        colour = "#" + "".join(f"{round(255 * part):02X}" for part in colorsys.hsv_to_rgb(0.618034 * index % 1, 1, 0.8))
    line = ("-", "--", ":")[index // len(COLOURS) % 3]
    marker = _MARKERS[index % len(_MARKERS)]
    return {"color": colour, "marker": marker, "linestyle": line, "zorder": 3 + 1 / (1 + index)}


def draw_bound(axes: "Axes", place: float, high: float, colour: str, shift: float = 0) -> None:
    """An arrow from an upper bound to the foot of the axes, `shift` points to the right of its place.

    A marker alone would be read as the rate, and a decoder that never failed would look worse than one that did.
    """
    from matplotlib.transforms import ScaledTranslation

    aside = ScaledTranslation(shift / 72, 0, axes.figure.dpi_scale_trans)
    top, foot = axes.transData + aside, axes.get_xaxis_transform() + aside
    axes.plot(place, high, "_", color=colour, markersize=4, transform=top)
    axes.update_datalim([(place, high)])
    arrow = {"arrowstyle": "-|>", "color": colour, "alpha": 0.55, "linewidth": 0.8, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", (place, 0), (place, high), foot, top, arrow, annotation_clip=False, fontsize=8, zorder=2)


def bound_entry() -> tuple["Artist", str]:
    """For a legend."""
    from matplotlib.lines import Line2D

    arrow = Line2D([], [], color="0.3", marker=r"$\downarrow$", markersize=8, markeredgewidth=0, linestyle="none")
    return arrow, "at or below the arrow's top"


def label(name: str, longest: int = _LONGEST_LABEL) -> str:
    """A user's name on one line of bounded length. Draw it with `parse_math=False`."""
    text = "".join(character if character.isprintable() else " " for character in name)
    return text if len(text) <= longest else f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"


def add_legend(figure: "Figure", entries: Sequence[tuple["Artist", str]]) -> None:
    """Below the axes, where it hides no data. Texts are set afterwards: matplotlib drops a label that starts with _."""
    names = [label(name) for _, name in entries]
    most = max(1, min(4, int(_LETTERS_AN_INCH * figure.get_figwidth()) // (max(map(len, names)) + 6)))
    rows = -(-len(names) // most)
    figure.set_figheight(figure.get_figheight() + 0.18 * rows)
    handles = [handle for handle, _ in entries]
    legend = figure.legend(handles, ["x"] * len(names), loc="outside lower center", ncols=-(-len(names) // rows))
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set(text=name, parse_math=False)
