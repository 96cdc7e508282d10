"""How hard a frame is for a decoder."""

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...decoding._decoder import ZERO, Decoder, Outcome, iteration_nanoseconds, run_decoder
from ...decoding._reads import Frames
from ..noise._interface import Noise

FAILED = 2**31 - 1  # the score of a frame that is not corrected; any other frame's is its iterations
_LOADING = 1.5  # a frame costs so many iterations more than it runs


def scores_of(outcome: Outcome) -> Array:
    return np.where(outcome.status == ZERO, outcome.iterations, FAILED)


class Scorer:
    """Decodes frames, and counts the work."""

    def __init__(self, code: Code, decoder: Decoder) -> None:
        self._code, self._decoder = code, decoder
        self.frames = self.iterations = self.failures = self.miscorrections = 0

    def decode(self, frames: Frames, key: int) -> Outcome:
        outcome = run_decoder(self._decoder, self._code, frames, seed=key)
        corrected, miscorrected, _ = np.bincount(outcome.status, minlength=3).tolist()
        self.frames += len(frames)
        self.iterations += int(outcome.iterations.sum())
        self.failures += len(frames) - corrected
        self.miscorrections += miscorrected
        return outcome

    def __call__(self, frames: Frames, key: int) -> Array:
        return scores_of(self.decode(frames, key))

    @property
    def work(self) -> Array:
        """The frames so far, their iterations, and the failures and miscorrections among them."""
        return np.array([self.frames, self.iterations, self.failures, self.miscorrections])


def modelled_seconds(code: Code, decoder: Decoder, noise: Noise, frames: float, iterations: float) -> float:
    """The rough time of one core for so much work. No clock is read."""
    decoding = (iterations + _LOADING * frames) * iteration_nanoseconds(decoder, code)
    return 1e-9 * (decoding + frames * noise.nanoseconds)
