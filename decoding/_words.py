"""Received words, from text or arrays."""

import re
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from ..core._arrays import Array
from ..core._errors import InputError
from ..core._files import StrPath, content_lines, read_text, write_file

_SEPARATORS = re.compile(r"""[\s,;"'\[\]]""")


def read_words(path: StrPath, n: int) -> Array:
    """A (words, n) array from a file with a word of 0s and 1s a line. Separators and a title line are ignored."""
    lines = list(content_lines(read_text(path)))
    if len(lines) > 1 and _is_title(lines[0][1]):
        del lines[0]
    return _parse(((f"{path}, line {number}", line) for number, line in lines), n)


def _is_title(line: str) -> bool:
    """Prose or column names, as against a word with a slip in it."""
    text = _SEPARATORS.sub("", line)
    return any(c.isalpha() for c in text) and text.count("0") + text.count("1") < 0.7 * len(text)


def _parse(lines: Iterable[tuple[str, str]], n: int) -> Array:
    words = []
    for where, line in lines:
        text = _SEPARATORS.sub("", line)
        if stray := re.search("[^01]", text):
            raise InputError(f"{where}: {stray[0]!r} at position {stray.start()} is not 0 or 1")
        if len(text) != n:
            raise InputError(f"{where}: the word has {len(text)} bits, but the code's length is {n}")
        words.append(text)
    return (np.frombuffer("".join(words).encode(), np.uint8) - ord("0")).reshape(len(words), n)


def as_words(words: ArrayLike | Iterable[str], n: int) -> Array:
    """A (words, n) array from one word or several, each a string or a sequence of 0s and 1s."""
    try:
        given = np.asarray(words)
    except ValueError:
        raise InputError(f"words: they differ in length, but the code's length is {n}") from None
    if given.dtype.kind == "U" or given.shape == (0,):
        return _parse(((f"word {index}", str(text)) for index, text in enumerate(given.ravel())), n)
    if given.ndim not in (1, 2) or given.shape[-1] != n:
        raise InputError(f"words: their shape is {given.shape}, but the code's length is {n}")
    given = given.reshape(-1, n)
    if len(bad := np.argwhere((given != 0) & (given != 1))):
        raise InputError(f"word {bad[0][0]}: {given[tuple(bad[0])]} at position {bad[0][1]} is not 0 or 1")
    return given.astype(np.uint8)


def word_text(word: Array) -> str:
    return bytes((word.astype(np.uint8) + ord("0")).tobytes()).decode()


def write_patterns(path: StrPath, patterns: Iterable[list[int]], n: int) -> None:
    """Write error patterns as the words received when the all-zero codeword is sent."""
    write_file(path, "".join(word_text(np.bincount(ones, minlength=n)) + "\n" for ones in patterns))
