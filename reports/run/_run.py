"""What a report reads from the folder of a search."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...codes._code import Code
from ...core._errors import InputError
from ...core._files import StrPath
from ...decoding._cascade import Cascade, node_bits
from ...decoding._decoder import input_bounds
from ...decoding._load import load_cascade
from ...decoding.files._json import column_weights
from ...evaluators._channels import Channel
from ...evaluators._point import FerPoint
from ...search.jobs._status import closing_points, run_status
from ...search.jobs._store import kept_code
from ._measure import aims_of


@dataclass(frozen=True)
class Run:
    """`found` is None until the search has a decoder, and `code` also if its job names none."""

    folder: Path
    status: dict[str, Any]
    result: dict[str, Any]
    found: Cascade | None
    code: Code | None
    closing: list[FerPoint]
    aims: list[Channel]


def read_search(path: StrPath) -> Run:
    status, folder = run_status(path), Path(path)
    if status["kind"] != "search":
        raise InputError(f"{folder}: holds a {status['kind']} run; only a folder of `tbf search` has a report")
    found = load_cascade(status["decoder"]) if status["decoder"] else None
    code = replace(kept_code(folder), name=status["code"]) if found and status["code"] else None
    result = status["result"] or {}
    closing = [FerPoint(**point) for point in closing_points(result)]
    aims = aims_of(code, found, status["job"].get("objective", {}), closing) if found and code else []
    return Run(folder, status, result, found, code, closing, aims)


def what_it_is(found: Cascade) -> str:
    stages = len(found.stages)
    kinds = " and ".join(dict.fromkeys(stage.rule.kind for stage in found.stages))
    weight = f" for column weight {found.gamma}" if column_weights(found.stages) else ""
    text = (
        f"{stages:,} stage{'s' * (stages > 1)} of {node_bits(found)}-bit {kinds} rules{weight}, with at most "
        f"{found.max_iterations:,} iterations in all."
    )
    if bounds := input_bounds(found):
        text += f" It reads {len(bounds) + 1} levels, with the bounds {', '.join(f'{each:g}' for each in bounds)}."
    if found.prior_bounds:
        listed = ", ".join(f"{each:g}" for each in found.prior_bounds)
        text += f" A fault's prior gives it one of {len(found.prior_bounds) + 1} levels, with the bounds {listed}."
    return text
