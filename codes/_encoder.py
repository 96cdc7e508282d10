"""Systematic encoding for any parity-check matrix, by elimination over its columns."""

from functools import lru_cache

import numpy as np

from ..core._arrays import Array
from ..core._errors import InputError
from ._code import Code, graph_of, sparse_matrix

MAX_CHECKS = 1 << 16  # the elimination is dense, and may then take 1 GB


class Encoder:
    """A column that is no sum of those before it in `columns` holds a parity bit. The others are the `positions`
    of the message, in rising order. A column that is not in `columns` is always 0.

    Knowing the `rank` of these columns spares the elimination of all that follow the last parity bit.
    """

    def __init__(self, code: Code, columns: range, rank: int | None = None) -> None:
        graph = graph_of(code)
        self._matrix = sparse_matrix(code, np.uint8)
        # A sum of columns is one integer: its syndrome, above `_width` bits that say which parity columns it adds.
        self._width = min(code.m, len(columns)) if rank is None else rank
        self._sums: dict[int, int] = {}  # by their bit length, which differs for each
        parity: list[int] = []
        for column in columns:
            if len(parity) == self._width:
                break
            checks = graph.checks[graph.column_start[column] : graph.column_start[column + 1]].tolist()
            rest = self._reduced(sum(1 << check for check in checks))
            if rest.bit_length() > self._width:
                self._sums[rest.bit_length()] = rest | 1 << len(parity)
                parity.append(column)
        self._parity = np.array(parity, np.int64)
        self.positions: Array = np.setdiff1d(np.array(columns), self._parity)

    def codewords(self, messages: Array) -> Array:
        """(words, n) uint8 from (words, len(positions)) bits."""
        words = np.zeros((len(messages), self._matrix.shape[1]), np.uint8)
        words[:, self.positions] = messages
        for word in words:
            syndrome = np.packbits(self._matrix @ word % 2, bitorder="little")
            parity = self._reduced(int.from_bytes(syndrome.tobytes(), "little"))
            packed = np.frombuffer(parity.to_bytes(self._width // 8 + 1, "little"), np.uint8)
            word[self._parity] = np.unpackbits(packed, count=len(self._parity), bitorder="little")
        return words

    def random_codeword(self, rng: np.random.Generator) -> Array:
        return np.asarray(self.codewords(rng.integers(0, 2, (1, len(self.positions))))[0])

    def _reduced(self, syndrome: int) -> int:
        """What the parity columns leave of a syndrome, above the bits that say which were added to it."""
        rest = syndrome << self._width
        while known := self._sums.get(rest.bit_length()):
            rest ^= known
        return rest


@lru_cache(maxsize=1)
def systematic_encoder(code: Code) -> Encoder:
    """Parity bits go as far back as the matrix allows, so a standard's message is its first k bits."""
    if code.m > MAX_CHECKS:
        raise InputError(f"{code.name}: its {code.m:,} checks are above the encoder's limit of {MAX_CHECKS:,}")
    if code.k == 0:
        raise InputError(f"{code.name} has no information bits, so it carries no message")
    return Encoder(code, range(code.n)[::-1], rank=code.n - code.k)
