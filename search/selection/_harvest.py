"""Gather the patterns that a cascade finds hard: every light one, and samples of the heavier weights."""

from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...decoding._cascade import Cascade
from ...decoding._decoder import (
    OTHER_CODEWORD,
    ZERO,
    run_decoder,
)
from ...decoding._patterns import Patterns
from ...evaluators._exhaustive import orbits_of, part_size
from ...evaluators._noise import draw_weights, stream
from ...evaluators._orbits import Orbits
from ...evaluators._stratified import sampling_tasks
from ...executors._executor import Result, TaskFunction
from .._context import Context

# A pattern that takes t iterations to correct is kept, if at all, with chance (t / _SLOW)²: the slower it is, the
# likelier a similar rule fails on it.
_SLOW = 14
_CHEAP_ENUMERATION = 1e9  # orbits × n


@dataclass(frozen=True)
class Crop:
    """Kept patterns, each with its status and the chance that it had of being kept."""

    patterns: Patterns
    status: Array
    chance: Array
    iterations: float  # spent on all patterns, kept or not

    @classmethod
    def join(cls, crops: list["Crop"]) -> "Crop":
        return cls(
            Patterns.join([crop.patterns for crop in crops]),
            np.concatenate([np.zeros(0, np.uint8), *(crop.status for crop in crops)]),
            np.concatenate([np.zeros(0), *(crop.chance for crop in crops)]),
            sum(crop.iterations for crop in crops),
        )


def light_weights(code: Code, cascade: Cascade) -> int:
    """The weight up to which enumerating is cheap."""
    orbits, weight = orbits_of(code, cascade), 0
    while weight < min(code.n, 12) and orbits.count(weight + 1) * max(code.n, 200) <= _CHEAP_ENUMERATION:
        weight += 1
    return weight


@dataclass(frozen=True)
class Sieve:
    """Which patterns to keep: all that are miscorrected, and a `fraction` of those that get stuck.

    With `slow`, corrected ones are kept too: with a chance of at least `floor`, times the fraction.
    """

    fraction: float = 1.0
    slow: bool = False
    floor: float = 0.0


def enumerate_weight(context: Context, cascade: Cascade, weight: int, sieve: Sieve) -> Crop:
    """Sift one pattern from each orbit."""
    code = context.code
    orbits = orbits_of(code, cascade)
    parts = enumerate(orbits.parts(weight, part_size(code, cascade) // 4))
    tasks = ((context.key("orbits", weight, index), weight, part) for index, part in parts)
    return _gather(context, _from_orbits, (code, cascade, sieve, orbits), tasks)


def sample_weights(context: Context, cascade: Cascade, counts: Array, key: int, slow: bool = False) -> Crop:
    """The failures, and perhaps slow patterns, among `counts[w]` random ones of each weight."""
    tasks = sampling_tasks(context.code, cascade, counts, np.full(len(counts), 6.0))
    keyed = ((stream(key, index), task) for index, task in enumerate(tasks))
    return _gather(context, _from_samples, (context.code, cascade, Sieve(slow=slow)), keyed)


def failing_orbits(context: Context, cascade: Cascade, weight: int, room: float, tries: int) -> tuple[Crop, float]:
    """The orbits that the cascade fails on, and the fraction of them kept.

    That is all, unless a trial of at least `tries` random patterns shows that they would be more than `room`.
    """
    orbits, fraction = orbits_of(context.code, cascade).count(weight), 1.0
    if orbits > room:
        tries = int(min(orbits, max(tries, 10 * orbits / room)))
        trial = np.where(np.arange(context.code.n + 1) == weight, tries, 0)
        failing = len(sample_weights(context, cascade, trial, context.key("trial", weight)).patterns)
        fraction = float(min(1.0, room * tries / (orbits * max(failing, 1))))
    return enumerate_weight(context, cascade, weight, Sieve(fraction)), fraction


def _gather(context: Context, function: TaskFunction, shared: tuple[object, ...], tasks: Iterable[object]) -> Crop:
    crops = []
    with closing(context.executor.map(function, shared, tasks)) as results:
        for got in results:
            patterns = Patterns(got["start"], got["positions"])
            crops.append(Crop(patterns, got["status"], got["chance"], float(got["iterations"].sum())))
            context.tick_or_stop()
    return Crop.join(crops)


def _from_orbits(code: Code, cascade: Cascade, sieve: Sieve, orbits: Orbits, task: tuple[int, int, Array]) -> Result:
    key, weight, prefixes = task
    return _sift(code, cascade, Patterns.of_rows(orbits.representatives(prefixes, weight)[0]), sieve, key)


def _from_samples(code: Code, cascade: Cascade, sieve: Sieve, task: tuple[int, list[tuple[int, int]]]) -> Result:
    key, groups = task
    weights, counts = np.array(groups).T
    return _sift(code, cascade, draw_weights(code.n, weights, counts, key), sieve, key)


def _sift(code: Code, cascade: Cascade, patterns: Patterns, sieve: Sieve, key: int) -> Result:
    outcome = run_decoder(cascade, code, patterns)
    rows = np.arange(len(patterns)) if sieve.slow else np.flatnonzero(outcome.status != ZERO)
    status = outcome.status[rows]
    chance = np.where(status == ZERO, np.clip((outcome.iterations[rows] / _SLOW) ** 2, sieve.floor, 1), 1.0)
    chance = np.where(status == OTHER_CODEWORD, 1.0, chance * sieve.fraction)
    kept = np.flatnonzero(np.random.default_rng(key).random(len(rows)) < chance)
    hard = patterns.take(rows[kept])
    spent = np.array([outcome.iterations.sum()])
    return {
        "start": hard.start,
        "positions": hard.positions,
        "status": status[kept],
        "chance": chance[kept],
        "iterations": spent,
    }
