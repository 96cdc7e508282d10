"""How much work a round does. A plan never looks at the clock, so a budget in evaluations gives a repeatable search.

A round has a size, which grows with the run. Size 1 is the basic round, in which an island works for about a second. A
larger one scores more rules, on larger pools, and harvests more. `job.round`, if the user has set it, is the
evaluations of a basic round. The powers and square roots below were found by trial.

Serial rules are bred by an evolution strategy (`_strategy`), and the others by a proposer and a race (`_race`).
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..codes._quantum import QuantumCode
from .jobs._job import Job
from .jobs._state import State
from .selection._thinning import Capacity
from .spaces._space import RuleSpace

DEFAULT_ISLANDS = 4  # under a budget in evaluations, where the number must not depend on the cores
_MOST_POPULATIONS = 4  # more would only repeat each other's steps
_FEWEST_FIRST_ROUNDS = 2  # the first one's bank knows only the failures of the starting rule
_SMALLEST_ISLAND = 1000  # evaluations; a job's own small `round` is not shared out more thinly by default
_FIRST_STAGE_BUDGET = 1 / 3  # the most of the budget that goes to it, if other stages follow
_FIRST_STRATEGY_BUDGET = 2 / 3  # its later stages are variants of the first, and gain little from rebreeding

# The basic round, as it was tuned for a table rule on a code of 768 bits.
_BASIC_EVALUATIONS = 8000
_BASIC_POOL = 350  # frames
_BASIC_HARVEST_NANOSECONDS = 0.75e9  # for each island
_BASIC_FRAME_NANOSECONDS = 1100  # for a frame that gets stuck

# Where such a frame costs more, the basic round stays about as long by scoring fewer rules, and on smaller pools.
_EVALUATIONS_BY_SPEED = 0.75  # the power of the speed that goes to the evaluations; the rest goes to the pool
_FEWEST_EVALUATIONS = 1500  # fewer hardly get past the parents
_MOST_EVALUATIONS = 50_000  # more would overfit the pool
_SMALLEST_POOL = 175  # a smaller one cannot tell good rules apart
_OPTUNA_EVALUATIONS = {"tpe": 200, "nsga2": 1000}  # its samplers take milliseconds for a proposal

# The basic round of the evolution strategy.
_STRATEGY_NANOSECONDS = 1e9
_STUCK_FRAMES_AN_EVALUATION = 20  # what a mini-batch costs, since some of its frames end early
_FEWEST_FOR_STRATEGY = 5000  # evaluations: the mean needs some 200 generations to settle
_FEWEST_FOR_FIRST_STRATEGY = 12000  # in the first round it descends from several starts
_STRATEGY_POOL = 600  # it sizes the bank, from all of which the mini-batches come
_QUANTUM_BANKS = 10  # later stages often miscorrect, and a smaller bank lets a rule win that was merely lucky in that
_STRATEGY_HARVEST = 0.75  # a full one, over the time of breeding

# Easy gains come first, and small rounds pass them on soonest. So rounds start small, and grow.
_GROWTH = 1.5  # for each round of the first stage, and each pass over the later ones
_FIRST_SIZE = 0.3
_LARGEST_FIRST_SIZE = 20  # beyond these sizes, more rounds gain more than larger ones
_LARGEST_LATER_SIZE = 10
_LARGEST_GUARANTEE_SIZE = 2  # the last required patterns yield to their growing boost, so to many small rounds
_EVALUATIONS_BY_SIZE = 0.7  # the power of the size that goes to the evaluations and the harvest; the rest to the pool

# When even the best rule corrects little of its pool, few frames tell the rules apart. So the pool grows.
_AMPLE_GAIN = 0.35  # the part of the pool from which it need not
_LARGEST_POOL_FACTOR = 5
_EVALUATIONS_BY_POOL = -0.3  # the power of that factor by which the evaluations shrink, to pay for some of it

_BANK_POOLS = 10  # the bank's capacity, in pools: enough that the winners are judged mostly on frames new to them
_FIRST_BANK_POOLS = 48  # for frames that the first stage corrects: they show where a new rule would do worse

_AMPLE_FAILURES = 2  # pools; a bank with fewer independent ones is overfitted, so it gets a full harvest
_LEAST_HARVEST = 0.15  # of a full one, so that a bank is always renewed
_LEAST_HARVEST_SHARE = 0.1  # of the basic one, however small a job makes its rounds
_HARVEST_TASKS = 3  # for each population, so that the workers finish a round together

# Islands that share a population divide its work between them, and do it in epochs.
_LARGEST_HEAD_START = 4  # their rounds start larger, since the driver takes as long over a small one
_WANTED_EPOCHS = 6  # a round's gain comes more from its generations than from their children
_EPOCHS_A_ROUND = 512  # of all islands together; beyond these they grow longer, which spares the driver
_EPOCHS_AN_ISLAND = 4, 24  # the range of an island's share of those
_SMALLEST_EPOCH = 8  # evaluations; fewer would leave most vector lanes idle
_FRAMES_AN_EVALUATION = 100  # what one costs in a race, counted in frames that get stuck
_DRIVER_NANOSECONDS = 1.3e6  # for a task on Ray: an epoch must outlast the handing out of all islands' next ones
_SHORTEST_EPOCH_NANOSECONDS = 128e6  # in a shorter one, setting up the pool would take much of the time
_FIRST_ISLANDS = 128  # the most by default while rounds are small, as more would only wait for the driver

_EARLY_ROUNDS = 2  # they have no good parents yet
_EARLY_SEED_SHARE = 1 / 3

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
    harvest_nanoseconds: float


@dataclass(frozen=True)
class Plan:
    """The work of one round."""

    islands: int
    populations: int  # the islands are dealt out to them in turn
    epochs: int  # of each island
    evaluations: int  # of all islands together
    pool_size: int
    capacity: Capacity  # of the bank
    full_harvest: float  # nanoseconds, for all islands together
    harvest_tasks: int
    winner_frames: float  # that the winners of one population may decode on the bank

    def islands_of(self, population: int) -> int:
        return len(range(population, self.islands, self.populations))

    def epoch_of_each_island(self, number: int) -> Iterator[tuple[int, int]]:
        """The population and the evaluations of every island's epoch of this number."""
        count = self.islands * self.epochs
        for island in range(self.islands):
            later_epochs = count - 1 - (number * self.islands + island)
            if evaluations := (self.evaluations + later_epochs) // count:
                yield island % self.populations, evaluations

    def harvest(self, failures: float) -> float:
        """Nanoseconds to spend, if the bank is as good as so many independent failures."""
        ample = _AMPLE_FAILURES * self.pool_size * math.sqrt(self.populations)
        return self.full_harvest * float(np.clip(ample / max(failures, 1), _LEAST_HARVEST, 1))

    def winners(self, bank_size: int) -> int:
        """How many of each population's best rules meet the whole bank."""
        return int(np.clip(self.winner_frames / max(bank_size, 1), _FEWEST_WINNERS, _MOST_WINNERS))


