"""An energy rule as text, and how it differs from another."""

from collections.abc import Iterator
from typing import Any

from ..decoding.energy._rule import EnergyRule
from ._energy_rows import CHECK_KINDS, THRESHOLD_KEYS, Row, class_label, memory_rows, numbers

LEGEND = [
    "Energy: what a node's checks add, plus its bias. It flips if that reaches the threshold, which is the frame's",
    "greatest energy less the iteration's slack, kept from lowest to highest.",
    "Zone: how many of threshold - near, threshold and threshold + far the energy reaches.",
]


def energy_lines(rule: EnergyRule, other: EnergyRule) -> list[str]:
    """The numbers of `rule`, with those of `other` in brackets where they differ."""
    shares = zip(CHECK_KINDS, rule.checks, other.checks, strict=True)
    threshold = (f"{key} {_marked(getattr(rule, key), getattr(other, key))}" for key in THRESHOLD_KEYS)
    rows = [("memory", [str(memory) for memory in range(rule.memory_size)])]
    rows += [(row.label, list(map(_marked, row.values, theirs))) for row, theirs in _pairs(rule, other)]
    left, width = max(len(label) for label, _ in rows), max(len(cell) for _, cells in rows for cell in cells)
    return [
        "Checks: " + ", ".join(f"{kind} {_marked(own, theirs)}" for kind, own, theirs in shares),
        "Threshold: " + ", ".join(threshold),
        *("  ".join([label.ljust(left), "|", *(cell.rjust(width) for cell in cells)]) for label, cells in rows),
    ]


def energy_settings(rule: EnergyRule) -> dict[str, Any]:
    """All but the cells of `bias` and `next`."""
    values = {key: getattr(rule, key) for key in ("checks", *THRESHOLD_KEYS, "start", "memory_size")}
    values["classes"] = tuple(map(class_label, rule.classes))
    return {key: list(value) if isinstance(value, tuple) else value for key, value in values.items()}


def energy_cells(rule: EnergyRule, other: EnergyRule) -> list[dict[str, Any]]:
    """The cells of `bias` and `next` that both rules have, with different numbers."""
    return [
        row.place | {"memory": memory, "value": value, "other": their_value}
        for row, theirs in _pairs(rule, other)
        for memory, (value, their_value) in enumerate(zip(row.values, theirs, strict=True))
        if value != their_value
    ]


def _pairs(rule: EnergyRule, other: EnergyRule) -> Iterator[tuple[Row, list[int]]]:
    """Each row with the other rule's row of that label. What the other lacks is filled in from the row itself."""
    unused = memory_rows(other)
    for row in memory_rows(rule):
        place = next((place for place, each in enumerate(unused) if each.label == row.label), None)
        theirs = [] if place is None else unused.pop(place).values[: len(row.values)]
        yield row, theirs + row.values[len(theirs) :]


def _marked(own: int | tuple[int, ...], theirs: int | tuple[int, ...]) -> str:
    return numbers(own) if own == theirs else f"{numbers(own)} [{numbers(theirs)}]"
