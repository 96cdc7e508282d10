"""Energy rules as genomes: a gene for each of a rule's numbers, counted up from the least that it may be."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...codes._code import Code
from ...core._arrays import Array
from ...core._errors import InputError
from ...decoding._reads import Frames, hard_bits
from ...decoding._stage import Stage
from ...decoding.energy._rule import ZONES, EnergyRule
from ...decoding.energy._sliced import Rules, run_grid
from ._columns import ColumnClass, cached_node_classes, column_classes, first_matching
from ._genes import NumberGenes, Numbers, Range
from ._space import Mutation, signed_ends

# The checks may add up to ±_CHECK_RANGE and the bias takes the rest of a signed byte, so that no genome can overflow.
_CHECK_RANGE = 96
_CHECK_FLOOR = 48
_BIAS_MARGIN = 16
_UNIT = 4  # an unsatisfied check in a seed, if the column weights leave room for it
_SLACKS = 4
_NICHE = 0.15  # of the genes
_STEPS = (1, 2, 4)
_STEP_ODDS = (0.55, 0.3, 0.15)
_LAST_MUTATION = 0.45  # a child's changes are geometric, with this chance to end
_MOST_MUTATIONS = 6
_NO_CEILING = 100  # unsatisfied checks
_SCALARS = ("lowest", "highest", "near", "far", "start")


@dataclass(frozen=True)
class EnergySpace:
    """Rules with `memory_size` values of memory, and a class for each (column weight, columns) in `classes`.

    A satisfied check that was satisfied before adds nothing to the energy, since the bias can stand in for that.
    """

    classes: tuple[ColumnClass, ...]
    memory_size: int
    local: bool

    bounds = ()
    directions = None
    iteration_slope = 0.25

    @cached_property
    def _weights(self) -> Array:
        return np.array([weight for weight, _ in self.classes])

    @cached_property
    def _unit(self) -> int:
        return int(np.clip(2 * _CHECK_RANGE // 3 // max(self._weights.max(), 1), 1, _UNIT))

    @cached_property
    def _genes(self) -> NumberGenes:
        unit = self._unit
        size = self.memory_size
        heaviest = max(int(self._weights.max()), 1)
        top = min(2 * unit, _CHECK_RANGE // heaviest)
        dip = min(unit, _CHECK_FLOOR // heaviest)
        least_bias = np.maximum(-unit * self._weights - _BIAS_MARGIN, dip * self._weights - 128)[:, None, None]
        threshold = Range((), -2 * _BIAS_MARGIN, min(unit * heaviest + _BIAS_MARGIN, _CHECK_RANGE))
        ranges = {
            "checks": Range((3,), [-dip, 0, 0], [unit, top, top]),
            "bias": Range((len(self.classes), size, 2), least_bias, _BIAS_MARGIN),
            "lowest": threshold,
            **({} if self.local else {"highest": threshold, "slack": Range((_SLACKS,), 0, 4 * unit)}),
            "near": Range((), 1, 4 * unit),
            "far": Range((), 1, 4 * unit),
            "start": Range((), 0, size - 1),
            "next": Range((size, ZONES), 0, size - 1),
        }
        return NumberGenes(ranges)

    @property
    def allowed(self) -> Array:
        return self._genes.allowed

    @cached_property
    def names(self) -> list[str]:
        """Such as "checks[3]", "near", or "bias[0][1][0]" for class 0, memory 1 and the received value."""
        checks = [f"checks[{index + 1}]" for index in range(self._genes.index["checks"].size)]  # the first is no gene
        return checks + self._genes.names()[len(checks) :]

    @property
    def identity(self) -> object:
        return "energy", self.classes, self.memory_size, self.local, (self._genes.low, self._genes.high)

    @property
    def meanings(self) -> list[range]:
        return self._genes.meanings()

    @property
    def niche(self) -> int:
        return round(_NICHE * len(self.allowed))

    def stage(self, genome: ArrayLike, max_iterations: int = 30) -> Stage:
        keys = {key: rows[0].tolist() for key, rows in self._numbers(np.asarray(genome)[None]).items()}
        classes = zip(keys.pop("bias"), self.classes, strict=True)
        entries = [{"weight": weight, "columns": columns, "bias": bias} for bias, (weight, columns) in classes]
        return Stage(EnergyRule(classes=entries, **keys), int(max_iterations))

    def genome(self, stage: Stage) -> Array:
        rule = stage.rule
        if not isinstance(rule, EnergyRule) or rule.memory_size != self.memory_size:
            raise InputError(f"stage: it is no energy rule with {self.memory_size} values of memory, as the job's are")
        own_biases = np.array([first_matching(rule.classes, each).bias for each in self.classes])
        biases = own_biases + self._weights[:, None, None] * rule.checks[0]
        numbers = {key: getattr(rule, key) for key in (*_SCALARS, "next")}
        numbers |= {
            "checks": np.subtract(rule.checks, rule.checks[0]),
            "bias": biases,
            "slack": np.resize(rule.slack, _SLACKS),
        }
        return np.asarray(self._nearest({key: np.array([value]) for key, value in numbers.items()})[0])

    def random(self, rng: np.random.Generator, count: int) -> Array:
        return self._genes.random(rng, count)

    def published(self) -> Array:
        """Gradient descent with momentum (Savin, 2021), as far as the memory reaches."""
        lightest = max(self._weights.min(), 1)
        channel, momentum, one = max(0.5, lightest / 2 - 1), max(1, lightest / 2), np.ones(1, int)
        return self._with_momentum(
            channel * one, momentum * one, one / 2, 0 * one, _NO_CEILING * one, one * self.memory_size - 1
        )

    def seeds(self, rng: np.random.Generator, count: int) -> Array:
        """The same with random settings; in half of them, a node that nearly flips is readier to the next time."""
        typical = float(np.median(self._weights))
        channel, momentum = rng.uniform(0, 0.45 * typical, count), rng.uniform(0.2, 0.75 * typical, count)
        lowest = rng.uniform(-0.3, 0.25, count) * typical
        highest = np.where(rng.random(count) < 0.3, _NO_CEILING, lowest + rng.uniform(0, 0.6, count) * typical)
        rest = rng.integers(self.memory_size if self.memory_size == 2 else self.memory_size - 1, size=count) + (
            self.memory_size > 2
        )
        genomes = self._with_momentum(channel, momentum, rng.uniform(0, 1, count), lowest, highest, rest)
        numbers = self._numbers(genomes)
        numbers["slack"] = rng.integers(self._unit + 1, size=(count, _SLACKS)) * (rng.random((count, _SLACKS)) < 0.5)
        numbers["checks"][:, 1:3] += rng.integers(-1, 2, (count, 2))
        numbers["near"], numbers["far"] = rng.integers(1, 2 * self._unit, (2, count))
        numbers["bias"] += rng.integers(-1, 2, (count, len(self.classes), 1, 1)) * (len(self.classes) > 1)
        return self._nearest(numbers)

    def _with_momentum(
        self, channel: Array, momentum: Array, fading: Array, lowest: Array, highest: Array, rest: Array
    ) -> Array:
        """The first five count in unsatisfied checks. A flip sets the memory to 0, from where it climbs to `rest`.

        Below that it holds the node back, by a `momentum` that is `fading`. Above, it urges the node on, and only a
        node that nearly flips gets there.
        """
        unit, memory, rest = self._unit, np.arange(self.memory_size), rest[:, None]
        held = momentum[:, None] * (1 - fading[:, None] * memory / np.maximum(rest, 1))
        by_memory = np.where(memory < rest, -held, (memory - rest) / np.maximum(self.memory_size - 1 - rest, 1))
        by_value = channel[:, None] * [-0.5, 0.5]
        bias = by_memory[:, None, :, None] + by_value[:, None, None] - self._weights[:, None, None] / 2
        calm, ones = memory + np.sign(rest - memory), np.ones(len(rest))
        nearly = np.broadcast_to(np.minimum(memory + 1, self.memory_size - 1), calm.shape)
        return self._nearest(
            {
                "checks": np.outer(ones, [0, 0, unit, unit]),
                "bias": unit * bias,
                "slack": np.zeros((len(rest), _SLACKS)),
                "lowest": unit * lowest,
                "highest": unit * highest,
                "near": ones,
                "far": ones,
                "start": rest[:, 0],
                "next": np.stack([calm, nearly, 0 * calm, 0 * calm], axis=2),
            }
        )

    def focus(self, code: Code, genome: Array, failing: Frames) -> Array:
        """Every number takes part in every iteration."""
        return np.ones(len(genome))

    def mutation(self, parents: Array, focus: Array) -> Mutation:
        """A step up or down on one number, or on a row or column of the bias; or another value of the memory."""
        spans = self._genes.high - self._genes.low
        moves, odds = self._moves
        memories = np.append(self._genes.index["next"], self._genes.index["start"])

        def mutate(children: Array, rng: np.random.Generator) -> None:
            shape = len(children), _MOST_MUTATIONS
            steps = rng.choice(_STEPS, shape, p=_STEP_ODDS) * rng.choice([-1, 1], shape)
            steps *= np.arange(_MOST_MUTATIONS) < rng.geometric(_LAST_MUTATION, (len(children), 1))
            changes = (moves[rng.choice(len(moves), shape, p=odds)] * steps[..., None]).sum(1)
            moved = np.clip(children + changes, 0, spans)
            others = children[:, memories] + rng.integers(1, self.memory_size, (len(children), len(memories)))
            moved[:, memories] = np.where(changes[:, memories], others % self.memory_size, children[:, memories])
            children[:] = moved

        return mutate

    @cached_property
    def _moves(self) -> tuple[Array, Array]:
        """A row of 0s and 1s for each set of genes that move together, and the odds of each."""
        genes = self._genes.index
        bias = genes["bias"]
        levels = [genes[key] for key in ("lowest", "highest") if key in genes]
        kinds = [
            (3, bias.reshape(-1, 1)),
            (1, bias.reshape(-1, 2)),  # a memory of one class
            (1, bias.swapaxes(1, 2).reshape(-1, self.memory_size)),  # a value of one class
            (1, bias.swapaxes(0, 1).reshape(self.memory_size, -1)),  # a memory of all classes
            (0.5, bias.reshape(-1, 2).T),  # a value of all classes
            (0.5, bias.reshape(len(bias), -1)),  # a class
            (1.5, genes["checks"].reshape(-1, 1)),
            (1.5, np.reshape(levels, (-1, 1))),
            (1, np.array([[genes["near"]], [genes["far"]]])),
            (2, np.append(genes["next"], genes["start"]).reshape(-1, 1)),
            *([] if self.local else [(2, genes["slack"].reshape(-1, 1))]),
        ]
        moves = np.array([np.isin(np.arange(len(self.allowed)), together) for _, sets in kinds for together in sets])
        odds = np.concatenate([np.full(len(sets), share / len(sets)) for share, sets in kinds])
        return moves.astype(np.int8), odds / odds.sum()

    def ends(self, code: Code, genomes: Array, limit: int, frames: Frames) -> Array:
        rules = Rules(limits=np.full(len(genomes), limit), **self._numbers(genomes))
        return signed_ends(*run_grid(code, cached_node_classes(code, self.classes), rules, hard_bits(frames)))

    def _numbers(self, genomes: Array) -> Numbers:
        numbers = self._genes.numbers(genomes)
        nothing = np.zeros((len(genomes), 1), int)
        return (
            {"highest": numbers["lowest"], "slack": nothing} | numbers | {"checks": np.c_[nothing, numbers["checks"]]}
        )

    def _nearest(self, numbers: Numbers) -> Array:
        return self._genes.nearest(numbers | {"checks": numbers["checks"][:, 1:]})


def energy_space(code: Code, bits: int, local: bool, column_groups: int) -> EnergySpace:
    """A class for each column weight in each of `column_groups` equal ranges of columns."""
    if code.column_weights[-1] > _CHECK_RANGE:
        raise InputError(
            f"{code.name} has column weight {code.column_weights[-1]}; a search takes up to {_CHECK_RANGE}"
        )
    return EnergySpace(column_classes(code, column_groups), 2 ** (bits - 1), local)
