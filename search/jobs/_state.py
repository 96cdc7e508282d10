"""Everything that a search carries from one round to the next. A new field needs a default, for stored runs."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any

from ...core._arrays import Array
from ...evaluators.floor._light import LightPatterns
from ..selection._bank import Bank


class Action(StrEnum):
    """What a round did, in the words of the history file."""

    FIRST_STAGE = "first stage"
    FROZE = "froze the first stage"
    ADDED = "added"
    NOT_ADDED = "found nothing to add"
    REBRED = "rebred"
    KEPT = "kept"
    HARVESTED = "harvested"
    IMPROVED = "improved"  # the one rule of a search without rounds


@dataclass(frozen=True)
class State:
    genomes: Array  # the cascade being worked on, a row a stage
    limits: Array
    migrants: Array  # good genomes of earlier rounds, the latest first
    best_genomes: Array  # the cascade to hand over: the latest of those that miss the fewest required patterns
    best_limits: Array
    best_missing: float = float("inf")
    frozen: bool = False  # whether the first stage is
    round: int = 0
    evaluations: int = 0
    revisits: int = 0  # populations that bred a stage again or found none to add; the later rounds grow with it
    turn: int = 0  # populations that bred a stage again; it says whose turn is next
    fewest_sampled: float = 0.0  # frames that a bank must have behind it before it may judge the stages
    gain: float = 1.0  # the part of a stage's frames that recent winners corrected, by their weight in the loss
    noise_steps: int = 0  # where failures are rare it also trains at noisier points, so many steps above the job's
    reached: bool = False  # whether the guarantee is met, or no failure is left to learn from
    bank: Bank | None = None
    light: LightPatterns | None = None  # the latest hunt's failing and slow patterns
    history: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def starting_from(cls, genomes: Array, limits: Array) -> "State":
        return cls(genomes, limits, genomes[:0], genomes, limits)

    @property
    def last_action(self) -> str | None:
        return self.history[-1]["action"] if self.history else None

    def with_best_so_far(self, missing: float = 0.0) -> "State":
        """With the present cascade as the best, unless it is `missing` more required patterns than that."""
        if missing > self.best_missing:
            return self
        return replace(self, best_genomes=self.genomes, best_limits=self.limits, best_missing=missing)
