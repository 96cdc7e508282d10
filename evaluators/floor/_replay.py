"""Failing patterns as a file of words for `tbf decode`."""

import math

import numpy as np

from ...codes._code import Code
from ...codes._puncturing import punctured_of, sent_part
from ...core._arrays import Array
from ...core._files import StrPath, write_file
from ...decoding._decoder import Decoder, input_bounds
from ...decoding._patterns import Patterns
from ...decoding._reads import Frames, Levels, Samples
from ...decoding._words import word_text
from ...decoding.rivals._priors import full_scale
from ..noise._punctured import typical_codeword


def write_frames(path: StrPath, frames: Frames, decoder: Decoder, code: Code) -> str:
    """Returns the flags with which `tbf decode` gives the decoder these very reads.

    They are reads of the all-zero codeword, or with punctured bits of the one that the patterns were tried on.
    """
    codeword = typical_codeword(code) if punctured_of(code) else np.zeros(code.n, np.uint8)
    if isinstance(frames, Patterns):
        words = sent_part(code, frames.words(code.n) ^ codeword)
        write_file(path, "".join(word_text(word) + "\n" for word in words))
        return ""
    if isinstance(frames, Samples):
        assert frames.sigma is not None
        values, flags = 2 * frames.values.astype(float) / frames.sigma**2, f"--sigma {frames.sigma}"
    elif bounds := input_bounds(decoder):
        edges = np.array([0, *bounds, max(2 - bounds[-1], 1 + bounds[-1])])  # the top level is 1, if it holds that
        values, flags = _signed((edges[:-1] + edges[1:]) / 2, frames), "--soft"
    else:
        values, flags = _signed(frames.llrs, frames), f"--sigma {math.sqrt(2 / full_scale(frames.llrs))}"
    values = sent_part(code, np.where(codeword, -values, values))
    write_file(path, "".join(" ".join(f"{value:.9g}" for value in word) + "\n" for word in values.tolist()))
    return flags


def _signed(sizes: Array, frames: Levels) -> Array:
    return np.asarray(sizes[frames.symbols >> 1] * np.where(frames.symbols & 1, -1, 1))
