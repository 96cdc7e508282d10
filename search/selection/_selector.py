"""The greedy selector: add a stage for what the cascade still fails on; once it is full, breed its stages again."""

import numpy as np

from ...core._arrays import Array
from .._breed import breed, settle
from .._context import Context
from .._effort import Effort, effort, focus, probabilities
from .._pool import Pool
from .._race import Race
from ..spaces._seeds import threshold_genomes
from ._bank import Bank
from ._stock import ends_of, missing, rates, restock, worth
from ._thaw import THAWED, thaw, thaw_is_due

_STEP = 3  # iterations that move from one stage to another at a time
_MOST_GROWTH = 16
_NOT_ADDED = "found nothing to add"


def selector_round(context: Context) -> None:
    job, state = context.job, context.state
    if state.bank is not None and thaw_is_due(context, state.bank):
        state.bank = thaw(context, state.bank)
        _conclude(context, state.bank, THAWED)
        return
    work = effort(context, min(1.5 ** min(state.visits / job.stages, 20), _MOST_GROWTH))
    restock(context, work)
    bank = state.bank
    assert bank is not None
    value, spare = worth(context, bank), job.iterations - int(state.limits.sum())
    adding = len(state.genomes) < job.stages and spare > 0 and (bank.verdicts(state.limits)[0] == 0).any()
    if state.history[-1]["action"] == _NOT_ADDED and len(bank.ends):
        adding = False
    if adding:
        stage, limit = len(state.genomes), min(job.stage_iterations, max(1, spare // (job.stages - len(state.genomes))))
    elif len(bank.ends):
        stage = bank.frozen + state.visits % len(bank.ends)
        limit, state.visits = int(state.limits[stage]), state.visits + 1
    else:  # nothing to learn from yet; the round still counts, so that a budget in evaluations ends
        state.evaluations = int(min(state.evaluations + work.evaluations, job.evaluations))
        _conclude(context, bank, "harvested")
        return
    context.doing = f"{'adding' if adding else 'rebreeding'} stage {stage + 1} of {job.stages}"
    genome = _breed_stage(context, bank, value, stage, limit, work)
    taken = _install(context, bank, value, stage, genome, limit)
    _drop_useless(context, bank)
    if adding and not (taken := taken and np.array_equal(state.genomes[-1], genome)):  # or was dropped at once
        state.visits += 1  # try harder next time
    _move_iterations(context, bank, value)
    _conclude(context, bank, ("added" if taken else _NOT_ADDED) if adding else ("rebred" if taken else "kept"))


def _breed_stage(context: Context, bank: Bank, value: Array, stage: int, limit: int, work: Effort) -> Array:
    job, state, rng = context.job, context.state, context.rng("pools")
    stuck, wrong = (value * stake for stake in bank.stakes(state.limits, stage))
    costs, priority = np.c_[stuck, wrong, 0 * stuck], stuck + 1e-3 * wrong
    pool, check = (Pool.sample(bank.patterns, costs, priority, size, rng) for size in (work.pool, 16 * work.pool))
    own = state.genomes[stage : stage + 1]
    fresh = threshold_genomes(job.space, rng, work.evaluations // 50)
    parents = np.concatenate([own, state.elders, state.genomes, fresh])[: max(1, work.evaluations // 4)]
    race = Race(context.code, job.space, pool, limit)
    proposer = context.proposer(race, parents, focus(context, parents[0], limit, pool.patterns))
    elite = breed(context, proposer, race, work.evaluations, work.batch).genomes()
    context.remember(elite[:10])
    winner, losses = settle(context, Race(context.code, job.space, check, limit), np.concatenate([own, elite[:12]]))
    if stuck.any():
        state.gain = float(state.gain + 1 - losses.min() / stuck.sum()) / 2
    return winner


def _install(context: Context, bank: Bank, value: Array, stage: int, genome: Array, limit: int) -> bool:
    """Put the rule in its place, if that lowers the loss on the whole bank."""
    state, slot = context.state, stage - bank.frozen
    if stage < len(state.genomes) and np.array_equal(genome, state.genomes[stage]):
        return False
    before, old = bank.loss(state.limits, value), bank.ends
    bank.ends = np.concatenate([old[:slot], ends_of(context, genome[None], bank.patterns), old[slot + 1 :]])
    limits = np.concatenate([state.limits[:stage], [limit], state.limits[stage + 1 :]])
    if bank.loss(limits, value) >= before:
        bank.ends = old
        return False
    state.genomes, state.limits = np.concatenate([state.genomes[:stage], [genome], state.genomes[stage + 1 :]]), limits
    return True


def _drop_useless(context: Context, bank: Bank) -> None:
    """Drop each stage that corrects nothing that the others miss."""
    state = context.state
    verdict, cover = bank.verdicts(state.limits)
    for slot in reversed(range(len(bank.ends))):
        ends, stage = bank.ends[slot], bank.frozen + slot
        if not ((cover == 1) & (ends > 0) & (ends <= state.limits[stage])).any():
            old, limits = bank.ends, np.delete(state.limits, stage)
            bank.ends = np.delete(old, slot, axis=0)
            without, fewer = bank.verdicts(limits)
            if ((verdict > 0) & (without <= 0)).any():  # it shields a pattern from a later miscorrection
                bank.ends = old
            else:
                state.genomes, state.limits = np.delete(state.genomes, stage, axis=0), limits
                verdict, cover = without, fewer


def _move_iterations(context: Context, bank: Bank, value: Array) -> None:
    """Move iterations from the stage that misses them least to the one that gains most."""
    job, state = context.job, context.state
    for _ in range(4 if len(bank.ends) > 1 else 0):
        (gains, losses), limits = bank.margins(state.limits, value, _STEP), state.limits[bank.frozen :]
        gains[limits + _STEP > job.stage_iterations], losses[limits <= _STEP] = 0, np.inf
        moved = state.limits.copy()
        moved[bank.frozen + gains.argmax()] += _STEP
        losses[gains.argmax()] = np.inf
        if len(state.genomes) < job.stages or moved.sum() > job.iterations:
            moved[bank.frozen + losses.argmin()] -= _STEP
            if gains.max() <= losses.min():
                return
        if not gains.max() or bank.loss(moved, value) >= bank.loss(state.limits, value):
            return
        state.limits = moved


def _conclude(context: Context, bank: Bank, action: str) -> None:
    job, state = context.job, context.state
    figures = {"missing": missing(context, bank)} if job.guarantee else {}
    if job.alphas and state.heat == 1:
        figures["fer"] = float(probabilities(context)[0] @ rates(context, bank).rate)
    left = figures.get("missing", 0)
    state.offer(left)
    state.reached = not job.alphas and left == 0 and bank.complete
    if len(state.genomes) == job.stages or action == _NOT_ADDED:
        bank.urgency += bank.verdicts(state.limits)[0] <= 0
    context.end_round(action, figures)
