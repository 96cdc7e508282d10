"""Rule tables as text, and how they differ from another decoder's."""

from typing import Any

import numpy as np

from ..core._errors import InputError
from ..decoding._cascade import Cascade
from ..decoding._load import DecoderLike, load_cascade
from ..decoding._stage import Stage, table_rule
from ..decoding.files._csv import COUNTS
from ..decoding.files._json import STAGE_OPTIONS, to_document
from ..decoding.table._published import parallel_bit_flipping
from ..decoding.table._rule import STATES, asymmetry, count_triples
from ._source import settings


def show(decoder: DecoderLike, *, against: DecoderLike | None = None) -> str:
    """The tables of a two-bit decoder as text, with the cells and settings that differ from `against` marked.

    Stages are compared by position; an `against` of one stage is compared with every stage.
    """
    cascade, other = _load(decoder, against)
    lines = [
        f"{_name(cascade)}: column weight {cascade.gamma}, {_several(len(cascade.stages), 'stage')}, "
        f"at most {_several(cascade.max_iterations, 'iteration')}",
        "Rows: a node's previously unsatisfied, newly unsatisfied and previously satisfied checks.",
        "Columns: its state. Cells: its next state.",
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
            lines += _table(stage, other.stages[partner])
        else:
            lines += [f"{_name(other)} has no stage {index}"] if other else []
            lines += _table(stage, stage)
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
    if isinstance(against, str) and against == "parallel-bf":
        return cascade, Cascade([Stage(parallel_bit_flipping(cascade.gamma))], against)
    other = load_cascade(against)
    if other.gamma != cascade.gamma:
        raise InputError(
            f"against: {_name(other)} is for column weight {other.gamma}, but {_name(cascade)} for {cascade.gamma}"
        )
    return cascade, other


def _partner(other: Cascade, index: int) -> int | None:
    if len(other.stages) == 1:
        return 0
    return index if index < len(other.stages) else None


def _difference(stage: Stage, other: Stage) -> dict[str, list[dict[str, Any]]]:
    here, there = table_rule(stage).table, table_rule(other).table
    return {
        "settings": [
            {"setting": key, "value": getattr(stage, key), "other": getattr(other, key)}
            for key in STAGE_OPTIONS
            if getattr(stage, key) != getattr(other, key)
        ],
        "cells": [
            dict(zip(("state", *COUNTS), cell, strict=True), value=int(here[*cell]), other=int(there[*cell]))
            for cell in np.argwhere(here != there).tolist()
        ],
    }


def _summary(stage: Stage, other: Stage) -> str:
    difference = _difference(stage, other)
    cells = f"different in {len(difference['cells'])} of {4 * len(count_triples(table_rule(stage).gamma))} cells"
    changes = ["{setting} {value} [{other}]".format(**change) for change in difference["settings"]]
    return "; ".join([cells if difference["cells"] else "the same rule", *changes])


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
