"""Decode received words."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..codes._code import Code
from ..codes._load import CodeLike, load_code
from ..core._arrays import Array
from ..core._errors import check_integer
from ._cascade import Cascade
from ._decoder import STUCK
from ._load import DecoderLike, load_cascade, load_decoder
from ._patterns import Patterns, Syndromes
from ._reference import cascade_steps
from ._step import Step
from ._words import Shape, as_words, word_text
from .table._rule import STATES


@dataclass(frozen=True, kw_only=True)
class TraceStep:
    """The state of each variable node, and the unsatisfied checks, after `iteration` iterations of a stage.

    A table rule's states are "0s", "0w", "1w" and "1s". An energy rule's are the value and the memory, as in "1m3";
    it adds each node's energy and the threshold, which decide the next iteration.
    """

    stage: int
    iteration: int
    states: list[str]
    unsatisfied: list[int]
    energies: list[int] | None = None
    threshold: int | None = None


@dataclass(frozen=True, kw_only=True)
class Decoded:
    """`word` is a codeword if `converged`. It comes from stage number `stage`; `iterations` adds up over stages."""

    word: str
    converged: bool
    iterations: int
    stage: int
    trace: list[TraceStep] | None = None


def decode(
    code: CodeLike,
    decoder: DecoderLike,
    words: ArrayLike | Iterable[str],
    *,
    trace: bool = False,
    seed: int = 0,
    syndromes: bool = False,
) -> list[Decoded]:
    """Decode one word or several, given as strings or arrays of 0s and 1s. `seed` is for a random decoder.

    With `syndromes`, those are given instead, and each result's `word` is the correction.

    >>> decode("tanner155", "tbfa1", "11" + "0" * 153)[0].word == "0" * 155
    True
    """
    code = load_code(code)
    decoder = load_cascade(decoder, code) if trace else load_decoder(decoder, code)
    decoder._check(code, all_zero=syndromes)
    received = as_words(words, Shape(code.n, code.m, syndromes))
    given = (Syndromes if syndromes else Patterns).of_words(received)
    outcome = decoder._run(code, given, seed=check_integer("seed", seed, 0, 2**63 - 1), words=True)
    assert outcome.words is not None
    return [
        Decoded(
            word=word_text(outcome.words[i]),
            converged=bool(outcome.status[i] != STUCK),
            iterations=int(outcome.iterations[i]),
            stage=int(outcome.stage[i]),
            trace=_trace(code, decoder, word, syndromes) if trace and isinstance(decoder, Cascade) else None,
        )
        for i, word in enumerate(received)
    ]


def _trace(code: Code, cascade: Cascade, given: Array, is_syndrome: bool) -> list[TraceStep]:
    word, target = (np.zeros(code.n, np.uint8), given) if is_syndrome else (given, 0)
    return [
        TraceStep(
            stage=step.stage,
            iteration=step.iteration,
            states=_state_names(step),
            unsatisfied=np.flatnonzero(step.unsatisfied).tolist(),
            energies=None if step.energies is None else step.energies.tolist(),
            threshold=step.threshold,
        )
        for step in cascade_steps(code, cascade, word, target)
    ]


def _state_names(step: Step) -> list[str]:
    if step.energies is None:
        return [STATES[state] for state in step.states]
    return [f"{value:d}m{memory}" for value, memory in zip(step.values.tolist(), step.states.tolist(), strict=True)]
