"""Terminal output: tables and JSON on standard output, progress on standard error."""

import codecs
import io
import json
import shutil
import sys
import time
import unicodedata
from collections.abc import Iterable, Sequence

_SPELLINGS = {
    **{"−": "-", "–": "-", "×": "x", "·": "*", "≤": "<=", "≥": ">=", "≈": "~", "±": "+/-", "→": "->"},
    **{"●": "*", "○": "o", "■": "#", "□": "=", "λ": "lambda", "Σ": "sum", "⁻": "-"},
}
_SPELL = "tbfsearch.spell"


def spell_what_cannot_be_encoded() -> None:
    """Where the output is not Unicode, as on Windows when redirected, α becomes alpha and ≤ becomes <=."""
    codecs.register_error(_SPELL, _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELL)


def _spell(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    start = error.start
    return _in_ascii(error.object[start], before=error.object[start - 1 : start]), start + 1


def _in_ascii(character: str, before: str) -> str:
    name = unicodedata.name(character, "")
    if name.startswith("GREEK SMALL LETTER") and character not in _SPELLINGS:
        return name.split()[-1].lower()
    plain = _SPELLINGS.get(character) or unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    if name.startswith("SUPERSCRIPT") and not (before and unicodedata.name(before, "").startswith("SUPERSCRIPT")):
        return f"^{plain}"
    return plain or character.encode("ascii", "backslashreplace").decode()


def _as_printed(text: str) -> str:
    encoding = sys.stdout.encoding
    return text.encode(encoding, _SPELL).decode(encoding) if sys.stdout.errors == _SPELL else text


def print_json(document: object) -> None:
    print(json.dumps(document, allow_nan=False))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Aligned columns: the first to the left, the others to the right."""
    lines = [list(header), *([f"{cell:,}" if isinstance(cell, int) else str(cell) for cell in row] for row in rows)]
    lines = [[_as_printed(cell) for cell in line] for line in lines]
    widths = [max(len(line[i]) for line in lines) for i in range(len(header))]
    for line in lines:
        cells = [cell.rjust(width) for cell, width in zip(line[1:], widths[1:], strict=True)]
        print("  ".join([line[0].ljust(widths[0]), *cells]).rstrip())


class Progress:
    """Call it with a line of text. A terminal gets one line that is rewritten, a log a new line every few seconds.

    A line that ends in a newline is an announcement: it is always shown, and stays.
    """

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._shown = time.monotonic()

    def __call__(self, line: str) -> None:
        if line.endswith("\n"):
            self._write(line)
        elif time.monotonic() - self._shown >= (0.1 if self._live else 5):
            self._shown = time.monotonic()
            self._write(line[: shutil.get_terminal_size().columns - 1] if self._live else line + "\n")

    def _write(self, text: str) -> None:
        print("\r\033[K" * self._live + text, end="", file=sys.stderr, flush=True)

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        self._write("")
