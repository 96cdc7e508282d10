"""Test vectors: received words, and what the reference decoder makes of them."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from ..codes._code import Code, sparse_matrix
from ..codes._encoder import Encoder
from ..core._arrays import Array
from ..decoding._cascade import Cascade
from ..decoding._decoder import input_bounds
from ..decoding._reads import gaussian_shares
from ..decoding._reference import reference_decode

FORMAT = 1
_MAX_COLUMNS = 8192  # elimination takes cubic time
_WORST_RATE = 0.4  # of wrong bits that the levels are drawn for; at 0.5 the noise would be infinite
_HEXADECIMAL = np.frombuffer(b"0123456789abcdef", np.uint8)


def sample_vectors(cascade: Cascade, code: Code, count: int, seed: int, syndromes: bool = False) -> str:
    """A header, then a line `received decoded converged iterations stage` for each of `count` noisy codewords.

    The number of errors starts at 0, grows while words are corrected and falls after one that is not. So, whatever the
    decoder's strength, most words lie near its limit, where late stages are needed. With `syndromes`, a line starts
    with the errors' syndrome and its correction. A soft read has the hexadecimal digit `2 * level + bit`.
    """
    rng = np.random.default_rng(seed)
    encoder = None if syndromes else shortened_encoder(code)
    lines, errors = [f"tbf-vectors {FORMAT} {count}"], 0
    for _ in range(count):
        sent = np.zeros(code.n, np.uint8) if encoder is None else encoder.random_codeword(rng)
        received = sent.copy()
        received[rng.choice(code.n, errors, replace=False)] ^= 1
        levels = _random_levels(rng, received != sent, input_bounds(cascade) or ())
        word, converged, iterations, stage = reference_decode(code, cascade, received, levels=levels)
        given, found = 2 * levels + received, word
        if syndromes:
            given, found = sparse_matrix(code, np.uint8) @ received % 2, received ^ word
        lines.append(f"{digits(given)} {digits(found)} {int(converged)} {iterations} {stage}")
        errors = min(errors + 1 + errors // 8, code.n) if np.array_equal(word, sent) else errors * 2 // 3
    return "\n".join(lines) + "\n"


def _random_levels(rng: np.random.Generator, wrong: Array, bounds: Sequence[float]) -> Array:
    """Levels for these right and wrong bits, as from the Gaussian channel that makes so many errors."""
    if not bounds:
        return np.zeros(len(wrong), np.uint8)
    rate = min(max(wrong.mean(), 0.5 / len(wrong)), _WORST_RATE)
    shares = gaussian_shares(-1 / NormalDist().inv_cdf(rate), bounds)
    if_right, if_wrong = (rng.choice(len(shares), len(wrong), p=share / share.sum()) for share in shares.T)
    return np.where(wrong, if_wrong, if_right).astype(np.uint8)


def shortened_encoder(code: Code) -> Encoder:
    """Its codewords have their ones in the first `_MAX_COLUMNS` positions."""
    return Encoder(code, range(min(code.n, _MAX_COLUMNS)))


def digits(word: Array) -> str:
    return _HEXADECIMAL[word].tobytes().decode()
