"""The search for a cascade, as a loop of rounds.

In a round the workers breed rules and harvest fresh failures, side by side. The best rules then meet the whole bank,
and the selector takes those that lower its loss. The early rounds breed the first stage. That is then frozen, and the
later rounds add further stages while they fit, and after that breed each of them again in turn.

The terms that the search's modules share:

- open stages: those that may still change; the first until it is frozen, then all the others
- ends: how a rule ends on a frame: t if corrected in t iterations, −t if miscorrected, 0 if stuck
- stratum: a class of frames; on the binary symmetric channel, those with the same number of errors
- bank: a weighted sample of all frames drawn, with the open stages' ends; a kept frame stands for so many `copies`
- importance: what a failure on a frame of the bank adds to the objective
- required pattern: one that the job's guarantee covers; a job without `alphas` asks for a guarantee alone
- pool: the few hundred frames of the bank on which one population breeds
- evaluation: one rule scored on a pool: in a race that drops hopeless rules early, or on a mini-batch
- island: one core's worth of breeding; it works for a population, in one task or in several short ones, its epochs
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property, partial

import numpy as np

from ..core._arrays import Array
from ..decoding._decoder import iteration_nanoseconds
from ..evaluators._exhaustive import orbits_of
from ..evaluators._noise import stream
from ..evaluators._orbits import Orbits
from ..executors._executor import Result
from ._deadline import OutOfTime
from ._epochs import Goal, Population
from ._migrants import after_migration, known_genomes
from ._schedule import Plan, first_stage_rounds, first_stage_share, island_count, plan_round, round_size
from ._workers import Workers
from .jobs._job import Job
from .jobs._state import Action, State
from .selection._bank import Bank
from .selection._floor import Floor, Hunt, without_floor
from .selection._loss import MISCORRECTION, Objective
from .selection._selector import Candidates, CascadeSize, select_first_stage, select_later_stages
from .selection._snapshot import Snapshot
from .selection._strata import ByPoint, choose_strata
from .selection._supply import Supply, Task, effective_failures, light_weights, should_enumerate
from .spaces._space import cascade_of

_EARLY_ROUNDS = 2  # they have no good parents yet
_TINY_SPACE = 1000  # genomes: a round tries them all, so two passes over the stages are enough
_TOO_FEW_FAILURES = 20  # independent ones in the bank; rules bred on fewer learn those frames by heart
_MOST_ERRORS_TO_ENUMERATE = 25  # in the mean frame; with more, light patterns as good as never occur
_OVERRUN_SECONDS = 1.5  # past a budget in time, for the last round's winners to meet the bank
_ROUNDING = 1e-9  # a third of the evaluations, divided by all of them, may fall just short of a third


class Aim(Enum):
    """What a round breeds for. The selector may put a winner to any use that pays."""

    FIRST_STAGE = auto()
    ADD = auto()  # breed a further stage
    REBREED = auto()  # breed better rules for stages that the cascade has
    HARVEST = auto()  # there is nothing to breed on, or for


@dataclass(frozen=True)
class RoundStart:
    snapshot: Snapshot
    supply: Supply
    plan: Plan


class Search:
    def __init__(self, job: Job, workers: Workers) -> None:
        self._job = job
        self._workers = workers
        self._log = workers.log
        self._size = _cascade_size(job)
        self._strata = choose_strata(workers.code, job.channels, job.bounds)
        # All rules of a space have the same symmetries, and cost about the same for an iteration.
        self._any_rule = cascade_of(job.space, job.space.published()[:1], np.array([job.first_limit]))
        self._iteration_nanoseconds = iteration_nanoseconds(self._any_rule, workers.code)

    def run(self, state: State) -> State:
        """Run rounds until the budget is gone or the goal is reached."""
        last_round = _last_round(self._job)
        with suppress(OutOfTime):
            while not state.reached and self._log.spent(state.evaluations) < 1 and state.round <= last_round:
                islands = island_count(self._job, self._workers.executor.workers)
                islands = int(min(islands, self._job.evaluations - state.evaluations))
                freezing = self._first_stage_is_ready(state, islands)
                state = self._freeze(state) if freezing else self._round(state, islands)
                state = replace(state, round=state.round + 1)
                self._log.checkpoint(state, at_once=freezing)  # a resumed run could not repeat what the clock decided
        return state

    def prepare(self, state: State, islands: int, size: float) -> RoundStart:
        """Plan a round of this size, and fill the bank if the state has none.

        Filling it cuts a frozen first stage short, if that miscorrects a required pattern.
        """
        job, run_all = self._job, self._workers.run_all
        plan = plan_round(job, state, islands, size, self._iteration_nanoseconds)
        bank = state.bank or self._empty_bank(state)
        supply = Supply(
            probabilities=self._probabilities(bank, state.noise_steps),
            iteration_cost=job.iteration_cost,
            iteration_nanoseconds=self._iteration_nanoseconds,
            tasks=plan.harvest_tasks,
            capacity=plan.capacity,
            full_harvest=plan.full_harvest,
            ample_failures=plan.ample_failures,
            key=stream("search", job.seed, state.round),  # no evaluator's seed leads to it, so their noise is fresh
        )
        snapshot = Snapshot(
            genomes=state.genomes,
            limits=state.limits,
            bank=bank,
            strata=self._strata,
            objective=Objective.even(len(bank.drawn)),
            longest=max(self._size.stage_iterations, int(state.limits.max())) if state.frozen else job.first_limit,
            single_stage=job.stages == 1,
            miscorrection=_miscorrection_cost(job, state.limits),
        )
        snapshot = supply.with_objective(snapshot)
        if state.bank is None and bank.enumerated_weight:
            snapshot = supply.with_enumeration(snapshot, self._orbits, partial(run_all, "enumerating light patterns"))
        if state.bank is None or bank.sampled < state.fewest_sampled:
            snapshot = supply.with_pilot_samples(
                snapshot, state.fewest_sampled, partial(run_all, "harvesting failures")
            )
        return RoundStart(snapshot, supply, plan)

    def _freeze(self, state: State) -> State:
        """The later stages see other frames than the first, so they need a new bank."""
        return self._log.record(replace(state, frozen=True, bank=None, best_missing=math.inf), Action.FROZE, {})

    def _round(self, state: State, islands: int) -> State:
        """Breed and harvest, select, and record what came of it."""
        start = self.prepare(state, islands, round_size(self._job, state))
        before, supply, plan = start.snapshot, start.supply, start.plan
        state = replace(state, limits=before.limits)
        if math.isinf(state.best_missing):  # the cascade that a new bank starts from is the one to beat
            state = state.with_best_so_far(self._missing(before))

        floor = self._hunt(state, start)
        state = replace(state, light=floor.patterns)
        start = replace(start, snapshot=floor.added_to(before))
        aim = self._aim(state, start.snapshot)
        populations = self._populations(aim, state, start)
        harvests = supply.sampling_tasks(before, plan.harvest(effective_failures(before) if populations else 0))
        after = supply.with_samples(before, self._breed_and_harvest(aim, state, start, populations, harvests))

        populations = [each for each in populations if each.evaluations]  # the budget may have ended before some began
        if not populations and self._log.out_of_time():
            raise OutOfTime
        if populations:
            after, gain = self._select(populations, after, floor, start)
            state = replace(state, gain=(state.gain + gain) / 2)

        if _differ(before, after) and should_enumerate(after, plan.pool_size):
            try:
                check = partial(self._workers.run_all, "checking light patterns")
                after = supply.with_enumeration(after, self._orbits, check)
            except OutOfTime:  # the rules were scored all the same, but an unchecked cascade may miss a guarantee
                after = before if before.bank.required_weight else after
            else:
                if state.frozen and state.best_missing:  # it stems from the old sample, so it cannot be compared
                    state = replace(state, best_missing=math.inf)

        action = _action(aim, before, after)
        state = self._advanced(state, after, populations, plan, action)
        if aim is Aim.HARVEST and not harvests:  # nothing to learn from, now or later
            state = replace(state, reached=True)
        return self._log.record(state, action, self._figures(after, supply, floor))

    def _hunt(self, state: State, start: RoundStart) -> Floor:
        """A first stage that others will follow is not bred against the floor, since they can mend its failures."""
        job, plan, known = self._job, start.plan, state.light
        if not (job.floor and job.channels and (state.frozen or job.stages == 1)):
            return Floor()
        count = plan.epochs.islands
        tasks = [
            Hunt(
                known=known and known.take(slice(index, None, count)),
                nanoseconds=plan.hunt / count,
                iteration_nanoseconds=self._iteration_nanoseconds,
                capacity=max(plan.capacity.failing // count, 2),
                key=stream(start.supply.key, "hunt", index),
            )
            for index in range(count)
        ]
        results = self._workers.run_all("hunting light failures", start.snapshot.without_frames(), tasks)
        return Floor.of(list(results), start.snapshot)

    def _select(
        self, populations: Sequence[Population], snapshot: Snapshot, floor: Floor, start: RoundStart
    ) -> tuple[Snapshot, float]:
        """With the winners that pay in the cascade. The number is their median gain, or 1 for a first stage."""
        winners = start.plan.winners(len(snapshot.bank.sample) + len(floor))
        in_time = self._frames_in_time(winners * len(populations), snapshot)
        snapshot = floor.added_to(start.supply.with_at_most(snapshot, in_time))
        candidates = self._candidates(populations, winners, snapshot, start.plan.epochs.islands)
        if not snapshot.bank.frozen:
            return without_floor(select_first_stage(snapshot, candidates)), 1.0
        gain = _median_gain(populations, candidates, snapshot)
        return without_floor(select_later_stages(snapshot, candidates, self._size)), gain

    def _aim(self, state: State, snapshot: Snapshot) -> Aim:
        """Add a stage while one fits and has frames to correct. After a round that found none, rebreed once."""
        if not snapshot.importance().any():  # the frames of a point that training has left count for nothing
            return Aim.HARVEST
        if not state.frozen:
            return Aim.FIRST_STAGE
        can_add = self._size.next_limit(snapshot.limits) > 0 and snapshot.failing.any()
        can_rebreed = len(snapshot.limits) > 1
        if can_add and not (can_rebreed and state.last_action == Action.NOT_ADDED):
            return Aim.ADD
        return Aim.REBREED if can_rebreed else Aim.HARVEST

    def _populations(self, aim: Aim, state: State, start: RoundStart) -> list[Population]:
        """All breed the first stage, or all a further one. Or each breeds an open stage again."""
        limits, count = start.snapshot.limits, start.plan.epochs.populations
        match aim:
            case Aim.HARVEST:
                return []
            case Aim.FIRST_STAGE:
                stages = [0] * count
            case Aim.ADD:
                stages = [len(limits)] * count
            case Aim.REBREED:
                stages = _stages_to_rebreed(start.snapshot, state.turn, count, stream(start.supply.key, "turns"))
        all_limits = [*limits.tolist(), self._size.next_limit(limits)]
        goals = [
            Goal(stage, all_limits[stage], start.plan.pool_size, stream(start.supply.key, "population", index))
            for index, stage in enumerate(stages)
        ]
        job, early = self._job, state.round < _EARLY_ROUNDS
        populations = []
        for goal in goals:
            known = known_genomes(goal, count, state.genomes, state.migrants, job.space.published())
            populations.append(Population(goal, job.proposer, job.population, job.space.niche, known, early))
        return populations

    def _breed_and_harvest(
        self, aim: Aim, state: State, start: RoundStart, populations: Sequence[Population], harvests: Sequence[Task]
    ) -> list[Result]:
        workers = self._workers
        doing = {
            Aim.FIRST_STAGE: "first stage",
            Aim.ADD: f"adding stage {len(state.genomes) + 1} of {self._job.stages}",
            Aim.REBREED: "rebreeding stages",
            Aim.HARVEST: "harvesting failures",
        }[aim]
        if populations and self._job.proposer.in_driver:
            (population,) = populations
            epoch = population.next_epoch(start.plan.epochs.evaluations, islands=1, epochs=1)
            population.merge(workers.breed_in_driver(doing, state.round, start.snapshot, epoch))
            return workers.breed_and_harvest(doing, start.snapshot, start.plan.epochs, [], harvests)
        return workers.breed_and_harvest(doing, start.snapshot, start.plan.epochs, populations, harvests)

    def _frames_in_time(self, rules: int, snapshot: Snapshot) -> float:
        """How many of the bank's frames so many rules can meet before the budget is overrun, if all get stuck."""
        if not self._log.caught_up:
            return math.inf
        seconds = max(self._log.seconds_left(), 0) + _OVERRUN_SECONDS
        a_frame = rules * snapshot.longest * self._iteration_nanoseconds / 1e9
        return seconds * self._workers.executor.workers / a_frame

    def _candidates(
        self, populations: Sequence[Population], count: int, snapshot: Snapshot, islands: int
    ) -> Candidates:
        """The best `count` rules of each population, and how they end on the whole bank."""
        winners = [each.genomes[:count] for each in populations]
        genomes = np.concatenate(winners)
        bred_for = np.repeat([each.goal.stage for each in populations], [len(own) for own in winners])
        return Candidates(genomes, self._workers.ends(genomes, snapshot), bred_for, islands)

    def _advanced(
        self, state: State, after: Snapshot, populations: Sequence[Population], plan: Plan, action: Action
    ) -> State:
        """The state that the next round starts from."""
        job = self._job
        bank = after.bank
        if action is not Action.ADDED:  # while stages are being added, the next one may well correct them anyway
            bank = replace(bank, sample=replace(bank.sample, boost=bank.sample.boost + bank.unmet(after.failing)))
        # A round with nothing to learn from still counts, so that a budget in evaluations ends.
        evaluations = sum(each.evaluations for each in populations) if populations else plan.epochs.evaluations
        starved = effective_failures(after) < _TOO_FEW_FAILURES and self._strata.allows(state.noise_steps + 1)
        missing = self._missing(after)
        return replace(
            state,
            genomes=after.genomes,
            limits=after.limits,
            bank=bank,
            migrants=after_migration(state.migrants, populations, job.space.niche),
            evaluations=int(min(state.evaluations + evaluations, job.evaluations)),
            revisits=state.revisits + (len(populations) if state.frozen and action is not Action.ADDED else 0),
            turn=state.turn + (len(populations) if action in (Action.REBRED, Action.KEPT) else 0),
            noise_steps=state.noise_steps + starved,
            reached=not job.alphas and missing == 0,
        ).with_best_so_far(missing)

    def _figures(self, snapshot: Snapshot, supply: Supply, floor: Floor) -> dict[str, float]:
        """For the round's line in the history."""
        figures = {}
        if snapshot.bank.required_weight:
            figures["missing"] = self._missing(snapshot)
        if self._job.alphas:
            figures["fer"] = snapshot.bank.fer(snapshot.failing, supply.probabilities[0])
        if floor.patterns and floor.patterns.lightest_failure:
            figures["lightest"] = floor.patterns.lightest_failure
        return figures

    def _first_stage_is_ready(self, state: State, islands: int) -> bool:
        """Whether it is time to freeze it: after its rounds, or once it has had its part of the budget."""
        if state.frozen or self._job.stages == 1:
            return False
        # A resumed search first redoes the rounds since its checkpoint. Meanwhile its clock is ahead of them.
        spent = self._log.spent(state.evaluations) if self._log.caught_up else state.evaluations / self._job.evaluations
        had_its_part = state.evaluations > 0 and spent >= first_stage_share(self._job) - _ROUNDING
        return had_its_part or state.round >= first_stage_rounds(self._job, islands)

    def _empty_bank(self, state: State) -> Bank:
        """A first stage is held to the guarantee only if it is alone."""
        job = self._job
        required = job.guarantee if state.frozen or job.stages == 1 else 0
        open_stages = len(state.genomes) - 1 if state.frozen else 1
        return Bank.empty(self._strata, open_stages, state.frozen, max(required, self._light_weights()), required)

    def _light_weights(self) -> int:
        """The weight up to which the objective is better served by enumerating than by sampling."""
        job, n = self._job, self._workers.code.n
        if not job.alphas:
            return min(light_weights(n, self._orbits), job.guarantee)
        if isinstance(self._strata, ByPoint) or n * min(job.alphas) > _MOST_ERRORS_TO_ENUMERATE:
            return 0
        return light_weights(n, self._orbits)

    @cached_property
    def _orbits(self) -> Orbits:
        return orbits_of(self._workers.code, self._any_rule)

    def _probabilities(self, bank: Bank, noise_steps: int) -> Array:
        """The chance of each stratum, with a row for each point to train at.

        A job that is a guarantee alone has no points. Its first stage is not yet held to the guarantee, so it gets a
        stand-in: one point at which all numbers of errors up to the guarantee are equally likely.
        """
        guarantee = self._job.guarantee
        if self._job.alphas or bank.required_weight:
            return self._strata.probabilities(noise_steps)
        return (np.arange(len(bank.drawn)) <= guarantee)[None] / guarantee

    def _missing(self, snapshot: Snapshot) -> float:
        """The orbits by which the guarantee is missed. It is unknown, and so endless, until the bank requires it."""
        return (
            snapshot.bank.missing(snapshot.failing)
            if snapshot.bank.required_weight == self._job.guarantee
            else math.inf
        )


