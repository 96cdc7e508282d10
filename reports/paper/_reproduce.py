"""Redo the results of Nguyen, Vasić and Marcellin, "Two-Bit Bit Flipping Decoding of LDPC Codes"."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, replace

from ...codes._code import Code
from ...codes._load import load_code
from ...core._files import StrPath
from ...decoding._cascade import Cascade
from ...decoding._decoder import Decoder
from ...decoding._load import load_decoder
from ...evaluators._curve import measure_curve, measure_rare
from ...evaluators._point import FerPoint
from ...executors._digest import digest
from ...executors._executor import Executor
from ...executors._open import open_run
from .._claim import Claim, Reproduction
from .._curve_sections import add_curves
from .._depth import RARE_DEPTH
from .._page import Page, to_csv
from ._exact_claims import nodes_text, proposition, simple_rules, worked_examples
from ._sampled_claims import (
    FLOOR_ALPHAS,
    HIGH_ALPHA,
    LOW_ALPHA,
    beats,
    close_iterations,
    first_stage,
    mean_iterations,
    steeper,
    steeper_in_the_floor,
)

_ALPHAS = (0.001, 0.0015, 0.002, 0.0025, 0.003, 0.004, 0.005, 0.007, 0.01)
_ITERATION_FRAMES = 8_000_000
_FLOOR_SECONDS, _FLOOR_ERRORS = 120, 30  # for each of the two curves
_Say = Callable[[str], None]


def reproduce_with(
    bfd1: Cascade, bfd2: Cascade, out: StrPath, depth: float, seed: int, workers: int | None, ray: str | None, say: _Say
) -> Reproduction:
    code = load_code("qc768")
    with open_run(workers, ray, out, "reproduce", {"decoders": digest([bfd1, bfd2]), "seed": seed}) as executor:
        page = Page(out, "Two-bit bit flipping: the paper's results, redone")
        page.text(
            'The paper is D. V. Nguyen, B. Vasić and M. W. Marcellin, "Two-Bit Bit Flipping Decoding of LDPC Codes". '
            "Its matrix and the rules of its BFD1 and BFD2 were not published with it. The code here, qc768, is our "
            "own, built to the paper's parameters. BFD1 and BFD2 here are our own finds (bfd1 and bfd2) under the "
            "paper's budgets: one stage of 30 iterations, and 55 stages of 1,950 iterations in all. Ours have "
            f"{_size(bfd1)}, and {_size(bfd2)}. Verdicts on them are about our decoders on our code."
        )
        page.code(f"tbf reproduce --out DIR --depth {depth:g} --seed {seed}")
        claims = _add_exact_parts(page, say)
        points, sampled = _sample(executor, code, bfd1, bfd2, depth, seed, say)
        claims += sampled
        add_curves(page, code, points)
        page.heading("The paper's claims")
        page.text(
            "A claim on sampled figures holds if the 95% intervals show it at every α that it covers, and does not if "
            "they show the opposite at any. Gallager A and B are one decoder at column weight 3. Min-sum is the plain "
            "form, whose FER on this channel depends on how ties break; ours keeps the received bit. Gallager's "
            "decoder, min-sum and BP run up to 100 iterations."
        )
        page.table(["claim", "what we measured", "verdict"], ([c.claim, c.measured, c.verdict] for c in claims))
        page.attach("claims.csv", to_csv([asdict(claim) for claim in claims]))
        return Reproduction(path=page.save(), points=points, claims=claims)


def _size(cascade: Cascade) -> str:
    return f"{len(cascade.stages)} stage{'s' * (len(cascade.stages) > 1)} of {cascade.max_iterations:,} iterations"


def _add_exact_parts(page: Page, say: _Say) -> list[Claim]:
    say("The worked examples, Proposition 1 and the simple rules\n")
    traces, claims = worked_examples()
    page.heading("Worked examples")
    page.text("Variable nodes count from 0. A trace ends at a codeword, or when the decoder's whole state repeats.")
    page.table(
        ["graph", "outcome", "corrupt nodes at the start and after each iteration"],
        ([trace.graph, trace.outcome, " → ".join(map(nodes_text, trace.corrupt))] for trace in traces),
    )
    page.heading("Proposition 1")
    page.text(
        "TBFA1 and TBFA2 are said to correct g/2 − 1 errors at column weight 3 and girth g ≤ 12, if no codeword weighs "
        "less than g. We grow every subgraph on which they could fail; if the growth runs out, that is a proof."
    )
    girths = {girth: proposition(girth) for girth in (6, 8, 10, 12)}
    page.table(["girth", "errors", "finding"], ([g, g // 2 - 1, claim.measured] for g, (_, claim) in girths.items()))
    for girth, (verdicts, _) in girths.items():
        for rule, verdict in verdicts.items():
            if graph := verdict.counterexample:
                page.text(
                    f"At girth {girth}, {rule} fails on errors {nodes_text(range(graph.errors))} with the checks "
                    f"{' '.join(map(nodes_text, graph.checks))}, and checks of degree one to fill each column."
                )
    remark = simple_rules(say)
    page.heading("Rules on the state and the number of unsatisfied checks")
    page.table(["the paper's remark", "finding"], ([claim.claim, claim.measured] for claim in remark))
    return [*claims, *(claim for _, claim in girths.values()), *remark]


def _sample(
    executor: Executor, code: Code, bfd1: Cascade, bfd2: Cascade, depth: float, seed: int, say: _Say
) -> tuple[list[FerPoint], list[Claim]]:
    def curve(
        name: str, decoder: Decoder, seconds: float, errors: int, at: Sequence[float] = _ALPHAS
    ) -> list[FerPoint]:
        say(f"The FER of {name}\n")
        errors = round(errors * max(depth, 1))
        points = measure_curve(executor, code, decoder, at, seconds * depth, errors, seed, say)
        return [replace(point, decoder=name) for point in points]

    two, one = curve("BFD2 (ours)", bfd2, 450, 200), curve("BFD1 (ours)", bfd1, 20, 1000)
    tbfa1, tbfa2 = (curve(name.upper(), load_decoder(name), 5, 1000) for name in ("tbfa1", "tbfa2"))
    gallager = curve("Gallager A/B", load_decoder("gallager-a"), 15, 1000)
    min_sum = curve("min-sum", load_decoder("min-sum"), 15, 1000)
    # BP is told α, so each point needs its own frames. The two that decide the claim on slopes get the most.
    bp = curve("BP", load_decoder("bp"), 500, 100, (LOW_ALPHA, HIGH_ALPHA))
    bp += curve("BP", load_decoder("bp"), 400, 100, [a for a in _ALPHAS if a not in (LOW_ALPHA, HIGH_ALPHA)])
    bp.sort(key=lambda point: point.alpha)
    alone = curve("BFD2's first stage", Cascade(bfd2.stages[:1]), 20, 1000)
    frames = round(_ITERATION_FRAMES * depth)
    claims = [
        beats(f"{ours}-beats-{theirs}", our_curve, their_curve)
        for ours, our_curve in (("bfd1", one), ("bfd2", two))
        for theirs, their_curve in (("gallager", gallager), ("min-sum", min_sum))
    ]
    claims += [steeper(two, bp), _floor_claim(executor, code, bfd2, depth, seed, say), first_stage(alone)]
    claims.append(close_iterations(*(mean_iterations(executor, code, d, frames, seed, say) for d in (bfd1, bfd2))))
    return [*two, *one, *tbfa1, *tbfa2, *gallager, *min_sum, *bp], claims


def _floor_claim(executor: Executor, code: Code, bfd2: Cascade, depth: float, seed: int, say: _Say) -> Claim:
    if depth < RARE_DEPTH:
        return steeper_in_the_floor([], [])
    say("The floors of BFD2 and BP\n")
    seconds, errors = _FLOOR_SECONDS * depth, round(_FLOOR_ERRORS * max(depth, 1))
    ours, bp = (
        measure_rare(executor, code, decoder, FLOOR_ALPHAS, seconds, errors, seed, say)
        for decoder in (bfd2, load_decoder("bp"))
    )
    return steeper_in_the_floor(ours, bp)
