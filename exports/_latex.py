"""Rules as LaTeX that needs no package."""

import unicodedata
from typing import NamedTuple

from ..decoding._cascade import Cascade
from ..decoding.energy._rule import EnergyRule
from ..decoding.table._rule import Rule, count_triples
from ._energy_rows import CHECK_KINDS, THRESHOLD_KEYS, memory_rows
from ._source import energy_stages, settings, table_stages

_STATES = ("$0_s$", "$0_w$", "$1_w$", "$1_s$")
_ROWS = 35  # as many as fit a page
_ESCAPES = {
    **{character: "\\" + character for character in "#$%&_{}"},
    **{character: f"\\texttt{{\\char{ord(character)}}}" for character in '\\^~<>|"`'},
    "-": "-{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
_GREEK = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "λ": "lambda", "ρ": "rho", "σ": "sigma"}


class _Table(NamedTuple):
    notes: list[str]
    columns: str
    header: list[str]
    rows: list[list[str]]


def to_latex(cascade: Cascade) -> str:
    """A fragment for `\\input`. Its tables do not float, so that a cascade of any length can be set."""
    lines = []
    if table_stages(cascade):
        lines.append(
            "% Rule tables by tbfsearch: the next state, by the counts (rows) and the present state (columns)."
        )
    if energy_stages(cascade):
        lines.append("% Energy rules by tbfsearch: a node's bias and next memory, by its present memory (columns).")
    for index, stage in enumerate(cascade.stages):
        table = _energy_table(stage.rule) if isinstance(stage.rule, EnergyRule) else _state_table(stage.rule)
        for start in range(0, len(table.rows), _ROWS):
            lines += [
                "",
                r"\begin{center}\begin{minipage}{\linewidth}\centering",
                rf"\textbf{{{_escape(cascade.name)}}}, stage {index}{' (continued)' * (start > 0)}\\",
                "\\\\\n".join(rf"{{\small {note}}}" for note in (settings(stage), *table.notes)) + r"\\[1ex]",
                rf"\begin{{tabular}}{{{table.columns}}}",
                rf"\hline {' & '.join(table.header)} \\ \hline",
                *(" & ".join(row) + r" \\" for row in table.rows[start : start + _ROWS]),
                r"\hline",
                r"\end{tabular}",
                r"\end{minipage}\end{center}",
            ]
    return "\n".join(lines) + "\n"


def _state_table(rule: Rule) -> _Table:
    triples = count_triples(rule.gamma).tolist()
    rows = [[*map(str, counts), *(_STATES[state] for state in rule.table[:, *counts])] for counts in triples]
    return _Table([], "ccc|cccc", ["$n_{up}$", "$n_{un}$", "$n_{sp}$", *_STATES], rows)


def _energy_table(rule: EnergyRule) -> _Table:
    notes = [
        "checks: " + ", ".join(f"{kind}~${share}$" for kind, share in zip(CHECK_KINDS, rule.checks, strict=True)),
        "threshold: " + ", ".join(f"{key}~${getattr(rule, key)}$".replace(",)", ")") for key in THRESHOLD_KEYS),
    ]
    rows = [[row.label, *(f"${value}$" for value in row.values)] for row in memory_rows(rule)]
    return _Table(notes, "l|" + "r" * rule.memory_size, ["memory", *map(str, range(rule.memory_size))], rows)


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
