"""A hash of a value's content that is the same in every process."""

import dataclasses
import functools
import hashlib
import os
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from types import MappingProxyType, NoneType
from typing import Any

import numpy as np

from ._released_names import RELEASED_NAMES

_Update = Callable[[Any], None]
describe_type = functools.lru_cache(maxsize=64)(np.lib.format.dtype_to_descr)

# The `metadata` of a dataclass field that a release did not have. While it holds its default, it leaves no trace.
ADDED_LATER = MappingProxyType({"added later": True})


def digest(value: object) -> str:
    """32 hexadecimal digits that stand for plain data, NumPy arrays, dataclasses and callables.

    A NumPy scalar counts as the Python one and a list as a tuple; the order of a dict does not count. A dataclass is
    its name and its fields with `compare=True`, but for those `ADDED_LATER` that hold their default. A callable is its
    name, not its code or its state. The module is part of a name only outside this package.
    """
    hasher = hashlib.sha256()
    _feed(hasher.update, value)
    return hasher.hexdigest()[:32]


def _feed(update: _Update, value: object) -> None:
    kind: type = type(value)
    _feeder(kind)(update, value)


@functools.lru_cache(maxsize=256)
def _feeder(kind: type) -> Callable[[_Update, Any], None]:
    """Every value starts with a tag and says its own length, so no two different values give the same bytes.

    Run folders store digests, so these bytes must never change.
    """
    if issubclass(kind, NoneType | bool | np.bool_):
        return lambda update, value: update(b"N" if value is None else b"T" if value else b"F")
    if issubclass(kind, int | np.integer):
        return lambda update, value: update(b"i%x;" % int(value))
    if issubclass(kind, float | np.floating):
        return lambda update, value: update(b"f%s;" % float(value).hex().encode())
    if issubclass(kind, str):
        return lambda update, value: update(_text(value))
    if issubclass(kind, bytes):
        return lambda update, value: update(_sized(value))
    if issubclass(kind, tuple | list):
        return _feed_items
    if issubclass(kind, np.ndarray | np.generic):
        return _feed_array
    if dataclasses.is_dataclass(kind):
        return _dataclass_feeder(kind)
    return _feed_parts


def _sized(content: bytes) -> bytes:
    return b"b%x;%s" % (len(content), content)


def _text(text: str) -> bytes:
    return b"s" + _sized(text.encode(errors="surrogatepass"))


def _feed_items(update: _Update, items: Sequence[object]) -> None:
    update(b"l%x;" % len(items))
    for item in items:
        _feed(update, item)


def _feed_array(update: _Update, array: Any) -> None:
    if array.dtype.hasobject:
        _feed_parts(update, array)
    else:
        update(f"a{describe_type(array.dtype)}{array.shape};".encode())
        update(np.ascontiguousarray(array).reshape(-1).view(np.uint8))


def _dataclass_feeder(kind: Any) -> Callable[[_Update, Any], None]:
    """It feeds the parts "dataclass", the name, and the pairs of a field's name and value.

    Every task of a search is a dataclass, so the bytes that its instances have in common are made only once.
    """
    opening = b"ol3;" + _text("dataclass") + _text(_qualified_name(kind))
    labels = {field: b"l2;" + _text(field.name) for field in dataclasses.fields(kind) if field.compare}
    additions = {field for field in labels if ADDED_LATER.keys() <= field.metadata.keys()}

    def feed(update: _Update, value: object) -> None:
        unused = {field for field in additions if digest(getattr(value, field.name)) == digest(field.default)}
        update(opening + b"l%x;" % (len(labels) - len(unused)))
        for field, label in labels.items():
            if field not in unused:
                update(label)
                _feed(update, getattr(value, field.name))

    return feed


def _feed_parts(update: _Update, value: object) -> None:
    update(b"o")
    _feed_items(update, _parts(value))


def _parts(value: object) -> tuple[object, ...]:
    if isinstance(value, Mapping):
        return "dict", sorted(value.items(), key=lambda item: digest(item[0]))
    if isinstance(value, set | frozenset):
        return "set", sorted(map(digest, value))
    if isinstance(value, Fraction):
        return "fraction", value.numerator, value.denominator
    if isinstance(value, range):
        return "range", value.start, value.stop, value.step
    if isinstance(value, os.PathLike):
        return "path", os.fspath(value)
    if isinstance(value, functools.partial):
        return "partial", value.func, value.args, value.keywords
    if callable(value):
        return "callable", _qualified_name(value if hasattr(value, "__qualname__") else type(value))
    raise TypeError(f"a {type(value).__name__} has no stable digest; use plain data, arrays or a dataclass")


def _qualified_name(named: Any) -> str:
    module, name = getattr(named, "__module__", ""), named.__qualname__
    return RELEASED_NAMES.get(name, name) if str(module).startswith("tbfsearch.") else f"{module}.{name}"
