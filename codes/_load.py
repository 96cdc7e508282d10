"""From whatever a user has to a `Code`."""

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..core._errors import InputError, check_choice, check_integer, suggest
from ..core._files import StrPath, decode_text, read_bytes
from ._built_in import BICYCLES, CIRCUIT_NOISE, CIRCUITS, CODE_NAMES, built_in_shifts
from ._code import Code, is_quantum, priors_of
from ._puncturing import RangesLike, as_sent, refuse_punctured
from ._quantum import PAULIS, QuantumCode, css_code, for_pauli, with_stabilisers
from ._quasi_cyclic import expand
from .circuits._stim import is_stim_file, is_stim_object, read_stim, read_stim_text
from .constructions._bicycle import bicycle_code
from .constructions._bicycle_circuit import bicycle_circuit
from .formats._array_input import array_text, read_array
from .formats._binary_formats import binary_array, binary_format
from .formats._blocks import mark_if_5g
from .formats._json import CHECKS
from .formats._pchk import read_pchk
from .formats._reading import MAX_NODES, Reading, SeveralMatrices
from .formats._text_formats import TEXT_FORMATS, read_matrix_text

_INDEX_FORMATS = ("pairs", "lists", "blocks", "dvb")
_CSS_NAMES = (("hx", "hz"), CHECKS)  # in lower case, and without underscores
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
    length: int | None = None,
    stabilisers: CodeLike | None = None,
    pauli: str | None = None,
    joint: bool = False,
    puncture: RangesLike | None = None,
    shorten: RangesLike | None = None,
) -> Code:
    """The code of a built-in name, a matrix file, a NumPy or SciPy array, or a Stim circuit or error model.

    A file's format is told by its content. The options settle what the content leaves open:

    - `format`: "alist", "qc", "blocks", "mtx", "lists", "pairs", "dense" or "dvb". An array needs it only if it holds
      indices.
    - `circulant`: the circulant size of a table of shifts.
    - `orientation`: "rows" or "columns", whichever of H the source lists (first).
    - `index_base`: 0 or 1.
    - `variable`: the name of the matrix in a file that holds several.
    - `skip_lines`, `skip_columns`: how many lines of numbers at the top, and numbers at the start of each line, are
      not part of the matrix.
    - `scale_from`: the circulant size for which the shifts were made. Shift s becomes ⌊s · circulant / scale_from⌋.
    - `length`: the code's length n, which makes the file an address table as in DVB-S2.

    `puncture` has the columns whose bits are not sent, and `shorten` those that are known to be 0, which are taken
    out of the matrix. Each is text such as "0:768,4000:4100", pairs (first, stop), or "file" for what the file marks.

    For a quantum CSS code, `source` is the matrix whose syndrome is decoded and `stabilisers` the other. A built-in
    one, or a file with `hx` and `hz` or `checks.X` and `checks.Z`, brings both; `pauli` then chooses the errors,
    "x" (the default) or "z".

    A circuit's faults are split into their X and Z parts, and a basis without an observable is dropped, unless `joint`.

    >>> load_code([[0, 0, 0], [0, 1, 2]], circulant=5).girth
    8
    """
    ranges = {key: value for key, value in (("puncture", puncture), ("shorten", shorten)) if value is not None}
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
        None if length is None else check_integer("--length", length, 1, MAX_NODES),
        range_flags=tuple(ranges),
    )
    code = _load(source, reading, joint)
    if priors_of(code) is not None and (stabilisers is not None or pauli is not None):
        raise InputError(f"--stabilisers and --pauli are not for a circuit, and {code.name} has its own observables")
    if joint and (priors_of(code) is None or isinstance(source, Code)):
        raise InputError(f"--joint: it is for reading a Stim circuit or error model, not for {code.name}")
    if stabilisers is not None:
        if is_quantum(code):
            raise InputError(f"--stabilisers: {code.name} brings its own")
        refuse_punctured(code, "--stabilisers: a quantum code has errors on all its qubits", "leave one out")
        code = with_stabilisers(code, _load_stabilisers(stabilisers, reading), code.name)
    if ranges:
        code = as_sent(code, ranges, reading.marked)
    return code if pauli is None else for_pauli(code, check_choice("--pauli", pauli, PAULIS))


def _is_finished(source: CodeLike) -> bool:
    return isinstance(source, Code) or (isinstance(source, str) and source in CODE_NAMES)


