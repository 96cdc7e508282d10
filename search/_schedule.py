"""How much work a round does. A plan never looks at the clock, so a budget in evaluations gives a repeatable search.

A round has a size, which grows with the run. Size 1 is the basic round, in which an island works for about a second. A
larger one scores more rules, on larger pools, and harvests more. `job.round_evaluations`, if the user has set it, is
the evaluations of a basic round. The powers and square roots below were found by trial.
"""

import math
from dataclasses import dataclass

import numpy as np

from ._epochs import Epochs, population_count, shortest_epoch
from .jobs._job import Job
from .jobs._state import State
from .selection._thinning import Capacity

DEFAULT_ISLANDS = 4  # under a budget in evaluations, where the number must not depend on the cores
_FEWEST_FIRST_ROUNDS = 2  # the first one's bank knows only the failures of the starting rule
_FIRST_STAGE_BEFORE_FLOOR = 1 / 3  # of the budget; the floor falls with each hunt, and only later stages meet those
_SMALLEST_ISLAND = 1000  # evaluations; a job's own small round is not shared out more thinly by default

# The basic round. A frame's cost is that of one on which a rule gets stuck.
_BREEDING_NANOSECONDS = 1e9
_HARVEST_SHARE = 0.75  # a full harvest's time, over that of breeding
_MOST_EVALUATIONS = 50_000  # more would overfit the pool
_MINI_BATCH_FRAMES = 20  # the cost of an evaluation, since some of its frames end early
_MINI_BATCH_POOL = 600  # it only sizes the bank, from all of which the mini-batches come
_RACE_FRAMES = 100  # the cost of an evaluation
_RACE_EVALUATIONS, _RACE_POOL, _RACE_FRAME_NANOSECONDS = 8000, 350, 1100  # as tuned for a table rule on 768 bits
# Where a frame costs more, a race's round stays about as long by scoring fewer rules, and on smaller pools.
_EVALUATIONS_BY_SPEED = 0.75  # the power of the speed that goes to the evaluations; the rest goes to the pool
_FEWEST_RACED = 1500  # fewer hardly get past the parents
_SMALLEST_POOL = 175  # a smaller one cannot tell good rules apart

# Easy gains come first, and small rounds pass them on soonest. So rounds start small, and grow.
_GROWTH = 1.5  # for each round of the first stage, and each pass over the later ones
_FIRST_SIZE = 0.3
_LARGEST_FIRST_SIZE = 20  # beyond these sizes, more rounds gain more than larger ones
_LARGEST_LATER_SIZE = 10
_LARGEST_GUARANTEE_SIZE = 2  # the last required patterns yield to their growing boost, so to many small rounds
_EVALUATIONS_BY_SIZE = 0.7  # the power of the size that goes to the evaluations and the harvest; the rest to the pool

# When even the best rule corrects little of a race's pool, few frames tell the rules apart. So the pool grows.
_AMPLE_GAIN = 0.35  # the part of the pool from which it need not
_LARGEST_POOL_FACTOR = 5
_EVALUATIONS_BY_POOL = -0.3  # the power of that factor by which the evaluations shrink, to pay for some of it

_BANK_POOLS = 10  # the bank's capacity, in pools: enough that the winners are judged mostly on frames new to them
_FIRST_BANK_POOLS = 48  # for frames that the first stage corrects: they show where a new rule would do worse

_AMPLE_FAILURES = 2  # pools; a bank with fewer independent ones is overfitted, so it gets a full harvest
_LEAST_HARVEST = 0.15  # of a full one, so that a bank is always renewed
_LEAST_HARVEST_SHARE = 0.1  # of the basic one, however small a job makes its rounds
_HUNT_SHARE = 0.25  # of a full harvest
_HARVEST_TASKS = 3  # for each population, so that the workers finish a round together

# A population's best rule on its pool is often just the luckiest, above all where failures are few. So several of its
# rules meet the whole bank: as many as that can be done for in little time.
_WINNER_NANOSECONDS = 1e8  # for each island
_FEWEST_WINNERS = 2
_MOST_WINNERS = 12


@dataclass(frozen=True)
class _BasicRound:
    """For each island."""

    evaluations: float
    pool_size: float
    pool_factor: float
    harvest_nanoseconds: float


@dataclass(frozen=True)
class Plan:
    """The work of one round."""

    epochs: Epochs
    pool_size: int
    capacity: Capacity  # of the bank
    full_harvest: float  # nanoseconds, for all islands together
    harvest_tasks: int
    winner_frames: float  # that the winners of one population may decode on the bank

    @property
    def ample_failures(self) -> float:
        """Independent ones in the bank."""
        return _AMPLE_FAILURES * self.pool_size * math.sqrt(self.epochs.populations)

    @property
    def hunt(self) -> float:
        """Nanoseconds for the hunts of light failures, on all islands together."""
        return _HUNT_SHARE * self.full_harvest

    def harvest(self, failures: float) -> float:
        """Nanoseconds to spend, if the bank is as good as so many independent failures."""
        return self.full_harvest * float(np.clip(self.ample_failures / max(failures, 1), _LEAST_HARVEST, 1))

    def winners(self, bank_size: int) -> int:
        """How many of each population's best rules meet the whole bank."""
        return int(np.clip(self.winner_frames / max(bank_size, 1), _FEWEST_WINNERS, _MOST_WINNERS))


