"""The greedy selector: which of a round's winners join the cascade, judged by the loss on the whole bank.

The loss of the later stages is a sum over the bank's frames:

    importance × the cost of a miscorrection              if the cascade miscorrects the frame
    importance × DISCOUNT ** (stages that correct it)     otherwise

A frame's verdict is 1 if the cascade corrects it, −1 if it miscorrects it, and 0 if it is stuck.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...core._arrays import Array
from ._bank import Verdicts, verdicts
from ._loss import DISCOUNT, cascade_loss, discounts, later_stage_costs, weighted_sums
from ._snapshot import Snapshot

# The winners were all bred for the same place, and the next round could breed a better one for the place after it. So a
# round adds a further winner only if that cuts the loss by this part of what the round's first did.
_FURTHER_GAIN = 0.6
_FEW_ISLANDS = 4  # with more, the next best winner is nearly as good as one bred for the purpose, so that part shrinks
_CHOICE_EXPONENT = 0.45  # by this power of their number

_SHORTEST_STAGE = 0.25  # of a fair share of the iterations; fewer serve the other stages better
_MOVED_ITERATIONS = 3  # at a time; the bank has too few frames to judge a single one
_MOST_MOVES = 4  # in a round; each makes the estimates behind the next less true


@dataclass(frozen=True)
class CascadeSize:
    """The most that a job allows."""

    stages: int
    iterations: int  # of all stages together
    stage_iterations: int

    def next_limit(self, limits: Array) -> int:
        """A further stage's share of the iterations that stages with these limits leave; 0 if it does not fit."""
        places = self.stages - len(limits)
        if places <= 0:
            return 0
        share = min(self.stage_iterations, (self.iterations - int(limits.sum())) // places)
        fair_share = min(self.stage_iterations, self.iterations / self.stages)
        return share if share >= _SHORTEST_STAGE * fair_share else 0

    def after_first(self, limit: int) -> "CascadeSize":
        """What a first stage with this limit leaves for the others."""
        return CascadeSize(self.stages - 1, self.iterations - limit, self.stage_iterations)


@dataclass(frozen=True)
class Candidates:
    """A round's winners, a row each."""

    genomes: Array
    ends: Array  # on the bank's frames
    bred_for: Array  # the stage of the cascade that each was bred to be
    islands: int  # that bred them


@dataclass(frozen=True)
class _Stages:
    """The open stages, a row each. A slot is a row here."""

    genomes: Array
    limits: Array
    ends: Array
    miscorrection: float  # what one costs, in failures

    @classmethod
    def of(cls, snapshot: Snapshot) -> "_Stages":
        rows = snapshot.open_stages
        return cls(snapshot.genomes[rows], snapshot.limits[rows], snapshot.bank.sample.ends, snapshot.miscorrection)

    def __len__(self) -> int:
        return len(self.limits)

    def verdicts(self) -> Verdicts:
        return verdicts(self.ends, self.limits)

    def loss(self, importance: Array) -> float:
        return cascade_loss(self.ends, self.limits, importance, self.miscorrection)

    def frame_losses(self, importance: Array) -> Array:
        """Each frame's part of the loss, apart from miscorrections."""
        return np.asarray(importance * discounts(self.verdicts().correctors))

    def corrects(self, more_iterations: int = 0) -> Array:
        """Whether [stage, frame] would be corrected by that stage alone."""
        limits = (self.limits + more_iterations).astype(np.int16)
        return np.asarray((self.ends > 0) & (self.ends <= limits[:, None]))

    def with_stage(self, slot: int, genome: Array, limit: int, ends: Array) -> "_Stages":
        """The slot may be one past the last."""

        def put(rows: Array, row: Array | int) -> Array:
            return np.concatenate([rows[:slot], [row], rows[slot + 1 :]])

        return _Stages(put(self.genomes, genome), put(self.limits, limit), put(self.ends, ends), self.miscorrection)

    def without(self, slot: int) -> "_Stages":
        genomes, limits, ends = (np.delete(rows, slot, axis=0) for rows in (self.genomes, self.limits, self.ends))
        return _Stages(genomes, limits, ends, self.miscorrection)


def select_first_stage(snapshot: Snapshot, candidates: Candidates) -> Snapshot:
    """With the best candidate as the first stage, unless the present one is as good."""
    genomes = np.concatenate([snapshot.genomes, candidates.genomes])
    ends = np.concatenate([snapshot.bank.sample.ends, candidates.ends])
    best = snapshot.costs(0).losses(ends, snapshot.limits[0]).argmin()
    return replace(snapshot, genomes=genomes[[best]], bank=snapshot.bank.with_ends(ends[[best]]))


def select_later_stages(snapshot: Snapshot, candidates: Candidates, size: CascadeSize) -> Snapshot:
    """With the stages after the frozen one improved."""
    importance = snapshot.importance()
    size = size.after_first(int(snapshot.limits[0]))
    stages = _add(_Stages.of(snapshot), candidates, importance, size)
    stages = _swap(stages, candidates, importance)
    if snapshot.bank.complete:  # or a stage may be needed for a required pattern that the bank has let go
        stages = _drop_useless(stages)
    if snapshot.bank.required_weight:  # for a FER alone it gains nothing, as it fits the limits to a sample
        stages = _move_iterations(stages, importance, size)
    return replace(
        snapshot,
        genomes=np.concatenate([snapshot.genomes[:1], stages.genomes]),
        limits=np.concatenate([snapshot.limits[:1], stages.limits]),
        bank=snapshot.bank.with_ends(stages.ends),
    )


def _add(stages: _Stages, candidates: Candidates, importance: Array, size: CascadeSize) -> _Stages:
    """Append the candidate that cuts the loss most, and further ones while they fit and gain enough."""
    further_gain = _FURTHER_GAIN * min(1, _FEW_ISLANDS / candidates.islands) ** _CHOICE_EXPONENT
    first_gain = 0.0  # as a part of the loss
    while limit := size.next_limit(stages.limits):
        loss = stages.loss(importance)
        gains = _gains_as_last_stage(stages, candidates.ends, limit, importance)
        best = gains.argmax()
        if gains[best] <= further_gain * first_gain * loss:
            break
        stages = stages.with_stage(len(stages), candidates.genomes[best], limit, candidates.ends[best])
        first_gain = first_gain or gains[best] / loss
    return stages


def _gains_as_last_stage(stages: _Stages, ends: Array, limit: int, importance: Array) -> Array:
    """By how much each rule would cut the loss. One that corrects no frame that is still stuck gains nothing."""
    verdict = stages.verdicts().verdict
    stuck = np.flatnonzero(verdict == 0)
    corrects = (ends > 0) & (ends <= limit)
    miscorrects = (ends[:, stuck] < 0) & (ends[:, stuck] >= -limit)
    saved = (1 - DISCOUNT) * weighted_sums(corrects, stages.frame_losses(importance) * (verdict >= 0))
    spoilt = (stages.miscorrection - 1) * weighted_sums(miscorrects, importance[stuck])
    return np.asarray(saved * corrects[:, stuck].any(1) - spoilt)


def _swap(stages: _Stages, candidates: Candidates, importance: Array) -> _Stages:
    """Make the swap that lowers the loss most, of any candidate for any stage that was bred, until none is left.

    A rule that was bred for one stage often does best in the place of another.
    """
    slots = [slot for slot in np.unique(candidates.bred_for - 1).tolist() if slot < len(stages)]
    loss = stages.loss(importance)
    while slots:
        swaps = [_with_best_candidate(stages, slot, candidates, importance) for slot in slots]
        losses = [swapped.loss(importance) for swapped in swaps]
        best = int(np.argmin(losses))
        if losses[best] >= loss:
            break
        stages, loss = swaps[best], losses[best]
    return stages


def _with_best_candidate(stages: _Stages, slot: int, candidates: Candidates, importance: Array) -> _Stages:
    limit = stages.limits[slot]
    costs = later_stage_costs(stages.ends, stages.limits, slot, importance, stages.miscorrection)
    best = costs.losses(candidates.ends, limit).argmin()
    return stages.with_stage(slot, candidates.genomes[best], limit, candidates.ends[best])


def _drop_useless(stages: _Stages) -> _Stages:
    """Drop each stage that corrects nothing that the others miss, unless it shields from a later miscorrection."""
    verdict, correctors = stages.verdicts()
    needed = stages.corrects()[:, correctors == 1].any(1)
    for slot in np.flatnonzero(~needed)[::-1]:
        fewer = stages.without(slot)
        newly_failing = (verdict > 0) & (fewer.verdicts().verdict <= 0)
        if not newly_failing.any():
            stages = fewer
    return stages


def _move_iterations(stages: _Stages, importance: Array, size: CascadeSize) -> _Stages:
    """Give more iterations to the stages that gain most: spare ones, or those of the stage that misses them least."""
    frame_losses = stages.frame_losses(importance)
    losses_with_a_corrector_fewer = frame_losses / DISCOUNT
    now = stages.corrects()
    gain_with_more = weighted_sums(stages.corrects(_MOVED_ITERATIONS) & ~now, frame_losses)
    gain_with_more[stages.limits + _MOVED_ITERATIONS > size.stage_iterations] = 0
    cost_of_fewer = weighted_sums(now & ~stages.corrects(-_MOVED_ITERATIONS), losses_with_a_corrector_fewer)
    cost_of_fewer[stages.limits <= _MOVED_ITERATIONS] = np.inf

    loss = stages.loss(importance)
    for taker in np.argsort(-gain_with_more, kind="stable")[:_MOST_MOVES]:
        if not gain_with_more[taker]:
            continue
        limits = stages.limits.copy()
        limits[taker] += _MOVED_ITERATIONS
        cost_of_fewer[taker] = np.inf  # a stage takes or gives once a round
        kept_for_a_further_stage = size.next_limit(stages.limits) > 0
        if kept_for_a_further_stage or limits.sum() > size.iterations:
            giver = cost_of_fewer.argmin()
            if gain_with_more[taker] <= cost_of_fewer[giver]:
                break
            limits[giver] -= _MOVED_ITERATIONS
            gain_with_more[giver] = 0
            cost_of_fewer[giver] = np.inf
        moved = replace(stages, limits=limits)
        if (lower := moved.loss(importance)) < loss:
            stages, loss = moved, lower
    return stages
