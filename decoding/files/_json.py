"""The decoder file: a cascade as JSON."""

import json
import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from typing import Any, NamedTuple

from ...core._errors import InputError
from .._stage import Stage
from ..table._rule import Rule

FORMAT = 1
STAGE_OPTIONS = ("max_iterations", "start_variables", "start_checks")


class Contents(NamedTuple):
    """The arguments of a `Cascade`."""

    stages: list[Stage]
    name: str
    notes: dict[str, Any]


def to_document(stages: Sequence[Stage], name: str, notes: Mapping[str, Any]) -> dict[str, Any]:
    entries = [
        {**{key: getattr(stage, key) for key in STAGE_OPTIONS}, "table": stage.rule.table.tolist()} for stage in stages
    ]
    own = {"format": FORMAT, "name": name, "gamma": stages[0].rule.gamma}
    return {**own, **notes, **own, "stages": entries}


def from_document(document: object, default_name: str) -> Contents:
    if isinstance(document, dict) and (version := document.get("format", FORMAT)) != FORMAT:
        raise InputError(f"format: {version!r} is not {FORMAT}, the version that this release reads")
    if not isinstance(document, dict) or not isinstance(document.get("stages"), list) or "format" not in document:
        raise InputError(f'not a decoder file: it needs "format": {FORMAT} and a list "stages"')
    stages = []
    for index, entry in enumerate(document["stages"]):
        try:
            stages.append(_stage(entry))
        except InputError as error:
            raise InputError(f"stage {index}: {error}") from None
    notes = {key: value for key, value in document.items() if key not in ("format", "name", "gamma", "stages")}
    name = default_name if document.get("name") is None else str(document["name"])
    if stages and document.get("gamma", gamma := stages[0].rule.gamma) != gamma:
        raise InputError(f"gamma: {document['gamma']!r}, but the tables are for column weight {gamma}")
    return Contents(stages, name.encode(errors="replace").decode(), notes)


def _stage(entry: object) -> Stage:
    if not isinstance(entry, dict) or "table" not in entry:
        raise InputError('it needs a "table"')
    # Extra keys are welcome, but a misspelt option must not silently become its default.
    for option in STAGE_OPTIONS:
        for key in entry:
            if option not in entry and _misspells(key, option):
                raise InputError(f"{key!r} is not known; did you mean {option!r}? If not, give {option!r} as well")
    options = {key: entry[key] for key in STAGE_OPTIONS if key in entry}
    if isinstance(limit := options.get("max_iterations"), float) and limit.is_integer():
        options["max_iterations"] = int(limit)
    return Stage(Rule(entry["table"]), **options)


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
    for key, value in pairs:
        if key in ("stages", "table", *STAGE_OPTIONS) and found.get(key, value) != value:
            raise InputError(f"the key {key!r} is given twice, with different values")
        found[key] = value
    return found
