"""When to compile a rule in: once it has cost about as much time as compiling it will."""

import functools
from collections.abc import Callable

from ...core._arrays import Array
from ._vectors import lane_count

COMPILE_AFTER = 1_500_000  # updates of a node's planes, for each loop of the sweep

Grid = tuple[Array, Array]  # status and iterations


def run_one_rule(rule: bytes, loops: int, n: int, frames: int, run: Callable[[bool], Grid]) -> Grid:
    """Call `run(compiled)`. The bytes `rule` tell one rule from another."""
    spent = _work_done(rule)
    if spent[0] + n * frames // lane_count() >= COMPILE_AFTER * loops:
        return run(True)
    status, iterations = run(False)
    spent[0] += n * int(iterations.sum()) // lane_count()
    return status, iterations


@functools.lru_cache(maxsize=1024)
def _work_done(rule: bytes) -> list[int]:
    """A counter of the node updates that this process has spent on a rule."""
    return [0]
