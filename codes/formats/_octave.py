"""Octave's text files, in which comments give each variable's name, type and size."""

import re
from dataclasses import replace

from ._reading import Reading

_VARIABLE = re.compile(r"^# name: *(\S+)[ \t,;]*\n\s*# type: *(?:global )?([\w ]*\w)", re.MULTILINE)
_FIELD = re.compile(r"^# (rows|columns|nnz|ndims): *(\d{1,18})\b", re.MULTILINE)


def is_octave(text: str) -> bool:
    return "# name:" in text and _VARIABLE.search(text) is not None


def octave_variable(text: str, reading: Reading) -> tuple[str, Reading]:
    """The text of the matrix alone, on the lines where it stood, and what its comments say of how to read it."""
    starts = list(_VARIABLE.finditer(text))
    ends = [match.start() for match in starts[1:]] + [len(text)]
    matrices = [(match, end) for match, end in zip(starts, ends, strict=True) if match[2].endswith("matrix")]
    names = [match[1] for match, _ in matrices]
    match, end = matrices[names.index(reading.choose_variable(names))]
    line, own = text.count("\n", 0, match.start()) + 1, text[match.start() : end]
    fields = {name: int(value) for name, value in _FIELD.findall(own)}
    reading.infer(f"from Octave's variable {match[1]}")
    reading = replace(reading, variable=None, is_unlabelled=True)
    if "ndims" in fields:  # the sizes, then an entry a line, column by column
        return "\n" * (line - 1) + own + "\n%%MatrixMarket matrix array", reading
    if match[2].startswith("sparse") and {"rows", "columns"} <= fields.keys():
        if reading.format != "pairs":
            reading.note_unused("--matrix-format", reading.format, "Octave stores a sparse matrix as pairs")
        if reading.index_base != 1:
            reading.note_unused("--index-base", reading.index_base, "Octave counts from 1")
        reading = replace(reading, format="pairs", index_base=1, shape=(fields["rows"], fields["columns"]))
    stated = fields.get("nnz", fields.get("rows"))
    if stated not in (None, found := len(re.findall(r"^[ \t\"]*[-\d]", own, re.MULTILINE))):
        raise reading.error(f"gives {match[1]} {stated:,} lines of numbers, but it has {found:,}", line)
    return "\n" * (line - 1) + own, reading
