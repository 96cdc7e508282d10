"""A job as the user states it: a file or a dict, and flags that replace its keys."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core._errors import NOTES, InputError, suggest
from ...core._files import StrPath, read_text
from ...decoding._load import SHIPPED
from ._schema import CHANNEL_KEYS, checked, home_of

JobLike = StrPath | Mapping[str, Any] | None

_CHANNEL = [f"objective.{key}" for key in CHANNEL_KEYS]
_LEVELS = ["rule.levels", "rule.bounds", "rule.prior_bounds"]
_BUDGET = ["budget.minutes", "budget.evaluations"]
# Keys that settle one matter together, so that a flag for one of them replaces them all.
_REPLACED_BY = {
    **{key: keys for keys in (_CHANNEL, _LEVELS, _BUDGET) for key in keys},
    "objective.alpha": _CHANNEL + _LEVELS,
}
_FIRST_LINE = re.compile(r"\A\s*(?![\s#\[])([^=\n]*)\n")  # if it is no key, table or comment
_KEY_WITHOUT_EQUALS = re.compile(r"""["']?(?:\w+\.)?(\w+)["']?\s*(?::.*|\s\S+|)""")  # "seed: 7", "seed 7" or "seed"


@dataclass(frozen=True)
class Stated:
    """A job's checked `keys`, the `folder` that its files lie in, and the name of its file, if it has one."""

    keys: dict[str, Any]
    folder: Path
    stem: str | None


def read_job(source: JobLike) -> Stated:
    if source is None or isinstance(source, Mapping):
        return Stated(_checked("job", source or {}), Path(), None)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"job: a {type(source).__name__} is not a name, a path or a dict")
    shipped = {path.stem: path for path in sorted(SHIPPED.glob("*.toml"))}
    path = shipped[source] if source in shipped and not Path(source).is_file() else Path(source)
    if not path.exists():
        raise InputError(f"job: {str(source)!r} is no file or shipped job; {suggest(source, shipped)}")
    text = _without_title(read_text(path), path)
    try:
        # A line may end in a semicolon, which outside a comment or string is never TOML.
        keys = tomllib.loads(re.sub(r"(?m);+[ \t]*$", "", text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from None
    return Stated(_checked(str(source), keys), path.parent, path.stem)


def _checked(where: str, keys: object) -> dict[str, Any]:
    try:
        return checked(keys)
    except InputError as error:
        raise InputError(f"{where}: {error}") from None


def _without_title(text: str, path: Path) -> str:
    """A first line of prose is skipped, with a note. One that reads like a key is refused."""
    first = _FIRST_LINE.match(text + "\n")
    if not first:
        return text
    line, number = first[1].strip(), text.count("\n", 0, first.start(1)) + 1
    if (key := _KEY_WITHOUT_EQUALS.fullmatch(line)) and home_of(key[1]):
        raise InputError(
            f"{path}, line {number}: {line!r} names the key {key[1]} but is not TOML; "
            f"write {key[1]} = VALUE, or begin a title with #"
        )
    NOTES.warning("%s, line %d: skipped the title %r", path, number, line)
    return text[: first.start(1)] + text[first.end(1) :]


def with_flags(keys: Mapping[str, Any], flags: Mapping[str, Any]) -> dict[str, Any]:
    """`flags` maps dotted keys to the values that replace the job's."""
    document = {key: dict(value) if isinstance(value, dict) else value for key, value in keys.items()}
    for flag in flags:
        for replaced in _REPLACED_BY.get(flag, []):
            section, name = replaced.split(".")
            document.get(section, {}).pop(name, None)
    for flag, value in flags.items():
        section, _, name = flag.rpartition(".")
        (document.setdefault(section, {}) if section else document)[name] = value
    return checked(document)
