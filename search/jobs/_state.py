"""Everything that a search carries from one round to the next, and its checkpoint file."""

import io
import json
import zipfile
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core._arrays import Array
from ...core._errors import InputError
from ...core._files import write_file
from ...decoding._load import load_cascade
from ...decoding._patterns import Patterns
from ..selection._bank import Bank, Sample
from ..spaces._space import RuleSpace
from ._store import CHECKPOINT, DECODER, FRONT, HISTORY, STATUS, read_json

FORMAT = 2
FROZE = "froze the first stage"
_PARTS: dict[str, type] = {"bank": Bank, "bank.sample": Sample, "bank.sample.patterns": Patterns}


@dataclass(frozen=True)
class State:
    genomes: Array  # the cascade being worked on, a row a stage
    limits: Array
    migrants: Array  # good genomes of earlier rounds, the latest first
    best_genomes: Array  # the cascade to hand over: the latest of those that miss the fewest required patterns
    best_limits: Array
    best_missing: float = float("inf")
    frozen: int = 0  # stages: 1 once the first has been bred
    round: int = 0
    evaluations: int = 0
    revisits: int = 0  # islands that bred a stage again, or found none to add
    turn: int = 0  # those of the first kind, which take the stages in turn
    frames_owed: float = 0.0  # that a migrated run had sampled; until its new bank has too, its stages stay as they are
    gain: float = 1.0  # the part of their pools that the latest winners corrected
    alpha_scale: float = 1.0  # a higher α to train at too, over the job's, when failures are too rare to learn from
    reached: bool = False  # whether nothing is left to gain
    bank: Bank | None = None
    history: list[dict[str, Any]] = field(default_factory=list)

    @classmethod
    def starting_from(cls, genomes: Array, limits: Array) -> "State":
        return cls(genomes, limits, genomes[:0], genomes, limits)

    def handing_over(self, missing: float = 0.0) -> "State":
        """With the present cascade as the one to hand over, unless it misses more required patterns."""
        if missing > self.best_missing:
            return self
        return replace(self, best_genomes=self.genomes, best_limits=self.limits, best_missing=missing)


def write_checkpoint(folder: Path, state: State) -> None:
    """An .npz archive: each array under its dotted name, and the rest as JSON under "json"."""
    arrays: dict[str, Any] = {}
    plain = {"format": FORMAT, **_flatten(state, "", arrays)}
    np.savez(file := io.BytesIO(), json=np.frombuffer(json.dumps(plain).encode(), np.uint8), **arrays)
    write_file(folder / CHECKPOINT, file.getvalue())


def read_checkpoint(folder: Path) -> dict[str, Any]:
    """The values in the checkpoint, if there is one."""
    path = folder / CHECKPOINT
    if not path.exists():
        return {}
    try:
        with np.load(io.BytesIO(path.read_bytes()), allow_pickle=False) as archive:
            values = {**json.loads(archive["json"].tobytes()), **archive}
        if values["format"] not in (1, FORMAT):
            raise ValueError(f"it has format {values['format']}, and this release reads formats up to {FORMAT}")
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        raise InputError(f"{path}: cannot be read: {error}") from None
    return values


def open_state(folder: Path, space: RuleSpace, first_limit: int) -> State:
    """The state to go on from. A new folder, and one of format 1, get their first checkpoint of this format."""
    stored = read_checkpoint(folder)
    if stored.get("format") == FORMAT:
        try:
            state: State = _rebuild(State, "", stored)
        except KeyError as error:
            raise InputError(f"{folder / CHECKPOINT}: cannot be read: it lacks {error}") from None
        return state
    if (folder / DECODER).exists():
        state = _migrated(folder, space, stored)
    else:
        state = State.starting_from(space.published()[:1], np.array([first_limit]))
    write_checkpoint(folder, state)
    return state


def _migrated(folder: Path, space: RuleSpace, checkpoint: dict[str, Any]) -> State:
    """Format 1 relied on its journal for all that followed the checkpoint, so the stages come from the decoder file."""
    stages, history = load_cascade(folder / DECODER).stages, read_json(folder / HISTORY).get("rounds", [])
    genomes = np.array([space.genome(stage) for stage in stages])
    front = [space.genome(load_cascade(path).stages[0]) for path in sorted((folder / FRONT).glob("*.json"))]
    return replace(
        State.starting_from(genomes, np.array([stage.max_iterations for stage in stages])),
        migrants=np.array([*genomes, *front, *checkpoint.get("elders", ())]),
        frozen=int(len(stages) > 1 or any(entry["action"] == FROZE for entry in history)),
        round=history[-1]["round"] + 1 if history else 0,
        evaluations=read_json(folder / STATUS).get("evaluations", 0),
        revisits=checkpoint.get("visits", 0),
        frames_owed=float(np.sum(checkpoint.get("bank.drawn", [])[checkpoint.get("bank.enumerated", 0) + 1 :])),
        history=history,
    )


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
