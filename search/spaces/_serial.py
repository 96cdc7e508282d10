"""Serial rules as genomes."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...codes._circulant import circulant_size
from ...codes._code import Code, graph_of
from ...core._arrays import Array
from ...core._errors import InputError
from ...decoding._reads import Frames, Samples
from ...decoding._stage import Stage
from ...decoding.serial._classes import padded
from ...decoding.serial._kernel import Rules, run_grid
from ...decoding.serial._rule import MAX_CUTS, MAX_THRESHOLDS, NUMBER_KEYS, SerialRule
from ...executors._digest import ADDED_LATER
from ._columns import ColumnClass, cached_node_classes, column_classes, first_matching, punctured_classes
from ._genes import NumberGenes, Numbers
from ._serial_directions import serial_directions
from ._serial_ranges import HEAVIEST_COLUMN, read_limits, serial_ranges
from ._serial_seeds import Settings, seed_numbers
from ._space import Mutation, signed_ends, step_along

_NICHE = 0.15  # of the genes
_MUTATED_DIRECTIONS = 4  # of a child, on average
_MUTATION_SIZE = 3  # times a direction's usual step, so that rounding seldom undoes it


@dataclass(frozen=True)
class SerialSpace:
    """Rules with `memory_size` values of memory, all cuts and thresholds, and a whole rule for each of the `classes`.

    The genes of `cuts` may come in any order. `row_weight`, the code's mean, guides the seeds. The first
    `punctured` classes are for bits that are not sent, so the channel counts for nothing in them.
    """

    classes: tuple[ColumnClass, ...]
    memory_size: int
    bounds: tuple[float, ...]
    block: int
    lag: int
    row_weight: float
    punctured: int = field(default=0, metadata=ADDED_LATER)

    iteration_slope = 0.25

    @cached_property
    def _weights(self) -> Array:
        return np.array([entry.weight for entry in self.classes])

    @cached_property
    def _levels(self) -> int:
        return len(self.bounds) + 1

    @cached_property
    def _genes(self) -> NumberGenes:
        limits = read_limits(self._levels)
        return NumberGenes(serial_ranges(self._weights, self.memory_size, self._levels, limits, self.punctured))

    @property
    def allowed(self) -> Array:
        return self._genes.allowed

    @cached_property
    def names(self) -> list[str]:
        """Such as "checks[0][1][3]" for class 0, an unsatisfied check and a load of 3."""
        return self._genes.names()

    @property
    def identity(self) -> object:
        schedule = self.block, self.lag
        return "serial", self.classes, self.memory_size, self.bounds, schedule, self._genes.low, self._genes.high

    @property
    def meanings(self) -> list[range]:
        return self._genes.meanings()

    @property
    def niche(self) -> int:
        return round(_NICHE * len(self._genes))

    @cached_property
    def directions(self) -> Array:
        return serial_directions(self._genes, self._genes.numbers(self.published()))

    def stage(self, genome: ArrayLike, max_iterations: int = 30) -> Stage:
        numbers = {key: rows[0].tolist() for key, rows in self._numbers(np.asarray(genome)[None]).items()}
        classes = [
            entry._asdict() | {key: numbers[key][index] for key in NUMBER_KEYS}
            for index, entry in enumerate(self.classes)
        ]
        rule = SerialRule(classes=classes, thresholds=numbers["thresholds"], block=self.block, lag=self.lag)
        return Stage(rule, int(max_iterations))

    def genome(self, stage: Stage) -> Array:
        rule = stage.rule
        if not isinstance(rule, SerialRule) or rule.memory_size > self.memory_size or rule.levels != self._levels:
            raise InputError(
                f"stage: it is no serial rule with up to {self.memory_size} values of memory and {self._levels} "
                "level(s), as the job's are"
            )
        entries = [padded(first_matching(rule.classes, each), self.memory_size, MAX_CUTS) for each in self.classes]
        numbers = {key: np.array([[getattr(entry, key) for entry in entries]]) for key in NUMBER_KEYS}
        numbers["thresholds"] = np.resize(rule.thresholds, (1, MAX_THRESHOLDS))
        return np.asarray(self._genes.nearest(numbers)[0])

    def random(self, rng: np.random.Generator, count: int) -> Array:
        return self._genes.random(rng, count)

    def published(self) -> Array:
        """No serial rule is published, so this is the seed that suits most codes."""
        settings = Settings.typical(self.row_weight)
        if not self.bounds:  # on sparse rows, equal doubt in all hard reads would keep even one error from flipping
            settings = replace(settings, start=np.ones(1))
        return self._seeds(settings)

    def seeds(self, rng: np.random.Generator, count: int) -> Array:
        return self._seeds(Settings.random(self.row_weight, rng, count))

    def focus(self, code: Code, genome: Array, failing: Frames) -> Array:
        """Nearly every number takes part in every iteration."""
        return np.ones(len(genome))

    def mutation(self, parents: Array, focus: Array) -> Mutation:
        """A step along each of a few directions."""
        spans = self._genes.high - self._genes.low

        def mutate(children: Array, rng: np.random.Generator) -> None:
            shape = len(children), len(self.directions)
            chosen = rng.random(shape) < _MUTATED_DIRECTIONS / len(self.directions)
            steps = _MUTATION_SIZE * rng.standard_normal(shape) * chosen
            children[:] = np.clip(np.rint(children + step_along(self.directions, steps)), 0, spans)

        return mutate

    def ends(self, code: Code, genomes: Array, limit: int, frames: Frames) -> Array:
        assert not isinstance(frames, Samples)  # a search draws levels
        rules = Rules(limits=np.full(len(genomes), limit), **self._numbers(genomes))
        classes = cached_node_classes(code, self.classes)
        return signed_ends(*run_grid(code, classes, rules, frames, block=self.block, lag=self.lag))

    def _seeds(self, settings: Settings) -> Array:
        return self._genes.nearest(seed_numbers(settings, self._weights, self.memory_size, self.bounds, self.punctured))

    def _numbers(self, genomes: Array) -> Numbers:
        numbers = self._genes.numbers(genomes)
        return numbers | {"cuts": np.sort(numbers["cuts"], axis=-1)}


def serial_space(code: Code, *, bits: int, column_groups: int, bounds: tuple[float, ...], lag: int) -> SerialSpace:
    """A class for each column weight in each of `column_groups` ranges of columns. A lag counts circulants."""
    if code.column_weights[-1] > HEAVIEST_COLUMN:
        raise InputError(
            f"{code.name} has column weight {code.column_weights[-1]}; "
            f"a search for serial rules takes up to {HEAVIEST_COLUMN}"
        )
    if column_groups > code.n:
        raise InputError(f"rule.column_groups: {column_groups}, but {code.name} has only {code.n} columns")
    circulant = circulant_size(code)
    whole_circulants = column_groups <= code.n // circulant  # they keep the kernel fast, and suit the hardware core
    punctured = punctured_classes(code)
    classes = punctured + column_classes(code, column_groups, circulant if whole_circulants else 1)
    row_weight = max(int(graph_of(code).column_start[-1]) / code.m, 1.0)
    return SerialSpace(
        classes, 2 ** (bits - 1), tuple(bounds), circulant if lag else 1, lag, row_weight, len(punctured)
    )
