"""Detection events in, predicted observables out. Both are packed as Stim packs them: a row of bytes for each shot."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..codes._code import Code
from ..codes._observables import flipped_observables
from ..codes.circuits._model import as_model
from ..core._arrays import Array
from ..core._errors import InputError
from ._cascade import Cascade, in_visiting_order
from ._decoder import Decoder, Outcome, check_hard_input
from ._family import MOST_WORD_BYTES
from ._patterns import Syndromes

_MOST_SHOTS = 1 << 18  # at a time; the slowest shot of a batch then keeps the other lanes waiting for little of it
_MOST_EVENT_BYTES = 1 << 26
_MOST_EVENTS = 1 << 24


class EventDecoder:
    """A decoder on a circuit's model. Threads may share one."""

    def __init__(self, code: Code, decoder: Decoder, seed: int = 0) -> None:
        self.model = model = as_model(code, "decoding detection events")
        decoder._check(model, all_zero=True)
        check_hard_input(decoder, "detection events have no levels")
        self._predict = _predictor(model, decoder, seed)
        words = -(-model.detector_count // 64)
        self._rows = np.zeros(model.detector_count, np.int32)
        self._rows[model.detectors] = np.arange(model.m)
        self._used = _packed(model.detectors.tolist(), 8 * words).view("<u8")
        self._certain_events = _packed(list(model.certain.detectors), 8 * words).view("<u8")
        self._certain_flips = _packed(list(model.certain.observables), -(-model.observable_count // 8))

    def predict(self, events: Array) -> Outcome:
        """Its `words` are the packed observables. A shot that is left stuck has those of the last guess."""
        width = -(-self.model.detector_count // 8)
        if events.dtype != np.uint8 or events.ndim != 2 or events.shape[1] != width:
            raise InputError(
                f"detection events: {self.model.name} needs (shots, {width}) uint8, eight detectors to a byte, "
                f"not {events.shape} {events.dtype}"
            )
        outcomes: list[Outcome] = []
        done = 0
        while not outcomes or done < len(events):
            syndromes = self.syndromes(events[done : done + min(_MOST_SHOTS, _MOST_EVENT_BYTES // width)], _MOST_EVENTS)
            outcomes.append(self._predict(syndromes))
            done += len(syndromes)
        outcome = _joined(outcomes)
        assert outcome.words is not None
        np.bitwise_xor(outcome.words, self._certain_flips, out=outcome.words)
        return outcome

    def observables(self, corrections: Array) -> Array:
        """The packed prediction for each row of faults."""
        return np.asarray(flipped_observables(self.model, corrections) ^ self._certain_flips)

    def syndromes(self, events: Array, most_events: int = 2**62) -> Syndromes:
        """Of the first shots, up to the one that brings the events of the model's detectors to `most_events`."""
        from ._gather import find_events

        words = np.zeros((len(events), len(self._used)), "<u8")
        words.view(np.uint8)[:, : events.shape[1]] = events
        return Syndromes(*find_events(words, self._certain_events, self._used, self._rows, most_events))


def _predictor(code: Code, decoder: Decoder, seed: int) -> Callable[[Syndromes], Outcome]:
    from ._run import cascade_predictor

    def by_corrections(syndromes: Syndromes) -> Outcome:
        outcome = decoder._run(code, syndromes, seed=seed, words=True)
        assert outcome.words is not None
        return replace(outcome, words=flipped_observables(code, outcome.words))

    def in_parts(syndromes: Syndromes) -> Outcome:
        return _joined([by_corrections(part) for part in syndromes.parts(MOST_WORD_BYTES // code.n)])

    return cascade_predictor(*in_visiting_order(decoder, code)) if isinstance(decoder, Cascade) else in_parts


def _joined(outcomes: list[Outcome]) -> Outcome:
    if len(outcomes) == 1:
        return outcomes[0]
    return Outcome(*(np.concatenate(parts) for parts in zip(*(vars(each).values() for each in outcomes), strict=True)))


def _packed(ones: list[int], size: int) -> Array:
    bits = np.zeros(8 * size, np.uint8)
    bits[ones] = 1
    return np.packbits(bits, bitorder="little")
