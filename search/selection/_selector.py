"""The greedy selector: which of the islands' winners join the cascade, judged on the whole bank."""

from dataclasses import dataclass, replace

import numpy as np

from ...core._arrays import Array
from ._bank import verdicts
from ._loss import MISCORRECTION, SPARE, cascade_loss, cover_costs
from ._pool import AN_ITERATION, IF_STUCK, IF_WRONG
from ._snapshot import Snapshot

# A round's further stages must cut the loss by a part of what its first did. The best of many candidates is nearly as
# good as one bred for the purpose, so with more than a few that part shrinks.
_FURTHER_GAIN, _FEW_CANDIDATES, _CHOICE_EXPONENT = 0.6, 8, 0.45
_SHORTEST_STAGE = 0.25  # of a fair share of the iterations; fewer serve the other stages better
_STEP, _MOST_MOVES = 3, 4  # iterations that move from one stage to another at a time, and how often in a round


@dataclass(frozen=True)
class Bounds:
    """On a cascade's stages, the sum of their limits, and the limit of each."""

    stages: int
    iterations: int
    stage_iterations: int

    def next_limit(self, limits: Array) -> int:
        """A further stage's share of the iterations left; 0 if there is no room for it."""
        places, spare = self.stages - len(limits), self.iterations - int(limits.sum())
        share = min(self.stage_iterations, spare // places) if places > 0 else 0
        return share if share >= _SHORTEST_STAGE * min(self.iterations / self.stages, self.stage_iterations) else 0


@dataclass(frozen=True)
class Stages:
    """Rules with their limits and their ends on the bank's patterns, a row each."""

    genomes: Array
    limits: Array
    ends: Array

    def loss(self, values: Array) -> float:
        return cascade_loss(self.ends, self.limits, values)

    def corrects(self, more: int = 0) -> Array:
        return np.asarray((self.ends > 0) & (self.ends <= (self.limits + more).astype(np.int16)[:, None]))

    def with_stage(self, slot: int, genome: Array, limit: int, ends: Array) -> "Stages":
        """The slot may be one past the last."""
        columns = zip((self.genomes, self.limits, self.ends), (genome, limit, ends), strict=True)
        return Stages(*(np.concatenate([old[:slot], [new], old[slot + 1 :]]) for old, new in columns))

    def without(self, slot: int) -> "Stages":
        return Stages(*(np.delete(column, slot, axis=0) for column in (self.genomes, self.limits, self.ends)))


def select(
    snapshot: Snapshot, genomes: Array, ends: Array, bred_for: Array, bounds: Bounds, only_add: bool
) -> Snapshot:
    """The cascade after these candidates have had their chance. `bred_for` has the stage that each was bred to be."""
    frozen, values = snapshot.bank.frozen, snapshot.values()
    stages = Stages(snapshot.genomes[frozen:], snapshot.limits[frozen:], snapshot.bank.sample.ends)
    if frozen:
        left = Bounds(bounds.stages - 1, bounds.iterations - int(snapshot.limits[0]), bounds.stage_iterations)
        stages = _add(stages, genomes, ends, values, left)
        if not only_add:
            stages = _swap(stages, genomes, ends, bred_for - 1, values)
            if snapshot.bank.complete:  # or a stage may be needed for a required pattern that the bank has let go
                stages = _drop_useless(stages)
            stages = _move_iterations(stages, values, left)
    else:
        stages = _best_first_stage(stages, genomes, ends, snapshot.prices(0)[0])
    return replace(
        snapshot,
        genomes=np.concatenate([snapshot.genomes[:frozen], stages.genomes]),
        limits=np.concatenate([snapshot.limits[:frozen], stages.limits]),
        bank=snapshot.bank.with_ends(stages.ends),
    )


def _total(table: Array, values: Array) -> Array:
    """`table @ values` without BLAS, whose threads would change the last digits, and spin on the workers' cores."""
    return np.asarray(np.einsum("sp,p->s", table, values))


def _best_first_stage(present: Stages, genomes: Array, ends: Array, prices: Array) -> Stages:
    genomes, ends = np.concatenate([present.genomes, genomes]), np.concatenate([present.ends, ends])
    losses = _total(ends == 0, prices[:, IF_STUCK]) + _total(ends < 0, prices[:, IF_WRONG])
    losses += _total(np.where(ends, np.abs(ends), present.limits[0]), prices[:, AN_ITERATION])
    return Stages(genomes[[losses.argmin()]], present.limits, ends[[losses.argmin()]])


def _add(stages: Stages, genomes: Array, ends: Array, values: Array, bounds: Bounds) -> Stages:
    """A last stage changes no verdict but "stuck", so all candidates' gains come from one pass over the bank."""
    (verdict, cover), first_gain = verdicts(stages.ends, stages.limits), 0.0
    further_gain = _FURTHER_GAIN * min(1, _FEW_CANDIDATES / len(genomes)) ** _CHOICE_EXPONENT
    while limit := bounds.next_limit(stages.limits):
        costs, stuck = values * np.where(verdict < 0, MISCORRECTION, cover_costs(cover)), np.flatnonzero(verdict == 0)
        corrects, miscorrects = (ends > 0) & (ends <= limit), (ends < 0) & (ends >= -limit)
        gains = (1 - SPARE) * _total(corrects, costs * (verdict >= 0)) * corrects[:, stuck].any(1)
        gains -= (MISCORRECTION - 1) * _total(miscorrects[:, stuck], values[stuck])
        best = gains.argmax()
        if gains[best] <= further_gain * first_gain * costs.sum():
            break
        stages = stages.with_stage(len(stages.limits), genomes[best], limit, ends[best])
        first_gain, cover = first_gain or gains[best] / costs.sum(), cover + corrects[best]
        verdict = np.where(verdict, verdict, corrects[best].astype(np.int16) - miscorrects[best])
    return stages


def _swap(stages: Stages, genomes: Array, ends: Array, bred_for: Array, values: Array) -> Stages:
    """Each candidate tries the slot it was bred for, and the one whose stage would be missed least beside it."""
    loss, changed = stages.loss(values), True
    for genome, own, slot in zip(genomes, ends, bred_for, strict=True) if len(stages.limits) else ():
        if changed:
            corrects, changed = stages.corrects(), False
            costs = values * cover_costs(verdicts(stages.ends, stages.limits)[1])
        beside = costs * np.where((own > 0) & (own <= stages.limits.mean()), SPARE, 1)
        weakest, before = int(_total(corrects, beside).argmin()), stages
        for place in dict.fromkeys([slot if slot < len(stages.limits) else weakest, weakest]):
            swapped = before.with_stage(place, genome, before.limits[place], own)
            if (lower := swapped.loss(values)) < loss:
                stages, loss, changed = swapped, lower, True
    return stages


def _drop_useless(stages: Stages) -> Stages:
    """Drop each stage that corrects nothing that the others miss, unless it shields from a later miscorrection."""
    verdict, cover = verdicts(stages.ends, stages.limits)
    for slot in np.flatnonzero(~stages.corrects()[:, cover == 1].any(1))[::-1]:
        fewer = stages.without(slot)
        if not ((verdict > 0) & (verdicts(fewer.ends, fewer.limits)[0] <= 0)).any():
            stages = fewer
    return stages


def _move_iterations(stages: Stages, values: Array, bounds: Bounds) -> Stages:
    """Move iterations from the stages that miss them least to those that gain most."""
    costs, now = values * cover_costs(verdicts(stages.ends, stages.limits)[1]), stages.corrects()
    gains = _total(stages.corrects(_STEP) & ~now, costs) * (stages.limits + _STEP <= bounds.stage_iterations)
    losses = np.where(stages.limits > _STEP, _total(now & ~stages.corrects(-_STEP), costs) / SPARE, np.inf)
    loss = stages.loss(values)
    for taker in np.argsort(-gains, kind="stable")[:_MOST_MOVES]:
        limits, losses[taker] = stages.limits.copy(), np.inf
        limits[taker] += _STEP
        if bounds.next_limit(stages.limits) or limits.sum() > bounds.iterations:  # none are to spare
            giver = losses.argmin()
            if gains[taker] <= losses[giver]:
                break
            limits[giver], gains[giver], losses[giver] = limits[giver] - _STEP, 0, np.inf
        moved = replace(stages, limits=limits)
        if (lower := moved.loss(values)) < loss:
            stages, loss = moved, lower
    return stages
