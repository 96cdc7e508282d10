"""The sections of a search's report that need no new measurement."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from pprint import pformat
from typing import Any

from ...codes._built_in import CODE_NAMES
from ...decoding._cascade import Cascade
from ...decoding.files._csv import to_csv as decoder_csv
from ...evaluators._point import FerPoint
from ...executors._folder import read_run
from ...search.jobs._store import code_files, kept_ranges
from .._page import Page, to_csv
from ._figures import Rows, draw_front, draw_progress, draw_stages, stage_rows
from ._rule_grids import rule_sheets, rules_caption


def add_certificate(page: Page, certificate: Mapping[str, Any], missed: bool) -> None:
    guaranteed, weights = certificate["guaranteed"], certificate["weights"]
    page.heading("Certificate")
    page.text(
        f"Every error pattern up to weight {guaranteed} is corrected. "
        + f"The guarantee of {len(weights)} that the job asks for was NOT reached. " * missed
        + f"The counts are exhaustive, under an automorphism group of order {certificate['group_order']:,}."
    )
    keys = ["weight", "patterns", "failures", "miscorrections", "failing_orbits"]
    page.table([key.replace("_", " ") for key in keys], ([row[key] for key in keys] for row in weights))
    page.attach("certificate.csv", to_csv(weights))


def add_front(page: Page, front: Rows, alpha: float) -> None:
    page.heading("Pareto front")
    caption = f"At α = {alpha:g}, on fresh noise, with 95% intervals. An arrow hangs from an upper bound."
    page.figure("front", caption, [partial(draw_front, front)], to_csv(front))
    page.table(
        ["decoder", "FER (95% interval)", "guaranteed weight", "mean iterations"],
        (
            [
                row["decoder"],
                f"{row['fer']:.2e} ({row['low']:.2e} to {row['high']:.2e})" if row["fer"] else f"< {row['high']:.2e}",
                row["guaranteed"],
                f"{row['mean_iterations']:.3f}",
            ]
            for row in front
        ),
    )


def add_stages(page: Page, point: FerPoint) -> None:
    page.heading("What each stage adds")
    frames = "stratified frames" if point.method == "stratified" else "frames"
    caption = (
        f"Estimated from {point.frames:,} {frames}; only the whole cascade's FER has a 95% interval. Stage 0 "
        f"corrects {100 * point.stage_shares[0]:.6g}% of all frames. A later stage without a bar corrected none of "
        "those sampled, but may be needed for rarer patterns."
    )
    page.figure("stages", caption, [partial(draw_stages, point)], to_csv(stage_rows(point)))


def add_progress(page: Page, histories: Mapping[str, Rows]) -> None:
    """`histories` has the rounds of each run, by its name."""
    page.heading("Search progress")
    several = len(histories) > 1
    rounds = [({"run": name} if several else {}) | dict(entry) for name in histories for entry in histories[name]]
    if not rounds:
        page.text("No round has ended yet.")
        return
    caption = "The search's own figures after each round."
    if any(entry.get("fer") is not None for entry in rounds):
        caption += " The training FER comes from the patterns that the search learned from, so it is no measurement."
        caption += " Each run's is at its own job's noise." * several
    if any(entry.get("missing") is not None for entry in rounds):
        caption += " Uncorrected orbits are those that the search knows to stand between it and its guarantee."
    rows = [{"training_fer" if key == "fer" else key: value for key, value in entry.items()} for entry in rounds]
    page.figure("progress", caption, [partial(draw_progress, histories)], to_csv(rows))


def add_rules(page: Page, cascade: Cascade) -> None:
    page.heading("Rules")
    page.figure("rules", rules_caption(cascade), rule_sheets(cascade), decoder_csv(cascade), wide=True)


def add_origin(page: Page, folder: Path, status: Mapping[str, Any]) -> None:
    page.heading("How it was made")
    if status["command"]:
        page.text("The command that started the run:")
        page.code(status["command"])
    page.text("Its job, with the latest budget, as a Python call:")
    job, inputs = dict(status["job"]), {"code": status["code"]} if status["code"] else {}
    if inputs and status["code"] not in CODE_NAMES:
        inputs = {key: str(path) for key, path in code_files(folder).items()}
        job.pop("pauli", None)  # the files are already those of its errors
        job.pop("matrix", None)  # and already shortened
    options = [pformat(job, width=100, sort_dicts=False).replace("\n", "\n    "), f"out={str(folder)!r}"]
    options += [f"{key}={value!r}" for key, value in inputs.items()]
    if punctured := kept_ranges(folder):
        options.append(f"matrix={{'puncture': {punctured}}}")
    identity = read_run(folder)["identity"]
    options += [f"{key}=YOUR_{key.upper()}" for key in ("proposer", "objective") if f"own_{key}" in identity]
    page.code("tbfsearch.run_search(\n" + "".join(f"    {option},\n" for option in options) + ")")
    versions = ", ".join(f"{name} {version}" for name, version in status["versions"].items())
    page.text(f"Started {status['created']} with {versions}.")
