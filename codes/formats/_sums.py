"""Blocks that are sums of circulants, written `0+7` as in the CCSDS standards."""

import re

from ._cells import Line, cells_of, unquoted
from ._reading import Reading, Sums

_SUM = re.compile(r"(?<![\w.+-])[0-9]{1,18}+(?:(?:\+| \+ )[0-9]{1,18}+)++(?![\w.+])")
_LIST = r"[0-9]+(?:, ?[0-9]+)*, [0-9]+"
_LIST_IN_A_CELL = re.compile(rf'[0-9] *\t *({_LIST})|({_LIST}) *\t *-?[0-9]|[,;] ?"({_LIST})"|"({_LIST})"[,;] ?["0-9-]')


def refuse_lists_in_cells(content: list[Line], reading: Reading) -> None:
    """A spreadsheet's cell `9, 11` would become two blocks. A tab may also set a row's label apart."""
    for number, line in content:
        if ", " in line and ("\t" in line or '"' in line) and not _is_prose(line):
            cells = line.split("\t", 1)[-1] if reading.skip_columns else line
            if found := _LIST_IN_A_CELL.search(cells):
                cell = found[found.lastindex or 0]
                cause = f"the cell {cell!r} holds several shifts; write a sum of circulants as a+b"
                raise reading.error(f"{cause}, or give each shift a cell of its own", number)


def split_sums(content: list[Line]) -> tuple[list[Line], Sums]:
    """The lines with each sum's greatest term in its place, and the other terms."""
    plain = []
    sums: Sums = {}
    for number, line in content:
        if "+" in line and _SUM.search(line) and not _is_prose(line):
            line = _SUM.sub(lambda found: found[0].replace(" ", ""), unquoted(line))
            for place, cell in enumerate(reversed(cells_of(line)), 1):
                if found := _SUM.search(cell):
                    sums[number, -place] = _terms(found)[:-1]
            line = _SUM.sub(lambda found: str(_terms(found)[-1]), line)
        plain.append((number, line))
    return plain, sums


def _is_prose(line: str) -> bool:
    """A title may hold a sum, but has no more numbers than words."""
    words = re.findall(r"[^\s,;]+", line)
    return 2 * sum(re.match(r"[^\W\d]", word) is not None for word in words) >= len(words)


def _terms(found: re.Match[str]) -> list[int]:
    return sorted(map(int, found[0].split("+")))
