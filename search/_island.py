"""Populations, and the islands that breed them.

A population seeks a rule for one place in the cascade, on one pool of frames. An island is one core's worth of that
work. With few islands, each has a population to itself, and breeds it in one task. Many islands share a few populations
instead, because on their own they would all repeat the same early steps. They then work in epochs: short tasks, each of
which starts from the best rules that any island of its population has found so far.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..codes._code import Code
from ..core._arrays import Array
from ..evaluators._noise import stream
from ..executors._executor import Result
from ._deadline import Deadline
from ._race import Race
from ._schedule import uses_strategy
from ._strategy import breed_by_strategy
from .jobs._job import Job
from .proposers._breed import Breeding, Scored, scoring_here
from .proposers._choice import island_proposer
from .proposers._elite import Elite
from .proposers._proposer import Round
from .selection._loss import AN_ITERATION
from .selection._pool import Pool
from .selection._snapshot import Snapshot
from .spaces._space import RuleSpace

_GENERATIONS = 24  # of an epoch, if its batches are then large enough
_SMALLEST_BATCH = 64  # it must fill the vector lanes
_KNOWN_PARENTS = 0.25  # the most of its evaluations that an island spends on rules of earlier rounds
_FEWEST_MEMBERS = 2  # of an epoch
_EMIGRANTS = 8  # that a population passes on to later rounds
_MIGRANTS = 500  # kept in all

_STRATEGY_POOL = 8192  # frames; the strategy only draws mini-batches from its pool, so a large one costs no time
_POOL_BITS = 1 << 27  # but memory: a soft frame takes a byte a bit
_STRATEGY_PARENTS = 32  # it only chooses where to start, so a few do
_STRATEGY_SEEDS = 96
_STARTS = 8  # seeds that it descends from at first, since they lie in many basins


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
    """A task: score `evaluations` new genomes for a population, or as many as there is time for."""

    goal: Goal
    proposer: str
    population_size: int
    parents: Array  # to be scored first, unless they are among the `scored`
    seeds: int  # further parents, drawn afresh
    scored: Scored | None  # the population's best so far
    evaluations: int
    key: int
    anneal: bool  # for the evolution strategy

    def __call__(self, code: Code, space: RuleSpace, snapshot: Snapshot, deadline: Deadline) -> Result:
        breed = self._by_strategy if uses_strategy(space, self.proposer) else self._by_proposer
        return breed(code, space, snapshot, deadline)

    def _by_strategy(self, code: Code, space: RuleSpace, snapshot: Snapshot, deadline: Deadline) -> Result:
        """The strategy only ranks its finalists, so their ranks stand in for losses."""
        rng = np.random.default_rng(self.key)
        seeds = space.seeds(rng, min(self.evaluations // 2, _STRATEGY_SEEDS))
        parents = np.concatenate([self.parents[:_STRATEGY_PARENTS], seeds])
        pool = replace(self.goal, pool_size=min(_STRATEGY_POOL, _POOL_BITS // code.n)).pool(space, snapshot)
        nothing_bred_yet = (self.parents == space.published()).all()
        starts = _STARTS if nothing_bred_yet else 1
        scored = 1  # at least a parent

        def go_on(children: int) -> bool:
            nonlocal scored
            if deadline.passed():
                return False
            scored += children
            return True

        finalists = breed_by_strategy(
            code, space, pool, self.goal.limit, parents, self.evaluations, rng, starts, self.anneal, go_on
        )
        ranked = Scored(finalists, np.arange(len(finalists), dtype=float), leader_costs=np.zeros(0))
        return {**vars(ranked), "evaluations": np.array(scored if deadline.passed() else self.evaluations)}

    def _by_proposer(self, code: Code, space: RuleSpace, snapshot: Snapshot, deadline: Deadline) -> Result:
        race = self.goal.race(code, space, snapshot)
        proposer = island_proposer(self.proposer, self.round(race), self.population_size)
        breeding = Breeding(proposer, space, self.population_size, self.scored)
        batch_size = max(self.evaluations // _GENERATIONS, _SMALLEST_BATCH)
        breeding.run(scoring_here(race), self.evaluations, batch_size, deadline.passed)
        return self.result(breeding)

    def round(self, race: Race) -> Round:
        """What its proposer starts from."""
        space, rng = race.space, np.random.default_rng(self.key)
        parents = np.concatenate([self.parents, space.seeds(rng, self.seeds)])
        return Round(space=space, rng=rng, parents=parents, focus=space.focus(race.code, parents[0], race.pool.frames))

    def result(self, breeding: Breeding) -> Result:
        return {**vars(breeding.best()), "evaluations": np.array(breeding.evaluations)}


class Population:
    """In the driver: it hands out epochs, and merges their results."""

    def __init__(self, goal: Goal, job: Job, known: Array, seed_share: float) -> None:
        """`known` are good genomes of earlier rounds, the most promising first."""
        self.goal = goal
        self.evaluations = 0
        self._job, self._known, self._seed_share = job, known, seed_share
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
        job = self._job
        anneal = bool(job.alphas)  # a guarantee's last patterns yield to other rules, not to more precise ones
        # An epoch races no rule until it has all its members. So it has only its share of them, or its parents.
        members = min(max(math.ceil(job.population / islands), len(parents), _FEWEST_MEMBERS), job.population)
        return Epoch(self.goal, job.proposer, members, parents, seeds, scored, evaluations, key, anneal)

    def merge(self, result: Result) -> None:
        """Take in what an epoch returned."""
        self.evaluations += int(result["evaluations"])
        found = Scored(result["genomes"], result["losses"], result["leader_costs"])
        if self._best:
            elite = Elite(self._job.population, found.genomes.shape[1], self._job.space.niche)
            elite.add(self._best.genomes, self._best.losses)
            elite.add(found.genomes, found.losses)
            leader = found if found.losses[0] <= self._best.losses[0] else self._best
            found = Scored(elite.genomes, elite.losses, leader.leader_costs)
        self._best = found


def make_populations(
    job: Job, goals: Sequence[Goal], cascade: Array, migrants: Array, seed_share: float
) -> list[Population]:
    """Each knows the stage that it may replace, some of the migrants, the other stages and the published rules.

    The more populations, the fewer migrants each gets, so that they do not all climb the same hill.
    """
    populations = []
    for goal in goals:
        rng = np.random.default_rng(stream(goal.key, "migration"))
        immigrants = migrants[rng.random(len(migrants)) < 1 / math.sqrt(len(goals))]
        known = np.concatenate([cascade[goal.stage : goal.stage + 1], immigrants, cascade, job.space.published()])
        populations.append(Population(goal, job, known, seed_share))
    return populations


def after_migration(migrants: Array, populations: Sequence[Population], niche: int) -> Array:
    """Every population's best genome, then every population's second best, and so on, before the earlier migrants."""
    emigrants = [each.genomes[rank : rank + 1] for rank in range(_EMIGRANTS) for each in populations]
    genomes = np.concatenate([*emigrants, migrants])
    kept = Elite(_MIGRANTS, migrants.shape[1], niche // 2)
    kept.add(genomes, np.arange(len(genomes), dtype=float))
    return kept.genomes
