"""A measured frame error rate, and its interval."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from ..codes._code import Code
from ..codes.circuits._model import rounds_of
from ..core._arrays import Array
from ..decoding._decoder import Decoder, input_bounds, stored_bits
from ._channels import Channel, CircuitNoise

_WIDEST = 10


@dataclass(frozen=True, kw_only=True)
class FerPoint:
    """One decoder at one noise level. `frames`, `failures` and `miscorrections` count frames; rates are estimates.

    `low` and `high` bound a 95% interval for `fer`. `stage_shares` is the fraction of all frames that each stage
    corrects. `stopped_by` is "frames", "errors" or "exact". `slope`, d log FER / d log α, needs the stratified method.

    `channel` is "bsc", "gaussian" or "measured", and `alpha` its raw bit error rate. `ebn0` is set if the point was
    chosen by it. `levels` is what the decoder read: 1 for hard bits, None for exact samples. `ber` is the share of the
    n bits that are wrong after decoding, between `ber_low` and `ber_high`. `stored_bits` has the bits that the decoder
    keeps for a frame in its "nodes", "checks" and "edges". They are None in stored results that lack them.

    For a circuit, `channel` is "circuit", a frame is a shot, and `alpha` the mean prior at this `noise_scale`. If its
    `rounds` are known, `fer_a_round` is the rate at which so many independent rounds would give `fer`.

    With `only_bound`, only `high` means anything: no frame failed, or the interval reaches ten times above `fer`.
    The rare method gives `at_least`, a lower bound, and `settled`, which is false if its runs disagree so much that
    the interval cannot be trusted.
    """

    decoder: str
    alpha: float
    method: str
    frames: int
    failures: int
    miscorrections: int
    fer: float
    low: float
    high: float
    mean_iterations: float
    stage_shares: list[float]
    stopped_by: str
    slope: float | None = None
    channel: str = "bsc"
    ebn0: float | None = None
    sigma: float | None = None
    levels: int | None = 1
    ber: float | None = None
    ber_low: float | None = None
    ber_high: float | None = None
    stored_bits: dict[str, int] | None = None
    noise_scale: float | None = None
    rounds: int | None = None
    fer_a_round: float | None = None
    only_bound: bool = False
    at_least: float | None = None
    settled: bool | None = None

    def __post_init__(self) -> None:
        # One failure in direct sampling has its upper end at 5.6 times the estimate. A stratified estimate can be far
        # lower, if its failures all have weights that hardly matter. The rare method's upper end is no bound.
        only_bound = self.high > _WIDEST * self.fer and not (self.method == "rare" and self.fer)
        object.__setattr__(self, "only_bound", only_bound)
        if only_bound:
            object.__setattr__(self, "slope", None)
        if self.rounds:
            rate = -math.expm1(math.log1p(-self.fer) / self.rounds) if self.fer < 1 else 1.0
            object.__setattr__(self, "fer_a_round", rate + 0.0)


class Rate(NamedTuple):
    """An estimate, and the ends of its 95% interval."""

    estimate: float
    low: float
    high: float


def frame_rate(point: FerPoint) -> Rate:
    return Rate(point.fer, point.low, point.high)


def bit_rate(point: FerPoint) -> Rate | None:
    if point.ber is None or point.ber_low is None or point.ber_high is None:
        return None
    return Rate(point.ber, point.ber_low, point.ber_high)


def setting_of(code: Code, decoder: Decoder, channel: Channel) -> dict[str, Any]:
    """The fields of a point that need no measurement."""
    return {
        "decoder": decoder.name,
        "alpha": channel.alpha,
        "channel": channel.kind,
        "ebn0": channel.ebn0,
        "sigma": channel.sigma,
        "levels": channel.levels(input_bounds(decoder)),
        "stored_bits": stored_bits(decoder, code)._asdict(),
        "noise_scale": channel.scale if isinstance(channel, CircuitNoise) else None,
        "rounds": rounds_of(code),
    }


def width_for(errors: int) -> float:
    """Of the 95% interval that so many failures give, as a share of the estimate."""
    return 2 * 1.96 / math.sqrt(errors) + 1 / errors


def clopper_pearson(failures: ArrayLike, frames: ArrayLike) -> tuple[Array, Array]:
    """The exact two-sided 95% interval of a binomial proportion; (0, 1) for no frames."""
    bad = np.asarray(failures, float)
    good = np.asarray(frames, float) - bad
    low = np.where(bad > 0, betaincinv(np.maximum(bad, 1), good + 1, 0.025), 0.0)
    high = np.where(good > 0, betaincinv(bad + 1, np.maximum(good, 1), 0.975), 1.0)
    return low, high
