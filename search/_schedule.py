"""How much work a round does. It grows with the run and never looks at the clock, so a search can be repeated."""

import math
from dataclasses import dataclass

import numpy as np

from .jobs._job import Job
from .jobs._state import State
from .selection._snapshot import Room

DEFAULT_ISLANDS = 4  # under a budget in evaluations, where the number must not depend on the cores
_SMALLEST_ISLAND = 1000  # evaluations; a job's own small `round` is not shared out more thinly by default

# A basic island, of about a second, for a table rule on qc768. Others follow from the cost of a frame that gets stuck.
_FRAME_NANOSECONDS, _EVALUATIONS, _POOL = 1100, 8000, 350
_FEWEST_EVALUATIONS, _MOST_EVALUATIONS = 1500, 50_000
_OPTUNA_EVALUATIONS = {"tpe": 200, "nsga2": 1000}  # its samplers take milliseconds for a proposal
_HARVEST_NANOSECONDS = 0.75e9

# Easy gains come first, so a round grows by half for each round of the first stage, and each pass over the others.
_GROWTH, _FIRST_SIZE, _LARGEST_FIRST_SIZE, _LARGEST_SIZE = 1.5, 0.3, 20, 10.0
_LARGEST_GUARANTEE_SIZE = 2  # the last required patterns yield to their growing urgency, so to many small rounds
_FEWEST_FIRST_ROUNDS, FIRST_STAGE_BUDGET = 3, 1 / 3
_EARLY_ROUNDS, _EARLY_SEEDS, _LATER_SEEDS = 2, 1 / 3, 1 / 40
_BREEDING_EXPONENT = 0.7  # of the growth; the rest goes to the pool
_CROWDING_EXPONENT = 0.35  # many islands find much the same, so each is shorter and migration comes sooner
_AMPLE_GAIN, _MOST_SHARPENING = 0.35, 5  # when even the best rule corrects less of a pool, the pool grows instead
_SHARPENING_EXPONENT = 0.3  # and the evaluations shrink, though less
_BANK_POOLS, _FIRST_BANK_POOLS = 10, 48  # the bank's room, in pools
_LEAST_HARVEST, _MOST_HARVEST, _AMPLE_FAILURES = 0.15, 1.0, 2.0  # of a full harvest; in pools


@dataclass(frozen=True)
class Effort:
    islands: int
    evaluations: int  # of each island
    pool: int  # patterns to breed on
    room: Room  # of the bank
    full_harvest: float  # nanoseconds, for all islands

    def harvest(self, failures: float) -> float:
        """Nanoseconds to spend, if the bank is as good as so many independent failures. A small pool is overfitted."""
        shortage = _AMPLE_FAILURES * self.pool * math.sqrt(self.islands) / max(failures, 1)
        return self.full_harvest * min(max(shortage, _LEAST_HARVEST), _MOST_HARVEST)


def island_count(job: Job, workers: int) -> int:
    wanted = DEFAULT_ISLANDS if math.isfinite(job.evaluations) else workers
    return job.islands or max(1, min(wanted, job.round // _SMALLEST_ISLAND if job.round else wanted))


def first_stage_rounds(job: Job, islands: int) -> float:
    """Rounds grow, so twice the islands do the same work in two rounds fewer. A job's own `round` is shared out."""
    saved = 0 if job.round else 2 * math.log2(islands)
    return max(job.first_stage_rounds - saved, min(job.first_stage_rounds, _FEWEST_FIRST_ROUNDS))


def seed_share(round: int) -> float:
    """The part of an island's genomes that are drawn afresh. The first rounds have no good parents yet."""
    return _EARLY_SEEDS if round < _EARLY_ROUNDS else _LATER_SEEDS


def round_size(job: Job, state: State) -> float:
    """1 for a basic round."""
    if state.frozen:
        return _grown(1, state.revisits / job.stages, _LARGEST_SIZE if job.alphas else _LARGEST_GUARANTEE_SIZE)
    return _grown(_FIRST_SIZE, state.round, _LARGEST_FIRST_SIZE)


def _grown(first: float, steps: float, largest: float) -> float:
    return float(first * _GROWTH ** min(steps, math.log(largest / first, _GROWTH)))


def effort(job: Job, islands: int, iteration_nanoseconds: float, size: float, gain: float, first: bool) -> Effort:
    """`gain` is the part of their pools that the latest winners corrected."""
    speed = _FRAME_NANOSECONDS / (iteration_nanoseconds * job.first_limit)
    basic = _OPTUNA_EVALUATIONS.get(job.proposer) or np.clip(
        _EVALUATIONS * speed**0.75, _FEWEST_EVALUATIONS, _MOST_EVALUATIONS
    )
    share = job.round / islands / basic if job.round else min(1.0, (DEFAULT_ISLANDS / islands) ** _CROWDING_EXPONENT)
    sharpening = float(np.clip(_AMPLE_GAIN / max(gain, 1e-3), 1, _MOST_SHARPENING))
    pool = int(_POOL * np.clip(speed**0.25, 0.5, 1) * size ** (1 - _BREEDING_EXPONENT) * sharpening)
    room = int(_BANK_POOLS * pool / math.sqrt(sharpening))
    return Effort(
        islands=islands,
        evaluations=max(1, int(share * basic * size**_BREEDING_EXPONENT / sharpening**_SHARPENING_EXPONENT)),
        pool=pool,
        room=Room(room, _FIRST_BANK_POOLS * pool if first else room),
        full_harvest=_HARVEST_NANOSECONDS
        * islands
        * max(share, 0.1)
        * size**_BREEDING_EXPONENT
        * math.sqrt(sharpening),
    )
