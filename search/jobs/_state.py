"""Everything that a search carries from one round to the next, and its form on disk."""

import io
import json
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from ...core._arrays import Array
from ...decoding._patterns import Patterns
from ..selection._bank import Bank

FORMAT = 1


@dataclass
class State:
    genomes: Array  # the cascade being worked on, a row a stage
    limits: Array
    elders: Array  # good genomes of earlier rounds, the latest first
    best_genomes: Array  # the cascade to hand over: the latest of those that miss the fewest required patterns
    best_limits: Array
    best_missing: float = float("inf")
    round: int = 0
    evaluations: int = 0
    visits: int = 0  # rounds that bred a stage again
    gain: float = 1.0  # the part of their pools that the latest winners corrected
    heat: float = 1.0  # training α over the job's α; it rises when failures are too rare to learn from
    reached: bool = False  # whether nothing is left to gain
    counterexamples: Patterns = field(default_factory=lambda: Patterns.of_lists([]))
    bank: Bank | None = None  # None while the first stage is bred
    history: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def starting_from(cls, genome: Array, limit: int) -> "State":
        genomes = genome[None]
        return cls(genomes, np.array([limit]), genomes[:0], genomes, np.array([limit]))

    def offer(self, missing: float) -> None:
        """Make the current cascade the one to hand over, unless it misses more required patterns."""
        if missing <= self.best_missing:
            self.best_genomes, self.best_limits, self.best_missing = self.genomes.copy(), self.limits.copy(), missing

    def to_bytes(self) -> bytes:
        """An .npz archive: each array under its dotted name, and the rest as JSON under "json"."""
        arrays: dict[str, Any] = {}
        plain = {"format": FORMAT, **_flatten(self, "", arrays)}
        np.savez(file := io.BytesIO(), json=np.frombuffer(json.dumps(plain).encode(), np.uint8), **arrays)
        return file.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "State":
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            values = {**json.loads(archive["json"].tobytes()), **archive}
        if values["format"] != FORMAT:
            raise ValueError(f"it has format {values['format']}, and this release reads format {FORMAT}")
        state: State = _rebuild(cls, "", values)
        return state


_PARTS: dict[str, type] = {"counterexamples": Patterns, "bank": Bank, "bank.patterns": Patterns}


def _flatten(value: Any, prefix: str, arrays: dict[str, Any]) -> dict[str, Any]:
    plain: dict[str, Any] = {}
    for each in fields(value):
        name, item = prefix + each.name, getattr(value, each.name)
        if name in _PARTS and item is not None:
            plain |= _flatten(item, name + ".", arrays)
        else:
            (arrays if isinstance(item, np.ndarray) else plain)[name] = item
    return plain


def _rebuild(kind: type, prefix: str, values: dict[str, Any]) -> Any:
    names = [prefix + each.name for each in fields(kind)]
    return kind(*(values[name] if name in values else _rebuild(_PARTS[name], name + ".", values) for name in names))
