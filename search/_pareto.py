"""The Pareto front of single rules: FER against guaranteed weight against mean iterations."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..codes._code import Code
from ..core._arrays import Array
from ..decoding._cascade import Cascade
from ..decoding._decoder import ZERO, run_decoder
from ..decoding._patterns import Patterns
from ..evaluators._exhaustive import orbits_of
from ..evaluators._noise import draw_channel, stream
from ..evaluators._orbits import Orbits
from ..executors._executor import Result
from ._deadline import OutOfTime
from ._rounds import Search
from ._single import search_single
from ._workers import Workers
from .jobs._job import Job
from .jobs._state import State
from .jobs._store import FRONT
from .proposers._proposer import Metrics
from .scoring._breed import Proposals
from .scoring._race import Race
from .selection._pool import Pool
from .selection._supply import light_weights
from .spaces._space import cascade_of

_METRICS: Metrics = {"fer": "minimize", "guaranteed": "maximize", "mean_iterations": "minimize"}
_MOST_KEPT = 24  # rules of the front
_ROUND_SIZE = 0.5  # of the harvest that fills the bank; there is only one, and the user waits for it
_POOLS = 24  # the one pool is as large as so many of an island, since the whole run would overfit a small one
_ITERATION_FRAMES = 8192  # for the mean iterations, to about a percent
_PART = 30_000  # orbits at a time; most rules fail in the first part


@dataclass(frozen=True)
class ThreeScores:
    """Rows of (FER, −guaranteed weight, mean iterations), where the FER is the loss of the `race`."""

    race: Race
    noise: Patterns
    orbits: Orbits
    weight: int

    def __call__(self, batch: Proposals) -> Result:
        race = self.race
        cascades = [Cascade([race.space.stage(genome, race.limit)]) for genome in batch.genomes]
        fers = race(Proposals(batch.genomes))["losses"]
        guarantees = [-self._guaranteed(cascade) for cascade in cascades]
        iterations = [run_decoder(cascade, race.code, self.noise).iterations.mean() for cascade in cascades]
        return {"losses": np.c_[fers, guarantees, iterations]}

    def _guaranteed(self, cascade: Cascade) -> int:
        for weight in range(1, self.weight + 1):
            for part in self.orbits.parts(weight, _PART):
                patterns = Patterns.of_rows(self.orbits.representatives(part, weight)[0])
                if (run_decoder(cascade, self.race.code, patterns).status != ZERO).any():
                    return weight - 1
        return self.weight


def top_weight(code: Code, orbits: Orbits, guarantee: int) -> int:
    """The weight up to which guarantees are told apart."""
    return guarantee or max(1, light_weights(code.n, orbits))


def search_front(job: Job, workers: Workers, start: State, folder: Path) -> State:
    """The front goes to its own folder, and its lowest FER is the run's decoder."""
    code = workers.code
    try:
        prepared = Search(job, workers).prepare(start, 1, _ROUND_SIZE)
    except OutOfTime:
        return start
    snapshot, supply, plan = prepared.snapshot, prepared.supply, prepared.plan
    bank, rng = snapshot.bank, np.random.default_rng(stream(supply.key, "pool"))
    chances = (supply.probabilities[0] / np.maximum(bank.drawn, 1))[bank.sample.strata] * bank.sample.copies
    costs = np.outer(chances, [1, 1, 0])  # so the loss is the FER
    pool = Pool.sample(snapshot.frames_at, costs, snapshot.costs(0).priority, _POOLS * plan.pool_size, rng)
    race = Race(code, job.space, pool, job.first_limit)
    noise = draw_channel(code.n, job.alphas[0], _ITERATION_FRAMES, stream(supply.key, "iterations"))
    orbits = orbits_of(code, cascade_of(job.space, start.genomes, start.limits))
    scorer = ThreeScores(race, noise, orbits, top_weight(code, orbits, job.guarantee))
    state, breeding = search_single(job, start, scorer, workers.executor, workers.log, _METRICS)

    genomes, losses = breeding.genomes(list(breeding.losses)), np.reshape(list(breeding.losses.values()), (-1, 3))
    if len(start.migrants):  # a front that was found before competes, however small the budget
        genomes, losses = np.r_[genomes, start.migrants], np.r_[losses, scorer(Proposals(start.migrants))["losses"]]
    front = genomes[non_dominated(losses)]
    spread = np.unique(np.linspace(0, len(front) - 1, _MOST_KEPT).round().astype(int))
    for old in (folder / FRONT).glob("*.json"):
        old.unlink()
    for index, genome in enumerate(front[spread]):
        cascade_of(job.space, genome[None], state.limits, f"{job.name}-{index:02}").save(
            folder / FRONT / f"{index:02}.json"
        )
    return state


def non_dominated(losses: Array) -> list[int]:
    """The rows that no other equals or beats in every column, in lexicographic order; of equal rows, the first."""
    front: list[int] = []
    for row in np.lexsort(losses.T[::-1]).tolist():
        if not (losses[front] <= losses[row]).all(1).any():
            front.append(row)
    return front
