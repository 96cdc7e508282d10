"""The decoder file: a cascade as JSON."""

import json
import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from typing import Any, NamedTuple

from ...core._errors import NOTES, InputError, check_choice
from .._classes import MATCHING_KEYS
from .._families import DEFAULT_KIND, FAMILIES, family_of
from .._family import Family
from .._reads import check_bounds, check_prior_bounds
from .._stage import STAGE_OPTIONS, Stage

FORMATS = (1, 2, 3, 4)
KINDS_FORMAT = 2  # the first in which a stage names its kind; before it, "kind" is a key of the user's own
BOUNDS_FORMATS = {"bounds": 3, "prior_bounds": 4}  # likewise for each kind of bounds
BOUNDS_CHECKS = {"bounds": check_bounds, "prior_bounds": check_prior_bounds}
Bounds = Mapping[str, Sequence[float]]  # by their keys
_SHORT_KEY = 6  # letters; a part of an option that is no longer may be a word of its own
_LIKENESS = 0.9  # of a key with one slip to its option
_SHORT_LIKENESS = 0.88  # takes "blok" for "block", but not "flag" for "lag"
_FORMATS_READ = f"{', '.join(map(str, FORMATS[:-1]))} or {FORMATS[-1]}"


class Contents(NamedTuple):
    """The arguments of a `Cascade`."""

    stages: list[Stage]
    name: str
    notes: dict[str, Any]
    bounds: tuple[float, ...] = ()
    prior_bounds: tuple[float, ...] = ()


def column_weights(stages: Sequence[Stage]) -> list[int]:
    """Of the stages that are for one column weight."""
    weights = (family_of(stage.rule).column_weight(stage.rule) for stage in stages)
    return [weight for weight in weights if weight is not None]


def file_format(stages: Sequence[Stage], bounds: Bounds) -> int:
    """The oldest format that holds this decoder, because users' scripts read it."""
    of_bounds = (BOUNDS_FORMATS[key] for key in bounds if bounds[key])
    return max(FORMATS[0], *of_bounds, *(family_of(stage.rule).format for stage in stages))


def to_document(stages: Sequence[Stage], name: str, notes: Mapping[str, Any], bounds: Bounds) -> dict[str, Any]:
    own: dict[str, Any] = {"format": file_format(stages, bounds), "name": name}
    if gammas := column_weights(stages):
        own["gamma"] = gammas[0]
    for key, values in bounds.items():
        if values or (key in notes and own["format"] >= BOUNDS_FORMATS[key]):
            own[key] = list(values)
    return {**own, **notes, **own, "stages": [entry_of(stage) for stage in stages]}


def entry_of(stage: Stage) -> dict[str, Any]:
    return family_of(stage.rule).entry_of(stage, stage.rule)


def from_document(document: object, default_name: str) -> Contents:
    if isinstance(document, dict) and (version := document.get("format", FORMATS[0])) not in FORMATS:
        raise InputError(f"format: {version!r} is not {_FORMATS_READ}, the versions that this release reads")
    if not isinstance(document, dict) or not isinstance(document.get("stages"), list) or "format" not in document:
        raise InputError(f'not a decoder file: it needs "format": {_FORMATS_READ} and a list "stages"')
    stages = []
    for index, entry in enumerate(document["stages"]):
        try:
            stages.append(stage_of(entry, document["format"]))
        except InputError as error:
            raise InputError(f"stage {index}: {error}") from None
    notes = {key: value for key, value in document.items() if key not in ("format", "name", "gamma", "stages")}
    bounds = {key: BOUNDS_CHECKS[key](key, notes.pop(key, ())) for key in _bounds_keys(document["format"])}
    if bounds:
        _check_stage_keys_are_in_stages(notes, stages)
    name = default_name if document.get("name") is None else str(document["name"])
    gammas = column_weights(stages)
    if gammas and document.get("gamma", gamma := gammas[0]) != gamma:
        raise InputError(f"gamma: {document['gamma']!r}, but the tables are for column weight {gamma}")
    return Contents(stages, name.encode(errors="replace").decode(), notes, **bounds)


def _bounds_keys(version: int) -> list[str]:
    return [key for key, first in BOUNDS_FORMATS.items() if version >= first]


def _check_stage_keys_are_in_stages(notes: Mapping[str, Any], stages: Sequence[Stage]) -> None:
    """An optional key of a rule that stands at the top of the file would be taken for a note, and do nothing."""
    for stage in stages:
        for key in notes.keys() & family_of(stage.rule).optional_keys:
            raise InputError(f"{key}: it stands at the top of the file, but belongs in each stage")


