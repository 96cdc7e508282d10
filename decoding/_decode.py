"""Decode received words."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ..codes._code import priors_of
from ..codes._encoder import systematic_encoder
from ..codes._load import CodeLike, load_code
from ..codes._puncturing import sent_length, whole_words
from ..core._arrays import Array
from ..core._errors import InputError, InputNote, check_integer
from ._cascade import Cascade, as_read_by
from ._decoder import STUCK, Decoder, check_hard_input, input_bounds
from ._event_files import as_events, unpacked
from ._events import EventDecoder
from ._family import reads_of
from ._load import DecoderLike, load_cascade, load_decoder
from ._patterns import Patterns, Syndromes
from ._reads import Frames, Samples
from ._soft_input import AS_STORED, Scaling, one_sign_note
from ._trace import TraceStep, trace_of
from ._words import Shape, as_samples, as_words, word_text
from .rivals._rivals import LayeredMinSum, MinSum

_LEAST_SIGMA = 1e-9  # Between these, σ² neither overflows nor takes an LLR's sign away.
_GREATEST_SIGMA = 1e9
# The median size of ±1 plus noise is from 1 to 1.3 wherever a code can work. These leave room for a short word.
_LEAST_MEDIAN = 0.5
_GREATEST_MEDIAN = 2.0


@dataclass(frozen=True, kw_only=True)
class Decoded:
    """`word` is a codeword if `converged`. It comes from stage number `stage`; `iterations` adds up over stages.

    `message`, where asked for, has the word's bits at the positions in which `encode` puts a message. For
    detection events, `word` has the faults found, and `observables` the prediction.
    """

    word: str
    converged: bool
    iterations: int
    stage: int
    trace: list[TraceStep] | None = None
    message: str | None = None
    observables: str | None = None


def decode(
    code: CodeLike,
    decoder: DecoderLike,
    words: ArrayLike | Iterable[str],
    *,
    trace: bool = False,
    seed: int = 0,
    syndromes: bool = False,
    soft: bool = False,
    sigma: float | None = None,
    offset: float | None = None,
    scale: float | None = None,
    positive_is_one: bool = False,
    message: bool = False,
) -> list[Decoded]:
    """Decode one word or several, given as strings or arrays of 0s and 1s. `seed` is for a random decoder.

    With `syndromes`, those are given instead, and each result's `word` is the correction. With `soft`, `words` holds
    real samples y, negative for a 1. With `sigma`, the noise's deviation, it holds LLRs instead: y = LLR · σ² / 2.
    Either kind may be stored as `offset + scale * value`, and with `positive_is_one` its sign is the other way round.
    With `message`, each result also has the bits that `encode` was given. For a circuit, `words` holds detection
    events, unless `syndromes`. Punctured bits are left out of `words`, and are in the results.

    >>> decode("tanner155", "tbfa1", "11" + "0" * 153)[0].word == "0" * 155
    True
    """
    code = load_code(code)
    decoder = load_cascade(decoder, code) if trace else load_decoder(decoder, code)
    decoder._check(code, all_zero=syndromes)
    events = EventDecoder(code, decoder) if priors_of(code) is not None and not syndromes else None
    scaling = Scaling(offset, scale, positive_is_one)
    is_soft = wants_samples(syndromes, soft or scaling != AS_STORED, sigma)
    if events and (message or is_soft):
        raise InputError(f"{code.name} is a circuit: its detection events are bits, and carry no message")
    if message and syndromes:
        raise InputError("message: the correction of a syndrome carries none; leave out --message or --syndromes")
    positions = systematic_encoder(code).positions if message else None
    shape = Shape(code.n, code.m, syndromes, sent=sent_length(code))
    given: Frames
    if events:
        given = events.syndromes(as_events(words, events.model))  # type: ignore[arg-type]
    elif is_soft:
        values = as_samples(words, shape, scaling)  # type: ignore[arg-type]
        given = _samples(whole_words(code, values), sigma)
        if note := one_sign_note(values) or _scale_note(decoder, given):
            warnings.warn(note, InputNote, stacklevel=2)
    elif syndromes:
        check_hard_input(decoder, "syndromes have no levels")
        given = Syndromes.of_words(as_words(words, shape))
    else:
        check_hard_input(decoder, "it was given hard bits; give it samples, with --soft (in Python, soft=True)")
        given = Patterns.of_words(whole_words(code, as_words(words, shape)))
    outcome = decoder._run(code, given, seed=check_integer("seed", seed, 0, 2**63 - 1), words=True)
    assert outcome.words is not None
    flips = unpacked(events.observables(outcome.words), events.model.observable_count) if events else None
    traces = None
    if trace and isinstance(decoder, Cascade):
        traces = [trace_of(code, decoder, read) for read in reads_of(code, as_read_by(decoder, given))]
    return [
        Decoded(
            word=word_text(outcome.words[i]),
            converged=bool(outcome.status[i] != STUCK),
            iterations=int(outcome.iterations[i]),
            stage=int(outcome.stage[i]),
            trace=None if traces is None else traces[i],
            message=None if positions is None else word_text(outcome.words[i, positions]),
            observables=None if flips is None else word_text(flips[i]),
        )
        for i in range(len(given))
    ]


def wants_samples(syndromes: bool, soft: bool, sigma: float | None) -> bool:
    """Whether these options ask for real values. Raises InputError if they contradict each other."""
    is_number = isinstance(sigma, Real) and not isinstance(sigma, bool)
    if sigma is not None and not (is_number and _LEAST_SIGMA <= sigma <= _GREATEST_SIGMA):
        raise InputError(
            f"sigma: {sigma!r} is not a positive number from {_LEAST_SIGMA:g} to {_GREATEST_SIGMA:g}; it is the "
            "deviation of the noise"
        )
    wanted = soft or sigma is not None
    if wanted and syndromes:
        raise InputError("syndromes: they are bits, and cannot be soft; leave out --soft and the flags for samples")
    return wanted


def _samples(values: Array, sigma: float | None) -> Samples:
    if sigma is None:
        return Samples(values)
    with np.errstate(over="ignore"):  # an LLR near the greatest float stands for a known bit, as infinity does
        return Samples(values * sigma**2 / 2, float(sigma))


def _scale_note(decoder: Decoder, samples: Samples) -> str | None:
    """LLRs or a converter's counts, taken for samples, would nearly all have the top level and decode far worse."""
    bounds = input_bounds(decoder) or ()
    if not bounds and not isinstance(decoder, MinSum | LayeredMinSum):  # which round samples to whole numbers
        return None
    sizes = np.abs(samples.values)
    informative = sizes[(sizes > 0) & np.isfinite(sizes)]  # neither erased nor known
    greatest = _GREATEST_MEDIAN * max((1, *bounds))  # the decoder of a measured channel has the bounds 1, 2, …
    if not len(informative) or _LEAST_MEDIAN <= (median := np.median(informative)) <= greatest:
        return None
    advice = "for LLRs, give --sigma" if samples.sigma is None else "check --sigma"
    return (
        f"the samples have a median size of {median:.3g}, but the numbers of {decoder.name} are for another scale; "
        f"{advice}, or give the value that stands for 1 as --scale"
    )
