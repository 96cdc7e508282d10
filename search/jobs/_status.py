"""A look at a run folder, live or not. Nothing is written."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core._files import StrPath
from ...decoding._load import load_cascade
from ...executors._folder import is_live, read_run
from ._store import DECODER, HISTORY, RESULT, STATUS, read_json

FEWEST_FAILURES = 10  # for a rival's FER to be shown as more than a bound


def run_status(folder: StrPath) -> dict[str, Any]:
    """What `tbf status --json` prints. `state` is "running", "stopped" or "finished" for a search."""
    path, run = Path(folder), read_run(folder)
    result = read_json(path / RESULT)
    state = "running" if is_live(path) else "finished" if result else "stopped"
    status = {"kind": run["kind"], "state": state, "created": run.get("created"), "versions": run["versions"]}
    if run["kind"] != "search":
        return status | {"state": "running" if state == "running" else "not running"}
    counts = read_json(path / STATUS)
    decoder = load_cascade(path / DECODER) if (path / DECODER).exists() else None
    return status | {
        "job": run["job"] | ({"budget": counts["budget"]} if counts.get("budget") else {}),
        "command": run.get("command"),
        "code": run["code_name"],
        "seconds": counts.get("seconds", 0.0),
        "evaluations": counts.get("evaluations", 0),
        "decoder": decoder and str(path / DECODER),
        "stages": decoder and len(decoder.stages),
        "max_iterations": decoder and decoder.max_iterations,
        "history": read_json(path / HISTORY).get("rounds", []),
        "result": result or None,
    }


def closing_points(result: Mapping[str, Any]) -> list[dict[str, Any]]:
    """A stored result's points, to be shown. A rival with too few failures gets a FER of 0, which shows as a bound."""
    brief = [*result.get("rivals", []), *result.get("noisier", [])]
    shown = [point | {"fer": 0.0} if point["failures"] < FEWEST_FAILURES else point for point in brief]
    return [*result.get("points", []), *shown]


def missed_guarantee(result: Mapping[str, Any]) -> bool:
    """Whether a stored result falls short of its job's guarantee. A Pareto job's weight is a scale, not a demand."""
    certificate = result.get("certificate")
    return bool(certificate and not result.get("front") and certificate["guaranteed"] < len(certificate["weights"]))
