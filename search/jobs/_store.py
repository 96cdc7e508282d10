"""The files of a search's run folder (docs/jobs.md lists them). Each is replaced in one step, never edited."""

import json
from pathlib import Path
from typing import Any

from ...codes._code import Code, priors_of
from ...codes._load import load_code
from ...codes._puncturing import punctured_of, without_puncturing
from ...codes._quantum import stabilisers_of
from ...codes._save import save_code
from ...core._errors import InputError
from ...core._files import read_bytes, write_file

DECODER, STATUS, HISTORY, RESULT = "decoder.json", "status.json", "history.json", "result.json"
CHECKPOINT, CODE, STUDIES, FRONT = "checkpoint.npz", "code.alist", "optuna", "front"
STABILISERS = "stabilisers.alist"  # of a quantum code
MODEL = "model.dem"  # of a circuit, in the place of CODE
PUNCTURED = "punctured.json"  # ranges of the columns of CODE, which is already shortened
ALPHA = "alpha.json"  # where the search chose it
FORMAT = 1


def keep_code(code: Code, folder: Path) -> None:
    if punctured_of(code):
        write_json(folder / PUNCTURED, {"ranges": punctured_of(code)})
    files = {MODEL: code} if priors_of(code) is not None else {STABILISERS: stabilisers_of(code), CODE: code}
    for name, matrix in files.items():
        if matrix is not None and not (folder / name).exists():
            save_code(without_puncturing(matrix), folder / name)


def code_files(folder: Path) -> dict[str, Path]:
    """What `keep_code` wrote, as "code" and, for a quantum code, "stabilisers"."""
    code = {"code": folder / (MODEL if (folder / MODEL).exists() else CODE)}
    return code | ({"stabilisers": folder / STABILISERS} if (folder / STABILISERS).exists() else {})


def kept_code(folder: Path) -> Code:
    files = code_files(folder)
    joint = files["code"].name == MODEL
    return load_code(files["code"], stabilisers=files.get("stabilisers"), joint=joint, puncture=kept_ranges(folder))


def kept_ranges(folder: Path) -> list[list[int]] | None:
    """Those that are punctured."""
    return read_json(folder / PUNCTURED).get("ranges")


def write_json(path: Path, content: dict[str, Any]) -> None:
    write_file(path, json.dumps({"format": FORMAT, **content}) + "\n")


def read_json(path: Path) -> dict[str, Any]:
    """The content of one of our JSON files, or nothing if it has not been written yet."""
    if not path.exists():
        return {}
    try:
        content = dict(json.loads(read_bytes(path)))
    except (ValueError, TypeError) as error:
        raise InputError(f"{path}: is damaged: {error}") from None
    if (version := content.pop("format", None)) != FORMAT:
        raise InputError(f"{path}: has format {version}, but this release reads format {FORMAT}")
    return content
