"""Tables of measured points, for `fer`."""

from collections.abc import Sequence

from ..evaluators._labels import STORAGE_HEADER, noise_axis, storage_rows
from ..evaluators._point import FerPoint, bit_rate, frame_rate
from ._output import print_table

_SHARES_SHOWN = 8  # stages; the later ones are added up


def print_frame_errors(points: Sequence[FerPoint]) -> None:
    axis = noise_axis(points)
    slopes = any(point.slope is not None for point in points)
    rounds = any(point.rounds for point in points)
    counts = ["failures", "miscorrected", "frames", "iterations", "stopped by"]
    print_table(
        ["decoder", axis.heading, "FER", "95% interval", *["a round"] * rounds, *["slope"] * slopes, *counts],
        (
            [
                point.decoder,
                axis.text(point),
                *_rate_cells(*frame_rate(point)),
                *[f"{point.fer_a_round:.2e}" if point.fer_a_round else ""] * rounds,
                *["" if point.slope is None else f"{point.slope:.1f}"] * slopes,
                point.failures,
                point.miscorrections,
                point.frames,
                f"{point.mean_iterations:.3f}",
                point.stopped_by,
            ]
            for point in points
        ),
    )
    if any(point.method == "stratified" for point in points):
        print("Stratified: frames are drawn weight by weight, so the FER is not failures / frames.")


def print_bit_errors(points: Sequence[FerPoint]) -> None:
    axis = noise_axis(points)
    raw = axis.field != "alpha"  # the raw error rate is shown, unless it is the axis
    rows = [
        [point.decoder, axis.text(point), *[f"{point.alpha:.2e}"] * raw, *_rate_cells(*rate)]
        for point in points
        if (rate := bit_rate(point))
    ]
    if rows:
        print()
        print_table(["decoder", axis.heading, *["raw BER"] * raw, "BER", "95% interval"], rows)


def print_storage(points: Sequence[FerPoint]) -> None:
    if rows := storage_rows(points):
        print()
        print_table(STORAGE_HEADER, rows)


def print_stage_shares(points: Sequence[FerPoint]) -> None:
    axis = noise_axis(points)
    cascades = [point for point in points if len(point.stage_shares) > 1]
    if cascades:
        print()
    for point in cascades:
        first, *later = point.stage_shares[:_SHARES_SHOWN]
        shares = [f"{first:.7g}", *(f"{share:.2g}" for share in later)]
        if rest := point.stage_shares[_SHARES_SHOWN:]:
            shares.append(f"and {sum(rest):.2g} for the other {len(rest)}")
        print(f"Share of frames that each stage of {point.decoder} corrects at {axis.place(point)}:", *shares)


def _rate_cells(rate: float, low: float, high: float) -> list[str]:
    return [f"{rate:.2e}" if rate else f"< {high:.1e}", f"{low:.2e} to {high:.2e}"]