def island_count(job: Job, workers: int, size: float) -> int:
    """For a round of this size."""
    if job.islands:
        return job.islands
    wanted = DEFAULT_ISLANDS if math.isfinite(job.evaluations) else min(workers, int(_FIRST_ISLANDS * max(size, 1)))
    return max(1, min(wanted, job.round // _SMALLEST_ISLAND)) if job.round else wanted


def first_stage_budget(job: Job) -> float:
    return _FIRST_STRATEGY_BUDGET if uses_strategy(job.space, job.proposer) else _FIRST_STAGE_BUDGET


def first_stage_rounds(job: Job, islands: int) -> float:
    """Rounds grow, so twice the islands do the same work in two rounds fewer. A job's own `round` is shared out."""
    saved = 0 if job.round else 2 * math.log2(islands)
    return max(job.first_stage_rounds - saved, min(job.first_stage_rounds, _FEWEST_FIRST_ROUNDS))


def seed_share(round: int) -> float:
    """The part of an island's genomes that are drawn afresh."""
    return _EARLY_SEED_SHARE if round < _EARLY_ROUNDS else 0.0


def round_size(job: Job, state: State, islands: int = 1) -> float:
    """After the first stage, a head start lasts only until the rounds of a few islands would have caught up."""
    head_start = 1 if job.round else min(math.sqrt(islands / _populations(job, islands)), _LARGEST_HEAD_START)
    if not state.frozen:
        return _grown(head_start * _FIRST_SIZE, state.round, _LARGEST_FIRST_SIZE)
    passes = state.revisits / job.stages
    largest = _LARGEST_LATER_SIZE if job.alphas else _LARGEST_GUARANTEE_SIZE
    return max(min(head_start, largest), _grown(1, passes, largest))


def uses_strategy(space: RuleSpace, proposer: str) -> bool:
    """Whether islands breed by the evolution strategy, in place of a proposer and a race."""
    return proposer == "evolution" and space.directions is not None


def plan_round(job: Job, state: State, islands: int, size: float, iteration_nanoseconds: float) -> Plan:
    frame_nanoseconds = iteration_nanoseconds * job.first_limit
    by_strategy = uses_strategy(job.space, job.proposer)
    basic = _strategy_round(frame_nanoseconds) if by_strategy else _racing_round(frame_nanoseconds, job.proposer)

    populations = _populations(job, islands)
    island_share = job.round / islands / basic.evaluations if job.round else populations / islands
    growth = size**_EVALUATIONS_BY_SIZE
    pool_factor = _AMPLE_GAIN / np.clip(state.gain, _AMPLE_GAIN / _LARGEST_POOL_FACTOR, _AMPLE_GAIN)
    if by_strategy:  # it has no pool to overfit
        pool_factor = 1.0

    an_island = max(1, int(basic.evaluations * island_share * growth * pool_factor**_EVALUATIONS_BY_POOL))
    if by_strategy and not job.round:
        an_island = max(an_island, _FEWEST_FOR_STRATEGY if state.round else _FEWEST_FOR_FIRST_STRATEGY)
    epochs = 1
    if islands > populations:
        an_epoch = _shortest_epoch(islands, frame_nanoseconds)
        most_epochs = int(np.clip(_EPOCHS_A_ROUND // islands, *_EPOCHS_AN_ISLAND))
        an_island = an_island if job.round else max(an_island, min(_WANTED_EPOCHS, most_epochs) * an_epoch)
        epochs = int(np.clip(an_island // an_epoch, 1, most_epochs))
    pool_size = int(basic.pool_size * size / growth * pool_factor)
    failing = int(_BANK_POOLS * pool_size / math.sqrt(pool_factor))
    if by_strategy and state.frozen and isinstance(job.code, QuantumCode):
        failing *= _QUANTUM_BANKS
    corrected = failing if state.frozen else _FIRST_BANK_POOLS * pool_size
    a_harvest = basic.harvest_nanoseconds * max(island_share, _LEAST_HARVEST_SHARE) * growth * math.sqrt(pool_factor)
    return Plan(
        islands=islands,
        populations=populations,
        epochs=epochs,
        evaluations=math.ceil(min(islands * an_island, _evaluations_left(job, state))),
        pool_size=pool_size,
        capacity=Capacity(failing, corrected),
        full_harvest=islands * a_harvest,
        harvest_tasks=max(_HARVEST_TASKS * populations, islands),
        winner_frames=_WINNER_NANOSECONDS * islands / populations / frame_nanoseconds,
    )


def _populations(job: Job, islands: int) -> int:
    return islands if uses_strategy(job.space, job.proposer) else min(islands, _MOST_POPULATIONS)


def _shortest_epoch(islands: int, frame_nanoseconds: float) -> int:
    """In evaluations."""
    nanoseconds = max(islands * _DRIVER_NANOSECONDS, _SHORTEST_EPOCH_NANOSECONDS)
    return max(_SMALLEST_EPOCH, int(nanoseconds / (_FRAMES_AN_EVALUATION * frame_nanoseconds)))


def _racing_round(frame_nanoseconds: float, proposer: str) -> _BasicRound:
    speed = _BASIC_FRAME_NANOSECONDS / frame_nanoseconds
    evaluations = np.clip(_BASIC_EVALUATIONS * speed**_EVALUATIONS_BY_SPEED, _FEWEST_EVALUATIONS, _MOST_EVALUATIONS)
    pool_size = np.clip(_BASIC_POOL * speed ** (1 - _EVALUATIONS_BY_SPEED), _SMALLEST_POOL, _BASIC_POOL)
    return _BasicRound(_OPTUNA_EVALUATIONS.get(proposer, evaluations), pool_size, _BASIC_HARVEST_NANOSECONDS)


def _strategy_round(frame_nanoseconds: float) -> _BasicRound:
    """Its evaluations all cost the same, and the harvest keeps pace with them."""
    an_evaluation = _STUCK_FRAMES_AN_EVALUATION * frame_nanoseconds
    evaluations = float(np.clip(_STRATEGY_NANOSECONDS / an_evaluation, _FEWEST_FOR_STRATEGY, _MOST_EVALUATIONS))
    return _BasicRound(evaluations, _STRATEGY_POOL, _STRATEGY_HARVEST * evaluations * an_evaluation)


def _evaluations_left(job: Job, state: State) -> float:
    share = 1 if state.frozen or job.stages == 1 else first_stage_budget(job)
    return job.evaluations * share - state.evaluations


def _grown(first: float, steps: float, largest: float) -> float:
    return float(first * _GROWTH ** min(steps, math.log(largest / first, _GROWTH)))
