"""What every noise does."""

import math
from abc import ABC, abstractmethod

import numpy as np

from ...core._arrays import Array
from ...core._portable import elementwise
from ...decoding._patterns import Patterns
from ...decoding._reads import Frames

_LARGEST_LOG = 500


class Noise(ABC):
    """A memoryless channel on the `n` bits of one code, as one kind of decoder reads it. `channel.on` makes one.

    Its frames are reads of the all-zero codeword. A `key` is that of a random stream, below 2**63. An error has the
    level at which it is read, and `levels` has one for each entry of a pattern's positions. On hard reads all are 0.
    """

    n: int

    @property
    @abstractmethod
    def error_rates(self) -> Array:
        """For each column, the probability that its received bit is wrong."""

    @property
    def level_rates(self) -> Array:
        """(n, levels): the probability that a column is read wrongly at that level, or a higher one."""
        return self.error_rates[:, None]

    @property
    def mean_errors(self) -> float:
        """In a frame."""
        return float(self.error_rates.sum())

    @property
    @abstractmethod
    def nanoseconds(self) -> float:
        """The rough cost of drawing a frame. It sizes tasks, and must not depend on the machine."""

    @property
    @abstractmethod
    def batch_size(self) -> int:
        """The most frames to hold at a time."""

    @abstractmethod
    def keyed(self, keys: Array) -> Frames:
        """A frame for each key (uint64), which depends on that key alone."""

    def draw(self, count: int, key: int) -> Frames:
        """Independent frames, though their order may depend on them."""
        return self.keyed(np.uint64(key) + np.arange(count, dtype=np.uint64))

    def adopted(self, frames: Frames) -> Frames:
        """The reads of a noise like this one, with the LLRs that a decoder of this one takes them to have."""
        return frames

    @abstractmethod
    def log_likelihoods(self, frames: Frames) -> Array:
        """The natural logarithm of each frame's probability or, for exact samples, of its density."""

    def likelihood_ratios(self, frames: Frames, other: "Noise") -> Array:
        """How many times as likely each frame is in this noise as in another."""
        logs = self.log_likelihoods(frames) - other.log_likelihoods(frames)
        return elementwise(math.exp, np.minimum(logs, _LARGEST_LOG))

    @abstractmethod
    def redraw(self, frames: Frames, share: float, key: int) -> Frames:
        """Copies in which each bit, with probability `share`, is read afresh. Such a step is reversible."""

    @abstractmethod
    def planted(self, frames: Frames, patterns: Patterns, key: int, levels: Array | int = 0) -> Frames:
        """Copies in which frame i has the bits of pattern i read afresh, as errors of `levels` or higher."""

    @abstractmethod
    def alone(self, patterns: Patterns, levels: Array) -> Frames:
        """Frames with these errors, in which every other bit has its likeliest read."""

    @abstractmethod
    def errors_of(self, frames: Frames) -> tuple[Patterns, Array]:
        """The errors of the frames, and their levels (uint8)."""
