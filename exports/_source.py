"""What the writers of source files share."""

import re
from collections.abc import Iterable
from importlib.resources import files
from itertools import pairwise
from textwrap import fill as wrap
from typing import TypeVar
from urllib.parse import quote

from .. import __version__
from ..codes._code import Code, graph_of
from ..core._arrays import Array
from ..decoding._base_rule import BaseRule
from ..decoding._cascade import Cascade

R = TypeVar("R", bound=BaseRule)

LARGEST_INTEGER = 2**31 - 1  # of C's int32_t and Verilog's integer; no code has so many columns


def fill(template: str, **values: object) -> str:
    """A file of templates/ with each `@key@` replaced. It takes one pass, so a value is never read as a key."""
    text = files(__package__).joinpath("templates", template).read_text(encoding="ascii")
    values["version"] = __version__
    return re.sub(r"@(\w+)@", lambda found: str(values[found[1]]), text)


def in_comment(name: str) -> str:
    """A user's name in quotes, percent-encoded so that it cannot end or continue a comment of C or Verilog."""
    return '"' + quote(name[:200], safe=" !#&'()+,:;<=>[]", errors="replace") + '"'


def stages_of(cascade: Cascade, rule_type: type[R]) -> dict[int, R]:
    """The rules of one family, by the numbers of their stages."""
    return {index: stage.rule for index, stage in enumerate(cascade.stages) if isinstance(stage.rule, rule_type)}


def columns_of(code: Code) -> list[list[int]]:
    """The checks of each variable node."""
    graph = graph_of(code)
    return _split(graph.checks, graph.column_start)


def rows_of(code: Code) -> list[list[int]]:
    """The variable nodes of each check."""
    graph = graph_of(code)
    return _split(graph.row_variables, graph.row_start)


def _split(neighbours: Array, starts: Array) -> list[list[int]]:
    return [neighbours[first:stop].tolist() for first, stop in pairwise(starts.tolist())]


def listed(items: Iterable[object], indent: int = 8) -> str:
    """The items with commas, on as many lines as they need."""
    return wrap(", ".join(map(str, items)), 120, initial_indent=" " * indent, subsequent_indent=" " * indent)
