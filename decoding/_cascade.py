"""A cascade of stages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from ..codes._code import Code, priors_of
from ..codes._puncturing import punctured_of
from ..core._arrays import Array
from ..core._errors import InputError, check_integer
from ..core._files import StrPath, write_file
from ..executors._digest import ADDED_LATER
from ._decoder import Decoder, Outcome, StoredBits, check_hard_input
from ._families import family_of
from ._patterns import Patterns, Syndromes
from ._prior_levels import arrangement
from ._reads import Frames, Levels, Samples, check_bounds, check_prior_bounds, hard_bits
from ._stage import MAX_STAGES, Stage
from .files._json import column_weights, to_json


@dataclass(frozen=True)
class Cascade:
    """Stages that run in order, each afresh on the received word, until one reaches a codeword.

    `notes` holds the optional keys of a decoder file, such as its provenance and scores. `bounds` are for soft reads:
    a sample's level is the number of them that its size reaches. A rule has that many levels, or one.

    `prior_bounds` are for circuits instead: a fault's level is the number of them that its prior LLR, less the median
    over all faults, reaches. The faults are then visited level by level.
    """

    stages: Sequence[Stage]
    name: str = field(default="cascade", compare=False)
    notes: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)
    bounds: Sequence[float] = field(default=(), metadata=ADDED_LATER)
    prior_bounds: Sequence[float] = field(default=(), metadata=ADDED_LATER)

    _equivariant: ClassVar[bool] = True  # under the automorphisms that keep `node_kinds`
    _random: ClassVar[bool] = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "stages", tuple(self.stages))
        object.__setattr__(self, "bounds", check_bounds("bounds", self.bounds))
        object.__setattr__(self, "prior_bounds", check_prior_bounds("prior_bounds", self.prior_bounds))
        if self.bounds and self.prior_bounds:
            raise InputError("prior_bounds: they are for circuits and `bounds` for soft reads, so give only one")
        check_integer("the number of stages", len(self.stages), 1, MAX_STAGES)
        if not all(isinstance(stage, Stage) for stage in self.stages):
            raise InputError("stages: each must be a Stage, as in Cascade([Stage(rule)])")
        if len(gammas := sorted(set(column_weights(self.stages)))) > 1:
            raise InputError(f"stages: their rules are for different column weights, {gammas}")
        key, bounds = ("prior_bounds", self.prior_bounds) if self.prior_bounds else ("bounds", self.bounds)
        for index, stage in enumerate(self.stages):
            if (levels := stage.rule.levels) not in (1, len(bounds) + 1):
                raise InputError(
                    f"{key}: the decoder has {len(bounds) or 'none'}, but stage {index} tells {levels} levels "
                    f"of a {'prior' if self.prior_bounds else 'read'} apart, which needs {levels - 1}"
                )

    @property
    def gamma(self) -> int:
        """The column weight that the cascade's table rules are for."""
        if gammas := column_weights(self.stages):
            return gammas[0]
        kinds = " and ".join(dict.fromkeys(stage.rule.kind for stage in self.stages))
        raise InputError(f"{self.name} has {kinds} rules alone, and so no single column weight")

    @property
    def max_iterations(self) -> int:
        """The iteration limits of all stages, added up."""
        return sum(stage.max_iterations for stage in self.stages)

    def save(self, path: StrPath) -> None:
        """Write the decoder file."""
        write_file(path, cascade_json(self))

    @property
    def _bounds(self) -> tuple[float, ...]:
        return tuple(self.bounds) if any(stage.rule.levels > 1 for stage in self.stages) else ()

    @property
    def _cost(self) -> float:
        rule = self.stages[0].rule
        return family_of(rule).cost(rule)

    def _stored_bits(self, code: Code) -> StoredBits:
        """A node keeps what was read, as each stage starts afresh from it. The stages share their storage.

        Of a circuit, only the detectors are read, so each check keeps that bit instead.
        """
        read_bits = 1 + len(self._bounds).bit_length()
        check_bits = max(family_of(stage.rule).check_bits(code, stage.rule) for stage in self.stages)
        if priors_of(code) is not None:
            read_bits, check_bits = 0, check_bits + 1
        return StoredBits(nodes=code.n * (read_bits + node_bits(self)), checks=code.m * check_bits, edges=0)

    def _for_channel(self, alpha: float) -> "Cascade":
        return self

    def _check(self, code: Code, *, all_zero: bool) -> None:
        if self.prior_bounds:
            if priors_of(code) is None:
                raise InputError(f"{self.name} has prior_bounds, so it decodes circuits, and {code.name} is none")
            code = arrangement(code, tuple(self.prior_bounds)).code
        for index, stage in enumerate(self.stages):
            family_of(stage.rule).check(code, stage.rule, self.name, index)
        if all_zero:
            check_symmetric(self)

    def _run(self, code: Code, frames: Frames, *, seed: int = 0, words: bool = False) -> Outcome:
        from ._run import run_cascade

        if not self.prior_bounds:
            return run_cascade(code, self.stages, as_read_by(self, frames), words)
        arranged = arrangement(code, tuple(self.prior_bounds))
        outcome = run_cascade(*in_visiting_order(self, code), arranged.moved(hard_bits(frames)), words)
        return outcome if outcome.words is None else replace(outcome, words=outcome.words[:, arranged.places])


