"""From a job's choice to a proposer."""

from dataclasses import dataclass
from pathlib import Path

from ...executors._digest import digest
from ._evolution import Evolution
from ._proposer import Metrics, Proposer, ProposerFactory, RandomSearch, Round


def island_proposer(name: str, round: Round, population: int) -> Proposer:
    return Evolution(round, population) if name == "evolution" else RandomSearch(round)


@dataclass(frozen=True)
class ProposerChoice:
    """A built-in proposer's `name`, unless the user has their `own`. Optuna keeps its studies in `studies`."""

    name: str
    population: int
    own: ProposerFactory | None
    studies: Path

    @property
    def stays_in_driver(self) -> bool:
        return bool(self.own) or self.name in ("tpe", "nsga2")

    def make(self, round: Round, number: int, scorer: object, metrics: Metrics | None = None) -> Proposer:
        """For the round of this `number`. A stored study is resumed only if it had the same `scorer`."""
        if self.own:
            return self.own(round)
        if not self.stays_in_driver:
            return island_proposer(self.name, round, self.population)
        from ._optuna import OptunaProposer

        path = self.studies / f"round-{number:04}-{digest(scorer)[:8]}.journal"
        return OptunaProposer(round, self.name, self.population, path, metrics or {"loss": "minimize"})
