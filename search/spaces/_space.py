"""All that the search knows of a rule family. A genome is a row of uint8 genes, which only its space can interpret."""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ...codes._code import Code
from ...core._arrays import Array
from ...core._jit import jit
from ...decoding._cascade import Cascade
from ...decoding._decoder import OTHER_CODEWORD, STUCK
from ...decoding._reads import Frames
from ...decoding._stage import Stage

Mutation = Callable[[Array, np.random.Generator], None]  # changes each row in place


class RuleSpace(Protocol):
    """A frozen dataclass. The first five members are public, because a user's proposer gets them in its `Round`."""

    @property
    def allowed(self) -> Array:
        """Whether `[gene, value]` may occur."""

    @property
    def names(self) -> list[str]:
        """A name for each gene."""

    def stage(self, genome: ArrayLike, max_iterations: int = 30) -> Stage: ...

    def genome(self, stage: Stage) -> Array:
        """The allowed genome nearest to a stage."""

    def random(self, rng: np.random.Generator, count: int) -> Array:
        """`count` uniform genomes."""

    @property
    def identity(self) -> object:
        """What a run folder's digest of this space is taken from."""

    @property
    def bounds(self) -> tuple[float, ...]:
        """Those between the levels that its rules read; none if they read the received bits alone."""

    @property
    def meanings(self) -> Sequence[Sequence[str] | range]:
        """What the values of each gene stand for: names without an order, or whole numbers."""

    @property
    def directions(self) -> Array | None:
        """For a space that is bred by an evolution strategy, the steps along which its genes move; else None."""

    @property
    def niche(self) -> int:
        """The genes in which two rules must differ to count as different kinds."""

    @property
    def iteration_slope(self) -> float:
        """What breeding charges for taking all iterations to correct a pattern, where failing on it costs 1."""

    def published(self) -> Array:
        """The genomes nearest to the published rules, the best first."""

    def seeds(self, rng: np.random.Generator, count: int) -> Array:
        """Random genomes of which many decode, unlike uniform ones."""

    def focus(self, code: Code, genome: Array, failing: Frames) -> Array:
        """A positive weight for each gene, larger for those that matter to this rule on these frames."""

    def mutation(self, parents: Array, focus: Array) -> Mutation: ...

    def ends(self, code: Code, genomes: Array, limit: int, frames: Frames, /) -> Array:
        """How each rule ends on each frame, as `signed_ends` has it. The GIL is released meanwhile."""


def ends_and_risks(space: RuleSpace, code: Code, genomes: Array, limit: int, frames: Frames) -> tuple[Array, Array]:
    """`space.ends`, and the part of a miscorrection to charge for each. A space may charge for near misses too."""
    if own := getattr(space, "ends_and_risks", None):
        return own(code, genomes, limit, frames)  # type: ignore[no-any-return]
    ends = space.ends(code, genomes, limit, frames)
    return ends, ends < 0


def signed_ends(status: Array, iterations: Array) -> Array:
    """As int16: t for a pattern corrected in t iterations, −t for one miscorrected, and 0 for one left stuck."""
    ends = np.maximum(iterations, 1).astype(np.int16)
    ends[status == STUCK] = 0
    ends[status == OTHER_CODEWORD] *= -1
    return ends


@jit
def step_along(directions: Array, lengths: Array) -> Array:
    """`lengths @ directions`, added up in one order on every CPU."""
    steps = np.zeros((len(lengths), directions.shape[1]))
    for direction in range(len(directions)):
        for gene in np.flatnonzero(directions[direction]):
            for row in range(len(lengths)):
                steps[row, gene] += lengths[row, direction] * directions[direction, gene]
    return steps


def cascade_of(space: RuleSpace, genomes: Array, limits: Array, name: str = "cascade") -> Cascade:
    stages = [space.stage(genome, limit) for genome, limit in zip(genomes, limits, strict=True)]
    return decoder_of(space, stages, name)


def decoder_of(space: RuleSpace, stages: Sequence[Stage], name: str = "cascade") -> Cascade:
    """A space for a circuit has `prior_bounds`."""
    return Cascade(stages, name, bounds=space.bounds, prior_bounds=getattr(space, "prior_bounds", ()))
