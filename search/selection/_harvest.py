"""Harvesting: decode random patterns, or one from each orbit, and keep a sample of the hard ones for the bank."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...decoding._decoder import OTHER_CODEWORD, STUCK, ZERO, Outcome, run_decoder
from ...decoding._patterns import Patterns
from ...evaluators._exhaustive import orbits_of, part_size
from ...evaluators._noise import draw_weights, stream
from ...evaluators._orbits import Orbits
from ...evaluators._tally import frames_a_batch
from ...executors._executor import Result
from ..spaces._space import RuleSpace, cascade_of, signed_ends
from ._bank import Bank, Sample
from ._snapshot import Room, Snapshot

_CHEAP_ENUMERATION, _SHORTEST_CODE, _HEAVIEST_ENUMERATED = 1e9, 200, 12  # orbits × n, counting n as at least 200
_SMALL_BATCHES = 8  # this many to the evaluators' batch, to stay in the cache
_KINDS, _MOST_HELD = 32, 8  # about so many kinds of corrected pattern are common; rooms of them held at a time
_ALL = 1 << 62


@dataclass(frozen=True)
class Sampling:
    """A task: `counts[i]` random patterns of weight `weights[i]`."""

    weights: Array
    counts: Array
    room: Room
    key: int

    def __call__(self, code: Code, space: RuleSpace, snapshot: Snapshot) -> Result:
        frames = self.counts.sum()
        batches = math.ceil(_SMALL_BATCHES * frames / frames_a_batch(self.weights @ self.counts / frames))
        noise = (
            draw_weights(code.n, self.weights, counts, stream(self.key, batch))
            for batch, counts in enumerate(split(self.counts, np.ones(batches)))
        )
        return _harvest(code, space, snapshot, noise, self.room, self.key)


@dataclass(frozen=True)
class Enumeration:
    """A task: the orbits of one weight in every `tasks`-th part, from part `index` on."""

    weight: int
    index: int
    tasks: int
    room: Room
    key: int

    def __call__(self, code: Code, space: RuleSpace, snapshot: Snapshot) -> Result:
        first = cascade_of(space, snapshot.genomes[:1], snapshot.limits[:1])
        orbits = orbits_of(code, first)
        parts = islice(orbits.parts(self.weight, part_size(code, first) // 4), self.index, None, self.tasks)
        patterns = (Patterns.of_rows(orbits.representatives(part, self.weight)[0]) for part in parts)
        return _harvest(code, space, snapshot, patterns, self.room, self.key)


def split(counts: Array, shares: Array) -> Array:
    """A row of whole numbers for each share; the rows add up to `counts`."""
    so_far = np.rint(np.outer(shares.cumsum() / shares.sum(), counts))
    return np.asarray(np.diff(so_far, axis=0, prepend=0), np.int64)


def light_weights(n: int, orbits: Orbits) -> int:
    """The weight up to which enumerating is cheap."""
    weight, most = 0, _CHEAP_ENUMERATION / max(n, _SHORTEST_CODE)
    while weight < min(n, _HEAVIEST_ENUMERATED) and orbits.count(weight + 1) <= most:
        weight += 1
    return weight


def _harvest(
    code: Code, space: RuleSpace, snapshot: Snapshot, batches: Iterator[Patterns], room: Room, key: int
) -> Result:
    """The first stage decodes every pattern. The others follow in ever larger groups, on ever fewer patterns."""
    first, frozen = cascade_of(space, snapshot.genomes[:1], snapshot.limits[:1]), snapshot.bank.frozen
    rng, (drawn, lost) = np.random.default_rng(key), np.zeros((2, code.n + 1))
    parts = [Sample.of(Patterns.of_lists([]), np.zeros((1 - frozen, 0), np.int16))]
    iterations, candidates, safe_limit = 0, 0, first.max_iterations
    for patterns in batches:
        outcome, weights = run_decoder(first, code, patterns), patterns.weights
        drawn += np.bincount(weights, minlength=code.n + 1)
        iterations += int(outcome.iterations.sum())
        if frozen:
            stuck, wrong = (np.flatnonzero(outcome.status == status) for status in (STUCK, OTHER_CODEWORD))
            lost += np.bincount(weights[wrong], minlength=code.n + 1)
            late = outcome.iterations[wrong]
            safe_limit = int(np.min(late[late > 1] - 1, initial=safe_limit))
            parts.append(Sample.of(patterns.take(stuck), np.zeros((0, len(stuck)), np.int16)))
        else:
            parts.append(_without_most_quick_ones(patterns, weights, outcome, room.covered, rng))
            if sum(map(len, parts)) > _MOST_HELD * room.covered:
                parts = [snapshot.thinned(Sample.join(parts), room, room, rng)]
        candidates += len(stuck) if frozen else len(patterns)

    sample, later = Sample.join(parts), snapshot.genomes[1:]
    while len(sample.ends) < len(later):
        group = later[len(sample.ends) : 2 * len(sample.ends) + 1]
        for_group = Room(_ALL, room.covered * len(later) // len(group))  # every group costs the same
        sample = snapshot.thinned(sample, for_group, for_group, rng)
        ends = space.ends(code, group, snapshot.longest, sample.patterns)
        iterations += int(np.where(ends, np.abs(ends), snapshot.longest).sum())
        sample = replace(sample, ends=np.concatenate([sample.ends, ends]))
    sample = snapshot.thinned(sample, room, room, rng)
    seen = np.flatnonzero(drawn)
    return {
        "start": sample.patterns.start,
        "positions": sample.patterns.positions,
        "ends": sample.ends,
        "copies": sample.copies,
        "weights": seen,
        "drawn": drawn[seen],
        "lost": lost[seen],
        "iterations": np.array(iterations),
        "whole": np.array(len(sample) == candidates),
        "safe_limit": np.array(
            safe_limit
        ),  # up to which the frozen stage makes none of the miscorrections it can avoid
    }


def _without_most_quick_ones(
    patterns: Patterns, weights: Array, outcome: Outcome, room: int, rng: np.random.Generator
) -> Sample:
    """All failures, and a like number of the corrected patterns of each weight and time. It is cheap for a frame."""
    kinds = weights * (outcome.iterations.max(initial=0) + 1) + outcome.iterations
    copies = np.maximum(np.bincount(kinds) / max(room / _KINDS, 1), 1).astype(np.float32)[kinds]
    copies[outcome.status != ZERO] = 1
    kept = np.flatnonzero(rng.random(len(copies), np.float32) * copies < 1)
    ends = signed_ends(outcome.status[kept], outcome.iterations[kept])
    return Sample(patterns.take(kept), ends[None], copies[kept].astype(float), np.zeros(len(kept)))


def deposit(bank: Bank, harvests: Sequence[Result]) -> Bank:
    drawn, lost, samples, complete = bank.drawn.copy(), bank.lost.copy(), [bank.sample], bank.complete
    for got in harvests:
        drawn[got["weights"]] += got["drawn"]
        lost[got["weights"]] += got["lost"]
        samples.append(Sample(Patterns(got["start"], got["positions"]), got["ends"], got["copies"], 0 * got["copies"]))
        complete &= bool(got["whole"] or got["weights"].min() > bank.required)
    return replace(bank, sample=Sample.join(samples), drawn=drawn, lost=lost, complete=complete)


def without_enumerated(bank: Bank) -> Bank:
    """Ready to enumerate again. Urgent patterns stay, so that their lesson does, but they stand for no others."""
    sample, light = bank.sample, np.arange(len(bank.drawn)) <= bank.enumerated
    light[0] = False
    stale = light[sample.patterns.weights]
    kept = replace(sample, copies=sample.copies * ~stale).take(np.flatnonzero(~stale | (sample.urgency > 0)))
    return replace(bank, sample=kept, drawn=bank.drawn * ~light, lost=bank.lost * ~light, complete=True)
