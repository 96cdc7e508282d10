"""Codes as they are sent. A punctured bit is not sent, and a shortened one is a known 0.

A known 0 adds nothing to its checks, so shortening takes its column out of the matrix, and nothing else knows of it.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import TypeAlias

import numpy as np

from ..core._arrays import Array
from ..core._errors import InputError
from ._code import Code, from_edges, graph_of, is_quantum

Ranges: TypeAlias = tuple[tuple[int, int], ...]  # of columns [first, stop), rising and apart
RangesLike: TypeAlias = str | Iterable[Sequence[int]]
RANGE_KEYS = ("puncture", "shorten")

_RANGE = re.compile(r"\s*([0-9]{1,18})\s*(?::\s*([0-9]{1,18})\s*)?")


@dataclass(frozen=True, eq=False, kw_only=True)
class PuncturedCode(Code):
    """The bits in the columns `punctured` are not sent."""

    punctured: Ranges

    def __eq__(self, other: object) -> bool:
        return isinstance(other, PuncturedCode) and super().__eq__(other) and self.punctured == other.punctured

    __hash__ = Code.__hash__


def punctured_of(code: Code) -> Ranges:
    return code.punctured if isinstance(code, PuncturedCode) else ()


def sent_length(code: Code) -> int:
    return code.n - sum(stop - first for first, stop in punctured_of(code))


def is_sent(code: Code) -> Array:
    """A Boolean for each column."""
    return ~_chosen(punctured_of(code), code.n)


def sent_part(code: Code, words: Array) -> Array:
    """Of (words, n) bits or reads."""
    return np.hstack(np.hsplit(words, _borders(code))[::2])


def punctured_part(code: Code, words: Array) -> Array:
    return np.hstack(np.hsplit(words, _borders(code))[1::2])


def whole_words(code: Code, sent: Array, punctured: Array | None = None) -> Array:
    """(words, n) from the two parts. A receiver has 0 for the punctured one."""
    if not punctured_of(code):
        return sent
    if punctured is None:
        punctured = np.zeros((len(sent), code.n - sent_length(code)), sent.dtype)
    sizes = np.diff([0, *_borders(code)])
    pairs = zip(np.hsplit(sent, sizes[::2].cumsum()), np.hsplit(punctured, sizes[1::2].cumsum()), strict=True)
    return np.hstack([part for pair in pairs for part in pair])


def without_puncturing(code: Code) -> Code:
    return Code(code.n, code.m, code._column_start, code._checks, code.name) if punctured_of(code) else code


def refuse_punctured(code: Code, cause: str, advice: str) -> None:
    if punctured_of(code):
        raise InputError(f"{cause}, so it cannot take --puncture; {advice}")


def ranges_of(columns: Iterable[int]) -> Ranges:
    """The fewest that hold just these columns."""
    chosen = set(columns)
    firsts = sorted(column for column in chosen if column - 1 not in chosen)
    stops = sorted(column + 1 for column in chosen if column + 1 not in chosen)
    return tuple(zip(firsts, stops, strict=True))


def ranges_text(ranges: Iterable[Sequence[int]]) -> str:
    """As the flags take them."""
    return ",".join(f"{first}:{stop}" for first, stop in ranges)


def as_sent(code: Code, given: Mapping[str, RangesLike], in_file: Mapping[str, Ranges]) -> Code:
    """Both mappings have some of the `RANGE_KEYS`. All ranges count the columns of `code`."""
    if is_quantum(code):
        raise InputError(f"--{next(iter(given))}: is for classical codes, and {code.name} is quantum or a circuit")
    punctured, shortened = (_columns(code, key, given.get(key, ()), in_file.get(key, ())) for key in RANGE_KEYS)
    changes = [word for word, columns in (("punctured", punctured), ("shortened", shortened)) if columns.any()]
    if not changes:
        return code
    punctured |= ~is_sent(code)
    if (both := punctured & shortened).any():
        raise InputError(f"--puncture and --shorten: both have column {both.argmax()}")
    if (punctured | shortened).all():
        raise InputError(f"--{' and --'.join(given)}: no bit of {code.name} is left to be sent")

    graph, kept = graph_of(code), ~shortened
    edges = kept[graph.variables]
    columns = (kept.cumsum() - 1)[graph.variables[edges]]
    name = f"{code.name} ({' and '.join(changes)})"
    left = from_edges(code.m, int(kept.sum()), graph.checks[edges], columns, name)
    ranges = ranges_of(np.flatnonzero(punctured[kept]).tolist())
    return PuncturedCode(left.n, left.m, left._column_start, left._checks, name, punctured=ranges) if ranges else left


def _columns(code: Code, key: str, value: RangesLike, in_file: Ranges) -> Array:
    """A Boolean for each column, from the value of the flag `key`."""
    entries = value.split(",") if isinstance(value, str) else value if isinstance(value, Iterable) else [value]
    ranges: list[tuple[int, int]] = []
    for entry in entries:
        is_file = isinstance(entry, str) and entry.strip() == "file"
        if is_file and not in_file:
            raise InputError(f"--{key} file: {code.name} marks no such columns; give their ranges, such as 0:768")
        ranges += in_file if is_file else [_range(key, entry)]
    for first, stop in ranges:
        if not 0 <= first < stop <= code.n:
            cause = "holds no column" if first >= stop else f"is not within the columns 0:{code.n} of {code.name}"
            raise InputError(f"--{key}: {first}:{stop} {cause}; a range counts from 0, and leaves out its end")
    return _chosen(ranges, code.n)


def _range(key: str, entry: object) -> tuple[int, int]:
    if isinstance(entry, str) and (match := _RANGE.fullmatch(entry)):
        return int(match[1]), int(match[2] or int(match[1]) + 1)
    pair = list(entry) if isinstance(entry, list | tuple | np.ndarray) else []
    if len(pair) != 2 or not all(isinstance(end, Integral) for end in pair):
        raise InputError(f"--{key}: {entry!r} is not a range of columns; write them as in 0:768,4000:4100, or file")
    return int(pair[0]), int(pair[1])


def _chosen(ranges: Iterable[tuple[int, int]], n: int) -> Array:
    chosen = np.zeros(n, bool)
    for first, stop in ranges:
        chosen[first:stop] = True
    return chosen


def _borders(code: Code) -> list[int]:
    return [border for each in punctured_of(code) for border in each]
