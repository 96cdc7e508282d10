"""A measured frame error rate, and its interval."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv

from ..core._arrays import Array


@dataclass(frozen=True, kw_only=True)
class FerPoint:
    """One decoder at one α. `frames`, `failures` and `miscorrections` count decoded frames; the rest are estimates.

    `low` and `high` bound a 95% interval for `fer`. `stage_shares` is the fraction of all frames that each stage
    corrects. `stopped_by` is "frames", "errors" or "exact". `slope`, d log FER / d log α, needs the stratified method.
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


def clopper_pearson(failures: ArrayLike, frames: ArrayLike) -> tuple[Array, Array]:
    """The exact two-sided 95% interval of a binomial proportion; (0, 1) for no frames."""
    bad = np.asarray(failures, float)
    good = np.asarray(frames, float) - bad
    low = np.where(bad > 0, betaincinv(np.maximum(bad, 1), good + 1, 0.025), 0.0)
    high = np.where(good > 0, betaincinv(bad + 1, np.maximum(good, 1), 0.975), 1.0)
    return low, high
