"""Received words, syndromes or soft samples, from files or arrays."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..codes.formats._binary_formats import binary_format
from ..codes.formats._cells import Line, cells_of
from ..codes.formats._reading import Reading, SeveralMatrices
from ..codes.formats._real_table import REAL_PART, RealTable, is_real, stored_array, table_of_array, table_of_text
from ..codes.formats._row_labels import ANY_LABEL, split_labels
from ..core._arrays import Array
from ..core._errors import InputError
from ..core._files import StrPath, content_lines, decode_text, read_bytes, write_file
from ._soft_input import AS_STORED, RAW_HINT, Scaling, check_word_names, raw_values, refuse_other_series

_SEPARATORS = re.compile(r"""[\s,;"'\[\]]""")
_FLOAT_BIT = re.compile(r"(?<![\w.+-])([01])\.0*(?:[eE][+-]?0+)?(?![\w.+-])")
_BIT_STRING = re.compile(r"(?<![\w.+-])[01]{2,}(?![\w.])")
_CONTROL_BYTE = re.compile(rb"[\x01-\x08]")
_TITLE_BITS = 0.7  # A line with a greater share of 0s and 1s is a word with a slip in it.
_LEAST_HIDDEN = 8  # A title may hold fewer 0s and 1s in a row by chance.
_SOFT_HINT = "; soft values (samples, LLRs or ±1) need --soft, and without it the words must be hard bits, 0 and 1"


class Shape(NamedTuple):
    """What is expected: words of a code with n columns and m rows, its syndromes, or with `k` its messages."""

    n: int
    m: int
    syndromes: bool = False
    k: int | None = None
    sent: int | None = None  # the length of a word, which is less than n if bits are punctured

    @property
    def length(self) -> int:
        if self.k is not None:
            return self.k
        return self.m if self.syndromes else self.sent or self.n

    @property
    def noun(self) -> str:
        if self.k is not None:
            return "message"
        return "syndrome" if self.syndromes else "word"

    def objection(self, length: int | None = None) -> str:
        """The end of a message about a wrong length."""
        if self.k is not None:
            return f"but the code has k = {self.k} information bits"
        if self.syndromes:
            hint = "; that is the length of a word, not of a syndrome"
            return f"but the code has {self.m} checks" + hint * (length == self.n)
        if self.length < self.n:
            return f"but {self.length} of the code's {self.n} bits are sent; leave the punctured ones out"
        hint = "; that is its number of checks, and syndromes need --syndromes (in Python, a SyndromeDecoder)"
        return f"but the code's length is {self.n}" + hint * (length == self.m)


def read_words(path: StrPath, shape: Shape, variable: str | None = None) -> Array:
    """A (words, length) array of uint8 from text, .npy, .npz or .mat. `variable` names one of a file's arrays."""
    reading = Reading(str(path), variable=variable)
    values, lines = _arranged(_read(read_bytes(path), shape, reading, soft=False), shape, reading, "bits")
    words = _bits(values, shape, _Places(shape.noun, reading.source, lines))
    reading.announce_table()
    return words


def read_samples(
    path: StrPath, shape: Shape, variable: str | None = None, dtype: str | None = None, scaling: Scaling = AS_STORED
) -> Array:
    """A (words, n) array of float64, from the same kinds of file, or from raw numbers of a `dtype`.

    Infinities are kept, and NaN is refused.
    """
    reading = Reading(str(path), variable=variable)
    data = read_bytes(path)
    if dtype is None:
        table = _read(data, shape, reading, soft=True)
    else:
        _note_unused_variable(reading)
        table = table_of_array(raw_values(data, dtype, reading), reading)
    values, lines = _arranged(_in_frames(table, shape, reading), shape, reading, "values")
    refuse_other_series(values, reading)
    if lines is None and len(table.names) == len(values) > 1:
        check_word_names(table.names, reading)
    samples = _samples(values, scaling, _Places(shape.noun, reading.source, lines))
    reading.announce_table()
    return samples


def as_words(words: ArrayLike | Iterable[str], shape: Shape) -> Array:
    """A (words, length) array from one word or several, each a string or a sequence of 0s and 1s."""
    given = _array(words, shape)
    if given.dtype.kind == "U" or given.shape == (0,):
        return _parse(((f"{shape.noun} {index}", str(text)) for index, text in enumerate(given.ravel())), shape)
    return _bits(_in_rows(given, shape), shape, _Places(shape.noun))


def as_samples(values: ArrayLike, shape: Shape, scaling: Scaling = AS_STORED) -> Array:
    """A (words, n) array of float64 from the real values of one word or several."""
    given = _array(values, shape)
    if given.shape == (0,):
        return np.empty((0, shape.length))
    return _samples(_in_rows(given, shape), scaling, _Places(shape.noun))


class _Places(NamedTuple):
    """How a message names a word: by its line, if it has one of its own."""

    noun: str
    source: str | None = None
    lines: list[int] | None = None

    def error(self, index: int | None, cause: str) -> InputError:
        if index is not None and self.lines:
            return InputError(f"{self.source}, line {self.lines[index]}: {cause}")
        word = f"{self.noun}s" if index is None else f"{self.noun} {index}"
        return InputError(f"{self.source}: {word}: {cause}" if self.source else f"{word}: {cause}")


