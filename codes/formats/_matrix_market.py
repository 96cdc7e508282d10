"""MatrixMarket files. SciPy's reader would add up repeated entries, and takes none of our tolerated spellings."""

import re

import numpy as np

from .._code import Code
from ._dense import check_bits
from ._pairs import ones_of
from ._reading import NO_INDICES, Reading
from ._table import Table

BANNER = re.compile(r"%MatrixMarket\b([^#%\n]*)", re.IGNORECASE)


def read_matrix_market(table: Table, banner: str, reading: Reading) -> Code:
    """`banner` is the rest of the line `%%MatrixMarket`, or empty."""
    words = set(re.findall(r"[a-z-]+", banner.lower()))
    known = {"matrix", "coordinate", "array", "pattern", "integer", "unsigned-integer", "real", "double"}
    if unknown := words - known - ({"general"} if "array" in words else {"general", "symmetric"}):
        raise reading.error(f"MatrixMarket files of the kind {min(unknown)!r} are not supported")
    is_array = "array" in words
    header, body = table.part(0, 1).rectangle(reading, 2 if is_array else 3)[0].tolist(), table.part(1)
    height, width = header[:2]
    count = height * width if is_array else header[2]
    reading.check_size(height, width, 0 if is_array else count, table.lines[0])
    if len(body) != count or not count:
        cause = "the file is truncated: it has" if len(body) < count else "the file has"
        raise reading.error(f"{cause} {len(body):,} entries; line {table.lines[0]} gives {count:,}", table.lines[-1])
    if is_array:
        reading.note_unused("--index-base", reading.index_base, NO_INDICES)
        check_bits(body, reading)
        rows, columns = np.nonzero(body.rectangle(reading, 1).reshape(width, height).T)
    else:
        entries = body.rectangle(reading, 2 if body.widths[0] == 2 else 3)
        lines = body.lines
        if "symmetric" in words:
            mirrored = entries[:, 0] != entries[:, 1]
            entries = np.concatenate([entries, entries[mirrored][:, [1, 0, 2][: entries.shape[1]]]])
            lines = np.concatenate([lines, lines[mirrored]])
        base = 1 if reading.index_base is None else reading.index_base
        rows, columns = ones_of(entries, lines, (height, width), base, reading)
    return reading.code_as_written(height, width, rows, columns)
