"""The report of a search, or of several."""

from collections.abc import Callable, Sequence
from pathlib import Path

from ...core._errors import InputError, check_integer
from ...core._files import StrPath
from ...evaluators._channels import BinarySymmetric, Channel
from ...evaluators._point import FerPoint
from ...executors._open import open_executor
from ...search.jobs._status import missed_guarantee
from .._curve_sections import add_curves, add_points
from .._depth import check_depth
from .._page import Page
from ._comparison import add_comparison, measure_runs, named
from ._floor import Floor, add_floor, measure_floor
from ._measure import measure_curves_of_run
from ._run import Run, read_search, what_it_is
from ._sections import add_certificate, add_front, add_origin, add_progress, add_rules, add_stages

_STATES = {
    "finished": "The search is finished.",
    "running": "The search is still running; this is its best decoder so far.",
    "stopped": "The search was stopped before its end; this is its best decoder so far.",
}


def report(
    folder: StrPath | list[StrPath] | tuple[StrPath, ...],
    *,
    out: StrPath | None = None,
    depth: float = 1.0,
    seed: int = 0,
    workers: int | None = None,
    ray: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Path:
    """Write the page, figures and data of a live, stopped or finished search, and return the page's path.

    They go to `out`, by default `report` inside the run folder. A list of several folders sets their searches side by
    side, by default in `comparison` inside the first. `depth` multiplies the work spent on the FER curves.
    """
    depth, seed, say = check_depth(depth), check_integer("seed", seed, 0), progress or (lambda line: None)
    runs = [read_search(each) for each in (folder if isinstance(folder, list | tuple) else [folder])]
    if not runs:
        raise InputError("folder: at least one run folder is needed")
    run = runs[0]
    if len(runs) > 1:
        by_name = named(runs)
        page = Page(run.folder / "comparison" if out is None else out, f"{len(runs)} searches side by side")
        with open_executor(workers, ray, progress=progress) as executor:
            points = measure_runs(executor, by_name, depth, seed, say)
        say("drawing")
        add_comparison(page, by_name, points)
    else:
        found, code, floor = run.found, run.code, None
        with open_executor(workers, ray, progress=progress) as executor:
            page = Page(run.folder / "report" if out is None else out, _title(run))
            points = measure_curves_of_run(executor, code, found, run.aims, depth, seed, say) if found and code else []
            if found and code:
                aim = min(run.aims or [BinarySymmetric(points[0].alpha)], key=lambda channel: channel.alpha)
                floor = measure_floor(executor, code, found, aim, points, depth, seed, say)
        say("drawing")
        _add_run(page, run, points, floor)
    if points:
        page.text(f"The curves were measured for this report, at depth {depth:g} with seed {seed}.")
    return page.save()


def _add_run(page: Page, run: Run, points: Sequence[FerPoint], floor: Floor | None) -> None:
    found, result = run.found, run.result
    page.text(_summary(run))
    if run.closing:
        page.text("Its scores when the search ended, on noise that it never saw:")
        add_points(page, run.closing)
    if result.get("certificate"):
        add_certificate(page, result["certificate"], missed_guarantee(result))
    if result.get("front"):
        add_front(page, result["front"], run.aims[0].alpha)
    if found and run.code and floor:
        add_curves(page, run.code, points)
        add_floor(page, run.code, floor)
        if len(found.stages) > 1:
            own = [point for point in points if len(point.stage_shares) > 1]
            add_stages(page, _point_for_stages(run.closing[:1] + own, run.aims))
    add_progress(page, {run.folder.name: run.status["history"]})
    if found:
        add_rules(page, found)
    add_origin(page, run.folder, run.status)


def _title(run: Run) -> str:
    name = run.found.name if run.found else "A search"
    return f"{name} on {run.status['code']}" if run.status["code"] else name


def _summary(run: Run) -> str:
    status, found, result = run.status, run.found, run.result
    cost = f"It scored {status['evaluations']:,} rules in {status['seconds']:,.0f} s."
    if found is None:
        return f"The search is {status['state']}, and has no decoder yet. {cost}"
    sentences = [what_it_is(found), _STATES[status["state"]], cost]
    if not result.get("improved", True):
        sentences.append("It never improved on its starting rule.")
    if result.get("loss") is not None:
        sentences.append(f"The final loss is {result['loss']:.6g}.")
    if not status["code"]:
        sentences.append("The job names no code, so there is no frame error rate.")
    return " ".join(sentences)


def _point_for_stages(points: Sequence[FerPoint], aims: Sequence[Channel]) -> FerPoint:
    """The largest sample at the job's first point; without one, the lowest α whose FER is known to a factor of two."""
    if aims:
        return max((point for point in points if point.alpha == aims[0].alpha), key=lambda point: point.frames)
    return next((point for point in points if 0 < point.high <= 2 * point.fer), points[-1])
