"""The code and the channels of a job. Each loader rewrites the job's document to say what was used."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...codes._built_in import CODE_NAMES
from ...codes._code import Code, is_quantum, priors_of
from ...codes._load import CodeLike, load_code
from ...core._errors import InputError
from ...evaluators._channel_choice import channels_of
from ...evaluators._channels import Channel, Measured, best_bounds
from ._schema import CHANNEL_KEYS

_DEFAULT_LEVELS = 4  # on a Gaussian channel


def load_jobs_code(
    document: dict[str, Any], folder: Path, code: CodeLike | None, stabilisers: CodeLike | None
) -> Code | None:
    """`code` and `stabilisers` replace the job's, whose files lie in `folder`."""

    def source(key: str) -> CodeLike:
        name: str = document[key]
        return name if name in CODE_NAMES else folder / name

    options, pauli = document.get("matrix", {}) | {"joint": document.get("joint", False)}, document.get("pauli")
    if stabilisers is not None:
        document.pop("stabilisers", None)
    if code is not None:
        loaded = load_code(code, stabilisers=stabilisers, **options)
        document["code"] = loaded.name
        if is_quantum(loaded):
            document.pop("stabilisers", None)
        other = source("stabilisers") if "stabilisers" in document else None
        loaded = load_code(loaded, stabilisers=other, pauli=pauli)
    elif "code" in document:
        other = source("stabilisers") if "stabilisers" in document else stabilisers
        loaded = load_code(source("code"), stabilisers=other, pauli=pauli, **options)
    elif stabilisers is not None or document.keys() & {"stabilisers", "pauli"}:
        raise InputError("code: is missing, but stabilisers and pauli belong to one")
    else:
        return None
    if isinstance(stabilisers, str | os.PathLike):
        document["stabilisers"] = Path(stabilisers).name
    return loaded


def load_channels(objective: dict[str, Any], folder: Path, code: Code) -> list[Channel]:
    """The points of the [objective] table. A measured channel's table takes the place of its file there."""
    given = {key: objective[key] for key in CHANNEL_KEYS if key in objective}
    if not given and priors_of(code) is not None:
        given["noise_scale"] = [1.0]
    if not given:
        return []
    if "channel" in given:
        given["channel"] = [folder / each if isinstance(each, str | os.PathLike) else each for each in given["channel"]]
    channels = channels_of(code, **given)
    tables = [channel.table for channel in channels if isinstance(channel, Measured)]
    if tables:
        objective["channel"] = [[list(row) for row in table] for table in tables]
    else:
        objective |= {key: [float(point) for point in points] for key, points in given.items()}
    return channels


def choose_bounds(rule: Mapping[str, Any], channels: list[Channel]) -> tuple[float, ...]:
    """Those of the [rule] table, or the best for its number of levels at the last point."""
    if not channels or not channels[-1].soft:
        for key in sorted(rule.keys() & {"levels", "bounds"}):
            raise InputError(f"rule.{key}: is for soft reads, so it needs --ebn0, --rber or --channel")
        return ()
    if "bounds" in rule:
        bounds = tuple(rule["bounds"])
        if rule.get("levels", len(bounds) + 1) != len(bounds) + 1:
            raise InputError(f"rule.levels: {rule['levels']}, but rule.bounds make {len(bounds) + 1}")
    else:
        bounds = best_bounds(channels[-1], rule.get("levels") or channels[-1].levels(None) or _DEFAULT_LEVELS)
    for channel in channels:
        if isinstance(channel, Measured):
            channel.check_levels("the job's rule", bounds)
    return bounds
