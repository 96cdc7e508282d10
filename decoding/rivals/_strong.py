"""The strongest comparison decoders for a code. Searches, reports and the records all take their settings from here."""

import math
from typing import NamedTuple

import numpy as np

from ...codes._code import Code, graph_of, is_quantum, priors_of
from ...codes._puncturing import punctured_of

FLIPPING_ITERATIONS = 300
PASSING_ITERATIONS = 100  # Savin gives BP 50, and hardware has 30 or fewer; more can only help a rival
_LONG_ROW = 12  # from this row weight on, a code counts as one of high rate


class _Descent(NamedTuple):
    """GDBF with momentum. `probability` is for the random form."""

    channel: float
    momentum: str
    probability: float


# By column weight. The first of weights 3, 4 and 6 is that of V. Savin, "Gradient Descent Bit-Flipping Decoding with
# Momentum", 2021. The others suit codes of other rates.
_DESCENTS: dict[int, list[tuple[float, str, float]]] = {
    2: [(0.5, "2/1/1", 0.9), (0.5, "2/2/2/1", 0.9), (1, "2/1", 0.9), (1, "4/2/1", 0.9)],
    3: [(0.5, "2/2/2/1", 0.9), (1, "2/1/1", 0.8), (1, "2/2/2/2/1/1", 0.9), (0.5, "2/1/1", 0.9)],
    4: [(1, "4/2/1", 0.9), (1.5, "4/2/1", 0.9), (1, "2/2/2/1", 0.9), (2, "4/3/2/1", 0.9)],
    5: [(2, "4/3/2/1", 0.9), (1.5, "4/3/2/1", 0.9), (1, "4/2/1", 0.9), (2, "2/2/2/1", 0.9)],
    6: [(2, "4/3/2/1", 0.8), (3, "4/3/2/1", 0.8), (2, "4/2/1", 0.9), (1, "4/2/1", 0.9)],
}
# With column weight 3 and long rows these won a grid search, for the plain and for the random form.
_PLAIN_ON_LONG_ROWS = _Descent(1, "2/2/2/2/1/1", 0.9)
_RANDOM_ON_LONG_ROWS = _Descent(1, "2/1/1", 0.8)
_OFFSETS = (0.15, 0.25, 0.35)
_OFFSETS_AT_WEIGHT_4 = (0.3, 0.15, 0.22)
_WIDE_BITS = 8  # messages this wide hardly ever saturate before a frame is decided
_QUANTUM_BITS = 10  # saturated messages tie, and cannot choose between the halves of a stabiliser
_QUANTUM_GAIN = 1.1  # of the factor; without it, `bb288` fails six times as often at α = 0.02
_CIRCUIT_FACTORS = (1, 0.9, 0.8)
_ON_CIRCUITS = "bits=10,unit=64,iterations=1000"  # with 100, it fails twice as often on `bb144-circuit`


def strong_rivals(code: Code, iterations: int = FLIPPING_ITERATIONS, *, soft: bool = False) -> dict[str, list[str]]:
    """Names for `load_decoder`: a few candidates of each family, the likeliest first. Try them briefly, keep the best.

    For hard reads the families are "gdbf" and "pgdbf", both with momentum and this iteration limit, "offset-min-sum"
    and "layered-min-sum". For `soft` reads they are "layered-min-sum" and "layered-bp". For a circuit, and for
    hard reads of a punctured code, there is only "layered-min-sum".

    >>> from tbfsearch import load_code
    >>> strong_rivals(load_code("irisc3"))["gdbf"][0]
    'gdbf:channel=0.5,momentum=2/2/2/1,iterations=300'
    """
    if priors_of(code) is not None:
        return {"layered-min-sum": [f"layered-min-sum:factor={factor},{_ON_CIRCUITS}" for factor in _CIRCUIT_FACTORS]}
    weight = _light_column_weight(code)
    layered = [f"layered-min-sum:{settings}" for settings in _layered_settings(code, weight, soft)]
    if soft:
        return {"layered-min-sum": layered, "layered-bp": ["layered-bp"]}
    if punctured_of(code):
        return {"layered-min-sum": layered}
    plain = random = _descents(weight)
    if weight == 3 and code.row_weights[-1] >= _LONG_ROW:
        plain = _with_first(_PLAIN_ON_LONG_ROWS, plain)
        random = _with_first(_RANDOM_ON_LONG_ROWS, random)
    offsets = _OFFSETS_AT_WEIGHT_4 if weight == 4 else _OFFSETS
    return {
        "gdbf": [f"gdbf:{_energy(each)},iterations={iterations}" for each in plain],
        "pgdbf": [f"pgdbf:{_energy(each)},probability={each.probability},iterations={iterations}" for each in random],
        "offset-min-sum": [f"offset-min-sum:offset={offset},iterations={PASSING_ITERATIONS}" for offset in offsets],
        "layered-min-sum": layered,
    }


def _light_column_weight(code: Code) -> int:
    """A node can leave its received bit for good only if its checks outweigh the channel, so light columns rule."""
    return max(int(np.percentile(np.diff(graph_of(code).column_start), 10, method="lower")), min(_DESCENTS))


def _descents(weight: int) -> list[_Descent]:
    heavy = [(min(weight // part, 100), "4/3/2/1", 0.8) for part in (3, 2)] + _DESCENTS[6][2:]
    return [_Descent(*each) for each in _DESCENTS.get(weight, heavy)]


def _with_first(first: _Descent, descents: list[_Descent]) -> list[_Descent]:
    return [first, *(each for each in descents if each != first)]


def _energy(descent: _Descent) -> str:
    return f"channel={descent.channel:g},momentum={descent.momentum}"


def _layered_settings(code: Code, weight: int, soft: bool) -> list[str]:
    """The likeliest setting, a greater and a smaller factor, and wide messages. docs/rivals.md has the evidence."""
    bits = 6 if weight <= 3 else 5
    unit = 11 if code.row_weights[-1] >= _LONG_ROW else 8  # the least of many sizes is small, and needs finer steps
    if soft:
        unit *= 2  # most reads are then far below the most reliable level
    factor = math.sqrt(2 / weight)  # within 0.05 of the best on the codes tried, whatever the row weight
    if is_quantum(code):
        bits, unit, factor = _QUANTUM_BITS, 16, _QUANTUM_GAIN * factor
    if weight == 2:
        corrections = ["offset=0.125", "factor=0.9", "factor=0.8"]
    else:
        corrections = [f"factor={factor * change:.2g}" for change in (1, 1.1, 0.9)]
    wide = f"{corrections[0]},bits={max(_WIDE_BITS, bits + 2)},unit={2 * unit}"
    return [*(f"{correction},bits={bits},unit={unit}" for correction in corrections), wide]