def _array(words: object, shape: Shape) -> Array:
    try:
        return np.asarray(list(words) if isinstance(words, Iterator) else words)
    except ValueError:
        raise InputError(f"{shape.noun}s: they differ in length, {shape.objection()}") from None


def _in_rows(given: Array, shape: Shape) -> Array:
    if given.ndim not in (1, 2) or given.shape[-1] != shape.length:
        raise InputError(f"{shape.noun}s: their shape is {given.shape}, {shape.objection(*given.shape[-1:])}")
    return given.reshape(-1, shape.length)


def _bits(values: Array, shape: Shape, places: _Places) -> Array:
    if values.dtype.kind in "bu" and values.max(initial=0) <= 1:  # one quick pass, for large batches
        return values.astype(np.uint8, copy=False)
    if (is_bad := (values != 0) & (values != 1)).any():
        index, position = map(int, np.unravel_index(is_bad.argmax(), values.shape))
        value = values[index, position]
        shown = f"{value:g}" if values.dtype.kind == "f" and float(value).is_integer() else value
        raise places.error(index, f"{shown} at position {position} is not 0 or 1" + _SOFT_HINT * (shape.noun == "word"))
    return values.astype(np.uint8)


def _samples(values: Array, scaling: Scaling, places: _Places) -> Array:
    if values.dtype.kind == "u" and values.max(initial=0) > 1 and scaling.offset is None:
        cause = f"a 1 is a negative sample, but these are unsigned ({values.dtype}); subtract the middle of their range"
        raise places.error(None, f"{cause}, with --offset")
    if values.dtype.kind not in "iuf":
        hint = REAL_PART * (values.dtype.kind == "c")
        raise places.error(None, f"soft values are real numbers, but these are of type {values.dtype}{hint}")
    samples = scaling.apply(values)
    if (is_nan := np.isnan(samples)).any():
        index, position = map(int, np.unravel_index(is_nan.argmax(), samples.shape))
        raise places.error(index, f"the value at position {position} is NaN or missing; write 0 for an erased bit")
    if not scaling.offset and (values == 0).any() and ((values == 0) | (values == 1)).all():
        cause = "there are only 0s and 1s, which as samples all stand for bit 0; for hard bits, leave out --soft"
        raise places.error(None, cause)
    return samples


def _read(data: bytes, shape: Shape, reading: Reading, soft: bool) -> RealTable:
    """Whatever values the file holds."""
    try:
        array = stored_array(data, reading)
    except SeveralMatrices as several:
        remedy = "--words-variable NAME says which are" if shape.k is None else "keep only"
        raise reading.error(f"holds {', '.join(several.names)}; {remedy} the {shape.noun}s") from None
    if binary_format(data, reading) not in ("npz", "mat"):
        _note_unused_variable(reading)
    if array is None:
        return _read_soft_text(data, shape, reading) if soft else _read_hard_text(data, shape, reading)
    if array.dtype.kind == "U" and array.size and not soft:
        places = (f"{reading.source}: {shape.noun} {index}" for index in range(array.size))
        array = _parse(zip(places, map(str, array.ravel()), strict=True), shape)
    return table_of_array(array, reading)


def _note_unused_variable(reading: Reading) -> None:
    if reading.variable is not None:
        reading.note(f"--words-variable {reading.variable} has no effect: only .npz and .mat files name their arrays")


def _content(data: bytes, shape: Shape, reading: Reading) -> list[Line]:
    return _without_labels(list(content_lines(decode_text(data, reading.source))), shape, reading)


def _read_hard_text(data: bytes, shape: Shape, reading: Reading) -> RealTable:
    content = _content(data, shape, reading)
    if (words := _bit_strings(content, shape, reading)) is not None:
        return table_of_array(words, reading)
    return table_of_text(content, shape.length, reading)


def _read_soft_text(data: bytes, shape: Shape, reading: Reading) -> RealTable:
    try:
        content = _content(data, shape, reading)
        table = table_of_text(content, shape.length, reading)
    except InputError as error:
        if _CONTROL_BYTE.search(data) or "zero byte" in str(error):
            raise InputError(f"{error}{RAW_HINT}") from None
        raise
    _refuse_decimal_commas(content, table, shape, reading)
    return table


def _in_frames(table: RealTable, shape: Shape, reading: Reading) -> RealTable:
    """A single row or column of samples may hold several words, one after another."""
    rows = table.rows
    is_column = len(rows) > 1 and all(len(row) == 1 for row in rows)
    if not is_column and len(rows) != 1:
        return table
    values = np.concatenate(rows)
    count, rest = divmod(len(values), shape.length)
    if rest and (is_column or count > 1):
        unsent = "; write 0 for each punctured bit, or give --puncture" * (not count and shape.length == shape.n)
        raise reading.error(f"has {len(values):,} values, {shape.objection(len(values))}{unsent}")
    if count < 2:
        return table
    reading.infer(f"{count:,} {shape.noun}s, one after another")
    return table_of_array(values.reshape(count, -1), reading)


