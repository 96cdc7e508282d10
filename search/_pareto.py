"""The Pareto front of single rules: FER against guaranteed weight against mean iterations."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..core._arrays import Array
from ..decoding._cascade import Cascade
from ..decoding._decoder import (
    ZERO,
    run_decoder,
)
from ..decoding._patterns import Patterns
from ..evaluators._exhaustive import orbits_of
from ..evaluators._noise import draw_channel
from ..evaluators._orbits import Orbits
from ..executors._executor import Result
from ._breed import Scores, as_genomes, breed_to_the_end
from ._context import Context, OutOfTime
from ._effort import effort
from ._race import Race
from ._scorers import Batch
from ._single import first_parents
from .jobs._store import FRONT
from .proposers._proposer import Metrics
from .selection._first_stage import training_pools
from .selection._harvest import light_weights

_METRICS: Metrics = {"fer": "minimize", "guaranteed": "maximize", "mean_iterations": "minimize"}
_MOST_KEPT = 24


@dataclass(frozen=True)
class ThreeScores:
    """Rows of (FER, −guaranteed weight, mean iterations). `race` gives a loss that is the FER over `scale`."""

    race: Race
    scale: float
    noise: Patterns
    orbits: Orbits
    weight: int

    def __call__(self, batch: Batch) -> Result:
        race = self.race
        cascades = [Cascade([race.space.stage(genome, race.limit)]) for genome in batch.genomes]
        fers = race(Batch(batch.genomes))["losses"] * self.scale
        guarantees = [-self._guaranteed(cascade) for cascade in cascades]
        iterations = [run_decoder(cascade, race.code, self.noise).iterations.mean() for cascade in cascades]
        return {"losses": np.c_[fers, guarantees, iterations]}

    def _guaranteed(self, cascade: Cascade) -> int:
        for weight in range(1, self.weight + 1):
            for part in self.orbits.parts(weight, 30_000):
                patterns = Patterns.of_rows(self.orbits.representatives(part, weight)[0])
                if (run_decoder(cascade, self.race.code, patterns).status != ZERO).any():
                    return weight - 1
        return self.weight


def top_weight(context: Context) -> int:
    """The weight up to which guarantees are told apart."""
    return context.job.guarantee or max(1, light_weights(context.code, context.cascade()))


def search_front(context: Context) -> None:
    """One study for the whole budget. The front goes to its own folder, and its lowest FER is the run's decoder."""
    job, state, code = context.job, context.state, context.code

    def improved(scores: Scores) -> None:
        state.genomes = scores.genomes()[:1]
        state.offer(0)
        context.record("improved", {"fer": scores.best})

    with suppress(OutOfTime):
        context.doing = "Pareto front"
        (_, pool), scale, _ = training_pools(context, effort(context, 0.5))
        noise = draw_channel(code.n, job.alphas[0], 8192, context.key("iterations"))
        race = Race(code, job.space, pool, job.first_limit)
        scorer = ThreeScores(race, scale, noise, orbits_of(code, context.cascade()), top_weight(context))
        proposer = context.proposer(scorer, first_parents(context), np.ones(len(job.space.allowed)), _METRICS)
        known = breed_to_the_end(context, proposer, scorer, improved).known
        front = as_genomes(list(known))[non_dominated(np.array(list(known.values())))]
        spread = np.unique(np.linspace(0, len(front) - 1, _MOST_KEPT).round().astype(int))
        for old in (context.folder / FRONT).glob("*.json"):
            old.unlink()
        for index, genome in enumerate(front[spread]):
            cascade = job.space._cascade(genome[None], state.limits)
            replace(cascade, name=f"{job.name}-{index:02}").save(context.folder / FRONT / f"{index:02}.json")


def non_dominated(losses: Array) -> list[int]:
    """The rows that no other equals or beats in every column, in lexicographic order; of equal rows, the first."""
    front: list[int] = []
    for row in np.lexsort(losses.T[::-1]).tolist():
        if not (losses[front] <= losses[row]).all(1).any():
            front.append(row)
    return front