def stage_of(entry: object, version: int) -> Stage:
    if not isinstance(entry, dict):
        raise InputError(_needs_a_rule({}))
    kind = _kind(entry, version)
    family = FAMILIES[kind]
    if missing := [key for key in _required_keys(family) if key not in entry]:
        if kind == DEFAULT_KIND:
            raise InputError(_needs_a_rule(entry))
        raise InputError(f"{missing[0]}: the key is missing; {family.noun} needs {', '.join(_required_keys(family))}")
    rule = family.rule_of({key: entry[key] for key in family.keys if key in entry})
    # Extra keys are welcome, but a misspelt option must not silently become its default.
    for option in *STAGE_OPTIONS, *family.optional_keys:
        for key in entry:
            if option not in entry and _misspells(key, option):
                raise InputError(f"{key!r} is not known; did you mean {option!r}? If not, give {option!r} as well")
    options = {key: entry[key] for key in STAGE_OPTIONS if key in entry}
    if isinstance(limit := options.get("max_iterations"), float) and limit.is_integer():
        options["max_iterations"] = int(limit)
    return Stage(rule, **options)


def _required_keys(family: Family[Any]) -> list[str]:
    return [key for key in family.keys if key not in family.optional_keys]


def _needs_a_rule(entry: Mapping[str, Any]) -> str:
    """The message for a stage that names no kind, and lacks what the default one needs."""
    message = f'it needs a "{_required_keys(FAMILIES[DEFAULT_KIND])[0]}"'
    shares = {kind: len(entry.keys() & family.keys) / len(family.keys) for kind, family in FAMILIES.items()}
    likeliest = max(shares, key=shares.__getitem__)
    return f'{message}, or "kind": "{likeliest}"' if shares[likeliest] else message


def _kind(entry: dict[str, Any], version: int) -> str:
    kind = entry.get("kind", DEFAULT_KIND)
    if version < KINDS_FORMAT:
        is_ours = isinstance(kind, str) and kind in FAMILIES and not entry.keys() & FAMILIES[DEFAULT_KIND].keys
        kind = kind if is_ours else DEFAULT_KIND
    kind = check_choice("kind", kind, FAMILIES)
    if version < (family := FAMILIES[kind]).format:
        raise InputError(f'kind: {family.noun.removesuffix(" rule")} stage needs "format": {family.format}')
    return kind


def _misspells(key: str, option: str) -> bool:
    """Whether the key is the option with a slip ("start_chekcs"), cut short ("max_iter") or drawn out ("lags")."""
    given, meant = (re.sub("[^a-z]", "", word.lower()) for word in (key, option))
    likeness = SequenceMatcher(None, given, meant).ratio()
    if len(meant) <= _SHORT_KEY:
        return given.startswith(meant) or likeness >= _SHORT_LIKENESS
    return (len(given) > _SHORT_KEY and given in meant) or likeness >= _LIKENESS


def to_json(stages: Sequence[Stage], name: str, notes: Mapping[str, Any], bounds: Bounds) -> str:
    """The file's text, with a line for each key and each stage."""
    document = to_document(stages, name, notes, bounds)
    lines = ",\n".join("  " + json.dumps(stage, separators=(",", ":")) for stage in document.pop("stages"))
    head = "".join(f" {json.dumps(str(key))}: {json.dumps(value)},\n" for key, value in document.items())
    return f'{{\n{head} "stages": [\n{lines}\n ]\n}}\n'


def from_json(text: str, default_name: str) -> Contents:
    """The cascade of a file's text. Title lines above the opening brace are skipped."""
    title, brace, rest = text.partition("{")
    if brace and title.rstrip(" \t").endswith("\n") and not title.lstrip().startswith("["):
        text = "\n" * title.count("\n") + brace + rest
        if title.strip():
            NOTES.warning("%s: skipped the title above the opening brace", default_name)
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
    deciding = {"stages", *STAGE_OPTIONS, *FAMILIES[DEFAULT_KIND].keys}
    for version in (value for key, value in pairs if key == "format" and value in FORMATS):
        deciding.update(_bounds_keys(version))
    for kind, family in FAMILIES.items():
        is_stage = kind != DEFAULT_KIND and ("kind", kind) in pairs
        is_class = family.class_keys.keys() - MATCHING_KEYS <= {key for key, _ in pairs}
        if is_stage or (family.class_keys and is_class):
            deciding |= {"kind", *family.keys, *family.class_keys}
    for key, value in pairs:
        if key in deciding and found.get(key, value) != value:
            raise InputError(f"the key {key!r} is given twice, with different values")
        found[key] = value
    return found
