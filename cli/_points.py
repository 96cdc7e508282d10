"""Tables of measured points, for `fer`."""

from collections.abc import Iterator, Sequence

from ..evaluators._labels import STORAGE_HEADER, noise_axis, storage_rows
from ..evaluators._point import FerPoint, Rate, bit_rate, frame_rate
from ..evaluators._reach import Reach
from ._output import print_table

_SHARES_SHOWN = 8  # stages; the later ones are added up


def print_frame_errors(points: Sequence[FerPoint]) -> None:
    axis = noise_axis(points)
    rare = any(point.method == "rare" for point in points)
    slopes = any(point.slope is not None for point in points)
    rounds = any(point.rounds for point in points)
    counts = ["failures", "miscorrected", "frames", "iterations", "stopped by"]
    print_table(
        [
            "decoder",
            axis.heading,
            "FER",
            "95% interval",
            *["at least"] * rare,
            *["a round"] * rounds,
            *["slope"] * slopes,
            *counts,
        ],
        (
            [
                point.decoder,
                axis.text(point),
                *_rate_cells(point, frame_rate(point)),
                *[f"{point.at_least:.2e}" if point.at_least else ""] * rare,
                *[f"{point.fer_a_round:.2e}" if point.fer_a_round and not point.only_bound else ""] * rounds,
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
    for note in dict.fromkeys(note for point in points for note in _notes(point)):
        print(note)


def _notes(point: FerPoint) -> Iterator[str]:
    if point.method == "stratified":
        yield "Stratified: frames are drawn weight by weight, so the FER is not failures / frames."
    if point.method == "rare":
        yield "Rare: the FER is not failures / frames. It can miss a way of failing, so the true rate may be higher."
    if point.only_bound and point.fer:
        yield (
            "< marks an upper bound, though frames failed: too few had the numbers of errors that matter. Give more "
            "--frames, or use --method rare."
        )
    if point.settled is False and point.fer:
        yield "? is unsettled: independent runs disagree, so the interval cannot be trusted. Give more --frames."


def print_reach(reaches: Sequence[Reach], points: Sequence[FerPoint]) -> None:
    axis = noise_axis(points)
    if reaches:
        print()
    for each in reaches:
        if (noise := getattr(each, axis.field)) is None:
            print(f"{each.decoder}: its FER does not cross {each.fer:g} between these points; add further ones.")
        else:
            doubt = "" if each.settled else ", going by a point marked ?"
            print(f"{each.decoder} reaches a FER of {each.fer:g} at {axis.phrase.format(f'{noise:.3g}')}{doubt}.")


def print_bit_errors(points: Sequence[FerPoint]) -> None:
    axis = noise_axis(points)
    raw = axis.field != "alpha"  # the raw error rate is shown, unless it is the axis
    rows = [
        [point.decoder, axis.text(point), *[f"{point.alpha:.2e}"] * raw, *_rate_cells(point, rate)]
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


def _rate_cells(point: FerPoint, rate: Rate) -> list[str]:
    if not rate.high:
        return ["0", "exact"]
    estimate = f"< {rate.high:.1e}" if point.only_bound else "? " * (point.settled is False) + f"{rate.estimate:.2e}"
    return [estimate, f"{rate.low:.2e} to {rate.high:.2e}"]
