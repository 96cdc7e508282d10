"""Measure the records, and write their page."""

from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import partial

from ...codes._code import Code
from ...codes._load import CodeLike
from ...core._files import StrPath
from ...decoding._decoder import stored_bits
from ...evaluators._curve import measure_on_same_noise, measure_rare
from ...evaluators._labels import STORAGE_HEADER, reads_text, storage_rows
from ...evaluators._point import FerPoint
from ...executors._executor import Executor
from ...executors._open import open_run
from .._claim import Claim, Reproduction
from .._curves import fer_text
from .._depth import RARE_DEPTH
from .._page import Page, to_csv
from ._catalogue import ETHERNET, Record, choose_records
from ._claims import FEWEST_FAILURES, guarantee_claim, sampled_claims, too_few
from ._contests import Curves, Entrant, by_figure, courses, points_of
from ._drawing import SIGN_OFF, capacity_limits, draw_records, sign_off_rate

_ERRORS = 200  # that end a point, at depth 1
_FLOOR_LAXITY = 8  # a point of the floor ends at the precision of so many times fewer
_FLOOR_SECONDS = 75  # of work on such a point, at depth 1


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
    by_code: dict[str, list[FerPoint]] = {}
    claims: list[Claim] = []
    with open_run(workers, ray, out, "reproduce", {"records": True, "seed": seed}, progress=say) as executor:
        page = Page(out, "Our records against the strongest rivals")
        _add_method(page, chosen, depth, seed, notes)
        for name, records in by_figure(chosen).items():
            code = records[0].code
            curves = _measure(executor, records, depth, seed, say)
            own = [claim for record in records for claim in sampled_claims(record, curves)]
            own += [guarantee_claim(executor, record, depth, say) for record in records if record.guarantee]
            _add_figure(page, name, code, curves)
            _add_tables(page, curves, own)
            by_code.setdefault(code.name, []).extend(points_of(curves))
            claims += own
        page.attach("claims.csv", to_csv([asdict(claim) for claim in claims]))
        points = [point for own_points in by_code.values() for point in own_points]
        return Reproduction(path=page.save(), points=points, claims=claims, records=by_code)


def _measure(
    executor: Executor, records: Sequence[Record], depth: float, seed: int, say: Callable[[str], None]
) -> Curves:
    code, errors = records[0].code, round(_ERRORS * max(depth, 1))
    curves = {}
    for entrant, course in courses(records).items():
        decoder, seconds = entrant.decoder, entrant.seconds * depth
        say(f"{code.name}: the FER of {decoder.name}\n")
        floor = course.floor if depth >= RARE_DEPTH else []
        sampled = [channel for channel in course.channels if channel not in floor]
        points = measure_on_same_noise(executor, code, decoder, sampled, course.claimed, seconds, errors, seed, say)
        if floor:
            seconds = _FLOOR_SECONDS * depth * len(floor)
            points += measure_rare(executor, code, decoder, floor, seconds, errors // _FLOOR_LAXITY, seed, say)
        curves[entrant] = dict(sorted(zip(sampled + floor, points, strict=True), key=lambda pair: pair[0].alpha))
    return curves


def _add_method(page: Page, records: Sequence[Record], depth: float, seed: int, notes: Sequence[str]) -> None:
    page.text(
        "At each point, all decoders read the same frames, from the first on, until they have failed often enough or "
        "spent their share of the work. Beside a soft decoder, min-sum reads the same levels. Bars are 95% intervals. "
        f"An arrow hangs from the upper end of the interval, drawn alone below {FEWEST_FAILURES} failures: "
        "the FER may lie far below it, and a faster decoder's bound is lower only because it read more frames. "
        "Points far down a floor are estimates by the rare method, which can miss a way of failing. "
        "A claim holds if the intervals show it."
    )
    page.text(
        "The bits are those kept for one frame from one iteration to the next, with what was read. A check of min-sum "
        "keeps two minima and an index, and an edge its sign. Layered min-sum has the few bits a message that its name "
        "states, as in hardware; offset min-sum and BP are simulated with 32. PGDBF also needs random bits."
    )
    names = " ".join(record.decoder.name for record in records)
    matrix = " --ethernet FILE" * any(record.code.name == ETHERNET for record in records)
    page.code(f"tbf reproduce --records {names}{matrix} --out DIR --depth {depth:g} --seed {seed}")
    for note in notes:
        page.text(note)


def _add_figure(page: Page, name: str, code: Code, curves: Curves) -> None:
    rows = [
        asdict(point) | {"drawn_as": "bound" if too_few(point) else "point"} | _costs(code, entrant)
        for entrant, curve in curves.items()
        for point in curve.values()
    ]
    rivals = [entrant for entrant in curves if entrant.title != entrant.decoder.name]
    caption = "; ".join(
        f"{rival.title}{' on soft reads' * bool(rival.bounds)} is {rival.decoder.name}" for rival in rivals
    )
    limits = " Beyond a dashed line, no code of this rate can work with those reads."
    caption = f"Here {caption}.{limits if capacity_limits(code, curves) else ''}"
    if sign_off_rate(code, curves):
        caption += f" Flash is signed off at {SIGN_OFF:g} failed frames for each bit of data that is read."
    page.heading(f"{name} (n = {code.n:,})")
    page.figure(name, caption, [partial(draw_records, code, curves)], to_csv(rows), wide=True)


def _costs(code: Code, entrant: Entrant) -> dict[str, object]:
    bits = stored_bits(entrant.decoder, code)
    stored = f"{bits.nodes} in nodes + {bits.checks} in checks + {bits.edges} on edges"
    return {"limit": entrant.iterations, "stored": stored}


def _add_tables(page: Page, curves: Curves, claims: Sequence[Claim]) -> None:
    page.table(["claim", "measured (95% interval)", "verdict"], ([c.claim, c.measured, c.verdict] for c in claims))
    page.table(STORAGE_HEADER, storage_rows(points_of(curves)))
    page.table(
        ["decoder", "reads", "point", "FER (95% interval)", "mean iterations", "failures", "frames"],
        (
            [entrant.title, reads_text(point), channel.label, *_numbers(point)]
            for entrant, curve in curves.items()
            for channel, point in curve.items()
        ),
        "The numbers",
    )


def _numbers(point: FerPoint) -> list[object]:
    return [fer_text(point, too_few), f"{point.mean_iterations:.3g}", point.failures, point.frames]
