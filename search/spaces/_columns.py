"""The classes into which a search divides the variable nodes: by column weight, within ranges of columns."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from ...codes._code import Code, graph_of
from ...codes._puncturing import is_sent, punctured_of
from ...core._errors import InputError
from ...decoding._classes import Matching, node_classes

_Class = TypeVar("_Class", bound=Matching)
_MOST_PUNCTURED_RANGES = 16


class ColumnClass(NamedTuple):
    weight: int | None
    columns: tuple[int, int] | None


def column_classes(code: Code, groups: int, block: int = 1) -> tuple[ColumnClass, ...]:
    """A class for each column weight in each of `groups` nearly equal ranges, which hold whole blocks of columns.

    They are for the bits that are sent, so `punctured_classes` must come before them.
    """
    weights, sent = np.diff(graph_of(code).column_start), is_sent(code)
    borders = [block * (code.n // block * i // groups) for i in range(groups + 1)]
    return tuple(
        ColumnClass(weight, (first, stop) if groups > 1 else None)
        for first, stop in pairwise(borders)
        for weight in np.unique(weights[first:stop][sent[first:stop]]).tolist()
    )


def punctured_classes(code: Code) -> tuple[ColumnClass, ...]:
    """A class for each column weight in each range of punctured bits."""
    weights, ranges = np.diff(graph_of(code).column_start), punctured_of(code)
    if len(ranges) > _MOST_PUNCTURED_RANGES:
        raise InputError(
            f"--puncture: a search gives each range a class of its own, and takes up to {_MOST_PUNCTURED_RANGES}, "
            f"not {len(ranges)}; reorder the columns so that the punctured ones lie together"
        )
    return tuple(ColumnClass(weight, each) for each in ranges for weight in np.unique(weights[slice(*each)]).tolist())


def first_matching(of_rule: Sequence[_Class], wanted: ColumnClass) -> _Class:
    """The class of a rule that holds the nodes of one of the search's."""
    for entry in of_rule:
        if entry.weight in (None, wanted.weight) and entry.columns in (None, wanted.columns):
            return entry
    raise InputError(f"stage: its rule has no class for column weight {wanted.weight} in columns {wanted.columns}")


cached_node_classes = lru_cache(maxsize=4)(node_classes)
