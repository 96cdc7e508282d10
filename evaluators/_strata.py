"""FER(α) = Σ P(w errors) · F(w): the estimate, its interval, and where more samples help most."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaincinv

from ..core._arrays import Array
from ..core._portable import dot, elementwise
from ._point import clopper_pearson

_TAIL = 0.025


@dataclass(frozen=True)
class Rates:
    """For each weight 0 … n: the failure rate F(w) seen in `frames` frames, and its own 95% interval.

    An enumerated weight has an interval of no width, and one without frames has all of (0, 1).
    """

    frames: Array
    rate: Array
    low: Array
    high: Array

    @classmethod
    def of(cls, frames: Array, failures: Array, exact: Array) -> "Rates":
        rate = failures / np.maximum(frames, 1)
        low, high = rate.copy(), np.where(exact, rate, 1.0)
        sampled = (frames > 0) & ~exact
        low[sampled], high[sampled] = clopper_pearson(failures[sampled], frames[sampled])
        return cls(frames, rate, low, high)

    def estimate(self, probabilities: Array) -> tuple[float, float, float]:
        """(FER, low, high), with a 95% interval.

        The sampled part of the FER is a weighted sum of rare counts, and its lower end is Fay and Feuer's: the quantile
        of the gamma distribution with the same mean and variance. That is too high for rates near 1, where the
        quadrature holds.
        """
        fer, low, high = self.in_quadrature(probabilities)
        parts = np.where(self.low < self.high, probabilities * self.rate, 0)
        if not (sampled := float(parts.sum())):
            return fer, low, high
        failing = parts > 0
        failures = (self.rate * self.frames)[failing]
        variance = float(((parts[failing] / sampled) ** 2 * (1 - self.rate[failing]) / failures).sum())  # relative
        down = sampled * (1 - variance * float(gammaincinv(1 / variance, _TAIL))) if variance else 0
        return fer, max(min(low, fer - down), 0.0), high

    def in_quadrature(self, probabilities: Array) -> tuple[float, float, float]:
        """(FER, low, high) for planning. Where many weights have a failure or two, `low` is too high for 95%.

        The sampled weights are independent, so the distances to the ends of their intervals add in quadrature (Zou and
        Donner's MOVER); a weight with no failure seen still has its distance upwards. Unsampled weights count in full.
        """
        seen = self.frames > 0
        fer = dot(probabilities, self.rate)
        down = _length(probabilities * (self.rate - self.low))
        up = _length((probabilities * (self.high - self.rate))[seen]) + float(probabilities[~seen].sum())
        return min(fer, 1.0), min(max(fer - down, 0.0), 1.0), min(fer + up, 1.0)

    def upper_bounds(self, probabilities: Array) -> Array:
        """One for each row, and never 0."""
        return np.array([max(self.in_quadrature(row)[2], 1e-300) for row in probabilities])

    def shares(self, probabilities: Array, costs: Array) -> Array:
        """Neyman's allocation: the fraction of all frames that each weight should have.

        `probabilities` has a row for each α, and each counts relative to its own upper bound.
        """
        scale = self.upper_bounds(probabilities)
        wanted = (probabilities / scale[:, None]).max(0) * self._spread() / np.sqrt(costs)
        return np.asarray(wanted / max(wanted.sum(), 1e-300))

    def _spread(self) -> Array:
        return np.asarray(np.maximum(self.high - self.rate, self.rate - self.low) * np.sqrt(np.maximum(self.frames, 1)))

    def dilution(self, shares: Array, counts: Array) -> Array:
        """How many failures each weight must be credited with, once `shares` have given it `counts` more frames.

        A weight that has failed more by chance gets more frames, which thin its luck out, while one that has failed
        less keeps its low rate. So failures / frames is too low on average. It would not be if each failure counted
        against the frames that its weight would have got without it (Chen and Stein's identity for rare counts).
        This is so to first order.
        """
        failures = self.rate * self.frames
        affected = np.flatnonzero((failures > 0) & (counts > 0))
        frames, seen = self.frames[affected], failures[affected]
        without = Rates.of(frames, np.maximum(seen - 1, 0), np.zeros(len(affected), bool))
        ratio = self._spread()[affected] / without._spread()
        # Frames follow the spread, which falls as frames^(-1/2), and rises again with the other failures they bring.
        elasticity = np.clip((seen - 1) * elementwise(math.log, ratio), 0, 0.5)
        gain = elementwise(math.pow, ratio, (1 - shares[affected]) / (1.5 - elasticity))
        credit = np.zeros(len(counts))
        credit[affected] = seen * (1 - seen / frames) * (np.minimum(gain, 1 + counts[affected] / frames) - 1)
        return credit


def _length(vector: Array) -> float:
    """The Euclidean norm, without underflow at tiny α."""
    largest = vector.max(initial=0.0)
    return float(largest * math.sqrt(np.square(vector / largest).sum())) if largest else 0.0


def top_up(shares: Array, have: Array, budget: int) -> Array:
    """Whole numbers of new frames, `budget` in all, that bring the weights closest to their shares."""
    short = np.maximum(shares * (have[shares > 0].sum() + budget) - have, 0)
    edges = np.rint(np.cumsum(short) / short.sum() * budget)
    return np.asarray(np.diff(edges, prepend=0), np.int64)


def split_counts(counts: Array, frames_at_most: Array) -> list[list[tuple[int, int]]]:
    """Cut `counts[w]` frames of each weight into tasks, lists of (weight, count), heaviest first.

    `frames_at_most[w]` frames of weight w would fill a task.
    """
    tasks: list[list[tuple[int, int]]] = [[]]
    room = 1.0
    for weight in np.flatnonzero(counts)[::-1].tolist():
        left = int(counts[weight])
        while left:
            if room * frames_at_most[weight] < 1:
                tasks.append([])
                room = 1.0
            size = min(left, max(1, int(room * frames_at_most[weight])))
            tasks[-1].append((weight, size))
            left, room = left - size, room - size / frames_at_most[weight]
    return [task for task in tasks if task]
