"""Breeding under a fixed loss: ask a proposer for genomes, have them scored, and tell it the losses."""

import math
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core._arrays import Array
from ...core._errors import InputError
from ...executors._executor import Executor, Result
from ..proposers._elite import Elite
from ..proposers._proposer import Proposer, keys_of
from ..spaces._space import RuleSpace

BATCHES_IN_FLIGHT = 4  # for a proposer in the driver, so that the workers score while it proposes
DRIVER_GENERATIONS = 14  # of its round; a generation is all batches in flight
_MOST_REPEATS = 3000  # proposals in a row that are all known: the proposer has nothing new


@dataclass(frozen=True)
class Proposals:
    """Genomes to score. A loss above `cutoff` need only be estimated, from a comparison with the best rule so far."""

    genomes: Array
    cutoff: float = math.inf
    leader_loss: float = math.inf
    leader_costs: Array | None = None  # on each frame


# Its result has "losses": an item, or for a Pareto front a row, for each genome. A new leader adds "leader_costs".
Scorer = Callable[[Proposals], Result]
Scoring = Callable[[Iterator[Proposals]], Generator[Result, None, None]]


def scoring_here(scorer: Scorer) -> Scoring:
    return lambda batches: (scorer(batch) for batch in batches)


def scoring_on(executor: Executor, scorer: Scorer, parts: int) -> Scoring:
    """Each batch as `parts` tasks. The same number of batches is in flight on any workers, so the outcome is too."""

    def scoring(batches: Iterator[Proposals]) -> Generator[Result, None, None]:
        tasks = (
            Proposals(genomes, batch.cutoff, batch.leader_loss, batch.leader_costs)
            for batch in batches
            for genomes in np.array_split(batch.genomes, parts)
        )
        with closing(executor.map(_score, (scorer,), tasks, window=(BATCHES_IN_FLIGHT - 1) * parts + 1)) as results:
            for pieces in zip(*[results] * parts, strict=True):
                scored = [piece for piece in pieces if len(piece["losses"])] or pieces
                leader = min(scored, key=lambda piece: piece["losses"].min(initial=math.inf))
                yield leader | {"losses": np.concatenate([piece["losses"] for piece in scored])}

    return scoring


def _score(scorer: Scorer, batch: Proposals) -> Result:
    return scorer(batch)


@dataclass(frozen=True)
class Scored:
    """Genomes with their losses, the best first, and what the best one costs on each frame of the pool."""

    genomes: Array
    losses: Array
    leader_costs: Array


class Breeding:
    """A proposer at work. `losses` has every genome's, by its bytes, so none is scored twice; `elite` has the best.

    It goes on from the `scored` genomes, if there are any, or from those of a resumed Optuna study.
    """

    def __init__(self, proposer: Proposer, space: RuleSpace, population: int, scored: Scored | None = None) -> None:
        self._proposer, self._space, self._population = proposer, space, population
        self.losses: dict[bytes, float | list[float]] = {}
        self.elite = Elite(population, len(space.allowed), space.niche)
        self._leader_loss = math.inf
        self._leader_costs: Array | None = None
        self._inherited = 0
        genomes, losses = getattr(proposer, "earlier", np.zeros((2, 0)))
        if len(genomes):
            self._add(keys_of(genomes), losses if losses.shape[1] > 1 else losses[:, 0])
        if scored:
            self._add(keys_of(scored.genomes), scored.losses)
            self._leader_loss, self._leader_costs = float(scored.losses[0]), scored.leader_costs
            self._inherited = len(self.losses)

    @property
    def evaluations(self) -> int:
        """The genomes that have a loss, apart from those that came `scored`."""
        return len(self.losses) - self._inherited

    def run(self, scoring: Scoring, evaluations: float, batch_size: int, is_over: Callable[[], bool]) -> None:
        """Go on until it has so many `evaluations`, or `is_over`, which is asked after each batch."""
        asked: deque[tuple[Array, list[bytes], list[bytes]]] = deque()
        wanted = evaluations + self._inherited

        def batches() -> Iterator[Proposals]:
            seen, repeats = set(self.losses), 0
            while len(seen) < wanted and repeats < _MOST_REPEATS:
                # Until there is a cutoff every rule is scored in full, so those batches are small.
                size = batch_size if self.elite.cutoff < math.inf else min(batch_size, self._population)
                genomes = _checked(self._proposer.ask(int(min(size, wanted - len(seen)))), self._space, size)
                keys = keys_of(genomes)
                new = [key for key in dict.fromkeys(keys) if key not in seen]
                seen.update(new)
                repeats = 0 if new else repeats + len(keys)
                asked.append((genomes, keys, new))
                yield Proposals(self.genomes(new), self.elite.cutoff, self._leader_loss, self._leader_costs)

        with closing(scoring(batches())) as results:
            for result in results:
                genomes, keys, new = asked.popleft()
                if new:
                    self._add(new, result["losses"])
                if "leader_costs" in result and result["losses"].min() < self._leader_loss:
                    self._leader_loss, self._leader_costs = float(result["losses"].min()), result["leader_costs"]
                self._proposer.tell(genomes, np.array([self.losses[key] for key in keys]))
                if is_over():
                    break

    def best(self) -> Scored:
        """The leader's costs are empty if it comes from a resumed study."""
        leader_costs = np.zeros(0) if self._leader_costs is None else self._leader_costs
        return Scored(self.elite.genomes, self.elite.losses, leader_costs)

    def genomes(self, keys: list[bytes]) -> Array:
        return np.frombuffer(bytearray().join(keys), np.uint8).reshape(len(keys), len(self._space.allowed))

    def _add(self, keys: list[bytes], losses: Array) -> None:
        self.losses.update(zip(keys, losses.tolist(), strict=True))
        self.elite.add(self.genomes(keys), losses if losses.ndim == 1 else losses[:, 0])


def _checked(proposed: ArrayLike, space: RuleSpace, count: int) -> Array:
    genomes, (genes, values) = np.asarray(proposed), space.allowed.shape
    if genomes.ndim != 2 or genomes.shape[1] != genes or not 0 < len(genomes) <= count:
        raise InputError(f"proposer: it gave an array of shape {genomes.shape}, not 1 to {count} rows of {genes} genes")
    if genomes.dtype.kind not in "iu" or genomes.min() < 0 or genomes.max() >= values:
        raise InputError(f"proposer: genes must be whole numbers from 0 to {values - 1}")
    genomes = np.ascontiguousarray(genomes, np.uint8)
    if not (allowed := space.allowed.ravel().take(genomes + values * np.arange(genes))).all():
        row, gene = np.argwhere(~allowed)[0]
        raise InputError(f"proposer: it set {space.names[gene]} to {genomes[row, gene]}, which the job does not allow")
    return genomes
