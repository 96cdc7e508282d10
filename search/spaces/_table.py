"""The space that a search moves in: symmetric rules with their start options, as flat genomes."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core._arrays import Array
from ...core._errors import InputError
from ...decoding._cascade import Cascade
from ...decoding._stage import START_CHECKS, START_VARIABLES, Stage, table_rule
from ...decoding.table._lanes import Rules
from ...decoding.table._logic import rule_terms
from ...decoding.table._rule import STATES, Rule, count_triples


@dataclass(frozen=True, eq=False)
class Space:
    """A genome is a row of uint8 genes: the next state from 0s in each cell that can occur, the same from 0w, and the
    two start options (1 for weak, 1 for new). Symmetry gives the rest, so equal rules have equal genomes.

    `allowed[gene, value]` says which of the values 0 … 3 a gene may take.
    """

    gamma: int
    allowed: Array

    @cached_property
    def names(self) -> list[str]:
        """A name for each gene, such as "0w(1,0,2)" for state 0w at (n_up, n_un, n_sp) = (1, 0, 2)."""
        cells = [f"{state}({a},{b},{c})" for state in STATES[:2] for a, b, c in count_triples(self.gamma)]
        return [*cells, "start_variables", "start_checks"]

    def stage(self, genome: ArrayLike, max_iterations: int = 30) -> Stage:
        genes = np.asarray(genome)
        table = np.zeros((4, *[self.gamma + 1] * 3), np.uint8)
        table[:, *count_triples(self.gamma).T] = _cells(genes[None])[0]
        return Stage(Rule(table), int(max_iterations), START_VARIABLES[genes[-2]], START_CHECKS[genes[-1]])

    def genome(self, stage: Stage) -> Array:
        """The allowed genome nearest to a stage."""
        cells = table_rule(stage).table[:2, *count_triples(self.gamma).T].ravel()
        return self._nearest(np.array([*cells, stage.start_variables == "weak", stage.start_checks == "new"]))

    def random(self, rng: np.random.Generator, count: int) -> Array:
        """`count` uniform genomes."""
        return np.asarray((rng.random((count, *self.allowed.shape)) + self.allowed).argmax(2), np.uint8)

    def _nearest(self, genomes: Array) -> Array:
        distance = np.abs(genomes[..., None].astype(int) - np.arange(4))
        return np.asarray(np.where(self.allowed, distance, 4).argmin(-1), np.uint8)

    def _cascade(self, genomes: Array, limits: Array, name: str = "cascade") -> Cascade:
        return Cascade([self.stage(genome, limit) for genome, limit in zip(genomes, limits, strict=True)], name)

    def _rules(self, genomes: Array, limit: int) -> Rules:
        limits = np.full(len(genomes), limit, np.int32)
        return Rules(rule_terms(self.gamma, _cells(genomes)), limits, genomes[:, -2].copy(), genomes[:, -1].copy())


def _cells(genomes: Array) -> Array:
    half = genomes[:, :-2].reshape(len(genomes), 2, (genomes.shape[1] - 2) // 2)
    return np.concatenate([half, 3 - half[:, ::-1]], axis=1)


def space_of(gamma: int, rule: Mapping[str, Any]) -> Space:
    """The space that the `[rule]` table of a job leaves."""
    triples = count_triples(gamma)
    cells = np.ones((2, len(triples), 4), bool)
    for index, constraint in enumerate(rule.get("cells", [])):
        matches = np.ones(len(triples), bool)
        for axis, count in enumerate(("n_up", "n_un", "n_sp")):
            matches &= np.isin(triples[:, axis], constraint.get(count, range(gamma + 1)))
        if not matches.any():
            raise InputError(f"rule.cells: entry {index + 1} names counts that cannot occur with {gamma} checks")
        state, permitted = STATES.index(constraint["state"]), np.isin(STATES, constraint["next"])
        cells[min(state, 3 - state), matches] &= permitted if state < 2 else permitted[::-1]
    starts = [
        [value in rule.get(key, values) for value in values] + [False, False]
        for key, values in (("start_variables", START_VARIABLES), ("start_checks", START_CHECKS))
    ]
    space = Space(gamma, np.concatenate([cells.reshape(-1, 4), starts]))
    if not space.allowed.any(1).all():
        raise InputError(f"rule.cells: no next state is left for {space.names[space.allowed.any(1).argmin()]}")
    return space
