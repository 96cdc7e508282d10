"""Every matrix flag against every format: it changes the matrix, is refused, is noted, or only states a fact."""

import io
import json
import warnings

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from matrix_styles import lines

from tbfsearch import InputError, load_code

SHIFTS = np.array([[4, 1, -1, 3, 2, 4], [2, -1, 4, 1, 0, 0], [1, 3, 0, -1, -1, 2]])
H = load_code(SHIFTS, circulant=5).matrix().astype(int)
ONES = np.argwhere(H) + 1
BLOCKS = [[*place, SHIFTS[*place]] for place in np.argwhere(SHIFTS >= 0)]
ROWS, COLUMNS = ([np.flatnonzero(row) + 1 for row in h] for h in (H, H.T))


def written(write, *args, **options):
    file = io.BytesIO()
    write(file, *args, **options)
    return file.getvalue()


ALIST = lines([[30, 15], [3, 5], H.sum(axis=0), H.sum(axis=1), *COLUMNS, *ROWS])
OCTAVE = f"# name: H\n# type: sparse matrix\n# nnz: {len(ONES)}\n# rows: 15\n# columns: 30\n"
NR = "Row index;Column index;Set index\n" + lines([[r, c, *[s] * 8] for r, c, s in BLOCKS], ";")
PCHK = [0x5080, 15, 30, *(number for i, row in enumerate(ROWS, 1) for number in (-i, *row)), 0]
CSS = json.dumps({"checks": {"X": [[1, 2, 3, 4], [3, 4, 5, 6]], "Z": [[1, 2, 3, 4], [3, 4, 5, 6]]}})
BY_ROWS = {"orientation": "rows"}
FROM_0, FROM_1 = BY_ROWS | {"index_base": 0}, BY_ROWS | {"index_base": 1}
# The content, the flags that it needs, and those that are true of it.
SOURCES = {
    "alist": (ALIST, {}, {"format": "alist", "orientation": "columns", "index_base": 1}),
    "qc": ("6 3 5\n" + lines(SHIFTS), {}, FROM_0 | {"format": "qc", "circulant": 5}),
    "shifts": (lines(SHIFTS), {"circulant": 5}, FROM_0 | {"format": "qc"}),
    "blocks": (lines(BLOCKS), {"circulant": 5, "format": "blocks"}, FROM_0),
    "5G": (NR, {"circulant": 5}, FROM_0 | {"format": "blocks"}),
    "dvb": ("21 18 23 28\n22 19 18\n23 29 8\n", {"circulant": 8, "length": 56}, {"format": "dvb", "index_base": 0}),
    "lists": (lines(ROWS), {}, FROM_1 | {"format": "lists"}),
    "pairs": (lines(ONES), {"format": "pairs"}, FROM_1),
    "dense": (lines(H), {}, BY_ROWS | {"format": "dense"}),
    "mtx": (written(scipy.io.mmwrite, scipy.sparse.coo_array(H)), {}, FROM_1 | {"format": "mtx"}),
    "mtx array": (written(scipy.io.mmwrite, H), {}, BY_ROWS | {"format": "mtx"}),
    "brackets": (f"H = {H.tolist()}", {}, BY_ROWS | {"format": "dense"}),
    "json": (json.dumps({"H": H.tolist()}), {}, BY_ROWS | {"format": "dense"}),
    "css json": (CSS, {}, FROM_1 | {"format": "lists"}),
    "octave": (OCTAVE + lines([*one, 1] for one in ONES), {}, FROM_1 | {"format": "pairs"}),
    "pchk": (np.array(PCHK, "<i4").tobytes(), {}, BY_ROWS),
    "npy": (written(np.save, H), {}, BY_ROWS),
    "npy of shifts": (written(np.save, SHIFTS), {"circulant": 5}, FROM_0),
    "npy of pairs": (written(np.save, ONES), {"format": "pairs"}, FROM_1),
    "npz": (written(np.savez, H=H), {}, BY_ROWS),
    "sparse npz": (written(scipy.sparse.save_npz, scipy.sparse.csr_array(H)), {}, BY_ROWS),
    "array": (H, {}, BY_ROWS | {"format": "dense"}),
    "array of shifts": (SHIFTS, {"circulant": 5}, FROM_0 | {"format": "qc"}),
    "sparse array": (scipy.sparse.csr_array(H), {}, BY_ROWS | {"format": "dense"}),
}
FLAGS = {
    "format": ["alist", "qc", "blocks", "mtx", "lists", "pairs", "dense", "dvb"],
    "circulant": [5, 6],
    "orientation": ["rows", "columns"],
    "index_base": [0, 1],
    "variable": ["G"],
    "skip_lines": [2],
    "skip_columns": [1],
    "scale_from": [9],
    "length": [48],
}


def is_ignored(source, options, flag, value, plain):
    with warnings.catch_warnings(record=True, action="always") as notes:
        try:
            code = load_code(source, **options | {flag: value})
        except InputError:
            return False
    return code == plain and not any(f"{flag.replace('_', '-')} {value} has no effect" in str(n.message) for n in notes)


@pytest.mark.filterwarnings("ignore::tbfsearch.codes.formats._reading.MatrixNote")
@pytest.mark.parametrize("name", SOURCES)
def test_no_flag_is_ignored(name, tmp_path):
    source, options, facts = SOURCES[name]
    if isinstance(source, str | bytes):
        (tmp_path / "h").write_bytes(source.encode() if isinstance(source, str) else source)
        source = tmp_path / "h"
    plain = load_code(source, **options)
    assert load_code(source, **options | facts) == plain
    others = [(flag, value) for flag in FLAGS for value in FLAGS[flag] if (options | facts).get(flag) != value]
    assert [other for other in others if is_ignored(source, options, *other, plain)] == []
