"""Which decoders meet in a figure, and where each is measured."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...decoding._decoder import Decoder, input_bounds
from ...decoding._load import load_decoder
from ...decoding.rivals._strong import FLIPPING_ITERATIONS, PASSING_ITERATIONS, strong_rivals
from ...evaluators._channels import Channel
from ...evaluators._point import FerPoint
from ._catalogue import Record

_SECONDS = 110  # of one core for a curve, at depth 1
_GDBF_SECONDS = 40  # it fails often enough to need less
_PGDBF_SECONDS = 80


@dataclass(frozen=True)
class Entrant:
    """A decoder with its limit of `iterations`, the `bounds` at which it reads, and its `seconds` at depth 1."""

    title: str
    decoder: Decoder
    iterations: int
    bounds: tuple[float, ...]
    seconds: float = _SECONDS


class Course(NamedTuple):
    """The channels of an entrant's curve, from the quietest up. The `claimed` ones get the most work.

    Those of `floor` are for the rare method, whether they are among the others or not.
    """

    channels: list[Channel]
    claimed: list[Channel]
    floor: list[Channel]


Curves = Mapping[Entrant, Mapping[Channel, FerPoint]]


def points_of(curves: Curves) -> list[FerPoint]:
    return [point for curve in curves.values() for point in curve.values()]


def by_figure(records: Sequence[Record]) -> dict[str, list[Record]]:
    """A code's records share a figure over the raw error rate, which has its name. Those over Eb/N0 have another."""
    figures: dict[str, list[Record]] = {}
    for record in records:
        suffix = "" if record.channels[0].ebn0 is None else "-ebn0"
        figures.setdefault(record.code.name + suffix, []).append(record)
    return figures


def entrants(record: Record) -> list[Entrant]:
    """Ours, then its rivals, each with its likeliest setting. GDBF may take as many iterations as ours."""
    ours, bounds = record.decoder, input_bounds(record.decoder) or ()
    limit = max(ours.max_iterations, FLIPPING_ITERATIONS)
    candidates = strong_rivals(record.code, limit, soft=bool(bounds))
    best = {family: load_decoder(names[0]) for family, names in candidates.items()}
    found = [Entrant(ours.name, ours, ours.max_iterations, bounds)]
    if record.against_all:
        found += [
            Entrant("GDBF with momentum", best["gdbf"], limit, bounds, _GDBF_SECONDS),
            Entrant("PGDBF with momentum", best["pgdbf"], limit, bounds, _PGDBF_SECONDS),
            Entrant("offset min-sum", best["offset-min-sum"], PASSING_ITERATIONS, bounds),
            Entrant("BP", load_decoder(f"bp:iterations={PASSING_ITERATIONS}"), PASSING_ITERATIONS, bounds),
        ]
    return [*found, Entrant("layered min-sum", best["layered-min-sum"], PASSING_ITERATIONS, bounds)]


def courses(records: Sequence[Record]) -> dict[Entrant, Course]:
    """A rival that meets several records is measured once, at the points of them all."""
    met: dict[Entrant, list[Record]] = {}
    for record in records:
        for entrant in entrants(record):
            met.setdefault(entrant, []).append(record)
    return {entrant: _course(own) for entrant, own in met.items()}


def _course(records: Sequence[Record]) -> Course:
    channels = sorted({channel for record in records for channel in record.channels}, key=lambda each: each.alpha)
    claimed = [channel for channel in channels if any(channel in record.claimed for record in records)]
    return Course(channels, claimed, list(dict.fromkeys(channel for record in records for channel in record.floor)))
