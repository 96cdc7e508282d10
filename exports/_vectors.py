"""Test vectors: received words, and what the reference decoder makes of them."""

from collections.abc import Iterator, Sequence
from itertools import chain, zip_longest
from statistics import NormalDist

import numpy as np

from ..codes._code import Code, sparse_matrix
from ..codes._encoder import Encoder
from ..core._arrays import Array
from ..decoding._cascade import Cascade
from ..decoding._decoder import input_bounds
from ..decoding._reads import Levels, gaussian_shares, hard_bits
from ..decoding._reference import reference_decode
from ..evaluators._noise import stream
from ..evaluators.floor._failures import any_channel
from ..evaluators.floor._hunt import hunt
from ..evaluators.floor._scores import FAILED

FORMAT = 1
_PERIOD = 10
_BEAM = 4000
_MAX_COLUMNS = 8192  # elimination takes cubic time
_WORST_RATE = 0.4  # of wrong bits that the levels are drawn for; at 0.5 the noise would be infinite
_HEXADECIMAL = np.frombuffer(b"0123456789abcdef", np.uint8)


def sample_vectors(cascade: Cascade, code: Code, count: int, seed: int, syndromes: bool = False) -> str:
    """A header, then a line `received decoded converged iterations stage` for each of `count` noisy codewords.

    Two words in ten, and so the first two, are hard ones from a hunt: a light pattern that is corrected late, and one
    that fails. In the others the number of errors starts at 0, grows while words are corrected and falls after one
    that is not. So, whatever the decoder's strength, most words lie near its limit. With `syndromes`, a line starts
    with the errors' syndrome and its correction. A soft read has the hexadecimal digit `2 * level + bit`.
    """
    rng = np.random.default_rng(seed)
    encoder = None if syndromes else shortened_encoder(code)
    hard = _hard_reads(cascade, code, seed)
    lines, errors = [f"tbf-vectors {FORMAT} {count}"], 0
    for index in range(count):
        sent = np.zeros(code.n, np.uint8) if encoder is None else encoder.random_codeword(rng)
        found_by_hunt = next(hard, None) if index % _PERIOD < 2 else None
        wrong, levels = found_by_hunt or _random_read(rng, code.n, errors, input_bounds(cascade) or ())
        received = sent ^ wrong
        word, converged, iterations, stage = reference_decode(code, cascade, received, levels=levels)
        given, found = 2 * levels + received, word
        if syndromes:
            given, found = sparse_matrix(code, np.uint8) @ received % 2, received ^ word
        lines.append(f"{digits(given)} {digits(found)} {int(converged)} {iterations} {stage}")
        if found_by_hunt is None:
            errors = min(errors + 1 + errors // 8, code.n) if np.array_equal(word, sent) else errors * 2 // 3
    return "\n".join(lines) + "\n"


def _hard_reads(cascade: Cascade, code: Code, seed: int) -> Iterator[tuple[Array, Array]]:
    """The errors and levels of the slowest corrected patterns and of the lightest failing ones, in turn."""
    noise = any_channel(code, cascade).on(code, input_bounds(cascade))
    found = hunt(code, cascade, noise, stream("vectors", seed), beam=min(_BEAM, code.n), beyond=0)
    corrected = np.flatnonzero(found.scores != FAILED)
    slowest = corrected[np.argsort(-found.scores[corrected], kind="stable")]
    for index in chain.from_iterable(zip_longest(slowest, np.flatnonzero(found.scores == FAILED))):
        if index is not None:
            frame = noise.alone(*found.take(np.array([index])).errors)
            [symbols] = frame.symbols if isinstance(frame, Levels) else hard_bits(frame).words(code.n)
            yield symbols & 1, symbols >> 1


def _random_read(rng: np.random.Generator, n: int, errors: int, bounds: Sequence[float]) -> tuple[Array, Array]:
    wrong = np.zeros(n, np.uint8)
    wrong[rng.choice(n, errors, replace=False)] = 1
    return wrong, _random_levels(rng, wrong, bounds)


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
