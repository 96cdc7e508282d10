"""The search on a code's error patterns: the first stage, and then the others."""

from contextlib import suppress

import numpy as np

from ._context import Context, OutOfTime
from .selection._first_stage import first_stage_round
from .selection._selector import selector_round
from .selection._stock import open_bank

_TINY_SPACE = 1000


def boost(context: Context) -> None:
    """Run rounds until the budget is gone or the goal is reached."""
    job, state = context.job, context.state
    # A space that each round can try in full has nothing more to give after a few passes.
    tiny = np.log(job.space.allowed.sum(1)).sum() < np.log(_TINY_SPACE)
    with suppress(OutOfTime):
        while not state.reached and context.spent() < 1:
            if tiny and state.round > job.first_stage_rounds + 2 * job.stages:
                break
            if state.bank is not None:
                selector_round(context)
            elif job.stages > 1 and _first_stage_is_ready(context):
                state.bank = open_bank(context, frozen=1)
                context.end_round("froze the first stage", {}, checkpoint=True)
            else:
                first_stage_round(context)


def _first_stage_is_ready(context: Context) -> bool:
    rounds = context.state.round
    return rounds >= context.job.first_stage_rounds or (rounds > 0 and 3 * context.spent() >= 1 - 1e-9)
