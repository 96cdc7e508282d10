"""FER by error weight: enumerate the light weights, and sample the others where the variance is."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..codes._code import Code
from ..core._arrays import Array
from ..core._portable import dot
from ..decoding._decoder import Decoder, for_channel, is_random
from ..executors._executor import Executor, Result
from ._bit_errors import BIT_TALLY_WIDTH, BitErrorCounter, Strata, bit_error_rate
from ._channels import BinarySymmetric
from ._exhaustive import Census, census, orbits_of
from ._noise import draw_weights, stream, weight_probabilities
from ._orbits import Orbits
from ._point import FerPoint, setting_of, width_for
from ._strata import Rates, split_counts, top_up
from ._tally import (
    CORRECTED,
    FAILURES,
    FRAMES,
    ITERATIONS,
    MISCORRECTIONS,
    frames_a_batch,
    frames_a_task,
    tally,
    tally_width,
)

_FIRST_ROUND = 2048
_SYMMETRY_FROM = 50_000  # patterns of a weight; fewer are decoded sooner than the group is found


class Survey:
    """What is known of one decoder, weight by weight. It grows in rounds, each planned from those before."""

    def __init__(self, executor: Executor, code: Code, decoder: Decoder, key: int) -> None:
        self._executor, self._code, self._decoder, self._key = executor, code, decoder, key
        self._tallies = {0: np.zeros(tally_width(decoder), np.int64)}
        self._tallies[0][[FRAMES, CORRECTED]] = 1
        self._exact = np.arange(code.n + 1) == 0
        self._credit = np.zeros(code.n + 1)
        self._bit_tallies = np.zeros((code.n + 1, BIT_TALLY_WIDTH))
        self.decoded = np.zeros(tally_width(decoder), np.int64)

    def _column(self, column: int) -> Array:
        counts = np.zeros(self._code.n + 1)
        counts[list(self._tallies)] = [row[column] for row in self._tallies.values()]
        return counts

    def rates(self) -> Rates:
        return Rates.of(self._column(FRAMES), self._column(FAILURES), self._exact)

    def _corrected_rates(self) -> Rates:
        """Without the bias that comes of planning from the same frames. The plans themselves use `rates`."""
        frames = self._column(FRAMES)
        return Rates.of(frames, np.clip(self._column(FAILURES) + self._credit * ~self._exact, 0, frames), self._exact)

    def _estimate(self, probabilities: Array) -> tuple[float, float, float]:
        """The corrected FER, and the interval of the counts themselves."""
        fer = min(dot(probabilities, self._corrected_rates().rate), 1.0)
        _, low, high = self.rates().estimate(probabilities)
        return fer, min(low, fer), max(high, fer)

    def mean_iterations(self) -> Array:
        """By weight; a weight without frames takes after its neighbours."""
        seen = sorted(self._tallies)
        means = [self._tallies[w][ITERATIONS] / self._tallies[w][FRAMES] for w in seen]
        return np.asarray(np.interp(np.arange(self._code.n + 1), seen, means))

    def run(self, alphas: Sequence[float], frames: int, errors: int | None, progress: Callable[[str], None]) -> str:
        """Go on until `frames` are decoded, or each α is known as well as from `errors` failures. Says which."""
        probabilities = np.array([weight_probabilities(self._code.n, alpha) for alpha in alphas])
        wanted_width = 0 if errors is None else width_for(errors)
        while True:
            rates, done = self.rates(), int(self.decoded[FRAMES])
            estimates = [rates.in_quadrature(row) for row in probabilities]
            widths = _relative_widths(estimates)
            if all(low == high for _, low, high in estimates):
                return "exact"
            wide = widths > wanted_width
            # The estimate leaves out weights without frames, so it is not finished while they could move it.
            wide |= probabilities[:, rates.frames == 0].sum(1) > [0.05 * (high - low) for _, low, high in estimates]
            if not wide.any():  # Only now, because stored journals hold the rounds that the quadrature plans.
                wide = _relative_widths([self._estimate(row) for row in probabilities]) > wanted_width
            if not wide.any():
                return "errors"
            if done >= frames:
                return "frames"
            widest = int(widths.argmax())
            fer, low, high = estimates[widest]
            progress(
                f"{self._decoder.name} at α = {alphas[widest]:g}: {fer:.2e} ({low:.2e} to {high:.2e}) "
                f"after {done:,} frames"
            )
            shares = rates.shares(probabilities[wide], 1 + self.mean_iterations())
            if not shares.any():
                return "exact"
            counts = top_up(shares, rates.frames, min(max(_FIRST_ROUND, done // 2), frames - done))
            self._credit = np.where(counts > 0, rates.dilution(shares, counts), self._credit)
            if not is_random(self._decoder):
                self._enumerate(rates.frames + counts, counts, frames - int(counts.sum()), progress)
            self._sample(counts * ~self._exact)

    def _enumerate(self, planned: Array, growing: Array, frames: int, progress: Callable[[str], None]) -> None:
        """Enumerate the weights whose samples are about to cost a good part of that, up to `frames` frames in all."""
        n = self._code.n
        for weight in np.flatnonzero(growing).tolist():
            if min(weight, n - weight) > 30 or (patterns := math.comb(n, weight)) > 16 * n * planned[weight]:
                continue
            orbits = orbits_of(self._code, self._decoder, patterns > _SYMMETRY_FROM)
            if orbits.count(weight) <= min(frames + growing[weight] - self.decoded[FRAMES], 4 * planned[weight]):
                found = self._census(orbits, weight, progress)
                self._tallies[weight], self._exact[weight] = found.tally, True
                self._bit_tallies[weight] = found.bit_tally
                self.decoded += found.decoded
                frames += growing[weight]

    def _census(self, orbits: Orbits, weight: int, progress: Callable[[str], None]) -> Census:
        return census(self._executor, self._code, self._decoder, orbits, weight, 0, progress)

    def _sample(self, counts: Array) -> None:
        tasks = sampling_tasks(self._code, self._decoder, counts, self.mean_iterations())
        keyed = [(stream(self._key, self.decoded[FRAMES], index), task) for index, task in enumerate(tasks)]
        for task, result in zip(tasks, self._executor.map(_sample, (self._code, self._decoder), keyed), strict=True):
            for (weight, _), row in zip(task, result["tallies"], strict=True):
                self._tallies[weight] = self._tallies.get(weight, 0) + row
                self.decoded += row
            if "bits" in result:  # older journals have none
                np.add.at(self._bit_tallies, [weight for weight, _ in task], result["bits"])

    def point(self, alpha: float, stopped_by: str) -> FerPoint:
        n, rates = self._code.n, self._corrected_rates()
        probabilities = weight_probabilities(n, alpha)
        fer, low, high = self._estimate(probabilities)
        seen = probabilities[list(self._tallies)]
        by_weight = np.array([row / row[FRAMES] for row in self._tallies.values()])
        means = (seen[:, None] * by_weight).sum(0) / max(seen.sum(), 1e-300)
        corrected = means[CORRECTED:] * (1 - fer) / max(means[CORRECTED:].sum(), 1e-300)
        slope = dot(probabilities * rates.rate, np.arange(n + 1) - n * alpha) / (1 - alpha) / fer if fer else None
        strata = Strata(probabilities, self._column(FRAMES), self._column(FAILURES), self._exact, self._bit_tallies)
        ber, ber_low, ber_high = bit_error_rate(self._code, alpha, strata, (fer, low, high))
        return FerPoint(
            **setting_of(self._code, self._decoder, BinarySymmetric(alpha)),
            method="stratified",
            frames=int(self.decoded[FRAMES]),
            failures=int(self.decoded[FAILURES]),
            miscorrections=int(self.decoded[MISCORRECTIONS]),
            fer=fer,
            low=low,
            high=high,
            mean_iterations=dot(probabilities, self.mean_iterations()),
            stage_shares=corrected.tolist(),
            stopped_by=stopped_by,
            slope=slope,
            ber=ber,
            ber_low=ber_low,
            ber_high=ber_high,
        )


def _relative_widths(estimates: list[tuple[float, float, float]]) -> Array:
    return np.array([(high - low) / fer if fer else math.inf for fer, low, high in estimates])


def sampling_tasks(code: Code, decoder: Decoder, counts: Array, mean_iterations: Array) -> list[list[tuple[int, int]]]:
    """Lists of (weight, count). Even a small round gets several, so that workers finish it together."""
    wanted = np.flatnonzero(counts)
    at_most = np.ones(len(counts))
    at_most[wanted] = [frames_a_task(code, decoder, mean_iterations[w]) for w in wanted]
    at_most *= np.clip((counts / at_most).sum() / 16, 0.01, 1)
    at_most[wanted] = np.clip(at_most[wanted], 512, [frames_a_batch(int(w)) for w in wanted])
    return split_counts(counts, at_most)


def stratified_fer(
    executor: Executor,
    code: Code,
    decoder: Decoder,
    alphas: Sequence[float],
    frames: int,
    errors: int | None,
    seed: int,
    progress: Callable[[str], None],
) -> list[FerPoint]:
    """One survey serves all α, except for a decoder that is told α."""
    BinarySymmetric(alphas[0]).check_input(decoder)
    points: dict[float, FerPoint] = {}
    tuned = [for_channel(decoder, alpha) for alpha in alphas]
    for variant in dict.fromkeys(tuned):
        own = [alpha for alpha, other in zip(alphas, tuned, strict=True) if other == variant]
        survey = Survey(executor, code, variant, stream("stratified", seed))
        stopped_by = survey.run(own, frames, errors, progress)
        points |= {alpha: survey.point(alpha, stopped_by) for alpha in own}
    return [points[alpha] for alpha in alphas]


def _sample(code: Code, decoder: Decoder, task: tuple[int, list[tuple[int, int]]]) -> Result:
    key, groups = task
    weights, counts = np.array(groups).T
    counter = BitErrorCounter(code, decoder, len(groups))
    outcome = counter.decode(draw_weights(code.n, weights, counts, key), stream(key, "decoder"), counts)
    parts = (slice(end - count, end) for end, count in zip(np.cumsum(counts), counts, strict=True))
    return {"tallies": np.array([tally(decoder, outcome, part) for part in parts]), "bits": counter.tallies()}
