"""The search for one rule under a loss that never changes: trapping sets, the user's own function, or a Pareto front.

It is one round for the whole budget, with the proposer in the driver: such losses are slow, so their tasks are long.
Only the journal saves that round, so its tasks must not depend on the workers.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..codes._code import Code
from ..core._errors import InputError
from ..decoding._stage import Stage
from ..evaluators._noise import stream
from ..evaluators.trapping._score import trap_loss
from ..executors._executor import Executor, Result
from .jobs._job import Job
from .jobs._log import RunLog
from .jobs._state import Action, State
from .proposers._proposer import Assignment, Metrics, Round
from .scoring._breed import BATCHES_IN_FLIGHT, DRIVER_GENERATIONS, Breeding, Proposals, Scorer, scoring_on
from .spaces._space import RuleSpace

Objective = Callable[[Code, Stage], float]
_SEEDS = 64  # random parents; a slow loss allows no more
_RULES_A_TASK = 3  # few, as one rule may take seconds
_SMALLEST_BATCH = 12  # with the other batches in flight, enough tasks for 16 cores
_LARGEST_BATCH = 16_384  # it bounds the driver's memory


@dataclass(frozen=True)
class OneByOne:
    """The loss that a function of a stage gives."""

    loss: Callable[[Stage], float]
    space: RuleSpace
    limit: int

    def __call__(self, batch: Proposals) -> Result:
        losses = [self.loss(self.space.stage(genome, self.limit)) for genome in batch.genomes]
        for loss in losses:
            if not isinstance(loss, int | float | np.number) or math.isnan(loss):
                raise InputError(f"objective: it returned {loss!r}, not a number")
        return {"losses": np.array(losses, float)}


def loss_function(job: Job, objective: Objective | None) -> Callable[[Stage], float]:
    if objective:
        assert job.code is not None
        return partial(objective, job.code)
    assert job.traps is not None
    weight, max_nodes, girth, distance = (job.traps[key] for key in ("weight", "max_nodes", "girth", "min_distance"))
    return partial(trap_loss, weight=weight, max_nodes=max_nodes, girth=girth, min_distance=distance)


def search_single(
    job: Job,
    start: State,
    scorer: Scorer,
    executor: Executor,
    log: RunLog,
    metrics: Metrics | None = None,
) -> tuple[State, Breeding]:
    """The rule with the least of the first loss is the run's decoder."""
    space, figure, rng = job.space, next(iter(metrics or ["loss"])), np.random.default_rng(stream("search", job.seed))
    parents = np.concatenate([start.migrants, space.published(), space.seeds(rng, _SEEDS)])
    round = Round(space=space, rng=rng, parents=parents, focus=np.ones(len(space.allowed)))
    assignment = Assignment(job.population, job.evaluations, study=log.study_path(start.round, scorer), metrics=metrics)
    breeding = Breeding(job.proposer.make(round, assignment), space, job.population)
    # A resumed study is not replayed, and neither is its history. A state that has a rule has one to beat.
    state = replace(start, history=log.earlier_history) if breeding.losses else start
    best = float(scorer(Proposals(start.genomes))["losses"].flat[0]) if start.evaluations else math.inf
    wanted = max(
        (job.round_evaluations or 0) // (BATCHES_IN_FLIGHT * DRIVER_GENERATIONS), _RULES_A_TASK * (job.islands or 0)
    )
    batch = min(max(wanted, _SMALLEST_BATCH), _LARGEST_BATCH)

    def is_over() -> bool:
        """It also hands over each better rule."""
        nonlocal state, best
        state = replace(state, evaluations=start.evaluations + breeding.evaluations)
        if breeding.elite.losses[0] < best:
            best = float(breeding.elite.losses[0])
            state = replace(state, genomes=breeding.elite.genomes[:1]).with_best_so_far()
            state = log.record(state, Action.IMPROVED, {figure: best if math.isfinite(best) else None})
        log.show(f"best {figure} {best:.4g}", state=state)
        return log.out_of_time()

    if not (breeding.losses and is_over()):
        scoring = scoring_on(executor, scorer, batch // _RULES_A_TASK)
        breeding.run(scoring, job.evaluations - start.evaluations, batch, is_over)
    return state, breeding