def _load(source: CodeLike, reading: Reading, joint: bool = False) -> Code:
    if is_stim_object(source):
        _refuse_matrix_options(reading)
        return read_stim(source, "circuit", joint=joint)
    if _is_finished(source):
        if reading != Reading(reading.source):
            raise reading.error("is a finished code; the options for reading a matrix do not apply to it")
        if isinstance(source, Code):
            return source
        name = reading.source
        if name in BICYCLES:
            return bicycle_code(*BICYCLES[name], name=name)
        if name in CIRCUITS:
            return _built_in_circuit(name, joint)
        return expand(*built_in_shifts(name), name=name)
    if reading.scale_from is not None and reading.circulant is None:
        raise reading.error(
            f"--scale-from {reading.scale_from} needs --circulant SIZE, the size to scale the shifts to"
        )
    if isinstance(source, str | os.PathLike):
        data = _read_bytes(source, reading)
        if is_stim_file(reading.source, data):
            _refuse_matrix_options(reading)
            model = read_stim_text(decode_text(data, reading.source), reading.source, joint=joint)
            return replace(model, name=os.path.basename(reading.source))
        code = _read_file(data, replace(reading, is_file=True))
    elif _holds_indices(source, reading):
        code = read_matrix_text(array_text(source, reading), reading)
    else:
        _refuse_text_flags(reading)
        code = read_array(source, replace(reading, orientation=reading.orientation or "rows"))
    mark_if_5g(code, reading)
    reading.announce(code)
    return code


@cache
def _built_in_circuit(name: str, joint: bool) -> Code:
    code, rounds = CIRCUITS[name]
    return read_stim_text(bicycle_circuit(*BICYCLES[code], rounds=rounds, p=CIRCUIT_NOISE), name, joint=joint)


def _refuse_matrix_options(reading: Reading) -> None:
    if reading != Reading(reading.source):
        raise reading.error("is a Stim circuit or error model; the options for reading a matrix do not apply to it")


def _load_stabilisers(source: CodeLike, reading: Reading) -> Code:
    """With the options of the first matrix, but for the name of its variable."""
    label = os.fspath(source) if isinstance(source, str | os.PathLike) else "stabilisers"
    own = replace(reading, source=label, variable=None, inferences=[], notes=[], skipped=[])
    code = _load(source, Reading(label) if _is_finished(source) else own)
    if is_quantum(code):
        holds = "both matrices" if isinstance(code, QuantumCode) else "a circuit"
        raise InputError(f"--stabilisers: {code.name} holds {holds}, so give it as CODE, without this option")
    return code


def _read_bytes(path: StrPath, reading: Reading) -> bytes:
    if not os.path.lexists(path):
        raise reading.error(f"no such file, and not a built-in code; {suggest(reading.source, CODE_NAMES)}")
    return read_bytes(path)


def _read_file(data: bytes, reading: Reading) -> Code:
    try:
        return _read_matrix(data, reading)
    except SeveralMatrices as several:
        pair = _css_pair(several.names)
        if pair is None:
            raise
        if others := [name for name in several.names if name not in pair]:
            reading.skip(f"the other arrays, {', '.join(others)}")
    halves = [replace(reading, variable=name, inferences=[]) for name in pair]
    hx, hz = (replace(_read_matrix(data, half), name=str(half.variable)) for half in halves)
    if all(half.inferences for half in halves):
        reading.infer(", and ".join(", ".join(half.inferences) for half in halves))
    return css_code(hx, hz, os.path.basename(reading.source))


def _css_pair(names: Sequence[str]) -> list[str] | None:
    """The names of Hx and Hz, if each is among these once."""
    keys = [name.lower().replace("_", "") for name in names]
    for wanted in _CSS_NAMES:
        if all(keys.count(key) == 1 for key in wanted):
            return [names[keys.index(key)] for key in wanted]
    return None


def _read_matrix(data: bytes, reading: Reading) -> Code:
    binary = binary_format(data, reading)
    if binary is None:
        return read_matrix_text(decode_text(data, reading.source), reading)
    if binary in ("npy", "pchk") and reading.variable is not None:
        raise reading.error(f"--variable {reading.variable} applies only to files that name their matrices")
    array = None if binary == "pchk" else binary_array(data, binary, reading)
    if _holds_indices(array, reading):
        return read_matrix_text(array_text(array, reading), replace(reading, variable=None))
    if reading.format is not None:
        raise reading.error(f"is a .{binary} file, and --matrix-format {reading.format} does not apply to its matrix")
    _refuse_text_flags(reading)
    if array is not None:
        return read_array(array, reading)
    if reading.circulant is not None:
        raise reading.error(f"--circulant {reading.circulant} applies only to tables of shifts, not to .pchk")
    return read_pchk(data, reading)


def _holds_indices(array: Any, reading: Reading) -> bool:
    """Whether the options say so. A sparse array, or one of 0s and 1s, is H itself in any case."""
    if reading.format not in _INDEX_FORMATS and reading.length is None:
        return False
    if array is None or hasattr(array, "tocoo"):
        return False
    try:
        return not np.isin(array, (0, 1)).all()
    except ValueError:  # rows of different lengths
        return True


def _refuse_text_flags(reading: Reading) -> None:
    if reading.skip_lines or reading.skip_columns:
        raise reading.error("is not text, so --skip-lines and --skip-columns do not apply to it")
    if reading.length is not None:
        raise reading.error(f"--length {reading.length} applies only to address tables")
