"""A round of breeding: ask a proposer for genomes, score them on the workers, and tell it the losses."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import closing

import numpy as np
from numpy.typing import ArrayLike

from ..core._arrays import Array
from ..core._errors import InputError
from ._context import Context
from ._effort import IN_FLIGHT, slow_batch
from ._scorers import Batch, Scorer, score
from .proposers._elite import Elite
from .proposers._proposer import Proposer
from .spaces._table import Space

_STALE = 3000  # proposals in a row that are all known: the proposer has nothing new


class Scores:
    """Every genome of the round with its loss, so that none is evaluated twice, and the best few of them."""

    def __init__(self, keep: int, genes: int) -> None:
        self.known: dict[bytes, float | list[float] | None] = {}  # None while it is being evaluated
        self.elite = Elite(keep, genes)
        self.pace: Array | None = None

    def add(self, keys: list[bytes], losses: Array) -> None:
        self.known.update(zip(keys, losses.tolist(), strict=True))
        self.elite.add(as_genomes(keys), losses if losses.ndim == 1 else losses[:, 0])

    @property
    def best(self) -> float:
        return float(self.elite.losses.min(initial=math.inf))

    def genomes(self) -> Array:
        """The best, in order."""
        return self.elite.genomes


def as_genomes(keys: list[bytes]) -> Array:
    return np.frombuffer(bytearray().join(keys), np.uint8).reshape(len(keys), -1 if keys else 0)


def breed(
    context: Context,
    proposer: Proposer,
    scorer: Scorer,
    size: float,
    count: int,
    improved: Callable[[Scores], None] | None = None,
    parts: int | None = None,
) -> Scores:
    """Evaluate `size` new genomes, or as many as the budget allows, in batches of `count`.

    A fixed number of batches is in flight, so the outcome does not depend on the workers. Each is cut into `parts`
    tasks, by default just enough to keep the workers busy: the longer a task, the fuller its lanes.
    """
    parts = parts or min(count, math.ceil(context.executor.workers / 2))
    job, scores = context.job, Scores(context.job.population, len(context.job.space.allowed))
    if (earlier := getattr(proposer, "earlier", None)) and len(earlier[0]):  # a resumed Optuna study
        rows = {genome.tobytes(): row for row, genome in enumerate(earlier[0])}
        losses = earlier[1][list(rows.values())]
        scores.add(list(rows), losses if job.pareto else losses[:, 0])
        context.state.evaluations += len(rows)
        if improved:  # the whole run is this round, and its history is not replayed
            context.restore_history()
            improved(scores)
    size = min(size, len(scores.known) + job.evaluations - context.state.evaluations)
    asked: deque[tuple[Array, list[bytes], list[bytes]]] = deque()

    def batches() -> Iterator[Batch]:
        stale = 0
        while len(scores.known) < size and stale < _STALE and (not scores.known or not context.out_of_time()):
            genomes = _checked(proposer.ask(int(min(count, size - len(scores.known)))), job.space, count)
            keys = genomes.view(f"V{genomes.shape[1]}").ravel().tolist()
            new = [key for key in dict.fromkeys(keys) if key not in scores.known]
            scores.known.update(dict.fromkeys(new))
            stale = 0 if new else stale + len(keys)
            asked.append((genomes, keys, new))
            # The pace must be that of the best rule, which a resumed study does not know.
            bar = math.inf if scores.pace is None else scores.elite.bar
            cuts = np.array_split(as_genomes(new).reshape(-1, genomes.shape[1]), parts)
            yield from [Batch(cut, bar, scores.pace, paced) for cut in cuts]

    # With this window, a batch is asked for just after the whole of the one IN_FLIGHT before it has been told.
    paced, window = math.inf, (IN_FLIGHT - 1) * parts + 1
    with closing(context.executor.map(score, (scorer,), batches(), window=window)) as results:
        for pieces in zip(*[results] * parts, strict=True):
            genomes, keys, new = asked.popleft()
            before = scores.best
            if new:
                scores.add(new, np.concatenate([piece["losses"] for piece in pieces if len(piece["losses"])]))
            for piece in pieces:
                if "pace" in piece and (loss := float(piece["losses"].min())) < paced:
                    scores.pace, paced = piece["pace"], loss
            proposer.tell(genomes, np.array([scores.known[key] for key in keys]))
            context.state.evaluations += len(new)
            if improved and scores.best < before:
                improved(scores)
            context.tick()
    return scores


def breed_to_the_end(
    context: Context, proposer: Proposer, scorer: Scorer, improved: Callable[[Scores], None]
) -> Scores:
    """One round for the whole budget. Only the journal saves it, so its tasks must not depend on the workers."""
    count = slow_batch(context.job)
    return breed(context, proposer, scorer, math.inf, count, improved, parts=count // 3)


def _checked(proposed: ArrayLike, space: Space, count: int) -> Array:
    genomes, genes = np.asarray(proposed), len(space.allowed)
    if genomes.ndim != 2 or genomes.shape[1] != genes or not 0 < len(genomes) <= count:
        raise InputError(f"proposer: it gave an array of shape {genomes.shape}, not 1 to {count} rows of {genes} genes")
    if genomes.dtype.kind not in "iu" or genomes.min() < 0 or genomes.max() > 3:
        raise InputError("proposer: genes must be whole numbers from 0 to 3")
    genomes = np.ascontiguousarray(genomes, np.uint8)
    if not (allowed := np.packbits(space.allowed, axis=1, bitorder="little").T >> genomes & 1).all():
        row, gene = np.argwhere(allowed == 0)[0]
        raise InputError(f"proposer: it set {space.names[gene]} to {genomes[row, gene]}, which the job does not allow")
    return genomes


def settle(context: Context, scorer: Scorer, finalists: Array) -> tuple[Array, Array]:
    """Score a few genomes in full. Returns the best, the earliest on a tie, and all the losses."""
    keys = [genome.tobytes() for genome in finalists]
    distinct = list(dict.fromkeys(keys))
    results = context.executor.map(score, (scorer,), [Batch(as_genomes([key])) for key in distinct])
    loss_of = {key: result["losses"][0] for key, result in zip(distinct, results, strict=True)}
    losses = np.array([loss_of[key] for key in keys])
    return finalists[losses.argmin()], losses
