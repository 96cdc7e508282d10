"""Guaranteed correction: decode every error pattern up to a weight."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from ..codes._code import Code
from ..codes._load import CodeLike, load_code
from ..codes._puncturing import refuse_punctured
from ..core._errors import InputError, check_integer
from ..core._files import StrPath
from ..decoding._decoder import (
    Decoder,
    check_decoder,
    check_hard_input,
    is_random,
    run_decoder,
)
from ..decoding._load import DecoderLike, load_decoder
from ..executors._digest import digest
from ..executors._executor import Executor
from ..executors._open import open_run
from ._exhaustive import census, orbits_of
from ._noise import draw_weights
from ._orbits import Orbits
from ._tally import FAILURES, MISCORRECTIONS

_ANNOUNCE_SECONDS = 10
_MAX_PATTERNS = 2**56  # so that 64-bit counts cannot overflow


@dataclass(frozen=True, kw_only=True)
class WeightCount:
    """All patterns of one weight. `examples` lists the error positions of failing ones, each from another orbit."""

    weight: int
    patterns: int
    failures: int
    miscorrections: int
    failing_orbits: int
    examples: list[list[int]]


@dataclass(frozen=True, kw_only=True)
class Certificate:
    """Every pattern of up to `guaranteed` errors is corrected. `group_order` counts the automorphisms used."""

    decoder: str
    guaranteed: int
    group_order: int
    weights: list[WeightCount]


def certify(
    code: CodeLike,
    decoder: DecoderLike,
    weight: int,
    *,
    examples: int = 10,
    symmetry: bool = True,
    workers: int | None = None,
    ray: str | None = None,
    out: StrPath | None = None,
    progress: Callable[[str], None] | None = None,
) -> Certificate:
    """Count the patterns of weights 1 … `weight` that the decoder does not correct.

    With a folder `out`, the same call resumes where it was stopped.

    >>> certify("tanner155", "parallel-bf", 2).weights[1].failures
    620
    """
    code = load_code(code)
    decoder = load_decoder(decoder, code)
    check_decoder(decoder, code, all_zero=True)
    check_hard_input(decoder, "a certificate counts the error patterns of the binary symmetric channel")
    check_integer("weight", weight, 1, code.n)
    check_integer("examples", examples, 0)
    check_countable(code, weight)
    say = progress or (lambda line: None)
    if is_random(decoder):
        say(f"{decoder.name} is random: each pattern is decoded once, and another try may end otherwise.\n")
    orbits = orbits_of(code, decoder, symmetry)
    identity = {"code": digest(code), "decoder": digest(decoder)}
    with open_run(workers, ray, out, "certify", identity, progress=progress) as executor:
        if progress:
            announce(code, decoder, orbits, weight, executor.workers, progress)
        return certify_on(executor, code, decoder, orbits, weight, examples, say)


def check_countable(code: Code, weight: int) -> None:
    refuse_punctured(code, "a certificate decodes each error pattern once, for all codewords", "see `tbf failures`")
    top = min(weight, code.n // 2)
    digits = (math.lgamma(code.n + 1) - math.lgamma(top + 1) - math.lgamma(code.n - top + 1)) / math.log(10)
    if digits > math.log10(_MAX_PATTERNS):
        raise InputError(
            f"weight: {weight} means about 1e{digits:.0f} patterns on {code.name}, or 1e{digits - 14.5:.0f} years at "
            "ten million a second; sample that weight with the stratified FER method instead"
        )


def certify_on(
    executor: Executor,
    code: Code,
    decoder: Decoder,
    orbits: Orbits,
    weight: int,
    examples: int,
    progress: Callable[[str], None],
) -> Certificate:
    counts = []
    for w in range(1, weight + 1):
        found = census(executor, code, decoder, orbits, w, examples, progress)
        counts.append(
            WeightCount(
                weight=w,
                patterns=math.comb(code.n, w),
                failures=int(found.tally[FAILURES]),
                miscorrections=int(found.tally[MISCORRECTIONS]),
                failing_orbits=int(found.decoded[FAILURES]),
                examples=found.examples,
            )
        )
    guaranteed = len(list(takewhile(lambda count: count.failures == 0, counts)))
    return Certificate(decoder=decoder.name, guaranteed=guaranteed, group_order=len(orbits.group), weights=counts)


def announce(
    code: Code,
    decoder: Decoder,
    orbits: Orbits,
    weight: int,
    workers: int,
    progress: Callable[[str], None],
    lead: str = "",
) -> None:
    """Time a sample of the heaviest patterns, and say so if the whole job will take a while."""
    to_decode = sum(orbits.count(w) for w in range(1, weight + 1))
    if to_decode < 1e6:
        return
    size, spent = 256, 0.0
    for batch in range(12):  # the first one compiles, and is not counted
        sample = draw_weights(code.n, np.array([weight]), np.array([size := 2 * size]), batch)
        began = time.perf_counter()
        run_decoder(decoder, code, sample)
        spent = time.perf_counter() - began
        if batch and spent > 0.1:
            break
    seconds = spent / size * to_decode / workers
    if seconds > _ANNOUNCE_SECONDS:
        patterns = sum(math.comb(code.n, w) for w in range(1, weight + 1))
        progress(
            f"{lead}{patterns:,} patterns in {to_decode:,.0f} orbits: roughly {_duration(seconds)} on {workers} "
            f"worker{'s' * (workers > 1)}.\n"
        )


def _duration(seconds: float) -> str:
    units = ("years", 365 * 86400), ("days", 86400), ("hours", 3600), ("minutes", 60)
    name, length = next((unit for unit in units if seconds >= 2 * unit[1]), ("seconds", 1))
    return f"{seconds / length:,.0f} {name}"
