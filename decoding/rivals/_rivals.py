"""The comparison decoders. docs/rivals.md defines them; their kernels load on first use."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import ClassVar

import numpy as np

from ...codes._code import Code, graph_of
from ...core._errors import InputError
from .._decoder import Decoder, Outcome
from .._patterns import Patterns
from ._edges import Batch, new_batch


@dataclass(frozen=True)
class Rival(ABC):
    """A decoder that acts on the syndrome alone, so it treats all codewords alike."""

    name: str = field(compare=False)
    max_iterations: int = 100

    def _check(self, code: Code, *, all_zero: bool) -> None:
        return None

    def _for_channel(self, alpha: float) -> Decoder:
        return self

    def _run(self, code: Code, patterns: Patterns, *, seed: int = 0, words: bool = False) -> Outcome:
        batch, outcome = new_batch(code, patterns, words)
        self._decode(code, batch, seed)
        return outcome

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
    def _decode(self, code: Code, batch: Batch, seed: int) -> None: ...


@dataclass(frozen=True)
class Gallager(Rival):
    """Algorithm B; by default the threshold is a majority. A node with too few checks for it follows algorithm A."""

    threshold: int | None = None

    _cost: ClassVar[float] = 0.15

    def _decode(self, code: Code, batch: Batch, seed: int) -> None:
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

    def _decode(self, code: Code, batch: Batch, seed: int) -> None:
        from ._min_sum import run_min_sum

        run_min_sum(code, self.offset, self.factor, self.max_iterations, batch)


@dataclass(frozen=True)
class BeliefPropagation(Rival):
    """Sum-product for the crossover probability `alpha`, which is the channel's unless the name gives one."""

    alpha: float = 0.01
    follows_channel: bool = True

    _cost: ClassVar[float] = 2.5
    _equivariant: ClassVar[bool] = False  # rounding depends on the order of the edges

    def _for_channel(self, alpha: float) -> Decoder:
        return replace(self, alpha=alpha) if self.follows_channel else self

    def _decode(self, code: Code, batch: Batch, seed: int) -> None:
        from ._belief_propagation import run_belief_propagation

        run_belief_propagation(code, self.alpha, self.max_iterations, batch)


@dataclass(frozen=True)
class GradientDescent(Rival):
    """GDBF, which flips each bit of greatest energy with this probability."""

    probability: float = 1.0

    _cost: ClassVar[float] = 0.1

    @property
    def _random(self) -> bool:
        return self.probability < 1

    def _decode(self, code: Code, batch: Batch, seed: int) -> None:
        from ._gdbf import Terms, run_gdbf

        run_gdbf(code, Terms(1, 0, 1, ()), self.probability, seed, self.max_iterations, batch)


@dataclass(frozen=True)
class MomentumDescent(GradientDescent):
    """GDBF with Savin's energy: channel · x · y + the checks' products + momentum[l], with bits as ±1. The least flips.

    A class of its own, because run folders hold digests of the fields of `GradientDescent`.
    """

    channel: Fraction = Fraction(1)
    momentum: tuple[Fraction, ...] = ()

    def _decode(self, code: Code, batch: Batch, seed: int) -> None:
        from ._gdbf import Terms, run_gdbf

        unit = math.lcm(*(term.denominator for term in (2 * self.channel, *self.momentum)))
        terms = Terms(unit, -unit, int(2 * self.channel * unit), [-int(term * unit) for term in self.momentum])
        run_gdbf(code, terms, self.probability, seed, self.max_iterations, batch)


@dataclass(frozen=True)
class Faid(Rival):
    """The 7-level finite alphabet iterative decoder."""

    _cost: ClassVar[float] = 0.3

    def _check(self, code: Code, *, all_zero: bool) -> None:
        if code.column_weights != [3]:
            weights = ", ".join(map(str, code.column_weights))
            raise InputError(f"{self.name} needs column weight 3, and {code.name} has {weights}; try offset-min-sum")

    def _decode(self, code: Code, batch: Batch, seed: int) -> None:
        from ._faid import run_faid

        self._check(code, all_zero=False)  # the kernel would read past its arrays
        run_faid(code, self.max_iterations, batch)
