"""Serial rules for a circuit as genomes. All faults share one set of tables, and their levels come from the priors."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...codes._code import Code
from ...codes.circuits._model import ErrorModel
from ...core._arrays import Array
from ...core._errors import InputError
from ...core._jit import jit
from ...decoding._patterns import Patterns
from ...decoding._prior_levels import arrangement, relative_llrs
from ...decoding._reads import Frames
from ...decoding.serial._kernel import Rules, run_grid
from ...decoding.serial._rule import MAX_DOUBT, MAX_THRESHOLDS
from ._columns import ColumnClass
from ._genes import NumberGenes
from ._serial import SerialSpace
from ._serial_ranges import CIRCUIT_LIMITS, serial_ranges
from ._serial_seeds import CONFIDENCE
from ._space import signed_ends

# A rule that was bred for the [[144, 12, 12]] code at p = 0.003. Its scale is that of the first unsatisfied check.
_CHECKS = np.array([[-15, -7, -6, -3, -3, -3, -4, -5], [15, 15, 15, 13, 10, 8, 6, 4]])
_CUTS = np.array([-18, -11, -7, 0, 7, 11, 18])
_TOP_CHANNEL = 16  # of the least likely faults
_SEED_SCATTER = 0.2  # of the logarithm of each table's scale
_LEAST_LLR = 0.1
_EXCESS_OF_AN_ERROR = 300  # the weight that is charged as much as one logical error; found by trial


@dataclass(frozen=True, kw_only=True)
class CircuitSpace(SerialSpace):
    """`level_llrs` has the mean prior LLR of each level, and `heaviest` is the greatest column weight."""

    prior_bounds: tuple[float, ...]
    level_llrs: tuple[float, ...]
    heaviest: int

    @cached_property
    def _levels(self) -> int:
        return len(self.level_llrs)

    @cached_property
    def _genes(self) -> NumberGenes:
        return NumberGenes(serial_ranges(np.array([self.heaviest]), self.memory_size, self._levels, CIRCUIT_LIMITS))

    @property
    def identity(self) -> object:
        return "circuit", self.memory_size, self.prior_bounds, self._genes.low, self._genes.high

    def published(self) -> Array:
        return self._scaled_seeds(np.ones((4, 1)))

    def seeds(self, rng: np.random.Generator, count: int) -> Array:
        return self._scaled_seeds(rng.lognormal(0, _SEED_SCATTER, (4, count)))

    def ends(self, code: Code, genomes: Array, limit: int, frames: Frames) -> Array:
        return self._ends(code, genomes, limit, frames, None)

    def ends_and_risks(self, code: Code, genomes: Array, limit: int, frames: Frames) -> tuple[Array, Array]:
        """Logical errors are too rare to breed on. But a rule that makes few also finds light corrections elsewhere.

        So a right correction is charged for the weight, in prior LLRs, that it has above the true faults.
        """
        assert isinstance(frames, Patterns)
        arranged = arrangement(code, self.prior_bounds)
        residuals = np.zeros((len(genomes), len(frames), code.n), np.uint8)
        ends = self._ends(code, genomes, limit, frames, residuals.reshape(-1, code.n))
        llrs = np.array(self.level_llrs)[arranged.levels]
        excess = _excess_weights(residuals, arranged.moved(frames).words(code.n), llrs)
        return ends, np.where(ends > 0, np.maximum(excess, 0) / _EXCESS_OF_AN_ERROR, ends < 0)

    def _ends(self, code: Code, genomes: Array, limit: int, frames: Frames, words: Array | None) -> Array:
        """To the kernel, each level is a class."""
        assert isinstance(frames, Patterns)
        arranged, numbers = arrangement(code, self.prior_bounds), self._numbers(genomes)
        by_level = {key: numbers.pop(key).transpose(0, 2, 1) for key in ("channel", "start")}
        thresholds = numbers.pop("thresholds")
        shared = {key: table.repeat(self._levels, axis=1) for key, table in numbers.items()}
        rules = Rules(limits=np.full(len(genomes), limit), thresholds=thresholds, **by_level, **shared)
        return signed_ends(*run_grid(arranged.code, arranged.levels, rules, arranged.moved(frames), words))

    def _scaled_seeds(self, factors: Array) -> Array:
        """`factors` has a column for each seed: of its satisfied checks, its channel, its cuts and its first memory."""
        satisfied, channel, cuts, start = factors
        count, top = len(start), self.memory_size - 1
        scale = min(1, CIRCUIT_LIMITS.greatest_checks(np.array(self.heaviest)) / _CHECKS.max())
        checks = _CHECKS * np.stack([satisfied, np.ones(count)], axis=1)[:, :, None]
        llrs = np.maximum(self.level_llrs, _LEAST_LLR)
        numbers = {
            "checks": scale * checks,
            "bias": np.zeros((count, self.memory_size, 2)),
            "channel": scale * _TOP_CHANNEL * channel[:, None] * llrs / llrs.max(),
            "doubt": np.tile(np.linspace(MAX_DOUBT, 0, self.memory_size).repeat(2), (count, 1)),
            "start": np.outer(start, np.full(self._levels, top * 2 / 3)),
            "cuts": scale * np.outer(cuts, _CUTS),
            "next": np.tile(top * CONFIDENCE, (count, self.memory_size)),
            "thresholds": np.zeros((count, MAX_THRESHOLDS)),
        }
        return self._genes.nearest(numbers)


@jit
def _excess_weights(residuals: Array, faults: Array, llrs: Array) -> Array:
    """A correction is the faults plus a residual, (rules, frames, n)."""
    excess = np.zeros(residuals.shape[:2])
    for rule, frame in np.ndindex(excess.shape):
        for v, differs in enumerate(residuals[rule, frame]):
            if differs:
                excess[rule, frame] += -llrs[v] if faults[frame, v] else llrs[v]
    return excess


def circuit_space(model: ErrorModel, *, bits: int, prior_bounds: tuple[float, ...]) -> CircuitSpace:
    heaviest = model.column_weights[-1]
    if heaviest > CIRCUIT_LIMITS.for_checks:
        raise InputError(
            f"{model.name} has a fault that flips {heaviest} detectors; "
            f"a search takes up to {CIRCUIT_LIMITS.for_checks}"
        )
    relative = relative_llrs(model.priors)
    levels = np.searchsorted(prior_bounds, relative, side="right")
    first = float(model.priors[0])
    median = math.log((1 - first) / first) - relative[0]
    edges = [*prior_bounds[:1], *prior_bounds]  # an empty level has the LLR of a bound
    means = [
        own.mean() if len(own := relative[levels == level]) else edges[level] for level in range(len(prior_bounds) + 1)
    ]
    return CircuitSpace(
        classes=(ColumnClass(None, None),),
        memory_size=2 ** (bits - 1),
        bounds=(),
        block=1,
        lag=0,
        row_weight=model.row_weights[-1],
        prior_bounds=prior_bounds,
        level_llrs=tuple(round(float(median + mean), 3) for mean in means),
        heaviest=heaviest,
    )
