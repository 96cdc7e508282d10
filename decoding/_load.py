"""From a built-in name or a file to a decoder."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..codes._code import Code
from ..codes._load import CodeLike, load_code
from ..core._errors import InputError, check_integer, suggest
from ..core._files import StrPath, read_text
from ._base_rule import BaseRule
from ._cascade import Cascade
from ._decoder import MAX_ITERATIONS, Decoder
from ._families import FAMILIES
from ._stage import Stage
from .files._csv import from_csv
from .files._json import from_json
from .rivals._names import RIVALS, is_rival_name, parse_rival, with_iterations
from .rivals._rivals import Rival

DecoderLike = Decoder | Stage | BaseRule | StrPath
SHIPPED = Path(__file__).parent.parent / "runs"
PUBLISHED = ("tbfa1", "tbfa2", "parallel-bf")
_RUN_FILE, _UNNAMED = "decoder.json", "found"  # in a run folder, and its name if the job gave none


def load_decoder(source: DecoderLike, code: CodeLike | None = None, *, iterations: int | None = None) -> Decoder:
    """The decoder of a built-in name, a file, a rule of any kind or a `Stage`.

    `code` gives "parallel-bf" its column weight (3 without one), or makes it an energy rule if no table fits.
    `iterations` replaces the limit of every stage. A comparison decoder takes parameters in its name, as in
    "offset-min-sum:offset=0.25,iterations=50". A run's decoder takes the folder's name, if its job gave it none.
    """
    decoder = _load(source, None if code is None else load_code(code), iterations)
    if isinstance(decoder, Cascade) and decoder.name == _UNNAMED and isinstance(source, str | os.PathLike):
        return replace(decoder, name=_name_of_path(source))
    return decoder


def _name_of_path(source: StrPath) -> str:
    path = Path(os.path.abspath(source))
    if path.is_dir():
        return path.name
    return path.parent.name if path.name == _RUN_FILE else path.stem


def _load(source: DecoderLike, code: Code | None, iterations: int | None) -> Decoder:
    if iterations is not None:
        check_integer("iterations", iterations, 1, MAX_ITERATIONS)
    decoder = _find(source, code)
    if iterations is not None and isinstance(decoder, Rival):
        return with_iterations(decoder, iterations)
    if iterations is None or not isinstance(decoder, Cascade):
        return decoder
    stages = [replace(stage, max_iterations=iterations) for stage in decoder.stages]
    return replace(decoder, stages=stages, notes={})


def load_cascade(source: DecoderLike, code: Code | None = None, *, iterations: int | None = None) -> Cascade:
    """`load_decoder` for work that needs stages of rules, of any kind. It keeps the name in the file."""
    decoder = _load(source, code, iterations)
    if not isinstance(decoder, Cascade):
        raise InputError(
            f"{decoder.name} is a comparison decoder, and has no rules to show, export or trace. It works with "
            "`tbf fer`, `certify` and `decode`; here, give a decoder file or a built-in such as tbfa1"
        )
    return decoder


def published_cascade(name: str, column_weights: Sequence[int]) -> Cascade:
    """One of `PUBLISHED`, from the first family that has it for these column weights."""
    rules = (family.published(name, column_weights) for family in FAMILIES.values())
    return Cascade([Stage(next(rule for rule in rules if rule is not None))], name)


def _find(source: DecoderLike, code: Code | None) -> Decoder:
    if isinstance(source, BaseRule):
        source = Stage(source)
    if isinstance(source, Stage):
        return Cascade([source], "rule")
    if hasattr(source, "_run"):
        return source  # type: ignore[return-value]
    if not isinstance(source, str) and not hasattr(source, "__fspath__"):
        raise InputError(f"decoder: a {type(source).__name__} is not a name, a path, a Rule, a Stage or a Cascade")
    if isinstance(source, str) and source in PUBLISHED:
        return published_cascade(source, code.column_weights if code else [3])
    if isinstance(source, str) and is_rival_name(source):
        return parse_rival(source)
    shipped = {path.stem: path for path in sorted(SHIPPED.glob("*.json"))}
    path = shipped[source] if isinstance(source, str) and source in shipped else Path(source)
    if not path.exists():
        hint = suggest(str(source).partition(":")[0], [*PUBLISHED, *RIVALS, *shipped])
        raise InputError(f"decoder: {str(source)!r} is no file or built-in; {hint}")
    return _read(path / _RUN_FILE if path.is_dir() else path)


def _read(path: Path) -> Cascade:
    text = read_text(path)
    try:
        if not text.lstrip().startswith("{") and (cascade := from_csv(text, path.stem)):
            return cascade
        if "{" not in text:
            raise InputError("not a decoder file: it is neither a JSON object nor CSV with the header of `tbf export`")
        return Cascade(*from_json(text, path.stem))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
