"""Trapping-set profiles: how a decoder can fail, whatever the code."""

from collections.abc import Callable

from ...core._arrays import Array
from ...decoding._load import DecoderLike, load_cascade
from ...decoding._stage import Stage, table_rule
from ...executors._executor import Executor
from ...executors._open import open_executor
from ._error_graphs import error_graphs
from ._graphs import has_light_codeword
from ._growth import Problem, grow, problem_of
from ._profile import TrapGraph, TrapProfile, Traps, described


def traps(
    decoder: DecoderLike,
    *,
    weight: int,
    max_nodes: int,
    girth: int,
    min_distance: int = 1,
    workers: int | None = None,
    ray: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Traps:
    """The trapping sets of up to `max_nodes` variable nodes, for every way in which `weight` errors can share checks.

    A trapping set is a Tanner graph that holds the errors, on which the decoder fails, and which has no smaller such
    graph in it. Only graphs with no cycle shorter than `girth` and no codeword lighter than `min_distance` count.

    >>> found = traps("tbfa1", weight=3, max_nodes=12, girth=8, min_distance=8)
    >>> found.smallest, found.complete
    (None, True)
    """
    cascade = load_cascade(decoder)
    problem = problem_of(cascade, weight, max_nodes, girth, min_distance)
    say = progress or (lambda line: None)
    with open_executor(workers, ray) as executor:
        say(f"listing the error graphs of weight {problem.weight}")
        roots = error_graphs(problem.gamma, problem.weight, problem.girth, 1)
        profiles = tuple(
            _profile(problem, root, executor, say, f"error graph {index} of 0…{len(roots) - 1}")
            for index, root in enumerate(roots)
        )
    restless = tuple(index for index, stage in enumerate(cascade.stages) if _restless(stage))
    limits = problem.weight, problem.max_nodes, problem.girth, problem.min_distance
    return Traps(cascade.name, problem.gamma, *limits, restless, profiles)


def _profile(problem: Problem, root: Array, executor: Executor, say: Callable[[str], None], title: str) -> TrapProfile:
    error_graph = described(root, problem.weight)
    if has_light_codeword(root, problem.min_distance):
        return TrapProfile(error_graph, (), complete=True, possible=False)
    found: list[TrapGraph] = []
    for level in grow(problem, root[None], executor, lambda line: say(f"{title}: {len(found):,} found; {line}")):
        found.extend(described(graph, problem.weight) for graph in level.traps)
    return TrapProfile(error_graph, tuple(found), complete=level.ran_out, possible=True)


def _restless(stage: Stage) -> bool:
    """Whether a correct node far from all errors turns corrupt. If it has not in three iterations, it never does."""
    state = int(stage.start_variables == "weak")
    for iteration in range(min(stage.max_iterations, 3)):
        new = iteration == 0 and stage.start_checks == "new"
        state = int(table_rule(stage).table[state, 0, 0, 0 if new else table_rule(stage).gamma])
        if state >= 2:
            return True
    return False
