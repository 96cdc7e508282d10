"""Rule tables as LaTeX that needs no package."""

import unicodedata

from ..decoding._cascade import Cascade
from ..decoding._stage import table_rule
from ..decoding.table._rule import count_triples
from ._source import settings

_STATES = ("$0_s$", "$0_w$", "$1_w$", "$1_s$")
_HEADER = " & ".join(("$n_{up}$", "$n_{un}$", "$n_{sp}$", *_STATES))
_ROWS = 35  # as many as fit a page
_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    **{character: f"\\texttt{{\\char{ord(character)}}}" for character in '\\^~<>|"`'},
    "-": "-{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "λ": "lambda", "ρ": "rho", "σ": "sigma"}


def to_latex(cascade: Cascade) -> str:
    """A fragment for `\\input`. Its tables do not float, so that a cascade of any length can be set."""
    lines = ["% Rule tables by tbfsearch: the next state, by the counts (rows) and the present state (columns)."]
    triples = count_triples(cascade.gamma).tolist()
    for index, stage in enumerate(cascade.stages):
        for start in range(0, len(triples), _ROWS):
            lines += [
                "",
                r"\begin{center}\begin{minipage}{\linewidth}\centering",
                rf"\textbf{{{_escape(cascade.name)}}}, stage {index}{' (continued)' * (start > 0)}\\",
                rf"{{\small {settings(stage)}}}\\[1ex]",
                r"\begin{tabular}{ccc|cccc}",
                rf"\hline {_HEADER} \\ \hline",
            ]
            for counts in triples[start : start + _ROWS]:
                states = [_STATES[state] for state in table_rule(stage).table[:, *counts]]
                lines.append(" & ".join([*map(str, counts), *states]) + r" \\")
            lines += [r"\hline", r"\end{tabular}", r"\end{minipage}\end{center}"]
    return "\n".join(lines) + "\n"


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
