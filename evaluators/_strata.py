"""FER(α) = Σ P(w errors) · F(w): the estimate, its interval, and where more samples help most."""

from dataclasses import dataclass

import numpy as np

from ..core._arrays import Array
from ._point import clopper_pearson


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
        """(FER, low, high).

        The sampled weights are independent, so the distances to the ends of their intervals add in quadrature (Zou and
        Donner's MOVER); a weight with no failure seen still has its distance upwards. Unsampled weights count in full.
        """
        seen = self.frames > 0
        fer = float(probabilities @ self.rate)
        down = _length(probabilities * (self.rate - self.low))
        up = _length((probabilities * (self.high - self.rate))[seen]) + float(probabilities[~seen].sum())
        return min(fer, 1.0), min(max(fer - down, 0.0), 1.0), min(fer + up, 1.0)

    def upper_bounds(self, probabilities: Array) -> Array:
        """One for each row, and never 0."""
        return np.array([max(self.estimate(row)[2], 1e-300) for row in probabilities])

    def shares(self, probabilities: Array, costs: Array) -> Array:
        """Neyman's allocation: the fraction of all frames that each weight should have.

        `probabilities` has a row for each α, and each counts relative to its own upper bound.
        """
        scale = self.upper_bounds(probabilities)
        spread = np.maximum(self.high - self.rate, self.rate - self.low) * np.sqrt(np.maximum(self.frames, 1))
        wanted = (probabilities / scale[:, None]).max(0) * spread / np.sqrt(costs)
        return np.asarray(wanted / max(wanted.sum(), 1e-300))


def _length(vector: Array) -> float:
    """The Euclidean norm, without underflow at tiny α."""
    largest = vector.max(initial=0.0)
    return float(largest * np.linalg.norm(vector / largest)) if largest else 0.0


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
