"""Write a decoder in one of the export formats."""

import os
import re
from pathlib import Path

from ..codes._load import CodeLike, load_code
from ..core._errors import InputError, check_choice, check_integer
from ..core._files import StrPath, write_file
from ..decoding._decoder import (
    check_decoder,
)
from ..decoding._load import DecoderLike, load_cascade
from ..decoding.files._csv import to_csv
from ..decoding.files._json import to_json
from ._c import to_c
from ._latex import to_latex
from ._vectors import sample_vectors
from .verilog._decoder import decoder_verilog, node_verilog, testbench_verilog

_SUFFIXES = {"json": ".json", "csv": ".csv", "latex": ".tex", "c": ".c", "verilog": ".v"}
_MAX_VECTORS = 1_000_000


def export(
    decoder: DecoderLike,
    format: str,
    out: StrPath,
    *,
    code: CodeLike | None = None,
    vectors: int = 100,
    seed: int = 0,
    syndromes: bool = False,
) -> list[Path]:
    """Write a decoder of rules as "json", "csv", "latex", "c" or "verilog", and return the paths written.

    `out` is a file, or a folder to hold `tbf_decoder.*`. With `code`, the C has the matrix compiled in, and the Verilog
    is a whole decoder, with a test bench and `vectors` test words drawn from `seed` beside it. With `syndromes`, that
    decoder and the C's program take a syndrome and give its correction.
    """
    check_choice("format", format, _SUFFIXES)
    check_integer("vectors", vectors, 1, _MAX_VECTORS)
    check_integer("seed", seed, 0)
    path = _target(out, _SUFFIXES[format])
    graph = None if code is None else load_code(code)
    cascade = load_cascade(decoder, graph)
    if syndromes and (graph is None or format not in ("c", "verilog")):
        raise InputError("--syndromes: applies only to the formats c and verilog, with --code")
    if graph is not None:
        check_decoder(cascade, graph, all_zero=syndromes)

    if format == "c":
        files = {path: to_c(cascade, graph, syndromes)}
    elif format == "verilog" and graph is not None:
        if (os.path.exists(path) and not os.path.isfile(path)) or path.parent.as_posix() in ("/dev", "/dev/fd"):
            raise InputError(f"out: {path} is a device or pipe, but Verilog with a code is three files")
        stem = re.sub(r"[^\w.-]", "_", path.stem, flags=re.ASCII)  # the test bench spells it in a string
        vector_path = path.with_name(f"{stem}_vectors.txt")
        files = {
            path: decoder_verilog(cascade, graph, syndromes),
            path.with_name(f"{stem}_tb.v"): testbench_verilog(cascade, graph, vector_path.name, syndromes),
            vector_path: sample_vectors(cascade, graph, vectors, seed, syndromes),
        }
    elif format == "json":
        files = {path: to_json(cascade.stages, cascade.name, cascade.notes)}
    else:
        files = {path: {"csv": to_csv, "latex": to_latex, "verilog": node_verilog}[format](cascade)}
    for target, text in files.items():
        write_file(target, text)
    return list(files)


def _target(out: StrPath, suffix: str) -> Path:
    if not isinstance(out, str | os.PathLike) or not os.fspath(out):
        raise InputError(f"out: {out!r} is not a path")
    is_folder = os.path.isdir(out) or os.fspath(out).endswith(("/", os.sep))
    return Path(out, f"tbf_decoder{suffix}") if is_folder else Path(out)
