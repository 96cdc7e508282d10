"""The channels, each at one noise level. All are symmetric, so the all-zero codeword stands for any other.

Wherever `bounds` say what a decoder reads, they are what `input_bounds` gives: () for the received bits alone, a list
for levels, and None for the most that the channel offers.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import numpy as np
from scipy.special import ndtr, ndtri, rel_entr

from ..codes._code import Code
from ..codes._puncturing import sent_length
from ..codes.circuits._model import as_model, scaled_priors
from ..core._arrays import Array
from ..core._errors import InputError
from ..decoding._decoder import Decoder, check_hard_input, for_channel, input_bounds
from ..decoding._reads import gaussian_shares
from ..decoding.rivals._rivals import for_noise_scale
from .noise._hard import ColumnNoise, UniformNoise
from .noise._interface import Noise
from .noise._punctured import on_all_bits
from .noise._soft import LevelNoise, ReceivedBits, SampleNoise

Bounds = tuple[float, ...]

_NOISIEST = 0.49  # the raw error rate at which `noisier` stops, since σ is infinite at 0.5
_DIGITS = 12  # σ names random streams and stored results, so it must not depend on a library's last bit
_QUADRATURE_POINTS = 200  # for the capacity of unquantised samples, which is then right to 1e-6
_STEPS_TRIED = [0.02 * 200 ** (i / 999) for i in range(1000)]  # for the top bound, in σ; half a per cent apart
_STEP_DIGITS = 3  # information is flat near its peak, so short bounds lose none of it


@dataclass(frozen=True)
class BinarySymmetric:
    """Each bit is wrong with probability `alpha`. Only this channel's frames can be enumerated or drawn by weight."""

    alpha: float

    kind: ClassVar[str] = "bsc"
    soft: ClassVar[bool] = False
    ebn0: ClassVar[None] = None
    sigma: ClassVar[None] = None

    @property
    def label(self) -> str:
        return f"α = {self.alpha:g}"

    def levels(self, bounds: Bounds | None) -> int:
        return 1

    def check_input(self, decoder: Decoder) -> None:
        check_hard_input(decoder, "--alpha gives hard reads; use --ebn0, --rber or --channel")

    def on(self, code: Code, bounds: Bounds | None = None) -> Noise:
        return on_all_bits(code, UniformNoise(sent_length(code), self.alpha))

    def noisier(self, factor: float) -> Self:
        return replace(self, alpha=min(self.alpha * factor, 0.5))

    def capacity(self, bounds: Bounds | None = None) -> float:
        return _information(np.array([[1 - self.alpha, self.alpha]]))


@dataclass(frozen=True)
class CircuitNoise:
    """The faults of a circuit, each with `scale` times the odds of its prior. `mean_prior` is that of the model."""

    scale: float
    mean_prior: float

    kind: ClassVar[str] = "circuit"
    soft: ClassVar[bool] = False
    ebn0: ClassVar[None] = None
    sigma: ClassVar[None] = None

    @classmethod
    def of(cls, code: Code, scale: float = 1.0) -> Self:
        return cls(scale, _rounded(math.fsum(as_model(code, "noise_scale").priors.tolist()) / code.n))

    @property
    def alpha(self) -> float:
        """The mean prior, scaled as each prior is."""
        return _rounded(float(scaled_priors(np.array(self.mean_prior), self.scale)))

    @property
    def label(self) -> str:
        return f"noise scale {self.scale:g}"

    def levels(self, bounds: Bounds | None) -> int:
        return 1

    def check_input(self, decoder: Decoder) -> None:
        check_hard_input(decoder, "a circuit's detectors give hard reads")

    def on(self, code: Code, bounds: Bounds | None = None) -> Noise:
        return ColumnNoise(code.n, scaled_priors(as_model(code, "noise_scale").priors, self.scale))

    def noisier(self, factor: float) -> Self:
        """With so many times the odds, until the mean prior is a half."""
        highest = max(self.scale, (1 - self.mean_prior) / self.mean_prior)
        return replace(self, scale=_rounded(min(self.scale * factor, highest)))

    def rounded(self) -> Self:
        """The nearest that a short number names."""
        return replace(self, scale=_rounded(self.scale, 2))

    def capacity(self, bounds: Bounds | None = None) -> float:
        return BinarySymmetric(self.alpha).capacity()


