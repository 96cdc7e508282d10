"""How tables and plots name a point's noise level, and what its decoder reads and stores."""

from collections.abc import Iterable
from typing import NamedTuple

from ._point import FerPoint

STORAGE_HEADER = ("decoder", "reads", "bits stored a frame", "in nodes", "in checks", "on edges")


class NoiseAxis(NamedTuple):
    """`field` is the attribute of a point, `heading` tops a column, `label` stands under a plot."""

    field: str
    heading: str
    label: str
    scale: str
    phrase: str

    def value(self, point: FerPoint) -> float:
        return float(getattr(point, self.field))

    def text(self, point: FerPoint) -> str:
        return f"{self.value(point):.4g}" if self is RAW_RATE else f"{self.value(point):g}"

    def place(self, point: FerPoint) -> str:
        """For a sentence: "α = 0.01", or "Eb/N0 = 4 dB"."""
        return self.phrase.format(self.text(point))


CROSSOVER = NoiseAxis("alpha", "α", "crossover probability α", "log", "α = {}")
RAW_RATE = NoiseAxis("alpha", "raw BER", "raw bit error rate", "log", "raw error rate {}")
DECIBELS = NoiseAxis("ebn0", "Eb/N0", "Eb/N0 (dB)", "linear", "Eb/N0 = {} dB")
NOISE_SCALE = NoiseAxis("noise_scale", "noise scale", "noise scale", "log", "noise scale {}")
_AXES = {"bsc": CROSSOVER, "circuit": NOISE_SCALE}


def noise_axis(points: Iterable[FerPoint]) -> NoiseAxis:
    """The one by which the points were chosen. Every point has a raw error rate, so that serves a mixture."""
    axes = {_AXES.get(p.channel, RAW_RATE if p.ebn0 is None else DECIBELS) for p in points}
    return axes.pop() if len(axes) == 1 else RAW_RATE


def reads_text(point: FerPoint) -> str:
    """What the decoder was given."""
    if point.channel == "circuit":
        return "detectors"
    return {None: "exact LLRs", 1: "hard bits"}.get(point.levels, f"{point.levels} levels")


def storage_rows(points: Iterable[FerPoint]) -> list[tuple[object, ...]]:
    """A row under `STORAGE_HEADER` for each decoder whose points say what it stores."""
    rows = (
        (point.decoder, reads_text(point), sum(bits.values()), bits["nodes"], bits["checks"], bits["edges"])
        for point in points
        if (bits := point.stored_bits)
    )
    return list(dict.fromkeys(rows))
