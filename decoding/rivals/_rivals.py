"""The comparison decoders. docs/rivals.md defines them; their kernels load on first use."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import ClassVar

import numpy as np

from ...codes._code import Code, graph_of
from ...codes._puncturing import refuse_punctured
from ...core._arrays import Array
from ...core._errors import InputError
from ...executors._digest import ADDED_LATER
from .._decoder import Decoder, Outcome, StoredBits, input_bounds
from .._reads import Frames, hard_bits
from ._edges import Batch, new_batch

_WORD_BITS = 32  # of the numbers of BP, and of flooding min-sum
_FAID_BITS = 3


@dataclass(frozen=True)
class Rival(ABC):
    """A decoder that sees the received bits only in their syndrome, so it treats all codewords alike."""

    name: str = field(compare=False)
    max_iterations: int = 100
    noise_scale: float = field(default=1.0, metadata=ADDED_LATER, kw_only=True, repr=False)  # of a circuit's priors

    def _check(self, code: Code, *, all_zero: bool) -> None:
        if input_bounds(self) is not None:
            refuse_punctured(code, f"{self.name} reads hard bits alone and has no LLR of 0", "try layered-min-sum")

    def _for_channel(self, alpha: float) -> Decoder:
        return self

    def _run(self, code: Code, frames: Frames, *, seed: int = 0, words: bool = False) -> Outcome:
        batch, outcome = new_batch(code, hard_bits(frames), words)
        self._decode(code, frames, batch, seed)
        return outcome

    def _column_llrs(self, code: Code) -> Array | None:
        from ._priors import column_llrs

        return column_llrs(code, self.noise_scale)

    @property
    def _equivariant(self) -> bool:
        """Integer sums, parities and extremes do not depend on how the nodes are numbered; random draws do."""
        return not self._random

    @property
    def _random(self) -> bool:
        return False

    @property
    @abstractmethod
    def _cost(self) -> float: ...

    @abstractmethod
    def _stored_bits(self, code: Code) -> StoredBits: ...

    @abstractmethod
    def _decode(self, code: Code, frames: Frames, batch: Batch, seed: int) -> None: ...


@dataclass(frozen=True)
class Gallager(Rival):
    """Algorithm B; by default the threshold is a majority. A node with too few checks for it follows algorithm A."""

    threshold: int | None = None

    _cost: ClassVar[float] = 0.15

    def _stored_bits(self, code: Code) -> StoredBits:
        return StoredBits(nodes=code.n, checks=0, edges=len(graph_of(code).checks))

    def _decode(self, code: Code, frames: Frames, batch: Batch, seed: int) -> None:
        from ._gallager import run_gallager

        weights = np.diff(graph_of(code).column_start)
        threshold = np.minimum(self.threshold or weights // 2 + 1, np.maximum(weights - 1, 1))
        run_gallager(code, threshold, self.max_iterations, batch)


@dataclass(frozen=True)
class MinSum(Rival):
    """Min-sum with an offset, in units of the channel's log-likelihood ratio, or with a factor."""

    offset: Fraction = Fraction(0)
    factor: float = 1.0

    _cost: ClassVar[float] = 0.5
    _bounds: ClassVar[None] = None

    def _stored_bits(self, code: Code) -> StoredBits:
        return _with_two_minima(code, nodes=code.n, message_bits=_WORD_BITS)

    def _decode(self, code: Code, frames: Frames, batch: Batch, seed: int) -> None:
        from ._min_sum import run_min_sum

        run_min_sum(code, frames, self._column_llrs(code), self.offset, self.factor, self.max_iterations, batch)


@dataclass(frozen=True)
class LayeredMinSum(Rival):
    """Row-layered min-sum in fixed point. A message has `bits`, and the channel's ratio is `unit` of its steps."""

    offset: Fraction = Fraction(0)
    factor: float = 1.0
    bits: int = 8
    unit: int = 16

    _cost: ClassVar[float] = 0.25
    _bounds: ClassVar[None] = None
    _equivariant: ClassVar[bool] = False  # the order of the rows matters

    @property
    def _largest_message(self) -> int:
        return (1 << self.bits - 1) - 1

    def _stored_bits(self, code: Code) -> StoredBits:
        """A node keeps its total in place of what was read, in as many bits as it can need."""
        weights = np.diff(graph_of(code).column_start).tolist()
        totals = sum(1 + (self.unit + weight * self._largest_message).bit_length() for weight in weights)
        return _with_two_minima(code, nodes=totals, message_bits=self.bits)

    def _decode(self, code: Code, frames: Frames, batch: Batch, seed: int) -> None:
        from ._min_sum import run_layered_min_sum

        offset, largest = round(self.offset * self.unit), self._largest_message
        llrs = self._column_llrs(code)
        run_layered_min_sum(code, frames, llrs, offset, self.factor, self.unit, largest, self.max_iterations, batch)