def _cascade_size(job: Job) -> CascadeSize:
    """Only for a guarantee does the selector move iterations between stages. Otherwise each keeps its even share."""
    return CascadeSize(job.stages, job.iterations, job.stage_iterations if job.guarantee else job.later_limit)


def _miscorrection_cost(job: Job, limits: Array) -> float:
    """It is worse than a stuck frame only while a further stage may mend that, or a guarantee may need it mended."""
    return MISCORRECTION if job.guarantee or _cascade_size(job).next_limit(limits) else 1.0


def _last_round(job: Job) -> float:
    genomes = math.prod(job.space.allowed.sum(1).tolist())
    return job.first_stage_rounds + 2 * job.stages if genomes < _TINY_SPACE else math.inf


def _stages_to_rebreed(snapshot: Snapshot, turn: int, count: int, key: int) -> list[int]:
    """The stages take turns. But only a stage itself can mend its miscorrections, so those win it turns of others."""
    shares = snapshot.miscorrection_shares()
    in_turn = (turn + np.arange(count)) % len(shares)
    drawn = np.searchsorted(shares.cumsum(), np.random.default_rng(key).random(count), side="right")
    slots = np.where(drawn < len(shares), drawn, in_turn)
    return [1 + int(slot) for slot in slots]


def _median_gain(populations: Sequence[Population], candidates: Candidates, snapshot: Snapshot) -> float:
    """Of the stages that were bred for: the part of the loss without a rule there that the best candidate saves."""
    gains = []
    for stage, limit in {each.goal.stage: each.goal.limit for each in populations}.items():
        costs = snapshot.costs(stage)
        best = costs.losses(candidates.ends[candidates.bred_for == stage], limit).min()
        gains.append(1 - best / costs.without_a_rule if costs.without_a_rule else 1.0)
    return float(np.median(gains))


def _differ(before: Snapshot, after: Snapshot) -> bool:
    return not (np.array_equal(before.genomes, after.genomes) and np.array_equal(before.limits, after.limits))


def _action(aim: Aim, before: Snapshot, after: Snapshot) -> Action:
    if not after.bank.frozen:
        return Action.FIRST_STAGE
    if aim is Aim.HARVEST:
        return Action.HARVESTED
    if aim is Aim.ADD:
        return Action.ADDED if len(after.genomes) > len(before.genomes) else Action.NOT_ADDED
    return Action.REBRED if _differ(before, after) else Action.KEPT
