"""How much work a round does, and on which error weights. Effort grows with the run, and never looks at the clock."""

from dataclasses import dataclass

import numpy as np

from ..codes._code import graph_of
from ..core._arrays import Array
from ..decoding._patterns import Patterns
from ..decoding._stage import table_rule
from ..decoding.table._reference import count_checks, stage_steps
from ..decoding.table._rule import count_triples
from ..evaluators._noise import weight_probabilities
from ._context import Context
from .jobs._job import Job

_ROUND, _POOL = 8000, 350  # rules and patterns, for qc768
_OPTUNA_ROUND = {"tpe": 200, "nsga2": 1000}
_AMPLE_GAIN = 0.35
_GENERATIONS = 14  # a round of the basic size has so many steps of selection; smaller batches would starve Ray
IN_FLIGHT = 4  # batches
_LARGEST_BATCH = 16_384


@dataclass(frozen=True)
class Effort:
    evaluations: int
    batch: int  # rules asked for at a time
    pool: int  # patterns to breed on
    harvest: float  # frames × iterations to spend on fresh patterns


def effort(context: Context, growth: float) -> Effort:
    """`growth` is 1 for a round of about three core-seconds. Breeding grows faster than the pool."""
    job, edges = context.job, len(graph_of(context.code).checks)
    speed = 2304 * 16 / (edges * (job.space.gamma + 1) ** 2)  # against qc768
    rules = _OPTUNA_ROUND.get(job.proposer) or np.clip(_ROUND * speed**0.75, 1500, 50_000)
    rules = job.round or rules
    # When even the best rule corrects few patterns, telling rules apart takes more of them.
    sharper = float(np.clip(_AMPLE_GAIN / max(context.state.gain, 1e-3), 1, 5))
    return Effort(
        evaluations=max(1, int(rules * growth**0.7 / sharper**0.6)),
        batch=int(np.clip(rules / sharper**0.8 / (IN_FLIGHT * _GENERATIONS), 1, _LARGEST_BATCH)),
        pool=int(np.clip(_POOL * speed**0.25, _POOL / 2, _POOL) * growth**0.3 * sharper),
        harvest=2e7 * speed * growth * sharper**0.6,
    )


def slow_batch(job: Job) -> int:
    """The batch for a search of one endless round, whose rules are scored one by one."""
    return int(np.clip((job.round or 0) / (IN_FLIGHT * _GENERATIONS), 12, _LARGEST_BATCH))


def probabilities(context: Context) -> Array:
    """A row for each α of the job, with the probability of each weight; for a guarantee alone, one flat row."""
    job, n = context.job, context.code.n
    if not job.alphas:
        return np.array([(np.arange(n + 1) <= job.guarantee) / job.guarantee])
    return np.array([weight_probabilities(n, min(0.5, alpha * context.state.heat)) for alpha in job.alphas])


def focus(context: Context, genome: Array, limit: int, failing: Patterns) -> Array:
    """A weight for each gene, which grows with the visits to its cell while this rule decodes a few hard patterns."""
    code, space = context.code, context.job.space
    stage, checks = space.stage(genome, min(limit, 8)), graph_of(code).checks.reshape(code.n, space.gamma)
    visits = np.zeros(table_rule(stage).table.shape)
    for word in failing.between(0, 4).words(code.n):
        for step in stage_steps(code, stage, word):
            cells = np.ravel_multi_index((step.states, *count_checks(checks, step.unsatisfied, step.new)), visits.shape)
            visits.ravel()[np.unique(cells)] += 1
    by_gene = (visits[:2] + visits[:1:-1])[:, *count_triples(space.gamma).T].ravel()
    return np.append(0.3 + np.minimum(by_gene, 4) / 4, [1, 1])
