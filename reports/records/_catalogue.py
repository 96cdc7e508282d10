"""Which shipped decoders are records, and at which points each is measured."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...codes._code import Code
from ...codes._load import CodeLike, load_code
from ...core._errors import InputError, check_choice
from ...core._files import read_text
from ...decoding._cascade import Cascade
from ...decoding._decoder import check_decoder, input_bounds
from ...decoding._load import SHIPPED, load_cascade
from ...evaluators._channel_choice import channels_of
from ...evaluators._channels import Channel

ETHERNET = "ethernet"  # the one code that is not built in, so its jobs name none
_ETHERNET_SHAPE = 2048, [6], 1723  # n, column weights, k
_AXES = ("alpha", "rber", "ebn0")


@dataclass(frozen=True)
class Listing:
    """What a record's job does not say. Numbers are on the job's axis: α, the raw error rate, or Eb/N0.

    `targets` has the FER to stay below at some points. They are the points of the claims; without any, the job's are.
    `curve` has further points for the figure. With `against_all` it meets GDBF, PGDBF, offset min-sum and BP too.
    `code` is the one that it is a record on, if its job bred it on another. The points of `floor`, which may have
    targets, are measured by the rare method.
    """

    curve: tuple[float, ...]
    targets: Mapping[float, float] = field(default_factory=dict)
    against_all: bool = False
    code: str | None = None
    floor: tuple[float, ...] = ()


LISTINGS = {
    "irisc3-energy": Listing((0.035, 0.04, 0.045, 0.05, 0.06), against_all=True),
    "irisc3-serial": Listing((0.045, 0.06), {0.04: 3e-6, 0.05: 2e-4}),
    "irisc4-energy": Listing((0.035, 0.045, 0.05, 0.055), against_all=True),
    "irisc4-serial": Listing((0.04, 0.045, 0.055), {0.05: 2.5e-4}),
    "wifi648-energy": Listing((0.02, 0.025, 0.04, 0.05), against_all=True),
    "wifi648-serial": Listing((0.04, 0.05), {0.03: 1e-5, 0.045: 6e-4}),
    "qc768-energy": Listing((0.0035, 0.005, 0.007, 0.01), against_all=True),
    "ethernet-energy": Listing((0.006, 0.007, 0.008), against_all=True),
    "ethernet-soft": Listing((3.4, 3.6, 3.8), {4.0: 4e-5}),
    "flash9k-serial": Listing((0.0055, 0.007), {0.005: 5e-5, 0.006: 5e-3}),
    "flash9k-core": Listing((0.005, 0.0055, 0.007), {0.006: 7e-3}),
    "flash9k-floor": Listing((0.006, 0.007), {0.002: 1e-14, 0.003: 1e-11, 0.005: 1e-4}, floor=(0.002, 0.003, 0.004)),
    "flash9k-core-floor": Listing((0.005, 0.006, 0.007), {0.003: 1e-10}, floor=(0.002, 0.003, 0.004)),
    "flash9k-two-bit": Listing((0.005, 0.0055, 0.006, 0.007)),
    "flash9k-soft": Listing((0.011, 0.012, 0.014, 0.015), {0.013: 2.5e-3}),
    "flash36k-serial": Listing((0.0075, 0.008), {0.006: 1e-6, 0.007: 1e-3}, floor=(0.002, 0.004, 0.005, 0.006)),
    "flash36k-soft": Listing((0.015, 0.016), {0.014: 2e-5}, code="flash36k", floor=(0.008, 0.012, 0.013, 0.014)),
    "flash36k-soft-floor": Listing((0.015, 0.016), {0.012: 3e-11}, floor=(0.008, 0.012, 0.013, 0.014)),
    "bb288-serial": Listing((0.04, 0.05), {0.02: 2e-7, 0.03: 1.2e-5}),
    "tanner-t5-serial": Listing((0.02, 0.03, 0.04, 0.05)),
    "tanner-t6-serial": Listing((0.02, 0.03, 0.04, 0.05)),
}


@dataclass(frozen=True)
class Record:
    """A shipped decoder. Its `channels` go from the quietest up, and give any rival the levels that it reads itself.

    `claimed` has the channels at which it is judged, each with its target or None. `guarantee` is 0 if it has none.
    `floor` has those for the rare method; unless they are claimed, `channels` lacks them.
    """

    decoder: Cascade
    code: Code
    channels: list[Channel]
    claimed: dict[Channel, float | None]
    guarantee: int
    against_all: bool
    floor: list[Channel]


def choose_records(wanted: object, ethernet: CodeLike | None) -> tuple[list[Record], list[str]]:
    """The records with these names or on these codes, or all for True, and a note if `ethernet` had to be left out."""
    jobs = _shipped_jobs()
    code_names = {name: LISTINGS[name].code or job.get("code", ETHERNET) for name, job in jobs.items()}
    names = list(jobs) if wanted is True else _named(wanted, code_names)
    on_ethernet = [name for name in names if code_names[name] == ETHERNET]
    notes = []
    if ethernet is not None and not on_ethernet:
        raise InputError(f"ethernet: the matrix is given, but {ETHERNET} is not among the records")
    if ethernet is None and on_ethernet:
        advice = "give the matrix of IEEE 802.3an as --ethernet FILE."
        if wanted is not True:
            raise InputError(f"records: {ETHERNET}: {advice}")
        notes.append(f"{ETHERNET} is left out: {advice}")
        names = [name for name in names if name not in on_ethernet]
    codes = {ETHERNET: _ethernet_code(ethernet)} if ethernet is not None else {}
    codes |= {code: load_code(code) for code in {code_names[name] for name in names} - {ETHERNET}}
    return [_record(name, jobs[name], codes[code_names[name]]) for name in names], notes


def _shipped_jobs() -> dict[str, dict[str, Any]]:
    shipped = {path.stem for path in SHIPPED.glob("*.json")}
    return {name: tomllib.loads(read_text(SHIPPED / f"{name}.toml")) for name in LISTINGS if name in shipped}


def _named(wanted: object, code_names: Mapping[str, str]) -> list[str]:
    """A code's name stands for all of its records."""
    choices = list(dict.fromkeys([*code_names.values(), *code_names]))
    words = [wanted] if isinstance(wanted, str) else wanted
    if not isinstance(words, Sequence | dict) or not words:
        raise InputError(f"records: {wanted!r} is not True, or one or more of {', '.join(choices)}")
    checked = [check_choice("records", word, choices) for word in words]
    return list(dict.fromkeys(name for word in checked for name, code in code_names.items() if word in (name, code)))


