"""What every noise does."""

from abc import ABC, abstractmethod

import numpy as np

from ...core._arrays import Array
from ...decoding._patterns import Patterns
from ...decoding._reads import Frames


class Noise(ABC):
    """A memoryless channel on the `n` bits of one code, as one kind of decoder reads it. `channel.on` makes one.

    Its frames are reads of the all-zero codeword. A `key` is that of a random stream, below 2**63.
    """

    n: int

    @property
    @abstractmethod
    def error_rates(self) -> Array:
        """For each column, the probability that its received bit is wrong."""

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

    @abstractmethod
    def log_likelihoods(self, frames: Frames) -> Array:
        """The natural logarithm of each frame's probability or, for exact samples, of its density."""

    @abstractmethod
    def redraw(self, frames: Frames, share: float, key: int) -> Frames:
        """Copies in which each bit, with probability `share`, is read afresh. Such a step is reversible."""

    @abstractmethod
    def planted(self, frames: Frames, patterns: Patterns, key: int) -> Frames:
        """Copies in which frame i has the bits of pattern i read afresh, on the condition that they are wrong."""
