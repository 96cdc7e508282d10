"""Tell the format of a text file by its content, and read it."""

import re
from dataclasses import replace

import numpy as np

from ...core._errors import InputError
from .._code import Code
from ._alist import read_alist
from ._dense import looks_dense, read_dense
from ._index_lists import read_lists, read_pairs
from ._matrix_market import BANNER, read_matrix_market
from ._reading import Reading
from ._shift_table import has_header, read_shift_table
from ._table import Table, read_table

_READERS = {"alist": read_alist, "qc": read_shift_table, "lists": read_lists, "pairs": read_pairs, "dense": read_dense}
TEXT_FORMATS = [*_READERS, "mtx"]
# `save_code` writes this comment where the numbers alone would be ambiguous.
_FLAGS = re.compile(rf"# read with --matrix-format ({'|'.join(TEXT_FORMATS)})(?: --orientation (rows|columns))?")


def read_matrix_text(text: str, reading: Reading) -> Code:
    if flags := _FLAGS.search(text):
        reading = replace(reading, format=reading.format or flags[1], orientation=reading.orientation or flags[2])
    if reading.variable is not None:
        raise reading.error(f"--variable {reading.variable} applies only to .mat and .npz files")
    table = read_table(text, reading)
    banner = BANNER.search(text)
    format = reading.format or ("mtx" if banner else _detect(table, reading))
    if reading.circulant is not None and format != "qc":
        raise reading.error(f"--circulant {reading.circulant} applies only to tables of shifts, not to {format}")
    try:
        if format == "mtx":
            return read_matrix_market(table, banner[1] if banner else "", reading)
        return _READERS[format](table, reading)
    except InputError as error:
        if reading.format or banner or "--" in str(error).removeprefix(reading.source):
            raise
        shifts = "; for a table of shifts, give --circulant SIZE" if format in ("dense", "lists") else ""
        raise InputError(f"{error} (read as --matrix-format {format}{shifts})") from None


def _detect(table: Table, reading: Reading) -> str:
    header, body = table.row(0), table.part(1)
    second = table.row(1)
    is_alist = len(header) == 2 and (len(second) == 2 or [len(second), len(table.row(2))] == header)
    if is_alist and table.widths.max() > 2 and (len(second) == 2 or len(set(table.widths[1:].tolist())) > 1):
        return "alist"
    if reading.circulant is not None:
        return "qc"
    if len(header) == 3 and has_header(table):
        if len(second) == 3 and _could_be_lists(table):
            raise reading.error("may be shifts under a header, or lists; give --matrix-format qc or lists")
        return "qc"
    if looks_dense(table):
        return "dense"
    if table.widths.max() == 2:
        raise reading.error(
            "has at most two numbers a line; give --matrix-format pairs if each line is a row and a column, "
            "or lists or alist; it may also be truncated",
            table.lines[-1],
        )
    if len(header) == 3 and len(body) and (body.widths == len(second)).all() and len(second) in (2, 3):
        values = body.rectangle(reading)[:, -1]
        if len(second) == 2 or (values.min() >= 0 and values.max() == 1):
            return "pairs" if len(second) == 3 and header[2] <= 1 else "mtx"
    return "lists"


def _could_be_lists(table: Table) -> bool:
    if (table.widths != 3).any() or table.values.min() < 0:
        return False
    repeats = (np.diff(np.sort(table.values.reshape(-1, 3))) == 0).any()
    return bool(not repeats and len(np.unique(table.values)) >= table.values.max())
