"""The paper's claims that need no sampling: its worked examples, Proposition 1, and its remark on simple rules."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...codes._code import Code
from ...decoding._load import load_cascade
from ...decoding.table._examples import EIGHT_CYCLE, WEIGHT_FOUR
from ...decoding.table._reference import stage_steps
from ...evaluators.trapping._proposition import (
    Verdict,
    check_proposition,
    keeps_proposition,
    rules_correcting_weight_four,
)
from .._claim import Claim, judged

_RULES = ("tbfa1", "tbfa2")
_FOUR_ERRORS = (0, 2, 3, 5)
_PAPERS_ITERATIONS = 9


@dataclass(frozen=True)
class Trace:
    """The corrupt nodes at the start and after each iteration, up to a codeword or until the whole state `repeats`."""

    graph: str
    decoder: str
    corrupt: list[tuple[int, ...]]
    repeats: int | None  # the length of the cycle

    @property
    def iterations(self) -> int | None:
        """How many it takes to correct the errors, if it does."""
        return None if self.corrupt[-1] else len(self.corrupt) - 1

    @property
    def outcome(self) -> str:
        if self.iterations is not None:
            return f"{self.decoder} takes {self.iterations} iteration{'s' * (self.iterations != 1)}"
        if self.repeats is None:
            return f"{self.decoder} fails"
        if len(set(self.corrupt[-self.repeats :])) == 1:
            return f"{self.decoder} sticks at {nodes_text(self.corrupt[-1])}"
        return f"{self.decoder} oscillates with period {self.repeats}"


def nodes_text(nodes: Sequence[int]) -> str:
    return "{" + ",".join(map(str, nodes)) + "}"


def trace(graph: Code, decoder: str, errors: Sequence[int]) -> Trace:
    corrupt: list[tuple[int, ...]] = []
    seen: dict[bytes, int] = {}
    for step in stage_steps(graph, load_cascade(decoder).stages[0], np.isin(np.arange(graph.n), errors)):
        corrupt.append(tuple(np.flatnonzero(step.states >= 2).tolist()))
        first = seen.setdefault(step.states.astype(np.uint8).tobytes() + step.new.tobytes(), step.iteration)
        if first < step.iteration:
            return Trace(graph.name, decoder, corrupt, step.iteration - first)
    return Trace(graph.name, decoder, corrupt, None)


def worked_examples() -> tuple[list[Trace], list[Claim]]:
    flipping = trace(EIGHT_CYCLE, "parallel-bf", (0, 2))
    opposite, adjacent = ([trace(EIGHT_CYCLE, rule, errors) for rule in _RULES] for errors in ((0, 2), (0, 1)))
    one, two = (trace(WEIGHT_FOUR, rule, _FOUR_ERRORS) for rule in _RULES)
    claims = [
        judged(
            "eight-cycle-flipping",
            "Parallel bit flipping never corrects two opposite errors on an eight-cycle",
            flipping.outcome,
            [flipping.repeats is not None],
        ),
        judged(
            "eight-cycle-two-bit",
            "TBFA1 and TBFA2 correct two errors on an eight-cycle",
            "; ".join(
                f"{name}: {', '.join(each.outcome for each in traces)}"
                for name, traces in (("opposite", opposite), ("adjacent", adjacent))
            ),
            [each.iterations is not None for each in opposite + adjacent],
        ),
        judged(
            "weight-four",
            "TBFA1 fails on the weight-four example, and TBFA2 corrects it",
            f"{one.outcome}; {two.outcome}",
            [one.iterations is None, two.iterations is not None],
        ),
        judged(
            "weight-four-iterations",
            f"TBFA2 takes {_PAPERS_ITERATIONS} iterations on the weight-four example",
            f"{two.outcome}, on the graph as rebuilt from the paper's text",
            [two.iterations == _PAPERS_ITERATIONS],
        ),
    ]
    return [flipping, *opposite, *adjacent, one, two], claims


def proposition(girth: int) -> tuple[dict[str, Verdict], Claim]:
    verdicts = {rule: check_proposition(rule, girth) for rule in _RULES}
    return verdicts, judged(
        f"proposition-girth-{girth}",
        f"Proposition 1 at girth {girth}: TBFA1 and TBFA2 correct {girth // 2 - 1} errors",
        "; ".join(f"{rule}: {_finding(verdict)}" for rule, verdict in verdicts.items()),
        [{"holds": True, "counterexample": False}.get(verdict.status) for verdict in verdicts.values()],
    )


def _finding(verdict: Verdict) -> str:
    if verdict.counterexample:
        return f"a counterexample with {verdict.counterexample.nodes} variable nodes"
    return "proved for all codes" if verdict.status == "holds" else f"no counterexample up to {verdict.clear} nodes"


def simple_rules(progress: Callable[[str], None]) -> list[Claim]:
    """The remark on rules that see only the state and the number of unsatisfied checks."""
    keeps: Counter[bool | None] = Counter()
    for stage in rules_correcting_weight_four():
        keeps[keeps_proposition(stage)] += 1
        progress(f"{keeps.total():,} simple rules correct the weight-four example so far")
    return [
        judged(
            "simple-rules-correct",
            "Some rules on (state, unsatisfied checks) alone correct the weight-four example",
            f"{keeps.total():,} of the {4**8:,} symmetric rules do, within 30 iterations",
            [keeps.total() > 0],
        ),
        judged(
            "simple-rules-proposition",
            "None of those rules keeps Proposition 1",
            f"at girth 8, {keeps[False]:,} have a counterexample, {keeps[True]:,} keep it "
            f"and {keeps[None]:,} are undecided",
            [keeps[True] == 0, None if keeps[None] else True],
        ),
    ]