def _arranged(table: RealTable, shape: Shape, reading: Reading, unit: str) -> tuple[Array, list[int] | None]:
    """Each row is a word, or else each column, as in MATLAB."""
    rows, lines, _ = table
    if not rows:
        raise reading.error(f"holds no {shape.noun}s")
    widths = [len(row) for row in rows]
    if set(widths) == {shape.length}:
        return np.array(rows), lines
    fits_columns = len(rows) == shape.length and len(set(widths)) == 1 and widths[0] > 0
    if fits_columns and widths[0] not in (shape.n, shape.m):
        if widths[0] > 1:
            reading.infer(f"a {shape.noun} in each of its {widths[0]:,} columns")
        return np.ascontiguousarray(np.array(rows).T), None
    index, width = next((index, width) for index, width in enumerate(widths) if width != shape.length)
    cause = f"the {shape.noun} has {width} {unit}, {shape.objection(width)}"
    if fits_columns:
        cause += f"; if each column is a {shape.noun}, transpose the table"
    elif width == shape.length + 1 and rows[index][0] == index == 0:
        cause += "; if the first is the row's number, save the table with its header, or with index=False"
    raise _Places(shape.noun, reading.source, lines).error(index, cause)


def _refuse_decimal_commas(content: list[Line], table: RealTable, shape: Shape, reading: Reading) -> None:
    """One word with a value such as -0,75 on each line looks like two words in columns."""
    count = len(table.rows)
    is_column = count > 2 and count % shape.length == 0
    if is_column and all(re.fullmatch(r"[+-]?\d+,\d+", line) for _, line in content[-count:]):
        cause = "its commas may be decimal commas, or separate two words; write decimal points, or a word a line"
        raise reading.error(cause, content[-count][0])


def _without_labels(content: list[Line], shape: Shape, reading: Reading) -> list[Line]:
    bare, labels = split_labels(content, ANY_LABEL, lambda rest: _is_word(rest, shape))
    if labels:
        more = f" and {len(labels) - 1:,} more" * (len(labels) > 1)
        reading.skip(f"the label before the {shape.noun} on line {min(labels)}{more}")
    return bare


def _is_word(text: str, shape: Shape) -> bool:
    bits = _plain_bits(text)
    cells = cells_of(text.strip("[];"))
    return (len(bits) == shape.length and not bits.strip("01")) or (
        len(cells) == shape.length and all(map(is_real, cells))
    )


def _bit_strings(content: list[Line], shape: Shape, reading: Reading) -> Array | None:
    """Words whose bits are grouped in any way, or not at all. None if the file is rather a table of numbers."""
    count = 0
    while count < len(content) - 1 and _is_title(content[count], shape, reading):
        count += 1
    body = [(f"{reading.source}, line {number}", _plain_bits(line)) for number, line in content[count:]]
    if len(body) == shape.length and all(bits in ("0", "1") for _, bits in body):  # how numpy.savetxt writes one word
        body = [(body[0][0], "".join(bits for _, bits in body))]
    is_whole = all(len(bits) == shape.length and not bits.strip("01") for _, bits in body)
    if not body or not (is_whole or _has_strings(content[count:])):
        return None
    if len(body) > 1 and body[0][1] == "0" and shape.length > 1:  # the name that pandas gives a lone column
        count += 1
        del body[0]
    reading.skip_titles(content[:count])
    return _parse(body, shape)


def _has_strings(content: list[Line]) -> bool:
    """Whether strings of bits make up most of the last line, or of the one before it."""
    return any(2 * sum(map(len, _BIT_STRING.findall(line))) > len(line) > 2 for _, line in content[-2:])


def _plain_bits(line: str) -> str:
    """Without separators, and with each 0 or 1 that is written as a floating-point number as its digit."""
    return _SEPARATORS.sub("", _FLOAT_BIT.sub(r"\1", line) if "." in line else line)


def _is_title(line: Line, shape: Shape, reading: Reading) -> bool:
    """Prose or column names, as against a word with a slip in it or with remarks around it."""
    number, text = line
    bits = _plain_bits(text)
    if bits.count("0") + bits.count("1") >= _TITLE_BITS * len(bits) or not any(map(str.isalpha, bits)):
        return False
    if all(map(is_real, cells_of(text))):
        return False
    if re.search(f"[01]{{{max(shape.length, _LEAST_HIDDEN)}}}", bits):
        cause = (
            f"may be a title, or a {shape.noun} among other text; put # before the text that is not the {shape.noun}"
        )
        raise reading.error(cause, number)
    return True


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


def word_text(word: Array) -> str:
    return bytes((word.astype(np.uint8) + ord("0")).tobytes()).decode()


def write_patterns(path: StrPath, patterns: Iterable[list[int]], n: int) -> None:
    """Write error patterns as the words received when the all-zero codeword is sent."""
    write_file(path, "".join(word_text(np.bincount(ones, minlength=n)) + "\n" for ones in patterns))
