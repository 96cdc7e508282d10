"""Searches for one rule under a loss that never changes: trapping sets, or the user's own function."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from ..core._arrays import Array
from ..decoding._stage import Stage
from ..evaluators.trapping._score import trap_loss
from ._breed import Scores, breed_to_the_end
from ._context import Context
from ._scorers import Objective, OneByOne
from .jobs._job import Job
from .spaces._seeds import baseline_genomes, threshold_genomes


def loss_function(job: Job, objective: Objective | None) -> Callable[[Stage], float]:
    if objective:
        assert job.code is not None
        return partial(objective, job.code)
    assert job.traps is not None
    weight, max_nodes, girth, distance = (job.traps[key] for key in ("weight", "max_nodes", "girth", "min_distance"))
    return partial(trap_loss, weight=weight, max_nodes=max_nodes, girth=girth, min_distance=distance)


def first_parents(context: Context) -> Array:
    space = context.job.space
    return np.concatenate([baseline_genomes(space), threshold_genomes(space, context.rng("seeds"), 64)])


def search_single(context: Context, loss: Callable[[Stage], float]) -> None:
    """One round that lasts for the whole budget. The journal is its checkpoint."""
    job, state = context.job, context.state

    def improved(scores: Scores) -> None:
        state.genomes = scores.genomes()[:1]
        state.offer(0)
        context.doing = f"best loss {scores.best:.4g}"
        context.record("improved", {"loss": scores.best if math.isfinite(scores.best) else None})

    scorer = OneByOne(loss, job.space, job.first_limit)
    proposer = context.proposer(scorer, first_parents(context), np.ones(len(job.space.allowed)))
    breed_to_the_end(context, proposer, scorer, improved)
