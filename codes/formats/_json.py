"""Matrices in a JSON object, whatever else it holds."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._code import Code
from ._cells import Line
from ._reading import Reading

Rows = list[list[float]]
CHECKS = ("checks.x", "checks.z")  # the two halves of a CSS code, in lower case
_COMMENT = r"[ \t]*+(?://|#|```).*+"  # a whole line, or the fence around text copied from Markdown
_START = re.compile(rf'(?:{_COMMENT}|\s)*+\{{\s*"')


def json_object(text: str) -> dict[str, Any] | None:
    if not _START.match(text):
        return None
    try:
        return dict(json.loads(re.sub(f"(?m)^{_COMMENT}", "", text), object_pairs_hook=_without_repeats))
    except (ValueError, RecursionError):
        return None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(members := dict(pairs)) < len(pairs):
        raise ValueError("a key is repeated")
    return members


def choose_matrix(document: dict[str, Any], reading: Reading) -> tuple[str, Rows] | None:
    """The path and the rows of the matrix to read, or None if there is none. Its last key may stand for a path."""
    matrices = dict(_matrices(document, ""))
    if not matrices:
        return None
    last_keys = [path.rpartition(".")[2] for path in matrices]
    names = [
        key if last_keys.count(key) == 1 and path.lower() not in CHECKS else path
        for key, path in zip(last_keys, matrices, strict=True)
    ]
    if reading.variable in matrices:
        path = str(reading.variable)
    elif last_keys.count(str(reading.variable)) == 1:
        path = list(matrices)[last_keys.index(str(reading.variable))]
    else:
        path = list(matrices)[names.index(reading.choose_variable(names))]
    return path, matrices[path]


def _matrices(value: Any, path: str) -> Iterator[tuple[str, Rows]]:
    if isinstance(value, list) and value and all(map(_is_row, value)) and any(value):
        yield path, value
    elif isinstance(value, dict | list):
        for key, member in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _matrices(member, f"{path}.{key}" if path else str(key))


def _is_row(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(entry, int | float) for entry in value)


def json_rows(text: str, path: str, rows: Rows, reading: Reading) -> list[Line]:
    """As lines of numbers, which all count as the line of their key."""
    key = json.dumps(path.rpartition(".")[2])
    line = text.count("\n", 0, max(0, text.find(key))) + 1
    if not all(rows):
        raise reading.error(f"{path} has brackets that do not hold one row of numbers", line)
    reading.infer(f"from {path} on line {line}")
    return [(line, " ".join(map(str, row))) for row in rows]


def is_supports(path: str, rows: Rows, document: dict[str, Any], reading: Reading) -> bool:
    """Whether this is checks.X or checks.Z with the qubits of each check, rather than with rows of 0s and 1s."""
    if path.lower() not in CHECKS or reading.circulant is not None or reading.format not in (None, "lists"):
        return False
    is_binary = all(entry in (0, 1) for row in rows for entry in row)
    return not (is_binary and len(set(map(len, rows))) == 1 and (len(rows[0]) > 2 or document.get("n") == len(rows[0])))


def read_supports(path: str, rows: Rows, document: dict[str, Any], reading: Reading) -> Code:
    """Both halves together tell the index base and, unless the key `n` does, the length."""
    halves = [half for name, half in _matrices(document, "") if name.lower() in CHECKS]
    qubits = [qubit for half in halves for row in half for qubit in row]
    base = int(min(qubits) > 0) if reading.index_base is None else reading.index_base
    if (bad := next((qubit for qubit in qubits if qubit % 1 != 0), None)) is not None:
        raise reading.error(f"checks: {bad} is not the number of a qubit")
    n = document["n"] if isinstance(document.get("n"), int) else int(max(qubits)) + 1 - base
    if (
        reading.orientation == "columns"
        or reading.skip_lines
        or reading.skip_columns
        or reading.length not in (None, n)
    ):
        flags = "--orientation columns, --skip-lines, --skip-columns and --length"
        raise reading.error(f"{path} lists the qubits of each check, so {flags} do not apply to it")
    reading.check_size(len(rows), n, len(qubits))
    for index, row in enumerate(rows):
        if row and not base <= min(row) <= max(row) < base + n:
            raise reading.error(f"{path}[{index}]: {row} has a qubit outside {base}…{base + n - 1}")
        if len(set(row)) < len(row):
            raise reading.error(f"{path}[{index}]: {row} repeats a qubit")
    checks = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
    reading.infer(f"the qubits of each check, from {base}")
    return reading.code(len(rows), n, checks, np.concatenate(rows).astype(np.int64) - base)
