"""Files of detection events and of observables, with a shot in each row. In memory both are packed as Stim's `b8`."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..codes.circuits._model import ErrorModel
from ..codes.circuits._stim import import_quantum
from ..core._arrays import Array
from ..core._errors import InputError, check_choice
from ..core._files import StrPath, read_bytes, write_file
from ._words import Shape, as_words, read_words

SHOT_FORMATS = ("01", "b8")


def shot_format(option: str, given: str | None, path: StrPath) -> str | None:
    """One of `SHOT_FORMATS`, if the option or the file's suffix names it."""
    if given is not None:
        return check_choice(option, given, SHOT_FORMATS)
    suffix = Path(path).suffix.lower().removeprefix(".")
    return suffix if suffix in SHOT_FORMATS else None


def read_events(path: str, model: ErrorModel, format: str | None, variable: str | None) -> Array:
    """Without a `format`, the file is any table of bits."""
    count, width = model.detector_count, -(-model.detector_count // 8)
    needs = f"{model.name} has {count:,} detectors, and no observables may be appended to them"
    if format is None:
        return np.packbits(read_words(path, _shape(model), variable), axis=1, bitorder="little")
    if format == "b8":
        data = np.frombuffer(read_bytes(path), np.uint8)
        if len(data) % width:
            raise InputError(f"{path}: its {len(data):,} bytes are no whole number of shots of {width:,}; {needs}")
        return data.reshape(-1, width)
    stim = import_quantum("stim", path)
    try:
        return np.asarray(stim.read_shot_data_file(path=path, format=format, num_detectors=count, bit_packed=True))
    except ValueError as error:
        raise InputError(f"{path}: {str(error).splitlines()[0]} ({needs})") from None


def as_events(shots: ArrayLike, model: ErrorModel) -> Array:
    """From a bit for each detector."""
    return np.packbits(as_words(shots, _shape(model)), axis=1, bitorder="little")


def unpacked(rows: Array, count: int) -> Array:
    return np.unpackbits(rows, axis=1, count=count, bitorder="little")


def write_observables(path: StrPath, observables: Array, count: int, format: str) -> None:
    if format == "01":
        observables = np.pad(unpacked(observables, count) + ord("0"), ((0, 0), (0, 1)), constant_values=ord("\n"))
    write_file(path, observables.tobytes())


def _shape(model: ErrorModel) -> Shape:
    return Shape(model.n, model.detector_count, syndromes=True)