@dataclass(frozen=True)
class BeliefPropagation(Rival):
    """Sum-product. Hard reads are taken as wrong with probability `alpha`: the channel's, unless the name gives one."""

    alpha: float = 0.01
    follows_channel: bool = True

    _cost: ClassVar[float] = 2.5
    _bounds: ClassVar[None] = None
    _equivariant: ClassVar[bool] = False  # rounding depends on the order of the edges
    _layered: ClassVar[bool] = False

    def _stored_bits(self, code: Code) -> StoredBits:
        node_bits = _WORD_BITS if self._layered else 1
        return StoredBits(nodes=node_bits * code.n, checks=0, edges=_WORD_BITS * len(graph_of(code).checks))

    def _for_channel(self, alpha: float) -> Decoder:
        return replace(self, alpha=alpha) if self.follows_channel else self

    def _decode(self, code: Code, frames: Frames, batch: Batch, seed: int) -> None:
        from ._belief_propagation import run_belief_propagation

        llrs = self._column_llrs(code) if self.follows_channel else None
        run_belief_propagation(code, frames, llrs, self.alpha, self._layered, self.max_iterations, batch)


@dataclass(frozen=True)
class LayeredBeliefPropagation(BeliefPropagation):
    """Sum-product on the row-layered schedule."""

    _layered: ClassVar[bool] = True


@dataclass(frozen=True)
class GradientDescent(Rival):
    """GDBF, which flips each bit of greatest energy with this probability."""

    probability: float = 1.0

    _cost: ClassVar[float] = 0.1

    @property
    def _random(self) -> bool:
        return self.probability < 1

    def _stored_bits(self, code: Code) -> StoredBits:
        """The received bit and the value."""
        return StoredBits(nodes=2 * code.n, checks=0, edges=0)

    def _decode(self, code: Code, frames: Frames, batch: Batch, seed: int) -> None:
        from ._gdbf import Terms, run_gdbf

        run_gdbf(code, Terms(1, 0, 1, ()), self.probability, seed, self.max_iterations, batch)


@dataclass(frozen=True)
class MomentumDescent(GradientDescent):
    """GDBF with Savin's energy: channel · x · y + the checks' products + momentum[l], with bits as ±1. The least flips.

    A class of its own, because run folders hold digests of the fields of `GradientDescent`.
    """

    channel: Fraction = Fraction(1)
    momentum: tuple[Fraction, ...] = ()

    def _stored_bits(self, code: Code) -> StoredBits:
        """A node also counts the iterations since its last flip, to the end of the momentum."""
        return StoredBits(nodes=(2 + len(self.momentum).bit_length()) * code.n, checks=0, edges=0)

    def _decode(self, code: Code, frames: Frames, batch: Batch, seed: int) -> None:
        from ._gdbf import Terms, run_gdbf

        unit = math.lcm(*(term.denominator for term in (2 * self.channel, *self.momentum)))
        terms = Terms(unit, -unit, int(2 * self.channel * unit), [-int(term * unit) for term in self.momentum])
        run_gdbf(code, terms, self.probability, seed, self.max_iterations, batch)


@dataclass(frozen=True)
class Faid(Rival):
    """The 7-level finite alphabet iterative decoder."""

    _cost: ClassVar[float] = 0.3

    def _stored_bits(self, code: Code) -> StoredBits:
        return _with_two_minima(code, nodes=code.n, message_bits=_FAID_BITS)

    def _check(self, code: Code, *, all_zero: bool) -> None:
        super()._check(code, all_zero=all_zero)
        if code.column_weights != [3]:
            weights = ", ".join(map(str, code.column_weights))
            raise InputError(f"{self.name} needs column weight 3, and {code.name} has {weights}; try offset-min-sum")

    def _decode(self, code: Code, frames: Frames, batch: Batch, seed: int) -> None:
        from ._faid import run_faid

        self._check(code, all_zero=False)  # the kernel would read past its arrays
        run_faid(code, self.max_iterations, batch)


def for_noise_scale(decoder: Decoder, scale: float) -> Decoder:
    """The decoder to use on a circuit whose faults have so many times their odds."""
    return replace(decoder, noise_scale=scale) if isinstance(decoder, Rival) else decoder


def _with_two_minima(code: Code, nodes: int, message_bits: int) -> StoredBits:
    """A check's messages have only two sizes. It keeps those and the place of the least; an edge keeps its sign."""
    weights = np.diff(graph_of(code).row_start).tolist()
    checks = sum(2 * (message_bits - 1) + (weight - 1).bit_length() for weight in weights if weight)
    return StoredBits(nodes=nodes, checks=checks, edges=sum(weights))
