"""Populations, the islands that breed them, and their epochs.

A population seeks a rule for one place in the cascade, on one pool of frames. An island is one core's worth of that
work. With few islands, each has a population to itself, and breeds it in one task. Many islands share a few populations
instead, because on their own they would all repeat the same early steps. They then work in epochs: short tasks, each of
which starts from the best rules that any island of its population has found so far.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..codes._code import Code
from ..core._arrays import Array
from ..evaluators._noise import stream
from ..executors._executor import Result
from ._deadline import Deadline
from .proposers._elite import Elite
from .proposers._kinds import ProposerKind
from .proposers._proposer import Assignment, Averaging, Round
from .scoring._breed import Breeding, Scored, scoring_here
from .scoring._mini_batches import MiniBatches, mini_batch_pool_size
from .scoring._race import Race
from .selection._loss import AN_ITERATION
from .selection._pool import Pool
from .selection._snapshot import Snapshot
from .spaces._space import RuleSpace

_MOST_POPULATIONS = 4  # more would only repeat each other's steps
_EPOCHS = 6  # of an island that shares its population; a round gains more from generations than from their children
_SHORTEST_EPOCH_NANOSECONDS = 128e6  # in a shorter one, setting up the pool would take much of the time
_SMALLEST_EPOCH = 8  # evaluations; fewer would leave most vector lanes idle
_GENERATIONS = 24  # of an epoch, if its batches are then large enough
_SMALLEST_BATCH = 64  # it must fill the vector lanes
_KNOWN_PARENTS = 0.25  # the most of its evaluations that an island spends on rules of earlier rounds
_FEWEST_MEMBERS = 2  # of an epoch


def population_count(proposer: ProposerKind, islands: int) -> int:
    """Losses on mini-batches do not compare between tasks, so such islands cannot share a population."""
    return islands if proposer.mini_batches else min(islands, _MOST_POPULATIONS)


def shortest_epoch(evaluation_nanoseconds: float) -> int:
    """In evaluations."""
    return max(_SMALLEST_EPOCH, int(_SHORTEST_EPOCH_NANOSECONDS / evaluation_nanoseconds))


@dataclass(frozen=True)
class Epochs:
    """How a round's evaluations are divided. The islands are dealt out to the populations in turn."""

    evaluations: int
    islands: int
    populations: int
    shortest: int  # evaluations

    @property
    def count(self) -> int:
        """Of each island."""
        if self.islands == self.populations:
            return 1
        return int(np.clip(self.evaluations // self.islands // self.shortest, 1, _EPOCHS))

    def islands_of(self, population: int) -> int:
        return len(range(population, self.islands, self.populations))

    def of_each_island(self, number: int) -> Iterator[tuple[int, int]]:
        """The population and the evaluations of every island's epoch of this number."""
        total = self.islands * self.count
        for island in range(self.islands):
            later_epochs = total - 1 - (number * self.islands + island)
            if evaluations := (self.evaluations + later_epochs) // total:
                yield island % self.populations, evaluations


@dataclass(frozen=True)
class Goal:
    """What a population breeds for, and on."""

    stage: int  # of the cascade; it may be one past the last
    limit: int  # of that stage's iterations
    pool_size: int
    key: int  # of the pool's random stream

    def race(self, code: Code, space: RuleSpace, snapshot: Snapshot) -> Race:
        return Race(code, space, self.pool(space, snapshot), self.limit)

    def pool(self, space: RuleSpace, snapshot: Snapshot) -> Pool:
        """Besides its failures, a rule pays a little for each iteration. That gives a slope where failures are rare."""
        costs, priority = snapshot.costs(self.stage)
        costs[:, AN_ITERATION] += space.iteration_slope * priority / self.limit
        return Pool.sample(snapshot.frames_at, costs, priority, self.pool_size, np.random.default_rng(self.key))


@dataclass(frozen=True)
class Epoch:
    """A task: score `evaluations` genomes for a population, or as many as there is time for."""

    goal: Goal
    proposer: ProposerKind
    members: int
    parents: Array  # to be scored first, unless they are among the `scored`
    seeds: int  # further parents, drawn afresh
    scored: Scored | None  # the population's best so far
    evaluations: int
    key: int

    def __call__(self, code: Code, space: RuleSpace, snapshot: Snapshot, deadline: Deadline) -> Result:
        breed = self._on_mini_batches if self.proposer.mini_batches else self._in_a_race
        return breed(code, space, snapshot, deadline)

    def _in_a_race(self, code: Code, space: RuleSpace, snapshot: Snapshot, deadline: Deadline) -> Result:
        race = self.goal.race(code, space, snapshot)
        proposer = self.proposer.make(self.round(code, space, race.pool), Assignment(self.members, self.evaluations))
        breeding = Breeding(proposer, space, self.members, self.scored)
        batch_size = max(self.evaluations // _GENERATIONS, _SMALLEST_BATCH)
        breeding.run(scoring_here(race), self.evaluations, batch_size, deadline.passed)
        return epoch_result(breeding.best(), breeding.evaluations)

    def _on_mini_batches(self, code: Code, space: RuleSpace, snapshot: Snapshot, deadline: Deadline) -> Result:
        """The finalists' ranks stand in for losses."""
        pool = replace(self.goal, pool_size=mini_batch_pool_size(code.n)).pool(space, snapshot)
        round = self.round(code, space, pool)
        batches = MiniBatches(code, space, pool, self.goal.limit, round.rng)
        proposer = self.proposer.make(round, Assignment(self.members, self.evaluations, batches.effective_frames))
        assert isinstance(proposer, Averaging)
        evaluations = batches.serve(proposer, self.evaluations, deadline.passed)
        finalists = proposer.finalists()
        return epoch_result(Scored(finalists, np.arange(len(finalists), dtype=float), np.zeros(0)), evaluations)

    def round(self, code: Code, space: RuleSpace, pool: Pool) -> Round:
        """What its proposer starts from."""
        rng = np.random.default_rng(self.key)
        parents = np.concatenate([self.parents, space.seeds(rng, self.seeds)])
        return Round(space=space, rng=rng, parents=parents, focus=space.focus(code, parents[0], pool.frames))


def epoch_result(best: Scored, evaluations: int) -> Result:
    return {**vars(best), "evaluations": np.array(evaluations)}


class Population:
    """In the driver: it hands out epochs, and merges their results."""

    def __init__(self, goal: Goal, proposer: ProposerKind, size: int, niche: int, known: Array, early: bool) -> None:
        """`known` are good genomes of earlier rounds, the most promising first. `early` rounds also draw seeds."""
        self.goal = goal
        self.evaluations = 0
        self._proposer, self._size, self._niche, self._known = proposer, size, niche, known
        self._seed_share = proposer.seed_share if early else 0
        self._best: Scored | None = None
        self._epochs = 0

    @property
    def genomes(self) -> Array:
        """The best first."""
        return self._best.genomes if self._best else self._known[:0]

    def next_epoch(self, evaluations: int, islands: int, epochs: int) -> Epoch:
        """Each of its `islands` has so many `epochs`.

        Their first ones share out the known genomes, and score all the seeds. Later ones start from the best so far.
        """
        number = self._epochs
        self._epochs += 1
        if self._best is None or number < islands:
            share = np.concatenate([self._known[:1], self._known[1 + number :: islands]])
            parents = share[: max(1, int(_KNOWN_PARENTS * evaluations))]
            seeds = min(int(self._seed_share * evaluations * epochs), evaluations)
            scored = None
        else:
            parents, seeds, scored = self._best.genomes, 0, self._best
        key = stream(self.goal.key, "epoch", number)
        # An epoch races no rule until it has all its members. So it has only its share of them, or its parents.
        members = min(max(math.ceil(self._size / islands), len(parents), _FEWEST_MEMBERS), self._size)
        return Epoch(self.goal, self._proposer, members, parents, seeds, scored, evaluations, key)

    def merge(self, result: Result) -> None:
        """Take in what an epoch returned."""
        self.evaluations += int(result["evaluations"])
        found = Scored(result["genomes"], result["losses"], result["leader_costs"])
        if self._best:
            elite = Elite(self._size, found.genomes.shape[1], self._niche)
            elite.add(self._best.genomes, self._best.losses)
            elite.add(found.genomes, found.losses)
            leader = found if found.losses[0] <= self._best.losses[0] else self._best
            found = Scored(elite.genomes, elite.losses, leader.leader_costs)
        self._best = found
