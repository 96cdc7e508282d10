"""Sort the stages by merit and fill a new bank, so that weak stages that were frozen early can be bred again."""

import numpy as np

from ...core._arrays import Array
from .._context import Context
from ._bank import Bank
from ._harvest import sample_weights
from ._stock import capacity, deposit, open_bank, worth

THAWED = "sorted the stages"
EVERY = 60  # rounds of breeding stages again
_MISCORRECTION = 10.0


def thaw_is_due(context: Context, bank: Bank) -> bool:
    actions = [entry["action"] for entry in reversed(context.state.history)]
    since = actions[: actions.index(THAWED)] if THAWED in actions else actions
    return bool(context.job.alphas) and bank.frozen > 1 and since.count("rebred") + since.count("kept") >= EVERY


def thaw(context: Context, old: Bank) -> Bank:
    """The new bank has as many samples behind it as the old one, all fresh. The first stage stays first."""
    state = context.state
    bank = open_bank(context, frozen=1)
    wanted = np.where(np.arange(len(old.drawn)) > bank.enumerated, old.drawn, 0)
    context.doing = "sorting the stages"

    def fill(part: float) -> None:
        counts = np.maximum(np.ceil(part * wanted) - bank.drawn, 0).astype(np.int64)
        deposit(context, bank, sample_weights(context, context.cascade(bank.frozen), counts, context.key(str(part))))
        bank.drawn += counts

    part = 2.0**-12
    while part < 1 and len(bank) < capacity(context) / 4:
        fill(part := 2 * part)
    order = merit_order(bank.ends, state.limits[1:], worth(context, bank))
    stages = np.append(0, 1 + order)
    bank.ends, state.genomes, state.limits = bank.ends[order], state.genomes[stages], state.limits[stages]
    while len(bank) > 0.8 * part * capacity(context) and len(bank.ends) > 1:
        bank.freeze(state.limits[bank.frozen])
    fill(1)
    # The turn to be bred again passes to the weakest quarter.
    state.visits += (3 * len(bank.ends) // 4 - state.visits) % max(len(bank.ends), 1)
    return bank


def merit_order(ends: Array, limits: Array, value: Array) -> Array:
    """Greedily: each stage corrects the most worth, net of miscorrections, of what those before it leave."""
    verdicts = np.sign(ends) * (np.abs(ends) <= limits[:, None])
    left, order = np.arange(len(value)), list[int]()
    for _ in range(len(ends)):
        seen = verdicts[:, left]
        gains = ((seen > 0) * value[left]).sum(1) - _MISCORRECTION * ((seen < 0) * value[left]).sum(1)
        gains[order] = -np.inf
        order.append(int(gains.argmax()))
        left = left[seen[order[-1]] == 0]
    return np.array(order, int)
