"""Rules as text, and how they differ from another decoder's."""

from typing import Any

import numpy as np

from ..core._errors import InputError
from ..decoding._cascade import Cascade
from ..decoding._load import DecoderLike, load_cascade
from ..decoding._stage import Stage, table_rule
from ..decoding.energy._rule import EnergyRule
from ..decoding.files._csv import COUNTS
from ..decoding.files._json import STAGE_OPTIONS, to_document
from ..decoding.table._published import parallel_bit_flipping
from ..decoding.table._rule import STATES, Rule, asymmetry, count_triples
from ._show_energy import LEGEND, energy_cells, energy_lines, energy_settings
from ._source import energy_stages, settings, table_stages

_TABLE_LEGEND = [
    "Rows: a node's previously unsatisfied, newly unsatisfied and previously satisfied checks.",
    "Columns: its state. Cells: its next state.",
]


def show(decoder: DecoderLike, *, against: DecoderLike | None = None) -> str:
    """The rules of a decoder as text, with the cells and settings that differ from `against` marked.

    Stages are compared by position; an `against` of one stage is compared with every stage.
    """
    cascade, other = _load(decoder, against)
    weight = f"column weight {cascade.gamma}, " if table_stages(cascade) else ""
    lines = [
        f"{_name(cascade)}: {weight}{_several(len(cascade.stages), 'stage')}, "
        f"at most {_several(cascade.max_iterations, 'iteration')}",
        *(_TABLE_LEGEND if table_stages(cascade) else []),
        *(LEGEND if energy_stages(cascade) else []),
    ]
    if other:
        verdict = "the same decoder" if cascade == other else "its cells are in brackets where they differ"
        lines.append(f"Against {_name(other)} ({_several(len(other.stages), 'stage')}): {verdict}.")
    for index, stage in enumerate(cascade.stages):
        lines += ["", f"Stage {index}: {settings(stage)}"]
        if not stage.rule.symmetric:
            lines.append(f"Not symmetric: {asymmetry(table_rule(stage))}")
        partner = _partner(other, index) if other else None
        if other and partner is not None:
            lines.append(f"Against stage {partner}: {_summary(stage, other.stages[partner])}")
            lines += _rule_lines(stage, other.stages[partner])
        else:
            lines += [f"{_name(other)} has no stage {index}"] if other else []
            lines += _rule_lines(stage, stage)
    return "\n".join(lines)


def show_document(decoder: DecoderLike, against: DecoderLike | None) -> dict[str, Any]:
    """What `show` says, for `--json`: a decoder file without its notes, and the differences."""
    cascade, other = _load(decoder, against)
    document = to_document(cascade.stages, cascade.name, {})
    document["symmetric"] = all(stage.rule.symmetric for stage in cascade.stages)
    if other:
        differences = [
            {"stage": index, "other_stage": partner, **_difference(stage, other.stages[partner])}
            for index, stage in enumerate(cascade.stages)
            if (partner := _partner(other, index)) is not None and stage != other.stages[partner]
        ]
        document["against"] = {
            "name": other.name,
            "stages": len(other.stages),
            "equal": cascade == other,
            "differences": differences,
        }
    return document


def _load(decoder: DecoderLike, against: DecoderLike | None) -> tuple[Cascade, Cascade | None]:
    cascade = load_cascade(decoder)
    if against is None:
        return cascade, None
    if isinstance(against, str) and against == "parallel-bf" and table_stages(cascade):
        return cascade, Cascade([Stage(parallel_bit_flipping(cascade.gamma))], against)
    other = load_cascade(against)
    if table_stages(cascade) and table_stages(other) and other.gamma != cascade.gamma:
        raise InputError(
            f"against: {_name(other)} is for column weight {other.gamma}, but {_name(cascade)} for {cascade.gamma}"
        )
    return cascade, other


def _partner(other: Cascade, index: int) -> int | None:
    if len(other.stages) == 1:
        return 0
    return index if index < len(other.stages) else None


def _settings(stage: Stage) -> dict[str, Any]:
    if isinstance(stage.rule, EnergyRule):
        return {"kind": "energy", "max_iterations": stage.max_iterations, **energy_settings(stage.rule)}
    return {"kind": "table", **{key: getattr(stage, key) for key in STAGE_OPTIONS}}


def _difference(stage: Stage, other: Stage) -> dict[str, list[dict[str, Any]]]:
    """Rules of different kinds have no cells in common."""
    own, theirs = _settings(stage), _settings(other)
    changed = [key for key in own if key in theirs and own[key] != theirs[key]]
    cells = []
    if isinstance(stage.rule, EnergyRule) and isinstance(other.rule, EnergyRule):
        cells = energy_cells(stage.rule, other.rule)
    elif isinstance(stage.rule, Rule) and isinstance(other.rule, Rule):
        here, there = stage.rule.table, other.rule.table
        cells = [
            dict(zip(("state", *COUNTS), cell, strict=True), value=int(here[*cell]), other=int(there[*cell]))
            for cell in np.argwhere(here != there).tolist()
        ]
    return {"settings": [{"setting": key, "value": own[key], "other": theirs[key]} for key in changed], "cells": cells}


def _summary(stage: Stage, other: Stage) -> str:
    difference = _difference(stage, other)
    if count := len(difference["cells"]):
        cells = _several(count, "cell")
        if isinstance(stage.rule, Rule):
            cells = f"{count} of {4 * len(count_triples(stage.rule.gamma))} cells"
        verdict = f"different in {cells}"
    else:
        verdict = "the same rule" if stage.rule == other.rule else "a different rule"
    changes = [
        f"{change['setting']} {_plain(change['value'])} [{_plain(change['other'])}]"
        for change in difference["settings"]
    ]
    return "; ".join([verdict, *changes])


def _plain(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _rule_lines(stage: Stage, other: Stage) -> list[str]:
    if isinstance(stage.rule, EnergyRule):
        return energy_lines(stage.rule, other.rule if isinstance(other.rule, EnergyRule) else stage.rule)
    return _table(stage, other if isinstance(other.rule, Rule) else stage)


def _table(stage: Stage, other: Stage) -> list[str]:
    rows = [(COUNTS, list(STATES))]
    for counts in count_triples(table_rule(stage).gamma).tolist():
        pairs = zip(table_rule(stage).table[:, *counts], table_rule(other).table[:, *counts], strict=True)
        rows.append((counts, [STATES[a] if a == b else f"{STATES[a]} [{STATES[b]}]" for a, b in pairs]))
    width = max(len(cell) for _, cells in rows for cell in cells)
    return [
        "  ".join([*(f"{count:>4}" for count in counts), "|", *(cell.ljust(width) for cell in cells)]).rstrip()
        for counts, cells in rows
    ]


def _name(cascade: Cascade) -> str:
    """The name, with no control character that a terminal would obey."""
    return cascade.name if cascade.name.isprintable() else repr(cascade.name)


def _several(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
