"""Received words or syndromes, from text or arrays."""

import io
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core._arrays import Array
from ..core._errors import InputError
from ..core._files import StrPath, content_lines, decode_text, read_bytes, write_file

_SEPARATORS = re.compile(r"""[\s,;"'\[\]]""")
_FLOAT_BIT = re.compile(r"(?<![\w.+-])([01])\.0*(?:[eE][+-]?0+)?(?![\w.+-])")


class Shape(NamedTuple):
    """What is expected: words of a code with n columns and m rows, or its syndromes."""

    n: int
    m: int
    syndromes: bool = False

    @property
    def length(self) -> int:
        return self.m if self.syndromes else self.n

    @property
    def noun(self) -> str:
        return "syndrome" if self.syndromes else "word"

    def objection(self, length: int | None = None) -> str:
        """The end of a message about a wrong length."""
        if self.syndromes:
            hint = "; that is the length of a word, not of a syndrome"
            return f"but the code has {self.m} checks" + hint * (length == self.n)
        hint = "; that is its number of checks, and syndromes need --syndromes (in Python, a SyndromeDecoder)"
        return f"but the code's length is {self.n}" + hint * (length == self.m)


def read_words(path: StrPath, shape: Shape) -> Array:
    """A (words, length) array from a .npy file, or from text with a word of 0s and 1s a line, after any title line."""
    data = read_bytes(path)
    words = _read_npy(data, str(path), shape) if data.startswith(b"\x93NUMPY") else _read_lines(data, str(path), shape)
    if not len(words):
        raise InputError(f"{path}: holds no {shape.noun}s")
    return words


def _read_npy(data: bytes, source: str, shape: Shape) -> Array:
    try:
        array = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # NumPy's header parser raises errors of many types
        raise InputError(f"{source}: is not a .npy file of numbers: {error}") from None
    if array.dtype.kind not in "biufU":
        raise InputError(f"{source}: holds {array.dtype}, not 0s and 1s")
    try:
        return as_words(array, shape)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _read_lines(data: bytes, source: str, shape: Shape) -> Array:
    lines = [(number, _plain_bits(line)) for number, line in content_lines(decode_text(data, source))]
    if len(lines) > 1 and _is_title(lines[0][1]):
        del lines[0]
    if len(lines) == shape.length > 1 and all(
        line in ("0", "1") for _, line in lines
    ):  # how numpy.savetxt writes one word
        lines = [(lines[0][0], "".join(line for _, line in lines))]
    return _parse(((f"{source}, line {number}", line) for number, line in lines), shape)


def _plain_bits(line: str) -> str:
    """Each 0 or 1 that is written as a floating-point number becomes its digit."""
    return _FLOAT_BIT.sub(r"\1", line) if "." in line else line


def _is_title(line: str) -> bool:
    """Prose or column names, as against a word with a slip in it."""
    text = _SEPARATORS.sub("", line)
    return any(c.isalpha() for c in text) and text.count("0") + text.count("1") < 0.7 * len(text)


def _parse(lines: Iterable[tuple[str, str]], shape: Shape) -> Array:
    words = []
    for where, line in lines:
        text = _SEPARATORS.sub("", line)
        if stray := re.search("[^01]", text):
            raise InputError(f"{where}: {stray[0]!r} at position {stray.start()} is not 0 or 1")
        if len(text) != shape.length:
            raise InputError(f"{where}: the {shape.noun} has {len(text)} bits, {shape.objection(len(text))}")
        words.append(text)
    return (np.frombuffer("".join(words).encode(), np.uint8) - ord("0")).reshape(len(words), shape.length)


def as_words(words: ArrayLike | Iterable[str], shape: Shape) -> Array:
    """A (words, length) array from one word or several, each a string or a sequence of 0s and 1s."""
    try:
        given = np.asarray(words)
    except ValueError:
        raise InputError(f"{shape.noun}s: they differ in length, {shape.objection()}") from None
    if given.dtype.kind == "U" or given.shape == (0,):
        return _parse(((f"{shape.noun} {index}", str(text)) for index, text in enumerate(given.ravel())), shape)
    if given.ndim not in (1, 2) or given.shape[-1] != shape.length:
        raise InputError(f"{shape.noun}s: their shape is {given.shape}, {shape.objection(*given.shape[-1:])}")
    given = given.reshape(-1, shape.length)
    if given.dtype.kind in "bu" and given.max(initial=0) <= 1:  # one quick pass, for large batches
        return given.astype(np.uint8, copy=False)
    if len(bad := np.argwhere((given != 0) & (given != 1))):
        raise InputError(f"{shape.noun} {bad[0][0]}: {given[tuple(bad[0])]} at position {bad[0][1]} is not 0 or 1")
    return given.astype(np.uint8)


def word_text(word: Array) -> str:
    return bytes((word.astype(np.uint8) + ord("0")).tobytes()).decode()


def write_patterns(path: StrPath, patterns: Iterable[list[int]], n: int) -> None:
    """Write error patterns as the words received when the all-zero codeword is sent."""
    write_file(path, "".join(word_text(np.bincount(ones, minlength=n)) + "\n" for ones in patterns))
