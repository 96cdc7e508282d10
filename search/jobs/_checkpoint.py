"""The checkpoint: an .npz archive of a `State`, with each array under its dotted name and the rest under "json"."""

import io
import json
import zipfile
from dataclasses import MISSING, fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...core._errors import InputError
from ...core._files import write_file
from ...decoding._patterns import Patterns
from ...evaluators.floor._light import LightPatterns
from ..selection._bank import Bank, Sample
from ..selection._strata import KeyedFrames
from ._state import State
from ._store import CHECKPOINT

FORMAT = 4


def write_checkpoint(folder: Path, state: State) -> None:
    arrays: dict[str, Any] = {}
    plain = {"format": FORMAT, **_flatten(state, "", arrays)}
    np.savez(file := io.BytesIO(), json=np.frombuffer(json.dumps(plain).encode(), np.uint8), **arrays)
    write_file(folder / CHECKPOINT, file.getvalue())


def read_checkpoint(folder: Path) -> dict[str, Any]:
    """The values in the checkpoint, if there is one."""
    path = folder / CHECKPOINT
    if not path.exists():
        return {}
    try:
        with np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as archive:
            values = {**json.loads(archive["json"].tobytes()), **archive}
        if values["format"] not in range(1, FORMAT + 1):
            raise ValueError(f"it has format {values['format']}, and this release reads formats up to {FORMAT}")
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: cannot be read: {error}") from None
    return values


def state_of(values: dict[str, Any]) -> State:
    """A field that the values lack keeps its default, so a new one with a default needs no new format.

    Raises KeyError for any other.
    """
    frames = KeyedFrames if "bank.sample.frames.keys" in values else Patterns
    parts = {"bank": Bank, "bank.sample": Sample, "bank.sample.frames": frames, "light": LightPatterns}

    def rebuild(kind: type, prefix: str) -> Any:
        arguments = {}
        for each in fields(kind):
            name = prefix + each.name
            if name in values:
                arguments[each.name] = values[name]
            elif any(key.startswith(name + ".") for key in values):
                arguments[each.name] = rebuild(parts[name], name + ".")
            elif each.default is MISSING and each.default_factory is MISSING:
                raise KeyError(name)
        return kind(**arguments)

    state: State = rebuild(State, "")
    return state


def _flatten(record: Any, prefix: str, arrays: dict[str, Any]) -> dict[str, Any]:
    """The plain values of nested dataclasses by their dotted names. Their arrays go into `arrays`."""
    plain: dict[str, Any] = {}
    for each in fields(record):
        name, value = prefix + each.name, getattr(record, each.name)
        if is_dataclass(value):
            plain |= _flatten(value, name + ".", arrays)
        else:
            (arrays if isinstance(value, np.ndarray) else plain)[name] = value
    return plain