def in_visiting_order(cascade: Cascade, code: Code) -> tuple[Code, list[Stage]]:
    """A code and stages that decode syndromes alike, without `prior_bounds`."""
    if not cascade.prior_bounds:
        return code, list(cascade.stages)
    arranged = arrangement(code, tuple(cascade.prior_bounds))
    borders = np.searchsorted(arranged.levels, np.arange(len(cascade.prior_bounds) + 2)).tolist()
    return arranged.code, [_with_fixed_levels(stage, tuple(pairwise(borders))) for stage in cascade.stages]


@lru_cache(maxsize=MAX_STAGES)
def _with_fixed_levels(stage: Stage, ranges: tuple[tuple[int, int], ...]) -> Stage:
    return replace(stage, rule=family_of(stage.rule).with_fixed_levels(stage.rule, ranges))


def cascade_json(cascade: Cascade) -> str:
    """The text of its decoder file."""
    return to_json(cascade.stages, cascade.name, cascade.notes, bounds_of(cascade))


def bounds_of(cascade: Cascade) -> dict[str, Sequence[float]]:
    """Both kinds, by their keys in a file."""
    return {"bounds": cascade.bounds, "prior_bounds": cascade.prior_bounds}


def node_bits(cascade: Cascade) -> int:
    """The bits of a node's state, as in "a three-bit decoder": its value and its memory."""
    return 1 + max(stage.rule.memory_size - 1 for stage in cascade.stages).bit_length()


def as_read_by(cascade: Cascade, frames: Frames) -> Patterns | Levels:
    """The frames as the cascade's stages take them: levels for a soft decoder, and hard bits for any other."""
    bounds = cascade._bounds
    if not bounds:
        return hard_bits(frames)
    if isinstance(frames, Samples):
        return frames.quantised(bounds)
    if isinstance(frames, Patterns):
        check_hard_input(cascade, f"it was given {'syndromes' if isinstance(frames, Syndromes) else 'hard reads'}")
    elif len(frames.llrs) != len(bounds) + 1:
        raise InputError(
            f"{cascade.name} is a soft decoder for reads of {len(bounds) + 1} levels, but these have {len(frames.llrs)}"
        )
    return frames


def node_kinds(decoder: Decoder, code: Code) -> Array:
    """A number from 0 up for each variable node. An equivariant decoder is so under the automorphisms that keep it."""
    if priors_of(code) is not None or punctured_of(code):
        return np.arange(code.n)
    kinds = np.zeros(code.n, np.int64)
    for stage in decoder.stages if isinstance(decoder, Cascade) else ():
        own = family_of(stage.rule).node_kinds(code, stage.rule)
        if own is not None:
            kinds = np.unique(kinds * (int(own.max()) + 1) + own, return_inverse=True)[1]
    return kinds


def check_symmetric(cascade: Cascade) -> None:
    for index, stage in enumerate(cascade.stages):
        if not stage.rule.symmetric:
            raise InputError(
                f"{cascade.name}: stage {index} does not treat 0 and 1 alike, so results on the all-zero codeword "
                f"would be wrong: {family_of(stage.rule).asymmetry(stage.rule)}"
            )
