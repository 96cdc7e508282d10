"""The report that sets several searches side by side."""

import json
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...core._errors import InputError
from ...evaluators._labels import noise_axis
from ...evaluators._point import FerPoint
from ...executors._executor import Executor
from .._curve_sections import add_curves
from .._page import Page
from ._measure import channels_of_run, measure_found
from ._run import Run, what_it_is
from ._sections import add_progress


def named(runs: Sequence[Run]) -> dict[str, Run]:
    """Each by its folder's path, without the part that they all share."""
    folders = [Path(os.path.abspath(run.folder)) for run in runs]
    if twice := next((folder for folder in folders if folders.count(folder) > 1), None):
        raise InputError(f"{twice}: is given twice")
    names = [folder.name for folder in folders]
    if len(set(names)) < len(names):
        shared = os.path.commonpath([folder.parent for folder in folders])
        names = [folder.relative_to(shared).as_posix() for folder in folders]
    return dict(zip(names, runs, strict=True))


def measure_runs(
    executor: Executor, runs: Mapping[str, Run], depth: float, seed: int, progress: Callable[[str], None]
) -> list[FerPoint]:
    """A curve for each run, on its own code and channel, with equal work and the same seed."""
    points = []
    for name, run in runs.items():
        if run.found and run.code:
            found = replace(run.found, name=name)
            channels = channels_of_run(executor, run.code, found, run.aims)
            points += measure_found(executor, run.code, found, channels, depth, seed, progress)
    return points


def add_comparison(page: Page, runs: Mapping[str, Run], points: Sequence[FerPoint]) -> None:
    noises = {name: _noise_of(run, [p for p in points if p.decoder == name]) for name, run in runs.items()}
    rows = {name: _facts(run, noises[name]) for name, run in runs.items()}
    headings = [key for key in next(iter(rows.values())) if any(row[key] != "" for row in rows.values())]
    page.table(["run", *headings], ([name, *(row[key] for key in headings)] for name, row in rows.items()))
    _add_differences(page, runs)
    if points:
        codes = [run.code for run in runs.values() if run.code]
        add_curves(page, codes[0] if all(code == codes[0] for code in codes) else None, points)
    noises_differ = len(set(noises.values())) > 1
    labels = {name: f"{name}, {noise}" if noise and noises_differ else name for name, noise in noises.items()}
    add_progress(page, {labels[name]: run.status["history"] for name, run in runs.items()})


def _noise_of(run: Run, curve: Sequence[FerPoint]) -> str:
    """The job's first point, in words."""
    at_aim = [point for point in curve for aim in run.aims[:1] if point.alpha == aim.alpha]
    return noise_axis(at_aim).place(at_aim[0]) if at_aim else ""


def _facts(run: Run, noise: str) -> dict[str, object]:
    certificate, loss = run.result.get("certificate"), run.result.get("loss")
    return {
        "state": run.status["state"],
        "code": run.status["code"] or "",
        "bred at": noise,
        "decoder": what_it_is(run.found) if run.found else "none yet",
        "rules scored": run.status["evaluations"],
        "seconds": round(run.status["seconds"]),
        "corrects every pattern up to": certificate["guaranteed"] if certificate else "",
        "loss": "" if loss is None else f"{loss:.6g}",
    }


def _add_differences(page: Page, runs: Mapping[str, Run]) -> None:
    jobs = [dict(_dotted(run.status["job"])) for run in runs.values()]
    rows = [[key, *(job.get(key, "default") for job in jobs)] for key in sorted({key for job in jobs for key in job})]
    if differing := [row for row in rows if len(set(row[1:])) > 1]:
        page.heading("Where the jobs differ")
        page.table(["key", *runs], differing)


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield prefix + key, json.dumps(value, ensure_ascii=False)