class SoftChannel(ABC):
    """A channel that gives each bit a level of confidence."""

    soft: ClassVar[bool] = True

    @property
    @abstractmethod
    def alpha(self) -> float:
        """The share of received bits that are wrong."""

    @abstractmethod
    def shares(self, bounds: Bounds | None) -> Array:
        """(levels, 2): the probability that a bit is read at each level, right and wrong."""

    @abstractmethod
    def noisier(self, factor: float) -> Self:
        """A channel of this kind with so many times the raw error rate."""

    @property
    def label(self) -> str:
        return f"raw error rate {self.alpha:.4g}"

    def on(self, code: Code, bounds: Bounds | None = None) -> Noise:
        """Its noise, as a decoder with these bounds reads it."""
        levels = LevelNoise(sent_length(code), self.shares(bounds))
        return on_all_bits(code, ReceivedBits(levels.n, levels) if bounds == () else levels)

    def capacity(self, bounds: Bounds | None = None) -> float:
        """The information in one read, in bits."""
        return _information(self.shares(bounds))


@dataclass(frozen=True)
class Gaussian(SoftChannel):
    """±1 plus Gaussian noise of deviation `sigma`. `ebn0` or `rber` is the number that the user gave for it.

    With `bounds`, a decoder that has none of its own reads their levels in place of exact samples.
    """

    sigma: float
    ebn0: float | None = None
    rber: float | None = None
    bounds: Bounds | None = None

    kind: ClassVar[str] = "gaussian"

    @classmethod
    def at_ebn0(cls, decibels: float, rate: float, bounds: Bounds | None = None) -> Self:
        return cls(_rounded((2 * rate * 10 ** (decibels / 10)) ** -0.5), ebn0=decibels, bounds=bounds)

    @classmethod
    def at_rber(cls, rber: float, bounds: Bounds | None = None) -> Self:
        return cls(_rounded(-1 / float(ndtri(rber))), rber=rber, bounds=bounds)

    @property
    def alpha(self) -> float:
        return self.rber or _rounded(float(ndtr(-1 / self.sigma)))

    @property
    def label(self) -> str:
        return super().label if self.ebn0 is None else f"Eb/N0 = {self.ebn0:g} dB"

    def levels(self, bounds: Bounds | None) -> int | None:
        """None stands for exact samples."""
        return None if bounds is None and self.bounds is None else len(self.shares(bounds))

    def check_input(self, decoder: Decoder) -> None:
        """Samples suit every decoder."""

    def shares(self, bounds: Bounds | None) -> Array:
        chosen = self.bounds if bounds is None else bounds
        if chosen is None:
            raise ValueError("exact samples have no levels")
        return gaussian_shares(self.sigma, chosen)

    def on(self, code: Code, bounds: Bounds | None = None) -> Noise:
        if self.levels(bounds) is None:
            return on_all_bits(code, SampleNoise(sent_length(code), self.sigma))
        return super().on(code, bounds)

    def noisier(self, factor: float) -> Self:
        return self if factor == 1 else self.at_rber(_rounded(min(self.alpha * factor, _NOISIEST)), self.bounds)

    def capacity(self, bounds: Bounds | None = None) -> float:
        if self.levels(bounds) is not None:
            return super().capacity(bounds)
        noise, weights = np.polynomial.hermite_e.hermegauss(_QUADRATURE_POINTS)
        llrs = 2 * (1 + self.sigma * noise) / self.sigma**2
        return 1 - float(np.average(np.logaddexp(0, -llrs), weights=weights)) / math.log(2)