def _record(name: str, job: Mapping[str, Any], code: Code) -> Record:
    listing, objective = LISTINGS[name], job["objective"]
    decoder = replace(load_cascade(SHIPPED / f"{name}.json"), name=name)
    check_decoder(decoder, code, all_zero=True)
    axis = next((axis for axis in _AXES if axis in objective), "alpha")

    def channels(points: object) -> list[Channel]:
        chosen: dict[str, Any] = {axis: points, "bounds": input_bounds(decoder) or None}
        return channels_of(code, **chosen)

    claimed: dict[Channel, float | None] = {}
    if listing.targets:
        claimed.update(zip(channels(listing.targets), listing.targets.values(), strict=True))
    elif axis in objective:
        claimed.update(dict.fromkeys(channels(objective[axis])))
    points = sorted({*claimed, *channels(listing.curve)}, key=lambda channel: channel.alpha)
    floor = channels(listing.floor) if listing.floor else []
    return Record(decoder, code, points, claimed, objective.get("guarantee", 0), listing.against_all, floor)


def _ethernet_code(source: CodeLike) -> Code:
    code = load_code(source)
    n, weights, k = _ETHERNET_SHAPE
    if (code.n, code.column_weights) != (n, weights) or code.k != k:
        shape = f"n = {n}, k = {k} and column weight {weights[0]}"
        raise InputError(f"ethernet: {code.name} is not the code of IEEE 802.3an, with {shape}")
    return replace(code, name=ETHERNET)
