"""Harvesting: the tasks that decode fresh frames with the present cascade, and keep the hard ones for the bank.

`Sampling` draws random frames, and `Enumeration` one pattern from each orbit. What they keep depends on the bank. While
the first stage is bred, it is a sample of all frames, with most of the quickly corrected ones thinned out. Once that
stage is frozen, it is a sample of the frames on which it is stuck, with how each later stage ends on them.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ...codes._code import Code
from ...core._arrays import Array
from ...core._portable import dot
from ...decoding._decoder import OTHER_CODEWORD, STUCK, ZERO, Outcome, run_decoder
from ...decoding._patterns import Patterns
from ...evaluators._exhaustive import orbits_of, part_size
from ...evaluators._noise import stream
from ...executors._executor import Result
from .._deadline import Deadline, OutOfTime
from ..spaces._space import RuleSpace, signed_ends
from ._bank import Bank, Sample
from ._snapshot import Snapshot, ends_on
from ._strata import KeyedFrames, StoredFrames, Strata, no_frames, strata_of
from ._thinning import Capacity, thinned

_CACHED_PARTS = 4  # a part of the evaluators' enumeration is cut into so many, each of which stays in the cache
_COMMON_KINDS = 32  # of corrected frame, by stratum and iterations: about so many share the capacity
_MOST_HELD = 8  # times the capacity may pile up; a thinning costs more for each frame than the sieve before it
_UNLIMITED = 1 << 62


@dataclass(frozen=True)
class Harvest:
    """What one task found."""

    sample: Sample
    drawn: Array  # by stratum, as in the bank
    miscorrected: Array  # the same
    iterations: int  # that all stages took, to estimate the next harvest's time
    kept_all: bool  # whether no frame was thinned out
    safe_limit: int  # one iteration short of the frozen stage's earliest miscorrection after its first iteration

    def packed(self) -> Result:
        """As plain arrays, for the journal. Strata without frames are left out."""
        strata = np.flatnonzero(self.drawn)
        return {
            **{f"frames.{name}": array for name, array in vars(self.sample.frames).items()},
            "ends": self.sample.ends,
            "copies": self.sample.copies,
            "strata": strata,
            "drawn": self.drawn[strata],
            "miscorrected": self.miscorrected[strata],
            "iterations": np.array(self.iterations),
            "kept_all": np.array(self.kept_all),
            "safe_limit": np.array(self.safe_limit),
        }

    @classmethod
    def unpacked(cls, result: Result, strata: Strata) -> "Harvest":
        frames: StoredFrames
        if "frames.keys" in result:
            frames = KeyedFrames(result["frames.keys"], result["frames.strata"], result["frames.planted"])
        else:
            frames = Patterns(result["frames.start"], result["frames.positions"])
        return cls(
            sample=replace(Sample.of(frames, result["ends"]), copies=result["copies"]),
            drawn=np.bincount(result["strata"], result["drawn"], strata.count),
            miscorrected=np.bincount(result["strata"], result["miscorrected"], strata.count),
            iterations=int(result["iterations"]),
            kept_all=bool(result["kept_all"]),
            safe_limit=int(result["safe_limit"]),
        )


@dataclass(frozen=True)
class Sampling:
    """A task: `counts[i]` random frames of stratum `strata[i]`, or as many as there is time for."""

    strata: Array
    counts: Array
    capacity: Capacity
    key: int

    def __call__(self, code: Code, space: RuleSpace, snapshot: Snapshot, deadline: Deadline) -> Result:
        batches = self._batches(snapshot.strata, deadline)
        return harvest(code, space, snapshot, batches, self.capacity, self.key).packed()

    def _batches(self, strata: Strata, deadline: Deadline) -> Iterator[StoredFrames]:
        frames = int(self.counts.sum())
        size = strata.batch_size(dot(self.strata, self.counts) / frames)
        for index, counts in enumerate(split(self.counts, math.ceil(frames / size))):
            yield strata.draw(self.strata, counts, stream(self.key, index))
            if deadline.passed():
                return


@dataclass(frozen=True)
class Enumeration:
    """A task: the orbits of one weight in every `tasks`-th part, from part `index` on. It is of no use unfinished."""

    weight: int
    index: int
    tasks: int
    capacity: Capacity
    key: int

    def __call__(self, code: Code, space: RuleSpace, snapshot: Snapshot, deadline: Deadline) -> Result:
        first_stage = snapshot.first_stage(space)
        orbits = orbits_of(code, first_stage)
        all_parts = orbits.parts(self.weight, part_size(code, first_stage) // _CACHED_PARTS)
        own_parts = islice(all_parts, self.index, None, self.tasks)

        def batches() -> Iterator[StoredFrames]:
            for part in own_parts:
                if deadline.passed():
                    raise OutOfTime
                representatives, _orbit_sizes = orbits.representatives(part, self.weight)
                yield Patterns.of_rows(representatives)

        return harvest(code, space, snapshot, batches(), self.capacity, self.key).packed()


def split(counts: Array, parts: int) -> Array:
    """Nearly equal rows of whole numbers, one for each part, that add up to `counts`."""
    so_far = np.rint(np.outer(np.arange(parts + 1) / parts, counts))
    return np.asarray(np.diff(so_far, axis=0), np.int64)


def deposit(bank: Bank, harvests: Sequence[Harvest]) -> Bank:
    lost_required = any(not each.kept_all and each.drawn[: bank.required_weight + 1].any() for each in harvests)
    return replace(
        bank,
        sample=Sample.join([bank.sample, *(each.sample for each in harvests)]),
        drawn=sum((each.drawn for each in harvests), bank.drawn),
        miscorrected=sum((each.miscorrected for each in harvests), bank.miscorrected),
        complete=bank.complete and not lost_required,
    )


def harvest(
    code: Code, space: RuleSpace, snapshot: Snapshot, batches: Iterable[StoredFrames], capacity: Capacity, key: int
) -> Harvest:
    first_stage = snapshot.first_stage(space)
    decoded = ((frames, run_decoder(first_stage, code, snapshot.strata.received(frames))) for frames in batches)
    rng = np.random.default_rng(key)
    if snapshot.bank.frozen:
        return _with_later_stages(_stuck_frames(decoded, snapshot), code, space, snapshot, capacity, rng)
    return _hard_frames(decoded, snapshot, capacity, rng)


def _hard_frames(
    decoded: Iterable[tuple[StoredFrames, Outcome]], snapshot: Snapshot, capacity: Capacity, rng: np.random.Generator
) -> Harvest:
    """For breeding the first stage: a sample of all frames that favours those on which it is slow or fails."""
    drawn = np.zeros(snapshot.strata.count)
    iterations = 0
    held = [Sample.of(no_frames(snapshot.strata), np.zeros((1, 0), np.int16))]
    for frames, outcome in decoded:
        drawn += np.bincount(strata_of(frames), minlength=len(drawn))
        iterations += int(outcome.iterations.sum())
        held.append(_fewer_of_common_kinds(frames, outcome, capacity.corrected / _COMMON_KINDS, rng))
        if sum(map(len, held)) > _MOST_HELD * capacity.corrected:
            held = [thinned(Sample.join(held), snapshot, capacity, rng)]
    sample = thinned(Sample.join(held), snapshot, capacity, rng)
    kept_all = len(sample) == int(drawn.sum())
    return Harvest(sample, drawn, np.zeros_like(drawn), iterations, kept_all, int(snapshot.limits[0]))


def _fewer_of_common_kinds(frames: StoredFrames, outcome: Outcome, most: float, rng: np.random.Generator) -> Sample:
    """All failures, and about `most` corrected frames of each stratum and number of iterations. It is a cheap sieve."""
    kinds = strata_of(frames) * (outcome.iterations.max(initial=0) + 1) + outcome.iterations
    copies_by_kind = np.maximum(np.bincount(kinds) / max(most, 1), 1).astype(np.float32)
    copies = copies_by_kind[kinds]
    copies[outcome.status != ZERO] = 1
    kept = np.flatnonzero(rng.random(len(copies), np.float32) * copies < 1)
    ends = signed_ends(outcome.status[kept], outcome.iterations[kept])
    return replace(Sample.of(frames.take(kept), ends[None]), copies=copies[kept].astype(float))


def _stuck_frames(decoded: Iterable[tuple[StoredFrames, Outcome]], snapshot: Snapshot) -> Harvest:
    """For breeding later stages: all frames on which the frozen stage is stuck, as yet without ends."""
    drawn = np.zeros(snapshot.strata.count)
    miscorrected = np.zeros_like(drawn)
    iterations = 0
    safe_limit = int(snapshot.limits[0])
    held = [Sample.of(no_frames(snapshot.strata), np.zeros((0, 0), np.int16))]
    for frames, outcome in decoded:
        strata = strata_of(frames)
        drawn += np.bincount(strata, minlength=len(drawn))
        iterations += int(outcome.iterations.sum())

        wrong = np.flatnonzero(outcome.status == OTHER_CODEWORD)
        miscorrected += np.bincount(strata[wrong], minlength=len(drawn))
        times = outcome.iterations[wrong]
        safe_limit = int(np.min(times[times > 1] - 1, initial=safe_limit))  # a stage has at least one iteration

        stuck = np.flatnonzero(outcome.status == STUCK)
        held.append(Sample.of(frames.take(stuck), np.zeros((0, len(stuck)), np.int16)))
    return Harvest(Sample.join(held), drawn, miscorrected, iterations, True, safe_limit)


def _with_later_stages(
    stuck: Harvest, code: Code, space: RuleSpace, snapshot: Snapshot, capacity: Capacity, rng: np.random.Generator
) -> Harvest:
    """With the ends of all later stages, and thinned to `capacity`.

    Every stage on every stuck frame would be slow. So the stages come in groups of 1, 2, 4, …, and before each group
    the frames that are already corrected are thinned so far that all groups cost the same.
    """
    sample, iterations = stuck.sample, stuck.iterations
    later = snapshot.genomes[1:]
    while (done := len(sample.ends)) < len(later):
        group = later[done : 2 * done + 1]
        for_group = Capacity(failing=_UNLIMITED, corrected=capacity.corrected * len(later) // len(group))
        sample = thinned(sample, snapshot, for_group, rng)
        ends = ends_on(code, space, snapshot.strata, group, snapshot.longest, sample.frames)
        iterations += int(np.where(ends, np.abs(ends), snapshot.longest).sum())
        sample = replace(sample, ends=np.concatenate([sample.ends, ends]))
    sample = thinned(sample, snapshot, capacity, rng)
    return replace(stuck, sample=sample, iterations=iterations, kept_all=len(sample) == len(stuck.sample))
