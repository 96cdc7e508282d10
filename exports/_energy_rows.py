"""An energy rule as labelled numbers, which the text, the LaTeX and the comparison of two rules share."""

from typing import Any, NamedTuple

from ..decoding.energy._rule import ZONES, EnergyRule, NodeClass

CHECK_KINDS = ("previously satisfied", "newly satisfied", "newly unsatisfied", "previously unsatisfied")
THRESHOLD_KEYS = ("slack", "lowest", "highest", "near", "far")


class Row(NamedTuple):
    """A number for each value of the memory. `place` says where they stand in a decoder file."""

    label: str
    place: dict[str, Any]
    values: list[int]


def memory_rows(rule: EnergyRule) -> list[Row]:
    """The bias of each class, and the next memory in each zone."""
    rows = [
        Row(
            f"bias, {class_label(entry)}, {'flipped' if flipped else 'as received'}",
            {"key": "bias", "class": index, "flipped": flipped},
            [pair[flipped] for pair in entry.bias],
        )
        for index, entry in enumerate(rule.classes)
        for flipped in (0, 1)
    ]
    for zone in range(ZONES):
        label = f"next memory, zone {zone} ({'flips' if zone >= 2 else 'stays'})"
        rows.append(Row(label, {"key": "next", "zone": zone}, [row[zone] for row in rule.next]))
    return rows


def class_label(entry: NodeClass) -> str:
    parts = [] if entry.weight is None else [f"weight {entry.weight}"]
    parts += [f"columns {entry.columns[0]} to {entry.columns[1] - 1}"] if entry.columns else []
    return " in ".join(parts) or "any node"


def numbers(value: int | tuple[int, ...]) -> str:
    return " ".join(map(str, value)) if isinstance(value, tuple) else str(value)
