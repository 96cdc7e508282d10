"""The noise at which a curve crosses a target FER."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real

from ..core._errors import InputError
from ._point import FerPoint


@dataclass(frozen=True, kw_only=True)
class Reach:
    """`alpha`, `ebn0` and `noise_scale` are as a point's. All are None if no two estimates lie on either side of `fer`.

    `settled` is false if either of those two is not.
    """

    decoder: str
    fer: float
    alpha: float | None = None
    ebn0: float | None = None
    noise_scale: float | None = None
    settled: bool = True


def check_target(target: object) -> float | None:
    if target is None:
        return None
    if not isinstance(target, Real) or not 0 < float(target) < 1:
        raise InputError(f"target_fer: {target!r} is not a rate between 0 and 1")
    return float(target)


def reach(curve: Sequence[FerPoint], target: float) -> Reach:
    """The first crossing from the quiet side, on a line between two points with a logarithmic axis for each rate."""
    estimates = sorted((point for point in curve if point.fer and not point.only_bound), key=lambda point: point.alpha)
    for quiet, noisy in pairwise(estimates):
        if quiet.fer > target:
            break
        if noisy.fer >= target and noisy.fer > quiet.fer:
            share = math.log(target / quiet.fer) / math.log(noisy.fer / quiet.fer)
            return Reach(
                decoder=quiet.decoder,
                fer=target,
                alpha=_by_ratio(quiet.alpha, noisy.alpha, share),
                ebn0=_by_difference(quiet.ebn0, noisy.ebn0, share),
                noise_scale=_by_ratio(quiet.noise_scale, noisy.noise_scale, share),
                settled=False not in (quiet.settled, noisy.settled),
            )
    return Reach(decoder=curve[0].decoder, fer=target)


def _by_ratio(first: float | None, second: float | None, share: float) -> float | None:
    return None if first is None or second is None else first * math.pow(second / first, share)


def _by_difference(first: float | None, second: float | None, share: float) -> float | None:
    return None if first is None or second is None else first + share * (second - first)
