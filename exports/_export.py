"""Write a decoder in one of the export formats."""

import os
import re
from pathlib import Path
from typing import NamedTuple

from ..codes._code import Code, priors_of
from ..codes._load import CodeLike, load_code
from ..codes._puncturing import refuse_punctured
from ..core._errors import InputError, check_choice, check_integer
from ..core._files import StrPath, write_file
from ..decoding._cascade import Cascade, cascade_json
from ..decoding._decoder import check_decoder
from ..decoding._load import DecoderLike, load_cascade
from ..decoding.files._csv import to_csv
from ._c import to_c
from ._latex import to_latex
from ._vectors import sample_vectors
from .verilog._design import Figures
from .verilog._families import decoder_design, node_verilog

_SUFFIXES = {"json": ".json", "csv": ".csv", "latex": ".tex", "c": ".c", "verilog": ".v"}
_MAX_VECTORS = 1_000_000
_WITHOUT_CODE = {"json": cascade_json, "csv": to_csv, "latex": to_latex, "verilog": node_verilog}


class Exported(NamedTuple):
    paths: list[Path]
    figures: Figures | None  # of a whole decoder in Verilog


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
    decoder and the C's program take a syndrome and give its correction. For a circuit, the C goes from detection events
    to observables.
    """
    return export_with_figures(decoder, format, out, code, vectors, seed, syndromes).paths


def export_with_figures(
    decoder: DecoderLike, format: str, out: StrPath, code: CodeLike | None, vectors: int, seed: int, syndromes: bool
) -> Exported:
    check_choice("format", format, _SUFFIXES)
    check_integer("vectors", vectors, 1, _MAX_VECTORS)
    check_integer("seed", seed, 0)
    path = _target(out, _SUFFIXES[format])
    graph = None if code is None else load_code(code)
    cascade = load_cascade(decoder, graph)
    if syndromes and (graph is None or format not in ("c", "verilog")):
        raise InputError("--syndromes: applies only to the formats c and verilog, with --code")
    is_circuit = graph is not None and priors_of(graph) is not None
    if format == "verilog" and (is_circuit or cascade.prior_bounds):
        raise InputError("format: there is no Verilog for circuits and their decoders; the format c has them")
    if format == "verilog" and graph is not None:
        refuse_punctured(graph, "format: the Verilog reads all n bits", "without that, feed it 0 for those bits")
    if syndromes and is_circuit:
        raise InputError("--syndromes: a circuit's decoder takes detection events, so leave this out")
    if graph is not None:
        check_decoder(cascade, graph, all_zero=syndromes or is_circuit)

    figures = None
    if format == "c":
        files = {path: to_c(cascade, graph, syndromes)}
    elif format == "verilog" and graph is not None:
        files, figures = _verilog_files(cascade, graph, path, vectors, seed, syndromes)
    else:
        files = {path: _WITHOUT_CODE[format](cascade)}
    for target, text in files.items():
        write_file(target, text)
    return Exported(list(files), figures)


def _verilog_files(
    cascade: Cascade, code: Code, path: Path, vectors: int, seed: int, syndromes: bool
) -> tuple[dict[Path, str], Figures]:
    if (os.path.exists(path) and not os.path.isfile(path)) or path.parent.as_posix() in ("/dev", "/dev/fd"):
        raise InputError(f"out: {path} is a device or pipe, but Verilog with a code is three files")
    stem = re.sub(r"[^\w.-]", "_", path.stem, flags=re.ASCII)  # the test bench spells it in a string
    vector_path = path.with_name(f"{stem}_vectors.txt")
    design = decoder_design(cascade, code, syndromes, vector_path.name)
    files = {
        path: design.source,
        path.with_name(f"{stem}_tb.v"): design.testbench,
        vector_path: sample_vectors(cascade, code, vectors, seed, syndromes),
    }
    return files, design.figures


def _target(out: StrPath, suffix: str) -> Path:
    if not isinstance(out, str | os.PathLike) or not os.fspath(out):
        raise InputError(f"out: {out!r} is not a path")
    is_folder = os.path.isdir(out) or os.fspath(out).endswith(("/", os.sep))
    return Path(out, f"tbf_decoder{suffix}") if is_folder else Path(out)
