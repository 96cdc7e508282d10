"""Rules as text, and how they differ from another decoder's."""

from collections.abc import Sequence
from typing import Any

from ..core._errors import InputError
from ..decoding._cascade import Cascade, bounds_of
from ..decoding._families import family_of
from ..decoding._load import PUBLISHED, DecoderLike, load_cascade, published_cascade
from ..decoding._stage import Stage
from ..decoding.files._json import column_weights, to_document
from ._families import export_of, exports_in, settings

_LEVELS_OF = {"bounds": "a soft read", "prior_bounds": "a fault's prior LLR, less the median"}


def show(decoder: DecoderLike, *, against: DecoderLike | None = None) -> str:
    """The rules of a decoder as text, with the cells and settings that differ from `against` marked.

    Stages are compared by position; an `against` of one stage is compared with every stage.
    """
    cascade, other = _load(decoder, against)
    weight = f"column weight {cascade.gamma}, " if column_weights(cascade.stages) else ""
    lines = [
        f"{_name(cascade)}: {weight}{_several(len(cascade.stages), 'stage')}, "
        f"at most {_several(cascade.max_iterations, 'iteration')}",
        *(line for family in exports_in(cascade).values() for line in family.legend),
    ]
    for key, own in bounds_of(cascade).items():
        theirs = bounds_of(other or cascade)[key]
        if own or theirs:
            marked = f" [{_bounds(theirs)}]" if theirs != own else ""
            lines.append(f"Bounds between the levels of {_LEVELS_OF[key]}: {_bounds(own)}{marked}")
    if other:
        verdict = "the same decoder" if cascade == other else "its cells are in brackets where they differ"
        lines.append(f"Against {_name(other)} ({_several(len(other.stages), 'stage')}): {verdict}.")
    for index, stage in enumerate(cascade.stages):
        lines += ["", f"Stage {index}: {settings(stage)}"]
        if not stage.rule.symmetric:
            lines.append(f"Not symmetric: {family_of(stage.rule).asymmetry(stage.rule)}")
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
    document = to_document(cascade.stages, cascade.name, {}, bounds_of(cascade))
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
        for key, theirs in bounds_of(other).items():
            if theirs != bounds_of(cascade)[key]:
                document["against"][key] = list(theirs)
    return document


def _load(decoder: DecoderLike, against: DecoderLike | None) -> tuple[Cascade, Cascade | None]:
    cascade = load_cascade(decoder)
    if against is None:
        return cascade, None
    weights = column_weights(cascade.stages)[:1]
    is_published = isinstance(against, str) and against in PUBLISHED
    other = published_cascade(str(against), weights) if is_published and weights else load_cascade(against)
    if weights and column_weights(other.stages) and other.gamma != cascade.gamma:
        raise InputError(
            f"against: {_name(other)} is for column weight {other.gamma}, but {_name(cascade)} for {cascade.gamma}"
        )
    return cascade, other


def _partner(other: Cascade, index: int) -> int | None:
    if len(other.stages) == 1:
        return 0
    return index if index < len(other.stages) else None


def _settings(stage: Stage) -> dict[str, Any]:
    own = export_of(stage).settings(stage, stage.rule)
    return {"kind": stage.rule.kind, "max_iterations": stage.max_iterations, **own}


def _difference(stage: Stage, other: Stage) -> dict[str, list[dict[str, Any]]]:
    """Rules of different kinds have no cells in common."""
    own, theirs = _settings(stage), _settings(other)
    alike = stage.rule.kind == other.rule.kind
    changed = [key for key in (own if alike else ("kind", "max_iterations")) if own[key] != theirs[key]]
    cells = export_of(stage).different_cells(stage.rule, other.rule) if alike else []
    return {"settings": [{"setting": key, "value": own[key], "other": theirs[key]} for key in changed], "cells": cells}


def _summary(stage: Stage, other: Stage) -> str:
    difference = _difference(stage, other)
    if count := len(difference["cells"]):
        total = export_of(stage).cell_count(stage.rule)
        verdict = "different in " + (f"{count} of {total} cells" if total else _several(count, "cell"))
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
    return export_of(stage).lines(stage.rule, other.rule if other.rule.kind == stage.rule.kind else stage.rule)


def _bounds(bounds: Sequence[float]) -> str:
    return ", ".join(f"{bound:g}" for bound in bounds) or "none"


def _name(cascade: Cascade) -> str:
    """The name, with no control character that a terminal would obey."""
    return cascade.name if cascade.name.isprintable() else repr(cascade.name)


def _several(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
