"""Radford Neal's .pchk: 32-bit integers. A mark, m, n; each row's number negated, then its columns (from 1); 0."""

import numpy as np

from .._code import Code
from ._reading import NO_INDICES, Reading, first

MARK = b"\x80P\0\0"


def read_pchk(data: bytes, reading: Reading) -> Code:
    numbers = np.frombuffer(data, "<i4", len(data) // 4).astype(np.int64)
    if len(data) % 4 or len(numbers) < 5 or numbers[-1] != 0:
        raise reading.error("is a truncated .pchk file")
    m, n, body = int(numbers[1]), int(numbers[2]), numbers[3:-1]
    reading.check_size(m, n, int(np.count_nonzero(body > 0)))
    if (i := first((body < -m) | (body > n) | (body == 0))) is not None or body[0] > 0:
        raise reading.error(f"is a damaged .pchk file: {body[i or 0]} is out of place in a {m:,} × {n:,} matrix")
    rows, columns = -1 - body[body < 0][np.cumsum(body < 0) - 1][body > 0], body[body > 0] - 1
    if len(np.unique(rows * n + columns)) < len(rows):
        raise reading.error("is a damaged .pchk file: an entry is stored twice")
    reading.note_unused("--index-base", reading.index_base, NO_INDICES)
    return reading.code_as_written(m, n, rows, columns)
