"""From whatever a user has to a `Code`."""

import os
from dataclasses import replace

from numpy.typing import ArrayLike

from ..core._errors import check_choice, check_integer, suggest
from ..core._files import StrPath, decode_text, read_bytes
from ._code import Code
from ._quasi_cyclic import BUILT_IN, expand
from .formats._array_input import read_array
from .formats._binary_formats import binary_format, read_binary
from .formats._reading import MAX_NODES, Reading
from .formats._text_formats import TEXT_FORMATS, read_matrix_text

CodeLike = Code | StrPath | ArrayLike


def load_code(
    source: CodeLike,
    *,
    format: str | None = None,
    circulant: int | None = None,
    orientation: str | None = None,
    index_base: int | None = None,
    variable: str | None = None,
    skip_lines: int | None = None,
    skip_columns: int | None = None,
    scale_from: int | None = None,
) -> Code:
    """The code of a built-in name, a matrix file, or a NumPy or SciPy array.

    A file's format is told by its content. The options settle what the content leaves open:

    - `format`: "alist", "qc", "blocks", "mtx", "lists", "pairs" or "dense", for a text file.
    - `circulant`: the circulant size of a table of shifts.
    - `orientation`: "rows" or "columns", whichever of H the source lists (first).
    - `index_base`: 0 or 1.
    - `variable`: the name of the matrix in a file that holds several.
    - `skip_lines`, `skip_columns`: how many lines of numbers at the top, and numbers at the start of each line, are
      not part of the matrix.
    - `scale_from`: the circulant size for which the shifts were made. Shift s becomes ⌊s · circulant / scale_from⌋.

    >>> load_code([[0, 0, 0], [0, 1, 2]], circulant=5).girth
    8
    """
    reading = Reading(
        os.fspath(source) if isinstance(source, str | os.PathLike) else "matrix",
        None if format is None else check_choice("--matrix-format", format, TEXT_FORMATS),
        None if circulant is None else check_integer("--circulant", circulant, 1, MAX_NODES),
        None if orientation is None else check_choice("--orientation", orientation, ["rows", "columns"]),
        None if index_base is None else check_integer("--index-base", index_base, 0, 1),
        variable,
        None if skip_lines is None else check_integer("--skip-lines", skip_lines, 0, MAX_NODES),
        None if skip_columns is None else check_integer("--skip-columns", skip_columns, 0, MAX_NODES),
        None if scale_from is None else check_integer("--scale-from", scale_from, 1, MAX_NODES),
    )
    if isinstance(source, Code) or (isinstance(source, str) and source in BUILT_IN):
        if reading != Reading(reading.source):
            raise reading.error("is a finished code; the options for reading a matrix do not apply to it")
        return source if isinstance(source, Code) else expand(*BUILT_IN[source], name=source)
    if scale_from is not None and circulant is None:
        raise reading.error(f"--scale-from {scale_from} needs --circulant SIZE, the size to scale the shifts to")
    if isinstance(source, str | os.PathLike):
        code = _read_file(source, replace(reading, is_file=True))
    else:
        _refuse_skipping(reading)
        code = read_array(source, replace(reading, orientation=orientation or "rows"))
    reading.announce(code)
    return code


def _read_file(path: StrPath, reading: Reading) -> Code:
    if not os.path.lexists(path):
        raise reading.error(f"no such file, and not a built-in code; {suggest(reading.source, BUILT_IN)}")
    data = read_bytes(path)
    if binary := binary_format(data, reading):
        if reading.format is not None:
            raise reading.error(f"is a .{binary} file; --matrix-format {reading.format} applies only to text")
        _refuse_skipping(reading)
        return read_binary(data, binary, reading)
    return read_matrix_text(decode_text(data, reading.source), reading)


def _refuse_skipping(reading: Reading) -> None:
    if reading.skip_lines or reading.skip_columns:
        raise reading.error("is not text, so --skip-lines and --skip-columns do not apply to it")
