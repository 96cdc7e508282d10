"""The shared items of a map call, pickled for Ray's workers and kept there between calls."""

import hashlib
import pickle
from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from ...core._errors import InputError

MAX_ITEMS, MAX_BYTES = 64, 256 << 20
_Value = TypeVar("_Value")


class Recent(Generic[_Value]):
    """The values that were used last, bounded in number and in size."""

    def __init__(self) -> None:
        self._entries: OrderedDict[Hashable, tuple[_Value, int]] = OrderedDict()
        self._bytes = 0

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def __getitem__(self, key: Hashable) -> _Value:
        self._entries.move_to_end(key)
        return self._entries[key][0]

    def add(self, key: Hashable, value: _Value, size: int) -> None:
        self._entries[key] = value, size
        self._bytes += size

    def trim(self, keep: int) -> None:
        """Forget the oldest values until the bounds hold, but none of the last `keep`."""
        while len(self._entries) > keep and (len(self._entries) > MAX_ITEMS or self._bytes > MAX_BYTES):
            self._bytes -= self._entries.popitem(last=False)[1][1]


@dataclass(frozen=True)
class Parcel:
    """A pickled item under the hash of its bytes. `content` is None if the receiver already has it."""

    key: bytes
    content: bytes | None


class Packer:
    """Makes the parcels of each map call. The relay keeps a `Recent` in step with `_sent`, by the same operations.

    A frozen dataclass, such as a code, is known by its identity and pickled once. Anything else may have been changed
    in place since the last call, so it is pickled again and known by its content.
    """

    def __init__(self) -> None:
        self._frozen: Recent[tuple[object, Parcel]] = Recent()
        self._sent: Recent[None] = Recent()

    def pack(self, items: tuple[Any, ...]) -> list[Parcel]:
        parcels = [self._parcel(item) for item in items]
        for place, parcel in enumerate(parcels):
            if parcel.key in self._sent:
                parcels[place] = Parcel(parcel.key, self._sent[parcel.key])
            else:
                self._sent.add(parcel.key, None, len(parcel.content or b""))
        self._frozen.trim(len(items))
        self._sent.trim(len(items))
        return parcels

    def _parcel(self, item: object) -> Parcel:
        if id(item) in self._frozen:
            return self._frozen[id(item)][1]
        content = dumps(item)
        parcel = Parcel(hashlib.sha256(content).digest()[:16], content)
        if getattr(getattr(item, "__dataclass_params__", None), "frozen", False):
            self._frozen.add(id(item), (item, parcel), len(content))
        return parcel


def dumps(item: object) -> bytes:
    """Functions of the user's script go by value. Arrays arrive as copies, writable if they were writable here."""
    from numba import cloudpickle  # Ray has a copy too, but importing Ray takes a second and changes `os.environ`.

    try:
        return bytes(cloudpickle.dumps(item, protocol=5))
    except (pickle.PicklingError, TypeError) as error:
        name = getattr(item, "__qualname__", type(item).__name__)
        raise InputError(f"{name}: cannot be sent to Ray's workers: {error}") from None
