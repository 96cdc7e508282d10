"""The sections on measured points, which a run's report and the paper's reproduction share."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial

from ..codes._code import Code
from ..evaluators._labels import STORAGE_HEADER, noise_axis, storage_rows
from ..evaluators._point import FerPoint
from ._curves import ber_text, code_title, draw_fer, draw_iterations, fer_text
from ._page import Page, to_csv

_ITERATION_COLUMNS = ("decoder", "alpha", "mean_iterations", "ebn0")


def add_curves(page: Page, code: Code | None, points: Sequence[FerPoint]) -> None:
    """`code` is None if the points are of several codes."""
    title = code_title(code, points) if code else "each on its own code"
    methods = " or ".join(dict.fromkeys(point.method for point in points))
    page.heading("Error rates")
    page.figure(
        "fer",
        f"Estimates by the {methods} method, with 95% intervals. Where no failure was seen, or too few for an "
        "estimate, an arrow hangs from the upper end of the interval. Points may share frames.",
        [partial(draw_fer, points, title)],
        to_csv([asdict(point) | {"drawn_as": "bound" if point.only_bound else "point"} for point in points]),
        wide=any(point.ber for point in points),
    )
    add_points(page, points, "The numbers")
    page.heading("Iterations and memory")
    page.figure(
        "iterations",
        "Estimated from the same frames, over all stages. A word without errors takes 0 iterations, and a stage that "
        "reaches no codeword counts its whole limit.",
        [partial(draw_iterations, points, title)],
        to_csv([{key: getattr(point, key) for key in _ITERATION_COLUMNS} for point in points]),
    )
    page.text("What each decoder stores for a frame:")
    page.table(STORAGE_HEADER, storage_rows(points))


def add_points(page: Page, points: Sequence[FerPoint], folded_as: str | None = None) -> None:
    """A column that no point has is left out."""
    axis = noise_axis(points)
    columns: dict[str, list[object]] = {
        "decoder": [point.decoder for point in points],
        axis.heading: [axis.text(point) for point in points],
        "FER (95% interval)": [fer_text(point) for point in points],
        "at least": [f"{point.at_least:.2e}" if point.at_least else "" for point in points],
        "BER (95% interval)": [ber_text(point) for point in points],
        "mean iterations": [f"{point.mean_iterations:.3g}" for point in points],
        "bits stored": [sum(point.stored_bits.values()) if point.stored_bits else "" for point in points],
        "frames decoded": [point.frames for point in points],
    }
    shown = {heading: cells for heading, cells in columns.items() if any(cell != "" for cell in cells)}
    page.table(list(shown), zip(*shown.values(), strict=True), folded_as)