def island_count(job: Job, workers: int) -> int:
    if job.proposer.in_driver:
        return 1
    if job.islands:
        return job.islands
    wanted = DEFAULT_ISLANDS if math.isfinite(job.evaluations) else workers
    return max(1, min(wanted, job.round_evaluations // _SMALLEST_ISLAND)) if job.round_evaluations else wanted


def first_stage_share(job: Job) -> float:
    """The most of the budget that goes to it, if other stages follow."""
    return min(job.proposer.first_stage_share, _FIRST_STAGE_BEFORE_FLOOR if job.floor else 1)


def first_stage_rounds(job: Job, islands: int) -> float:
    """Rounds grow, so twice the islands do the same work in two rounds fewer. A job's own round is shared out."""
    saved = 0 if job.round_evaluations else 2 * math.log2(islands)
    return max(job.first_stage_rounds - saved, min(job.first_stage_rounds, _FEWEST_FIRST_ROUNDS))


def round_size(job: Job, state: State) -> float:
    if not state.frozen:
        return _grown(_FIRST_SIZE, state.round, _LARGEST_FIRST_SIZE)
    return _grown(1, state.revisits / job.stages, _LARGEST_LATER_SIZE if job.channels else _LARGEST_GUARANTEE_SIZE)


def plan_round(job: Job, state: State, islands: int, size: float, iteration_nanoseconds: float) -> Plan:
    frame_nanoseconds = iteration_nanoseconds * (job.later_limit if state.frozen else job.first_limit)
    in_first_round, in_later_rounds = job.proposer.fewest_evaluations
    if job.proposer.mini_batches:
        basic = _mini_batch_round(frame_nanoseconds, in_later_rounds)
    else:
        basic = _racing_round(frame_nanoseconds, job.proposer.nanoseconds, state.gain)

    populations = population_count(job.proposer, islands)
    shortest = shortest_epoch(_RACE_FRAMES * frame_nanoseconds)
    share = job.round_evaluations / islands / basic.evaluations if job.round_evaluations else populations / islands
    growth = size**_EVALUATIONS_BY_SIZE
    an_island = max(1, int(basic.evaluations * share * growth * basic.pool_factor**_EVALUATIONS_BY_POOL))
    if not job.round_evaluations:
        an_island = max(an_island, in_later_rounds if state.round else in_first_round)
        an_island = max(an_island, shortest) if islands > populations else an_island
    evaluations = math.ceil(min(islands * an_island, _evaluations_left(job, state)))

    pool_size = int(basic.pool_size * size / growth * basic.pool_factor)
    failing = int(_BANK_POOLS * pool_size / math.sqrt(basic.pool_factor))
    corrected = failing if state.frozen else _FIRST_BANK_POOLS * pool_size
    a_harvest = basic.harvest_nanoseconds * max(share, _LEAST_HARVEST_SHARE) * growth * math.sqrt(basic.pool_factor)
    return Plan(
        epochs=Epochs(evaluations, islands, populations, shortest),
        pool_size=pool_size,
        capacity=Capacity(failing, corrected),
        full_harvest=islands * a_harvest,
        harvest_tasks=max(_HARVEST_TASKS * populations, islands),
        winner_frames=_WINNER_NANOSECONDS * islands / populations / frame_nanoseconds,
    )


def _racing_round(frame_nanoseconds: float, proposal_nanoseconds: float, gain: float) -> _BasicRound:
    speed = _RACE_FRAME_NANOSECONDS / frame_nanoseconds
    evaluations = float(np.clip(_RACE_EVALUATIONS * speed**_EVALUATIONS_BY_SPEED, _FEWEST_RACED, _MOST_EVALUATIONS))
    if proposal_nanoseconds:
        evaluations = min(evaluations, _BREEDING_NANOSECONDS / proposal_nanoseconds)
    pool_size = float(np.clip(_RACE_POOL * speed ** (1 - _EVALUATIONS_BY_SPEED), _SMALLEST_POOL, _RACE_POOL))
    pool_factor = _AMPLE_GAIN / float(np.clip(gain, _AMPLE_GAIN / _LARGEST_POOL_FACTOR, _AMPLE_GAIN))
    return _BasicRound(evaluations, pool_size, pool_factor, _HARVEST_SHARE * _BREEDING_NANOSECONDS)


def _mini_batch_round(frame_nanoseconds: float, fewest_evaluations: int) -> _BasicRound:
    """Its evaluations all cost the same, and the harvest keeps pace with them."""
    an_evaluation = _MINI_BATCH_FRAMES * frame_nanoseconds
    evaluations = float(np.clip(_BREEDING_NANOSECONDS / an_evaluation, fewest_evaluations, _MOST_EVALUATIONS))
    return _BasicRound(evaluations, _MINI_BATCH_POOL, 1, _HARVEST_SHARE * evaluations * an_evaluation)


def _evaluations_left(job: Job, state: State) -> float:
    share = 1 if state.frozen or job.stages == 1 else first_stage_share(job)
    return job.evaluations * share - state.evaluations


def _grown(first: float, steps: float, largest: float) -> float:
    return float(first * _GROWTH ** min(steps, math.log(largest / first, _GROWTH)))
