"""The decoder file: a cascade as JSON."""

import json
import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from typing import Any, NamedTuple

from ...core._errors import InputError, check_choice
from .._stage import Stage
from ..energy._rule import CLASS_KEYS, KEYS, EnergyRule, as_keys
from ..table._rule import Rule

TABLE_FORMAT, FORMAT = 1, 2
KINDS = ("table", "energy")
STAGE_OPTIONS = ("max_iterations", "start_variables", "start_checks")


class Contents(NamedTuple):
    """The arguments of a `Cascade`."""

    stages: list[Stage]
    name: str
    notes: dict[str, Any]


def to_document(stages: Sequence[Stage], name: str, notes: Mapping[str, Any]) -> dict[str, Any]:
    gammas = [stage.rule.gamma for stage in stages if isinstance(stage.rule, Rule)]
    own: dict[str, Any] = {"format": file_format(stages), "name": name} | ({"gamma": gammas[0]} if gammas else {})
    return {**own, **notes, **own, "stages": [entry_of(stage) for stage in stages]}


def file_format(stages: Sequence[Stage]) -> int:
    """The oldest format that holds these stages, because users' scripts read it."""
    return TABLE_FORMAT if all(isinstance(stage.rule, Rule) for stage in stages) else FORMAT


def entry_of(stage: Stage) -> dict[str, Any]:
    if isinstance(stage.rule, EnergyRule):
        return {"kind": "energy", "max_iterations": stage.max_iterations, **as_keys(stage.rule)}
    return {**{key: getattr(stage, key) for key in STAGE_OPTIONS}, "table": stage.rule.table.tolist()}


def _check_format(version: object) -> None:
    if version not in (TABLE_FORMAT, FORMAT):
        raise InputError(f"format: {version!r} is not {TABLE_FORMAT} or {FORMAT}, the versions that this release reads")


def from_document(document: object, default_name: str) -> Contents:
    if isinstance(document, dict):
        _check_format(document.get("format", FORMAT))
    if not isinstance(document, dict) or not isinstance(document.get("stages"), list) or "format" not in document:
        raise InputError(f'not a decoder file: it needs "format": {TABLE_FORMAT} or {FORMAT} and a list "stages"')
    stages = []
    for index, entry in enumerate(document["stages"]):
        try:
            stages.append(stage_of(entry, document["format"]))
        except InputError as error:
            raise InputError(f"stage {index}: {error}") from None
    notes = {key: value for key, value in document.items() if key not in ("format", "name", "gamma", "stages")}
    name = default_name if document.get("name") is None else str(document["name"])
    gammas = [stage.rule.gamma for stage in stages if isinstance(stage.rule, Rule)]
    if gammas and document.get("gamma", gamma := gammas[0]) != gamma:
        raise InputError(f"gamma: {document['gamma']!r}, but the tables are for column weight {gamma}")
    return Contents(stages, name.encode(errors="replace").decode(), notes)


def stage_of(entry: object, version: int) -> Stage:
    if not isinstance(entry, dict):
        raise InputError('it needs a "table"')
    rule: Rule | EnergyRule
    if _kind(entry, version) == "energy":
        if missing := [key for key in KEYS if key not in entry]:
            raise InputError(f"{missing[0]}: the key is missing; an energy rule needs {', '.join(KEYS)}")
        rule = EnergyRule(**{key: entry[key] for key in KEYS})
    elif "table" in entry:
        rule = Rule(entry["table"])
    else:
        raise InputError('it needs a "table"' + (', or "kind": "energy"' if entry.keys() & KEYS else ""))
    # Extra keys are welcome, but a misspelt option must not silently become its default.
    for option in STAGE_OPTIONS:
        for key in entry:
            if option not in entry and _misspells(key, option):
                raise InputError(f"{key!r} is not known; did you mean {option!r}? If not, give {option!r} as well")
    options = {key: entry[key] for key in STAGE_OPTIONS if key in entry}
    if isinstance(limit := options.get("max_iterations"), float) and limit.is_integer():
        options["max_iterations"] = int(limit)
    return Stage(rule, **options)


def _kind(entry: dict[str, Any], version: int) -> str:
    if version == TABLE_FORMAT:  # there "kind" is a key of the user's own
        if entry.get("kind") == "energy" and "table" not in entry:
            raise InputError(f'kind: an energy stage needs "format": {FORMAT}')
        return "table"
    return check_choice("kind", entry.get("kind", "table"), KINDS)


def _misspells(key: str, option: str) -> bool:
    """Whether the key is the option with a slip ("start_chekcs") or cut short ("max_iter", "iterations")."""
    given, meant = (re.sub("[^a-z]", "", word.lower()) for word in (key, option))
    return (len(given) > 6 and given in meant) or SequenceMatcher(None, given, meant).ratio() >= 0.9


def to_json(stages: Sequence[Stage], name: str, notes: Mapping[str, Any]) -> str:
    """The file's text, with a line for each key and each stage."""
    document = to_document(stages, name, notes)
    lines = ",\n".join("  " + json.dumps(stage, separators=(",", ":")) for stage in document.pop("stages"))
    head = "".join(f" {json.dumps(str(key))}: {json.dumps(value)},\n" for key, value in document.items())
    return f'{{\n{head} "stages": [\n{lines}\n ]\n}}\n'


def from_json(text: str, default_name: str) -> Contents:
    """The cascade of a file's text. Title lines above the opening brace are skipped."""
    title, brace, rest = text.partition("{")
    if brace and title.rstrip(" \t").endswith("\n") and not title.lstrip().startswith("["):
        text = "\n" * title.count("\n") + brace + rest
    try:
        document = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError("not a decoder file: its JSON is nested too deeply or holds an endless number") from None
    return from_document(document, default_name)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object in which no key that decides how we decode has two values."""
    found: dict[str, Any] = {}
    deciding = {"stages", "table", *STAGE_OPTIONS}
    if ("kind", "energy") in pairs or any(key == "bias" for key, _ in pairs):
        deciding |= {"kind", *KEYS, *CLASS_KEYS}
    for key, value in pairs:
        if key in deciding and found.get(key, value) != value:
            raise InputError(f"the key {key!r} is given twice, with different values")
        found[key] = value
    return found
