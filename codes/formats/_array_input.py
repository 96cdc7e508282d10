"""NumPy arrays, SciPy sparse arrays and nested lists."""

from typing import Any

import numpy as np

from ...core._arrays import Array
from .._code import Code
from ._reading import MAX_ONES, NO_INDICES, Reading, first
from ._shift_table import code_of_shifts

_CELLS = 1 << 22  # of a dense array, looked at in one step
_MAX_INDICES = 3 * MAX_ONES  # a row, a column and a value for each one


def read_array(source: Any, reading: Reading) -> Code:
    is_sparse = hasattr(source, "tocoo")
    try:
        h: Any = source if is_sparse else np.asarray(source)
    except (ValueError, TypeError):
        raise reading.error("is not a matrix: its rows differ in length") from None
    if len(h.shape) != 2 or h.dtype.kind not in "biuf":
        raise reading.error(f"expected a two-dimensional array of numbers, not {h.dtype} of shape {h.shape}")
    height, width = map(int, h.shape)
    reading.check_size(height, width, h.nnz if is_sparse else 0)
    if reading.format in ("qc", "blocks") and reading.circulant is None:
        raise reading.error(f"--matrix-format {reading.format} needs --circulant SIZE")
    if reading.format != ("dense" if reading.circulant is None else "qc"):
        kind = "H itself" if reading.circulant is None else "a table of shifts"
        reading.note_unused("--matrix-format", reading.format, f"the array is taken as {kind}")
    if reading.variable is not None and not reading.is_file:
        reading.note_unused("--variable", reading.variable, "only files name their matrices")
    if reading.circulant is not None:
        if is_sparse:
            raise reading.error("is sparse, but --circulant applies only to a dense table of shifts")
        reading.check_size(height * reading.circulant, width * reading.circulant)
        return code_of_shifts(_whole(h, reading, "shift"), reading.circulant, reading)
    reading.note_unused("--index-base", reading.index_base, NO_INDICES)
    rows, columns, values = _sparse_entries(h) if is_sparse else _dense_entries(h, reading)
    if (i := first(values != 1)) is not None:
        raise reading.error(
            f"entry {values[i]} at row {rows[i]}, column {columns[i]} (counting from 0) is not 0 or 1; "
            "for a table of shifts, give --circulant SIZE, and for indices --matrix-format pairs or lists"
        )
    places = np.sort(rows * width + columns)
    if (i := first(np.diff(places) == 0)) is not None:
        raise reading.error(f"row {places[i] // width}, column {places[i] % width} (counting from 0) is stored twice")
    return reading.code_as_written(height, width, rows, columns)


def array_text(source: Any, reading: Reading) -> str:
    """An array of indices as text, so that the readers of text can take it. Its line i is its row i, from 1."""
    try:
        array = np.asarray(source)
    except (ValueError, TypeError):
        raise reading.error("its rows differ in length; pad them with -1") from None
    if array.ndim != 2 or array.dtype.kind not in "iuf":
        raise reading.error(f"expected a two-dimensional array of indices, not {array.dtype} of shape {array.shape}")
    if array.size > _MAX_INDICES:
        raise reading.error(f"its {array.size:,} indices are above the limit of {_MAX_INDICES:,}")
    return "\n".join(" ".join(map(str, row)) for row in _whole(array, reading, "index").tolist())


def _sparse_entries(h: Any) -> tuple[Array, Array, Array]:
    entries = h.tocoo()
    keep = entries.data != 0
    return entries.row[keep].astype(np.int64), entries.col[keep].astype(np.int64), entries.data[keep]


def _dense_entries(h: Array, reading: Reading) -> tuple[Array, Array, Array]:
    step, ones, parts = max(1, _CELLS // h.shape[1]), 0, []
    for top in range(0, len(h), step):
        rows, columns = np.nonzero(h[top : top + step])
        ones += len(rows)
        reading.check_size(h.shape[0], h.shape[1], ones)
        parts.append((top + rows, columns))
    rows, columns = map(np.concatenate, zip(*parts, strict=True))
    return rows, columns, h[rows, columns]


def _whole(h: Array, reading: Reading, noun: str) -> Array:
    approximate = h.astype(np.float64).ravel()
    if (i := first(~(np.abs(approximate) < 1e18) | (approximate != np.floor(approximate)))) is not None:
        raise reading.error(f"{noun} {h.flat[i]} is not a whole number of at most 18 digits")
    return h.astype(np.int64)
