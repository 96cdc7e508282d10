"""The look that all figures share, and their files."""

import warnings
from collections.abc import Callable, Sequence
from io import BytesIO
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.figure import Figure

Drawing = Callable[["Figure"], None]

# Okabe and Ito's colours, which stay apart for colour-blind readers; the markers keep them apart in grey print.
COLOURS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#777777")
MARKERS = "osD^PXph*"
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
