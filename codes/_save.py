"""Write a parity-check matrix in a format that other tools, and `load_code`, read."""

import io
import warnings
from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise, repeat
from pathlib import Path

import numpy as np

from ..core._arrays import Array
from ..core._errors import InputError, InputNote, check_choice
from ..core._files import MAX_BYTES, StrPath, write_file
from ._circulant import circulant_size
from ._code import Code, graph_of, sparse_matrix
from ._load import CodeLike, load_code
from ._puncturing import is_sent, punctured_of, ranges_text
from ._quantum import QuantumCode, css_matrices
from ._quasi_cyclic import shift_table
from .circuits._model import as_model
from .circuits._stim import model_text

MAX_CELLS = 1 << 26
CSS_FORMATS = ("npz", "mat")  # those that hold both matrices of a quantum code


def save_code(code: CodeLike, path: StrPath, *, format: str | None = None) -> None:
    """Write H as "alist", "qc", "mtx", "dense", "csv", "npy", "npz" or "mat"; by default, as the path's suffix says.

    A quantum code is written as `hx` and `hz` in "npz" and "mat"; the others get the matrix whose syndrome is decoded.
    A circuit's model, as it is decoded, is written as "dem"; the others get its matrix, without priors and observables.
    Only "qc" marks punctured columns, if they are whole blocks.
    """
    format, code = output_format(path, format), load_code(code)
    content = _WRITERS[format](code)
    if len(content) > MAX_BYTES:
        raise InputError(f"{path}: would be larger than the limit of {MAX_BYTES >> 20} MiB; use the format npz")
    write_file(path, content)
    if punctured_of(code) and not (format == "qc" and _puncturing_line(code)):
        flag = f"--puncture {ranges_text(punctured_of(code))}"
        warnings.warn(f"{path} has no room for the puncturing; read it with {flag}", InputNote, stacklevel=2)


def output_format(path: StrPath, format: str | None) -> str:
    if format is not None:
        return check_choice("--format", format, _WRITERS)
    suffix = Path(path).suffix.lower().removeprefix(".")
    format = {"txt": "dense", "mmx": "mtx"}.get(suffix, suffix)
    if format not in _WRITERS:
        raise InputError(f"{path}: the name does not tell the format; give --format ({', '.join(_WRITERS)})")
    return format


def _lines(rows: Iterable[Iterable[int]]) -> str:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def _flags(format: str, orientation: str, *, needed: bool) -> str:
    """Some tools take no comments, so one is written only where the numbers alone are ambiguous."""
    return f"# read with --matrix-format {format} --orientation {orientation}\n" if needed else ""


def _alist(code: Code) -> str:
    graph = graph_of(code)
    weights = [np.diff(graph.column_start).tolist(), np.diff(graph.row_start).tolist()]
    head = _lines([(code.n, code.m), map(max, weights), *weights])
    halves = _lists(graph.column_start, graph.checks) + _lists(graph.row_start, graph.row_variables)
    return _flags("alist", "columns", needed=code.m >= code.n or code.n <= 3) + head + halves


def _lists(start: Array, indices: Array) -> str:
    """From 1 and padded with 0s, as the format asks, unless a few long lists would make that enormous."""
    longest = int(np.diff(start).max())
    width = longest if longest * len(start) <= MAX_CELLS else 1
    values, bounds = (indices + 1).tolist(), start.tolist()
    return _lines(values[a:b] + [0] * (width - (b - a)) for a, b in pairwise(bounds))


def _qc(code: Code) -> str:
    size = circulant_size(code)
    if size == 1 or code.n * code.m > MAX_CELLS * size**2:
        raise InputError(f"{code.name}: is not a small array of circulant permutation matrices, so it has no qc form")
    table = shift_table(code, size)
    flags = _flags("qc", "rows", needed=code.m > code.n or table.shape[1] <= 3)
    return flags + _lines([(table.shape[1], table.shape[0], size), *table.tolist()]) + _puncturing_line(code)


def _puncturing_line(code: Code) -> str:
    """A 0 for each punctured block and a 1 for each other, or nothing unless whole blocks are punctured."""
    blocks = is_sent(code).reshape(-1, circulant_size(code)).astype(int)
    return _lines([blocks[:, 0]]) if punctured_of(code) and (blocks == blocks[:, :1]).all() else ""


def _mtx(code: Code) -> str:
    graph = graph_of(code)
    entries = zip((graph.checks + 1).tolist(), (graph.variables + 1).tolist(), repeat(1))
    banner = "%%MatrixMarket matrix coordinate integer general\n"
    return banner + _lines([(code.m, code.n, len(graph.checks))]) + _lines(entries)


def _matrix(code: Code) -> Array:
    if code.m * code.n > MAX_CELLS:
        raise InputError(
            f"{code.name}: {code.m:,} × {code.n:,} is above the limit of {MAX_CELLS:,} entries for a dense format; "
            "use alist, mtx, mat or, for a classical code, npz"
        )
    return code.matrix()


def _dense(code: Code, separator: str) -> bytes:
    text = np.repeat(_matrix(code) + ord("0"), 2, axis=1)
    text[:, 1::2], text[:, -1] = ord(separator), ord("\n")
    return _flags("dense", "rows", needed=code.n == 1).encode() + text.tobytes()


def _binary(code: Code, format: str) -> bytes:
    import scipy.io
    import scipy.sparse

    file = io.BytesIO()
    matrices = css_matrices(code) if isinstance(code, QuantumCode) else {"H": code}
    if format == "npy":
        np.save(file, _matrix(code))
    elif format == "mat":
        scipy.io.savemat(file, {key: sparse_matrix(h, np.float64) for key, h in matrices.items()}, do_compression=True)
    elif isinstance(code, QuantumCode):
        np.savez_compressed(file, hx=_matrix(matrices["hx"]), hz=_matrix(matrices["hz"]))
    else:
        scipy.sparse.save_npz(file, sparse_matrix(code, np.uint8).tocsr())
    return file.getvalue()


_WRITERS: dict[str, Callable[[Code], str | bytes]] = {
    "alist": _alist,
    "qc": _qc,
    "mtx": _mtx,
    "dem": lambda code: model_text(as_model(code, "--format dem")),
    "dense": partial(_dense, separator=" "),
    "csv": partial(_dense, separator=","),
    **{format: partial(_binary, format=format) for format in ("npy", "npz", "mat")},
}
