"""Rules as LaTeX that needs no package."""

import re
import unicodedata

from ..decoding._cascade import Cascade
from ._families import export_of, exports_in, settings

_ROWS = 35  # as many as fit a page
_AS_A_TABLE = r"\expandafter\def\csname @captype\endcsname{table}"  # lets \caption stand outside a float
_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    **{character: f"\\texttt{{\\char{ord(character)}}}" for character in '\\^~<>|"`'},
    "-": "-{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "λ": "lambda", "ρ": "rho", "σ": "sigma"}


def to_latex(cascade: Cascade) -> str:
    """A fragment for `\\input`. Its tables do not float, so that a cascade of any length can be set."""
    lines = [f"% {family.latex_comment}" for family in exports_in(cascade).values()]
    levels = "priors' levels" if cascade.prior_bounds else "levels"
    bounds = [f"bounds of the {levels}: ${', '.join(map(str, cascade.prior_bounds or cascade.bounds))}$"]
    for index, stage in enumerate(cascade.stages):
        notes = [settings(stage), *(bounds if stage.rule.levels > 1 else [])]
        tables = export_of(stage).latex_tables(stage.rule)
        for number, table in enumerate(tables):
            place = f"stage {index}, class {number}" if len(tables) > 1 else f"stage {index}"
            label = _label(f"{cascade.name[:200]} {place}")
            caption = rf"{_AS_A_TABLE}\caption{{Decoder {_escape(cascade.name)}, {place}.}}\label{{{label}}}"
            for start in range(0, len(table.rows), _ROWS):
                lines += [
                    "",
                    r"\begin{center}\begin{minipage}{\linewidth}\centering",
                    rf"Table~\ref{{{label}}} (continued)\\" if start else caption,
                    "\\\\\n".join(rf"{{\small {note}}}" for note in (*notes, *table.notes)) + r"\\[1ex]",
                    rf"\begin{{tabular}}{{{table.columns}}}",
                    rf"\hline {' & '.join(table.header)} \\ \hline",
                    *(" & ".join(row) + r" \\" for row in table.rows[start : start + _ROWS]),
                    r"\hline",
                    r"\end{tabular}",
                    r"\end{minipage}\end{center}",
                ]
    return "\n".join(lines) + "\n"


def _label(text: str) -> str:
    return "tab:" + "-".join(re.findall("[A-Za-z0-9]+", text))


def _escape(name: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", " ".join(name[:200].split()))))


def _character(character: str) -> str:
    if " " <= character <= "~":
        return _ESCAPES.get(character, character)
    if character in _GREEK:
        return f"$\\{_GREEK[character]}$"
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"[U+{ord(character):04X}]"
