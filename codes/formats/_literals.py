"""Matrices in source code or printed by it: MATLAB's `[1 0; 0 1]`, and the nested brackets of Python, JSON and C."""

import re
from dataclasses import dataclass

from ._cells import PARAMETERS
from ._reading import Reading

_INSIDE = r"[^\[\]{}()=:]*+"
_ROW = re.compile(rf"[\[{{(]({_INSIDE})[\]}})]")
_LITERAL = re.compile(
    rf"(?P<nested>[\[{{]\s*+(?:{_ROW.pattern}[\s,]*+(?:\.\.\.[\s,]*+)?)++[\]}}])"
    rf"|(?P<rows>(?:^\[{_INSIDE}\],?(?:\n++|\Z)){{2,}}+)"
    rf"|(?P<flat>\[{_INSIDE}\])"
    rf"|(?P<listed>\{{{_INSIDE}\}})",
    re.MULTILINE,
)
_HEAD = re.compile(
    r"""(?:(?P<name>\w+)["']?\s*(?P<sizes>(?:\[[^\[\]]*\]\s*)*)(?:=|:|<-)\s*|^)"""
    r"(?:(?:\w+\.)*(?:array|asarray|matrix|Matrix|tensor|sparse|logical|u?int8|double|cs[rc]_(?:matrix|array))\(\s*)*\Z",
    re.MULTILINE,
)
_TAIL = re.compile(r"""(?:,\s*dtype\s*=\s*[\w.'"]+|[ \t)};,])*+(?:$|(?<=[, ])(?="\w)|(?<=[; ])(?=\w+ *=))""", re.M)
_NUMBERS_ALONE = re.compile(r"^[ \t,;]*+-?\d[-+\d.eE \t,;]*+$", re.MULTILINE)
_STRING = re.compile(r"""(?<=[:=])( *)(?:"[^"\n]*"|'[^'\n]*')""")
_HEAD_LENGTH = 200


@dataclass(frozen=True)
class _Literal:
    name: str
    declared: list[str]
    line: int
    match: re.Match[str]


def literal_rows(content: list[tuple[int, str]], reading: Reading) -> list[tuple[int, str]] | None:
    """The line and the numbers of each row, or None if the file's numbers do not stand in brackets."""
    if not any("[" in line or "{" in line for _, line in content):
        return None
    lines = dict(content)
    title = content[0] if _names_a_code(content[0][1]) else None
    if title:
        lines[title[0]] = ""
    text = "\n".join(lines.get(number, "") for number in range(1, content[-1][0] + 1))
    text = re.sub(r"/\*.*?\*/", lambda comment: "\n" * comment[0].count("\n"), text, flags=re.DOTALL)
    text = _STRING.sub(r'\1""', text)
    matches = [match for match in _LITERAL.finditer(text) if _may_be_a_matrix(match, reading)]
    if not matches or _NUMBERS_ALONE.search(_LITERAL.sub("_", text)):
        return None
    literals = [_literal(match, reading) for match in matches]
    names = [literal.name for literal in literals]
    if len(set(names)) < len(names):
        sums = "; write a block that has several shifts as a+b, without any brackets" * (reading.circulant is not None)
        raise reading.error(f"holds several matrices without names of their own; keep only H in the file{sums}")
    literal = literals[names.index(reading.choose_variable(names))]
    after = text[literal.match.end() :]
    if change := re.search(
        rf"\b{literal.name}\s*(\([^=\n]*\)|\[[^=\n]*\])?\s*[-+*^%]?=(?!=)", after if literal.name else ""
    ):
        line = text.count("\n", 0, literal.match.end() + change.start()) + 1
        raise reading.error(f"changes {literal.name}, and code is not run; save the finished matrix", line)
    if literal.match["listed"]:
        rows = _rows_by_line(literal)
    else:
        rows = _flat_rows(literal, reading) if literal.match["flat"] else _nested_rows(literal, reading)
        _check_sizes(literal, rows, reading)
    reading.infer(f"from the brackets on line {literal.line}")
    reading.skip_titles([title] if title else [])
    return rows


def _may_be_a_matrix(match: re.Match[str], reading: Reading) -> bool:
    """A plain list in C says nothing of rows. Only an address table, whose rows differ in length, is written so."""
    if match["listed"]:
        return reading.is_address_table and "\n" in match[0]
    return not match["flat"] or re.search("[;\n]", match[0]) is not None


def _names_a_code(line: str) -> bool:
    """As the title `[[18,2,3]] toric code` does, whose brackets hold no matrix."""
    rest, count = PARAMETERS.subn("", line)
    return count > 0 and re.search(r"[^\W\d]", rest) is not None and re.search(r"[\[\]{}=(]", rest) is None


def _literal(match: re.Match[str], reading: Reading) -> _Literal:
    text, start = match.string, match.start()
    line = text.count("\n", 0, start) + 1
    head = _HEAD.search(text, max(0, start - _HEAD_LENGTH), start)
    if head is None or not (match["rows"] or _TAIL.match(text, match.end())):
        raise reading.error(
            "the brackets are part of an expression, and code is not run; save the finished matrix", line
        )
    return _Literal(head["name"] or "", re.findall(r"\[\s*(.*?)\s*\]", head["sizes"] or ""), line, match)


def _nested_rows(literal: _Literal, reading: Reading) -> list[tuple[int, str]]:
    text = literal.match[0]
    if "..." in text:
        raise reading.error("was printed with entries left out (...); write it with numpy.savetxt", literal.line)
    rows, line, position = [], literal.line, 0
    for row in _ROW.finditer(text, 1 if literal.match["nested"] else 0):
        line, position = line + text.count("\n", position, row.start()), row.start()
        if not (cells := row[1].replace(",", " ").split()) or ";" in row[1]:
            raise reading.error("has brackets that do not hold one row of numbers", line)
        rows.append((line, " ".join(cells)))
    return rows


def _rows_by_line(literal: _Literal) -> list[tuple[int, str]]:
    lines = enumerate(literal.match[0][1:-1].replace(",", " ").split("\n"), literal.line)
    return [(line, text.strip()) for line, text in lines if text.strip()]


def _flat_rows(literal: _Literal, reading: Reading) -> list[tuple[int, str]]:
    """In MATLAB a row ends at a semicolon or a line end, unless `...` continues it."""
    rows, pending = [], ""
    for line, text in enumerate(literal.match[0][1:-1].split("\n"), literal.line):
        text, continues, _ = text.partition("...")
        *finished, pending = f"{pending} {text}{'' if continues else ';'}".split(";")
        rows += [(line, row.strip()) for row in finished if row.strip()]
    widths = {len(row.replace(",", " ").split()) for _, row in rows}
    if len(widths) != 1 or (";" not in literal.match[0] and rows[0][1].endswith(",")):
        raise reading.error("the brackets hold one long list, or rows of different lengths", literal.line)
    return [(line, row.replace(",", " ").strip()) for line, row in rows]


def _check_sizes(literal: _Literal, rows: list[tuple[int, str]], reading: Reading) -> None:
    """C fills what a declaration leaves over with zeros."""
    found = [{len(rows)}, {len(row.split()) for _, row in rows}]
    for declared, sizes, what in zip(literal.declared, found, ("rows", "entries a row"), strict=False):
        if declared.isdecimal() and sizes != {int(declared)}:
            raise reading.error(f"declares {declared} {what}, but has {min(sizes - {int(declared)})}", literal.line)
