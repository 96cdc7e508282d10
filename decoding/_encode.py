"""Encode messages."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..codes._encoder import systematic_encoder
from ..codes._load import CodeLike, load_code
from ..codes._puncturing import sent_part
from ..core._arrays import Array
from ..core._errors import InputError, check_integer
from ..core._files import MAX_BYTES
from ._words import Shape, as_words


@dataclass(frozen=True, kw_only=True, eq=False)
class Encoded:
    """`words` is a (messages, n) array of uint8, and `words[:, positions]` are the messages.

    Punctured bits are left out of `words`, as they are not sent, but `positions` counts them.
    """

    words: Array
    positions: Array


def encode(
    code: CodeLike, messages: ArrayLike | Iterable[str] | None = None, *, random: int | None = None, seed: int = 0
) -> Encoded:
    """Systematic codewords for one message of k bits or several, given as strings or arrays, or for `random` ones.

    >>> encode([[1, 1, 0, 1], [0, 1, 1, 0]], ["10", "01"]).words.tolist()
    [[1, 0, 0, 1], [0, 1, 1, 1]]
    """
    if (messages is None) == (random is None):
        raise InputError("give either messages, or the number of random ones (--random N), but not both")
    code = load_code(code)
    encoder = systematic_encoder(code)
    rng = np.random.default_rng(check_integer("seed", seed, 0))
    if messages is not None:
        bits = as_words(messages, Shape(code.n, code.m, k=code.k))
    else:
        count = check_integer("random", random, 1, MAX_BYTES // (code.n + 1))  # as text, they can be read again
        bits = np.array([rng.integers(0, 2, code.k, np.uint8) for _ in range(count)])
    return Encoded(words=sent_part(code, encoder.codewords(bits)), positions=encoder.positions.copy())
