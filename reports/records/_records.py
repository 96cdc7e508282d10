"""Measure and draw the records."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import TYPE_CHECKING

from ...codes._code import Code
from ...codes._load import CodeLike
from ...core._files import StrPath
from ...evaluators._curve import measure_on_same_noise
from ...evaluators._point import FerPoint
from ...executors._open import open_run
from .._claim import Claim, Reproduction, is_below, judged
from .._curves import code_title, fer_panel, fer_text, iterations_panel
from .._figure import add_legend
from .._page import Page, to_csv
from ._contests import RECORDS, Entrant, choose_records, entrants

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ERRORS = 200  # that end a point, at depth 1
_FEWEST_FAILURES = 5  # of a point that is drawn as an estimate
_Curves = Sequence[tuple[Entrant, list[FerPoint]]]


def reproduce_records(
    wanted: object,
    ethernet: CodeLike | None,
    out: StrPath,
    depth: float,
    seed: int,
    workers: int | None,
    ray: str | None,
    say: Callable[[str], None],
) -> Reproduction:
    chosen, notes = choose_records(wanted, ethernet)
    for note in notes:
        say(f"{note}\n")
    records, claims, errors = {}, [], round(_ERRORS * max(depth, 1))
    with open_run(workers, ray, out, "reproduce", {"records": True, "seed": seed}) as executor:
        page = Page(out, "Energy rules against the strongest rivals")
        _add_method(page, [code.name for code, _ in chosen], depth, seed, notes)
        for code, ours in chosen:
            record, curves = RECORDS[code.name], []
            for entrant in entrants(record, ours):
                say(f"{code.name}: the FER of {entrant.decoder.name}\n")
                plan = record.alphas, record.target, entrant.seconds * depth, errors
                curves.append((entrant, measure_on_same_noise(executor, code, entrant.decoder, *plan, seed, say)))
            records[code.name] = [point for _, curve in curves for point in curve]
            claims += (own := _claims(code, record.target, curves))
            _add_code(page, code, curves, own)
        page.attach("claims.csv", to_csv([asdict(claim) for claim in claims]))
        points = [point for own_points in records.values() for point in own_points]
        return Reproduction(path=page.save(), points=points, claims=claims, records=records)


def _too_few(point: FerPoint) -> bool:
    return point.failures < _FEWEST_FAILURES


def _claims(code: Code, target: float, curves: _Curves) -> list[Claim]:
    (_, ours), *rivals = ((entrant, point) for entrant, curve in curves for point in curve if point.alpha == target)
    return [
        judged(
            f"{code.name}-beats-{theirs.decoder.partition(':')[0]}",
            f"{ours.decoder} beats {entrant.title} at α = {target:g}",
            f"{fer_text(ours, _too_few)} against {fer_text(theirs, _too_few)}",
            [is_below((ours.low, ours.high), (theirs.low, theirs.high))],
        )
        for entrant, theirs in rivals
    ]


def _add_method(page: Page, names: Sequence[str], depth: float, seed: int, notes: Sequence[str]) -> None:
    page.text(
        "At each α, all decoders read the same frames of the binary symmetric channel, from the first on, until they "
        "have failed often enough or spent their share of the work. Bars are 95% intervals. An open triangle is the "
        f"upper end of the interval, drawn alone below {_FEWEST_FAILURES} failures: "
        "the FER may lie far below it. A claim holds if the intervals show it."
    )
    page.text(
        "The bits are those kept from one iteration to the next. A node's bits include the received bit, and its "
        "memory or its counter of momentum; a check's bit is its parity before. PGDBF also needs random bits. Offset "
        "min-sum and BP are simulated with 32-bit messages; hardware keeps a few bits, at a loss not measured here."
    )
    matrix = " --ethernet FILE" * ("ethernet" in names)
    page.code(f"tbf reproduce --records {' '.join(names)}{matrix} --out DIR --depth {depth:g} --seed {seed}")
    for note in notes:
        page.text(note)


def _add_code(page: Page, code: Code, curves: _Curves, claims: Sequence[Claim]) -> None:
    page.heading(code_title(code))
    rows = [
        asdict(point)
        | {"drawn_as": "bound" if _too_few(point) else "point", "limit": entrant.iterations, "stored": entrant.storage}
        for entrant, curve in curves
        for point in curve
    ]
    caption = "; ".join(f"{entrant.title} is {entrant.decoder.name}" for entrant, _ in curves)
    page.figure(code.name, f"Here {caption}.", [partial(_draw, code, curves)], to_csv(rows), wide=True)
    page.table(["claim", "FER (95% interval)", "verdict"], ([c.claim, c.measured, c.verdict] for c in claims))
    page.table(
        ["decoder", "α", "FER (95% interval)", "mean iterations", "failures", "frames"],
        (
            [entrant.title, f"{p.alpha:g}", fer_text(p, _too_few), f"{p.mean_iterations:.3g}", p.failures, p.frames]
            for entrant, curve in curves
            for p in curve
        ),
        "The numbers",
    )


def _draw(code: Code, curves: _Curves, figure: "Figure") -> None:
    points = [
        replace(point, decoder=f"{entrant.title}: {entrant.iterations:,} iterations, {entrant.storage}")
        for entrant, curve in curves
        for point in curve
    ]
    figure.set_size_inches(9, 4)
    figure.suptitle(code_title(code), fontsize="medium")
    left, right = figure.subplots(1, 2, width_ratios=(3, 2))
    iterations_panel(right, points)
    add_legend(figure, fer_panel(left, points, _too_few))
