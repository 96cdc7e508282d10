"""From the user's `alpha`, `ebn0`, `esn0`, `rber` or `channel` to the points of a curve or a search."""

import math
from collections.abc import Iterable
from dataclasses import replace
from numbers import Real
from typing import TypeAlias

from numpy.typing import ArrayLike

from ..codes._code import Code
from ..codes._quantum import QuantumCode
from ..core._errors import NOTES, InputError, check_alpha
from ..core._files import StrPath
from ..decoding._reads import check_bounds
from ._channel_table import measured_channel
from ._channels import BinarySymmetric, Channel, Gaussian

Numbers: TypeAlias = float | Iterable[float]
Tables: TypeAlias = StrPath | ArrayLike | Iterable[StrPath | ArrayLike]

_LEAST_DECIBELS = -20
_MOST_DECIBELS = 25  # not far above, the raw error rate is too small for a float


def channels_of(
    code: Code,
    *,
    alpha: Numbers | None = None,
    ebn0: Numbers | None = None,
    esn0: Numbers | None = None,
    rber: Numbers | None = None,
    channel: Tables | None = None,
    bounds: Iterable[float] | None = None,
) -> list[Channel]:
    """A channel for each point, in the order given. `bounds` are for the decoders that have none of their own."""
    chosen = _the_one_given({"alpha": alpha, "ebn0": ebn0, "esn0": esn0, "rber": rber, "channel": channel})
    if chosen != "alpha" and isinstance(code, QuantumCode):
        raise InputError(f"{chosen}: {code.name} is a quantum code, whose errors have no soft reads; use --alpha")
    if bounds is not None and chosen in ("alpha", "channel"):
        source = "--alpha gives hard reads" if chosen == "alpha" else "a measured channel has its own levels"
        raise InputError(f"bounds: they quantise the samples of --ebn0, --esn0 or --rber, but {source}")
    checked = None if bounds is None else check_bounds("bounds", _listed(bounds))
    if alpha is not None:
        return [BinarySymmetric(check_alpha("alpha", each)) for each in _listed(alpha)]
    if ebn0 is not None:
        return [Gaussian.at_ebn0(_check_decibels("ebn0", each), code_rate(code), checked) for each in _listed(ebn0)]
    if esn0 is not None:
        return _at_esn0([_check_decibels("esn0", each) for each in _listed(esn0)], code_rate(code), checked)
    if rber is not None:
        return [Gaussian.at_rber(_check_rber(each), checked) for each in _listed(rber)]
    return [measured_channel(table) for table in _tables(channel)]


def code_rate(code: Code) -> float:
    if code.k == 0:
        raise InputError(f"ebn0: {code.name} has no information bits, so Eb/N0 has no meaning; use --rber")
    return code.k / code.n


def _at_esn0(decibels: list[float], rate: float, bounds: tuple[float, ...] | None) -> list[Channel]:
    """Results have one axis in decibels, Eb/N0, so a note says how the two differ."""
    gap = round(10 * math.log10(1 / rate), 10)
    NOTES.warning("esn0: results are given by Eb/N0, which for this code is Es/N0 + %.4f dB", gap)
    return [replace(Gaussian.at_ebn0(each, 1, bounds), ebn0=round(each + gap, 10)) for each in decibels]


def _the_one_given(points: dict[str, object]) -> str:
    given = [name for name, value in points.items() if value is not None]
    if not given:
        raise InputError("a channel is needed: give one of alpha, ebn0, esn0, rber and channel")
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)}: each chooses the channel, so give only one of them")
    return given[0]


def _listed(value: object) -> list[object]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]


def _tables(channel: object) -> list[object]:
    """One table is a list of rows of numbers; anything else in a list is a file or a table."""
    if hasattr(channel, "columns"):  # a data frame, which would list the names of its columns
        return [channel]
    entries = _listed(channel)
    is_one_table = bool(entries) and all(isinstance(cell, Real) for cell in _listed(entries[0]))
    return [entries] if is_one_table else entries


def _check_decibels(what: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not _LEAST_DECIBELS <= float(value) <= _MOST_DECIBELS:
        raise InputError(f"{what}: {value!r} is not a number of decibels from {_LEAST_DECIBELS} to {_MOST_DECIBELS}")
    return float(value)


def _check_rber(value: object) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < 0.5:
        raise InputError(f"rber: {value!r} is not a raw bit error rate above 0 and below 0.5")
    return float(value)
