"""Soft values as a receiver stores them, and the signs that they are not the samples that they are said to be."""

import math
import re
from dataclasses import dataclass
from numbers import Real

import numpy as np

from ..codes.formats._reading import Reading
from ..codes.formats._real_table import REAL_PART
from ..core._arrays import Array
from ..core._errors import InputError, check_choice

RAW_TYPES = ("int8", "uint8", "int16", "uint16", "float32", "float64")
RAW_HINT = "; for a file of raw numbers, give --dtype int8, --dtype float32 or the like"
_END_OF_TEXT = re.compile(rb'[-+0-9.,;eE"\[\]\s]+')
_END_BYTES = 64  # noise fills so many with digits alone only by design
_LEAST_RISING = 10  # fewer samples may be in order by chance
_QUADRATURE = re.compile(r"q|im|imag(inary)?([ _]part)?|quadrature", re.IGNORECASE)


@dataclass(frozen=True)
class Scaling:
    """A stored value v stands for (v − offset) / scale, and with `positive_is_one` for the negative of that."""

    offset: float | None = None
    scale: float | None = None
    positive_is_one: bool = False

    def __post_init__(self) -> None:
        if self.offset is not None and not _is_finite(self.offset):
            raise InputError(f"offset: {self.offset!r} is not a number; it is the stored value that stands for 0")
        if self.scale is not None and not (_is_finite(self.scale) and self.scale > 0):
            raise InputError(
                f"scale: {self.scale!r} is not a positive number; it is what 1 is stored as, and --positive-is-one "
                "changes the sign"
            )

    def apply(self, stored: Array) -> Array:
        values = np.ascontiguousarray(stored, np.float64)
        if self == AS_STORED:
            return values
        with np.errstate(over="ignore"):  # an infinite value is a known bit
            values = (values - (self.offset or 0)) / (self.scale or 1)
        return -values if self.positive_is_one else values


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


AS_STORED = Scaling()


def raw_values(data: bytes, dtype: str, reading: Reading) -> Array:
    """The little-endian numbers of a file that has nothing else."""
    kind = np.dtype(check_choice("--dtype", dtype, RAW_TYPES)).newbyteorder("<")
    if data.startswith((b"\x93NUMPY", b"PK\x03\x04", b"MATLAB ")) or _END_OF_TEXT.fullmatch(data[-_END_BYTES:]):
        raise reading.error(f"is text, .npy, .npz or .mat, not raw numbers; leave out --dtype {dtype}")
    if len(data) % kind.itemsize:
        raise reading.error(f"its {len(data):,} bytes are not a whole number of {dtype} values")
    return np.frombuffer(data, kind)


def refuse_other_series(words: Array, reading: Reading) -> None:
    """An instrument writes the time beside its samples."""
    if len(words) > 1 and words.shape[1] >= _LEAST_RISING:
        for index in np.flatnonzero((words[:, 1:] > words[:, :-1]).all(axis=1)):
            raise reading.error(
                f"word {index} (counting from 0) only rises, as a column of times does; keep only the samples"
            )


def check_word_names(names: list[str], reading: Reading) -> None:
    """The names above a table that has a word in each column. A word may be called anything, but Q is no word."""
    if any(map(_QUADRATURE.fullmatch, names)):
        raise reading.error(f"the columns {', '.join(names)} hold complex samples{REAL_PART}")
    if len({re.sub(r"[0-9]+", "", name) for name in names}) > 1:
        reading.note(f"each of the columns {', '.join(names)} is taken as a word; leave out any that is not")


def one_sign_note(values: Array) -> str | None:
    """Noise gives a word both signs, or nearly always, so values of one sign were stored with an offset."""
    if not values.size or (least := values.min()) == (greatest := values.max()) or least < 0 < greatest:
        return None
    sign, bit = ("negative", 0) if least >= 0 else ("positive", 1)
    return (
        f"no value is {sign}, so every bit is read as {bit}. For unsigned values, give the middle of their range as "
        "--offset; write two's complement as signed decimals, and probabilities as LLRs"
    )
