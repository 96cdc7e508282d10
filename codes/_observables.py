"""Observables as bytes, eight to a byte with the first in the lowest bit, as Stim packs them."""

from typing import Any, NamedTuple

import numpy as np

from ..core._arrays import Array
from ._code import Code, Logicals, observables_of

_NONE = Logicals(np.zeros(1, np.uint32), np.zeros(0, np.uint32))


class ObservableBytes(NamedTuple):
    """Byte b is the XOR of `bits[i]` over those i from `start[b]` up to `start[b + 1]` whose `columns[i]` is 1."""

    start: Array
    columns: Array
    bits: Array


def observable_byte_count(code: Code) -> int:
    return (len((observables_of(code) or _NONE).start) + 6) // 8


def observable_bytes(code: Code) -> ObservableBytes:
    """A classical code has none."""
    start, columns = observables_of(code) or _NONE
    observables = np.repeat(np.arange(len(start) - 1), np.diff(start))
    entries, entry_of = np.unique(observables // 8 * code.n + columns, return_inverse=True)
    bits = np.bincount(entry_of, 1 << observables % 8, len(entries)).astype(np.uint8)
    firsts = np.searchsorted(entries, code.n * np.arange(observable_byte_count(code) + 1))
    return ObservableBytes(firsts, entries % code.n, bits)


def flipped_observables(code: Code, words: Array) -> Array:
    """(frames, bytes) uint8, for (frames, n) words."""
    import scipy.sparse

    start, columns = observables_of(code) or _NONE
    matrix: Any = scipy.sparse.csr_array((np.ones(len(columns), np.uint8), columns, start), (len(start) - 1, code.n))
    return np.packbits((matrix @ words.T).T & 1, axis=1, bitorder="little")
