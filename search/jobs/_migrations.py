"""Open a run folder of any release. All that the search knows of earlier formats is here.

What followed an earlier release's checkpoint is in its journal, as the results of tasks that no longer exist. So such a
run goes on from the cascade that it last published.
"""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core._errors import InputError
from ...decoding._load import load_cascade
from ..selection._bank import Bank
from ..selection._snapshot import ends_on
from ..selection._strata import choose_strata
from ..spaces._space import RuleSpace
from ._checkpoint import FORMAT, read_checkpoint, state_of, write_checkpoint
from ._job import Job
from ._state import Action, State
from ._store import CHECKPOINT, DECODER, FRONT, HISTORY, STATUS, STUDIES, read_json

_RENAMED = {
    "frames_owed": "fewest_sampled",
    "sampled_before_upgrade": "fewest_sampled",
    "bank.enumerated": "bank.enumerated_weight",
    "bank.required": "bank.required_weight",
    "bank.lost": "bank.miscorrected",
    "bank.sample.urgency": "bank.sample.boost",
    "bank.sample.patterns.start": "bank.sample.frames.start",
    "bank.sample.patterns.positions": "bank.sample.frames.positions",
}
_ALPHA_STEP_OF_FORMAT_2 = 1.25


def open_state(folder: Path, job: Job) -> State:
    """The state to go on from. A new folder, and one of an earlier format, get their first checkpoint of this one."""
    stored = read_checkpoint(folder)
    try:
        if stored.get("format") == FORMAT:
            return state_of(stored)
        if stored.get("format") in (2, 3):
            state = _from_format_2_or_3(folder, job, stored)
        elif (folder / DECODER).exists():
            state = _from_format_1(folder, job.space, stored)
        else:
            state = State.starting_from(job.space.published()[:1], np.array([job.first_limit]))
    except KeyError as error:
        raise InputError(f"{folder / CHECKPOINT}: cannot be read: it lacks {error}") from None
    write_checkpoint(folder, state)
    return state


def _from_format_1(folder: Path, space: RuleSpace, checkpoint: dict[str, Any]) -> State:
    """Its bank was another kind of sample. The new one must be as rich before it may judge the stages."""
    latest = _latest_published(folder, space)
    sampled = checkpoint.get("bank.drawn", [])[checkpoint.get("bank.enumerated", 0) + 1 :]
    return replace(
        latest,
        migrants=np.array([*latest.migrants, *checkpoint.get("elders", ())]),
        revisits=checkpoint.get("visits", 0),
        fewest_sampled=float(np.sum(sampled)),
    )


def _from_format_2_or_3(folder: Path, job: Job, checkpoint: dict[str, Any]) -> State:
    """The bank is kept if it stands for the same frames."""
    values = {_RENAMED.get(name, name): value for name, value in checkpoint.items()}
    if "alpha_scale" in values:
        values["noise_steps"] = round(math.log(values["alpha_scale"], _ALPHA_STEP_OF_FORMAT_2))
    stored = state_of(values)
    if read_json(folder / STATUS).get("evaluations", 0) <= stored.evaluations:
        return _with_bank(stored, stored.bank, job)
    latest = _latest_published(folder, job.space)
    if (folder / STUDIES).exists() and all("loss" in entry for entry in latest.history):
        return stored  # the run is one Optuna study under a fixed loss, which resumes by itself

    same_first_stage = np.array_equal(stored.genomes[0], latest.genomes[0]) and stored.limits[0] == latest.limits[0]
    same_frames = same_first_stage if stored.frozen else not latest.frozen
    state = replace(
        latest,
        migrants=np.concatenate([latest.migrants, stored.migrants]),
        revisits=stored.revisits,
        turn=stored.turn,
        fewest_sampled=stored.fewest_sampled,
        gain=stored.gain,
        noise_steps=stored.noise_steps,
    )
    return _with_bank(state, stored.bank if same_frames else None, job)


def _with_bank(state: State, bank: Bank | None, job: Job) -> State:
    """Its frames are decoded again, since the stages may have changed."""
    if bank is None:
        return state
    assert job.code is not None
    strata = choose_strata(job.code, job.channels, job.bounds)
    open_genomes = state.genomes[1:] if state.frozen else state.genomes
    longest = max(job.stage_iterations, int(state.limits.max())) if state.frozen else job.first_limit
    ends = ends_on(job.code, job.space, strata, open_genomes, longest, bank.sample.frames)
    return replace(state, bank=bank.with_ends(ends))


def _latest_published(folder: Path, space: RuleSpace) -> State:
    """The state as far as the decoder, history and status files tell it."""
    stages = load_cascade(folder / DECODER).stages
    history = read_json(folder / HISTORY).get("rounds", [])
    genomes = np.array([space.genome(stage) for stage in stages])
    front = [space.genome(load_cascade(path).stages[0]) for path in sorted((folder / FRONT).glob("*.json"))]
    return replace(
        State.starting_from(genomes, np.array([stage.max_iterations for stage in stages])),
        migrants=np.array([*genomes, *front]),
        frozen=len(stages) > 1 or any(entry["action"] == Action.FROZE for entry in history),
        round=history[-1]["round"] + 1 if history else 0,
        evaluations=read_json(folder / STATUS).get("evaluations", 0),
        history=history,
    )