@dataclass(frozen=True)
class Measured(SoftChannel):
    """`table` has the shares of (right, wrong) bits at each level, from the least reliable up. They add up to 1."""

    table: tuple[tuple[float, float], ...]
    name: str = field(default="the measured channel", compare=False)

    kind: ClassVar[str] = "measured"
    ebn0: ClassVar[None] = None
    sigma: ClassVar[None] = None

    @classmethod
    def of_counts(cls, counts: Array, name: str) -> Self:
        """Its own `table` gives the same channel again, to the last digit."""
        shares = counts if math.isclose(counts.sum(), 1) else counts / counts.sum()
        return cls(tuple((_rounded(right), _rounded(wrong)) for right, wrong in shares.tolist()), name)

    @property
    def alpha(self) -> float:
        return _rounded(sum(wrong for _, wrong in self.table))

    def levels(self, bounds: Bounds | None) -> int:
        return len(self.shares(bounds))

    def check_input(self, decoder: Decoder) -> None:
        self.check_levels(decoder.name, input_bounds(decoder))

    def check_levels(self, reader: str, bounds: Bounds | None) -> None:
        if bounds and len(bounds) + 1 != len(self.table):
            raise InputError(
                f"{reader} is for {len(bounds) + 1} levels, but {self.name} has {len(self.table)}: "
                "a measured channel needs a row for each level of the decoder"
            )

    def shares(self, bounds: Bounds | None) -> Array:
        """Of `bounds`, only the number matters."""
        self.check_levels("the decoder", bounds)
        shares = np.array(self.table)
        return shares.sum(axis=0, keepdims=True) if bounds == () else shares

    def noisier(self, factor: float) -> Self:
        """As if the levels were fixed ranges of a voltage with Gaussian noise, and that noise were scaled."""
        if factor == 1:
            return self
        right, wrong = np.array(self.table).T
        by_voltage = np.concatenate([wrong[::-1], right])
        scale = ndtri(min(self.alpha * factor, _NOISIEST)) / ndtri(self.alpha)
        below = ndtr(scale * ndtri(np.minimum(np.cumsum(by_voltage)[:-1], 1)))
        scaled = np.diff(below, prepend=0, append=1)
        return self.of_counts(np.stack([scaled[len(wrong) :], scaled[: len(wrong)][::-1]], axis=1), self.name)


Channel = BinarySymmetric | CircuitNoise | Gaussian | Measured


def as_channel(point: Channel | float) -> Channel:
    """A number is a crossover probability."""
    return point if isinstance(point, Channel) else BinarySymmetric(point)


def told_of(channel: Channel, decoder: Decoder) -> Decoder:
    """The decoder to use on this channel: itself, unless it needs to know the noise."""
    if isinstance(channel, CircuitNoise):
        return for_noise_scale(decoder, channel.scale)
    return for_channel(decoder, channel.alpha)


def best_bounds(channel: Channel, levels: int) -> Bounds:
    """The equally spaced bounds whose levels carry the most information.

    A measured channel has its levels already. Its decoders store the nominal bounds 1, 2, …, so that a value of
    ±(level + 1/2) can be given to them as a sample.
    """
    if levels == 1:
        return ()
    if isinstance(channel, BinarySymmetric | CircuitNoise):
        raise InputError(f"levels: {levels} need a soft channel (--ebn0, --rber or --channel), not --alpha")
    if isinstance(channel, Measured):
        if levels != len(channel.table):
            raise InputError(f"levels: {levels} are asked for, but {channel.name} has {len(channel.table)}")
        return _multiples(1.0, levels)
    steps = [_rounded(top * channel.sigma / (levels - 1), _STEP_DIGITS) for top in _STEPS_TRIED]
    return max((_multiples(step, levels) for step in sorted(set(steps))), key=channel.capacity)


def _multiples(step: float, levels: int) -> Bounds:
    return tuple(_rounded(step * level) for level in range(1, levels))


def _information(shares: Array) -> float:
    """The mutual information, in bits, between a uniform bit and its read."""
    return float(rel_entr(shares, shares.mean(axis=1, keepdims=True)).sum() / math.log(2))


def _rounded(number: float, digits: int = _DIGITS) -> float:
    return float(f"{number:.{digits}g}")
