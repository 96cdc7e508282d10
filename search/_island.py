"""An island: a task that draws a pool from the bank, breeds rules on it for a second or more, and returns the best."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..codes._code import Code
from ..core._arrays import Array
from ..evaluators._noise import stream
from ..executors._executor import Result
from ._race import Race
from .proposers._breed import Batch, Breeding, scoring_here
from .proposers._choice import island_proposer
from .proposers._elite import Elite
from .proposers._proposer import Round
from .selection._pool import AN_ITERATION, IF_STUCK, Pool
from .selection._snapshot import Snapshot
from .spaces._space import RuleSpace

_GENERATIONS, _SMALLEST_BATCH = 24, 64  # a batch must fill the vector lanes
_FINALISTS, _CHECK_POOLS = 12, 8  # the best rules meet a second pool, so many times as large
_WINNERS, _EMIGRANTS, _MIGRANTS = 2, 8, 500  # of an island, to the selector and to later rounds; and all kept
_KNOWN_PARENTS = 0.25  # the most of its evaluations that an island spends on rules of earlier rounds


@dataclass(frozen=True)
class Island:
    """It breeds a rule for this `stage`, which may be one past the cascade's last, with `evaluations` genomes."""

    stage: int
    limit: int
    migrants: Array  # good genomes of earlier rounds, the best first
    seeds: float  # the part of its genomes that are parents drawn afresh
    evaluations: int
    pool: int  # patterns
    proposer: str
    population: int
    key: int

    def __call__(self, code: Code, space: RuleSpace, snapshot: Snapshot) -> Result:
        def breed(round: Round, race: Race) -> Breeding:
            breeding = Breeding(island_proposer(self.proposer, round, self.population), space, self.population)
            batch = max(self.evaluations // _GENERATIONS, _SMALLEST_BATCH)
            for _ in breeding.run(scoring_here(race), self.evaluations, batch):
                pass
            return breeding

        return self.run(code, space, snapshot, breed)

    def run(self, code: Code, space: RuleSpace, snapshot: Snapshot, breed: Callable[[Round, Race], Breeding]) -> Result:
        """ "genomes", the best first; "evaluations"; and "gain", the part of the pool that the best one corrects."""
        rng, patterns = np.random.default_rng(self.key), snapshot.bank.sample.patterns
        prices, priority = snapshot.prices(self.stage)
        prices[:, AN_ITERATION] += space.iteration_slope * priority / self.limit
        pool, check = (
            Pool.sample(patterns, prices, priority, size, rng) for size in (self.pool, _CHECK_POOLS * self.pool)
        )
        parents = self._parents(space, snapshot.genomes, rng)
        round = Round(space=space, rng=rng, parents=parents, focus=space.focus(code, parents[0], pool.patterns))
        breeding = breed(round, Race(code, space, pool, self.limit))
        finalists = breeding.elite.genomes[:_FINALISTS]
        losses = Race(code, space, check, self.limit)(Batch(finalists))["losses"]
        at_stake = prices[:, IF_STUCK].sum() + self.limit * prices[:, AN_ITERATION].sum()
        return {
            "genomes": finalists[np.argsort(losses, kind="stable")],
            "evaluations": np.array(len(breeding.losses)),
            "gain": np.array(1 - losses.min() / at_stake if at_stake else 1.0),
        }

    def _parents(self, space: RuleSpace, cascade: Array, rng: np.random.Generator) -> Array:
        known = np.concatenate([cascade[self.stage : self.stage + 1], self.migrants, cascade, space.published()])
        return np.concatenate(
            [
                known[: max(1, int(_KNOWN_PARENTS * self.evaluations))],
                space.seeds(rng, int(self.seeds * self.evaluations)),
            ]
        )


def make_islands(whole: Island, stages: list[int], limits: list[int]) -> list[Island]:
    """An island for each of the `stages`. They share the evaluations of `whole`, and each gets some of its migrants.

    The more islands, the fewer each gets, so that they do not all climb the same hill.
    """
    rng, count = np.random.default_rng(stream(whole.key, "migration")), len(stages)
    return [
        replace(
            whole,
            stage=stage,
            limit=limits[stage],
            migrants=whole.migrants[rng.random(len(whole.migrants)) < count**-0.5],
            evaluations=evaluations,
            key=stream(whole.key, "island", index),
        )
        for index, stage in enumerate(stages)
        if (evaluations := (whole.evaluations + index) // count)
    ]


def winners(islands: list[Island], results: list[Result]) -> tuple[Array, Array]:
    """The best genomes of each island, and the stage that each was bred for."""
    best = [got["genomes"][:_WINNERS] for got in results]
    return np.concatenate(best), np.repeat([island.stage for island in islands], [len(each) for each in best])


def after_migration(migrants: Array, results: list[Result], niche: int) -> Array:
    """Every island's best genome, then every island's second best, and so on, before the earlier migrants."""
    ranked = [got["genomes"][rank : rank + 1] for rank in range(_EMIGRANTS) for got in results]
    genomes, kept = np.concatenate([*ranked, migrants]), Elite(_MIGRANTS, migrants.shape[1], niche // 2)
    kept.add(genomes, np.arange(len(genomes), dtype=float))
    return kept.genomes
