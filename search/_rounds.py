"""The search for a cascade, as a loop of rounds.

In a round the workers breed rules on islands and harvest fresh failures, side by side. The islands' winners then meet
the whole bank, and the selector takes those that lower its loss.
"""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ..decoding._decoder import iteration_nanoseconds
from ..evaluators._exhaustive import orbits_of
from ..evaluators._noise import stream
from ..executors._executor import Result
from ._island import Island, after_migration, make_islands, winners
from ._schedule import FIRST_STAGE_BUDGET, Effort, effort, first_stage_rounds, island_count, round_size, seed_share
from ._workers import Workers
from .jobs._job import Job
from .jobs._log import OutOfTime
from .jobs._state import FROZE, State
from .selection._bank import Bank
from .selection._harvest import light_weights
from .selection._loss import Worth
from .selection._selector import Bounds, select
from .selection._snapshot import Snapshot
from .selection._supply import Supply, effective_failures, should_enumerate, training_probabilities
from .spaces._space import cascade_of

_NOT_ADDED = "found nothing to add"
_TINY_SPACE = 1000  # genomes: a round tries them all, so a few passes over the stages are enough
_TOO_FEW_FAILURES, _ALPHA_STEP = 20, 1.25


class Search:
    def __init__(self, job: Job, workers: Workers) -> None:
        self._job, self._workers, self._log = job, workers, workers.log
        self._bounds = Bounds(job.stages, job.iterations, job.stage_iterations)
        any_rule = cascade_of(job.space, job.space.published()[:1], np.array([job.first_limit]))
        self._orbits = orbits_of(workers.code, any_rule)
        self._iteration_nanoseconds = iteration_nanoseconds(any_rule, workers.code)

    def run(self, state: State) -> State:
        """Run rounds until the budget is gone or the goal is reached."""
        job = self._job
        tiny = np.log(job.space.allowed.sum(1)).sum() < np.log(_TINY_SPACE)
        last_round = job.first_stage_rounds + 2 * job.stages if tiny else math.inf
        with suppress(OutOfTime):
            while not state.reached and self._log.spent(state.evaluations) < 1 and state.round <= last_round:
                islands = (
                    1 if self._workers.proposer.stays_in_driver else island_count(job, self._workers.executor.workers)
                )
                islands = int(min(islands, job.evaluations - state.evaluations))
                if freezing := self._first_stage_is_ready(state, islands):
                    state = self._log.record(replace(state, frozen=1, bank=None, best_missing=math.inf), FROZE, {})
                else:
                    state = self._log.record(*self._round(state, islands))
                state = replace(state, round=state.round + 1)
                self._log.checkpoint(state, at_once=freezing)
        return state

    def _round(self, state: State, island_count: int) -> tuple[State, str, dict[str, float]]:
        """The state after one round, and the action and figures of its line in the history."""
        job, workers = self._job, self._workers
        before, supply, work = self.prepare(state, island_count, round_size(job, state))
        if state.bank is None:  # the cascade that a new bank starts from is the one to beat
            state = replace(state, limits=before.limits).handing_over(self._missing(before))

        islands, doing = self._islands(state, before, work, supply.key)
        harvests = supply.sampling(before, work.harvest(effective_failures(before) if islands else 0))
        bred, harvested = workers.breed_and_harvest(doing, state.round, before, islands, harvests)
        islands, after = islands[: len(bred)], supply.taken_in(before, harvested)
        if bred:
            genomes, bred_for = winners(islands, bred)
            ends = workers.ends(genomes, after.longest, after.bank.sample.patterns)
            after = select(
                after, genomes, ends, bred_for, self._bounds, only_add=before.bank.sampled < state.frames_owed
            )

        changed = not (np.array_equal(after.genomes, before.genomes) and np.array_equal(after.limits, before.limits))
        if changed and should_enumerate(after, work.pool):
            after = supply.enumerated(after, self._orbits, partial(workers.run_all, "checking light patterns"))
            if state.frozen and state.best_missing:  # that was an estimate, from another sample
                state = replace(state, best_missing=math.inf)
        action = _action(before, after, islands, changed)
        state = self._advanced(state, after, bred, work, action)
        if not islands and not harvests:  # nothing to learn from, now or later
            state = replace(state, reached=True)
        figures = {"missing": self._missing(after)} if after.bank.required else {}
        if job.alphas:
            figures["fer"] = after.bank.fer(after.failing, supply.probabilities[0])
        return state, action, figures

    def prepare(self, state: State, islands: int, size: float) -> tuple[Snapshot, Supply, Effort]:
        """The cascade with a bank to breed on, which is filled if there is none; and the plan of a round."""
        job, nanoseconds = self._job, self._iteration_nanoseconds
        work = effort(job, islands, nanoseconds, size, state.gain, first=not state.frozen)
        bank = state.bank or self._empty_bank(state)
        probabilities = training_probabilities(bank, job.alphas, state.alpha_scale, job.guarantee)
        key = stream("search", job.seed, state.round)  # no evaluator's seed leads to it, so their noise is always fresh
        supply = Supply(probabilities, job.iteration_cost, nanoseconds, islands, work.room, key)
        longest = job.stage_iterations if state.frozen else job.first_limit
        snapshot = supply.valued(
            Snapshot(state.genomes, state.limits, bank, Worth.even(len(bank.drawn)), longest, job.stages == 1)
        )
        if state.bank is None:
            run = self._workers.run_all
            snapshot = supply.enumerated(snapshot, self._orbits, partial(run, "enumerating light patterns"))
            snapshot = supply.piloted(snapshot, work.full_harvest, partial(run, "harvesting failures"))
        return snapshot, supply, work

    def _islands(self, state: State, snapshot: Snapshot, work: Effort, key: int) -> tuple[list[Island], str]:
        """All breed a further stage, if there is a use for one. Otherwise they take the open stages in turn."""
        job, count = self._job, len(snapshot.limits)
        further = self._bounds.next_limit(snapshot.limits) if snapshot.failing.any() else 0
        open_stages = count - 1 if snapshot.bank.sampled >= state.frames_owed else 0
        if not len(snapshot.bank.sample) or (state.frozen and not open_stages and not further):
            return [], "harvesting failures"
        if not state.frozen:
            stages, doing = [0] * work.islands, "first stage"
        elif further and (not open_stages or not state.history or state.history[-1]["action"] != _NOT_ADDED):
            stages, doing = [count] * work.islands, f"adding stage {count + 1} of {job.stages}"
        else:
            stages, doing = [1 + (state.turn + i) % open_stages for i in range(work.islands)], "rebreeding stages"
        left = job.evaluations * (1 if state.frozen or job.stages == 1 else FIRST_STAGE_BUDGET) - state.evaluations
        evaluations = math.ceil(min(work.islands * work.evaluations, left))
        model = Island(
            0, 0, state.migrants, seed_share(state.round), evaluations, work.pool, job.proposer, job.population, key
        )
        return make_islands(model, stages, [*snapshot.limits.tolist(), further]), doing

    def _advanced(self, state: State, after: Snapshot, bred: list[Result], work: Effort, action: str) -> State:
        job, bank, missing = self._job, after.bank, self._missing(after)
        if action != "added":
            bank = replace(bank, sample=replace(bank.sample, urgency=bank.sample.urgency + bank.unmet(after.failing)))
        # A round with nothing to learn from still counts, so that a budget in evaluations ends.
        evaluations = sum(int(got["evaluations"]) for got in bred) if bred else work.islands * work.evaluations
        gains = [got["gain"] for got in bred] if bred and state.frozen else [state.gain]
        starved = max(job.alphas, default=1) * state.alpha_scale < 0.5 and effective_failures(after) < _TOO_FEW_FAILURES
        return replace(
            state,
            genomes=after.genomes,
            limits=after.limits,
            bank=bank,
            migrants=after_migration(state.migrants, bred, job.space.niche),
            evaluations=int(min(state.evaluations + evaluations, job.evaluations)),
            revisits=state.revisits + (len(bred) if state.frozen and action != "added" else 0),
            turn=state.turn + (len(bred) if action in ("rebred", "kept") else 0),
            gain=(state.gain + float(np.median(gains))) / 2,
            alpha_scale=state.alpha_scale * (_ALPHA_STEP if starved else 1),
            reached=not job.alphas and missing == 0,
        ).handing_over(missing)

    def _first_stage_is_ready(self, state: State, islands: int) -> bool:
        # While a resumed search redoes old rounds, the clock is ahead of them.
        part = self._log.spent(state.evaluations) if self._log.caught_up else state.evaluations / self._job.evaluations
        spent = state.evaluations > 0 and part >= FIRST_STAGE_BUDGET - 1e-9
        return (
            self._job.stages > 1
            and not state.frozen
            and (spent or state.round >= first_stage_rounds(self._job, islands))
        )

    def _empty_bank(self, state: State) -> Bank:
        """A first stage is held to the guarantee only if it is alone."""
        job, n = self._job, self._workers.code.n
        required, light = job.guarantee if state.frozen or job.stages == 1 else 0, light_weights(n, self._orbits)
        enumerated = max(required, light if job.alphas else min(light, job.guarantee))
        return Bank.empty(n, len(state.genomes), state.frozen, enumerated, required)

    def _missing(self, snapshot: Snapshot) -> float:
        """Unknown, and so endless, while the first stage of a longer cascade is bred."""
        return snapshot.bank.missing(snapshot.failing) if snapshot.bank.required == self._job.guarantee else math.inf


def _action(before: Snapshot, after: Snapshot, islands: list[Island], changed: bool) -> str:
    if not after.bank.frozen:
        return "first stage"
    if not islands:
        return "harvested"
    if islands[0].stage == len(before.genomes):
        return "added" if len(after.genomes) > len(before.genomes) else _NOT_ADDED
    return "rebred" if changed else "kept"
