"""From the user's `alpha`, `ebn0`, `esn0`, `rber`, `channel` or `noise_scale` to the points of a curve or a search."""

import math
from collections.abc import Iterable
from dataclasses import replace
from numbers import Real
from typing import TypeAlias

from numpy.typing import ArrayLike

from ..codes._code import Code, is_quantum, priors_of
from ..codes._puncturing import sent_length
from ..core._errors import NOTES, InputError, check_alpha
from ..core._files import StrPath
from ..decoding._reads import check_bounds
from ._channel_table import measured_channel
from ._channels import BinarySymmetric, Channel, CircuitNoise, Gaussian

Numbers: TypeAlias = float | Iterable[float]
Tables: TypeAlias = StrPath | ArrayLike | Iterable[StrPath | ArrayLike]

_LEAST_DECIBELS = -20
_MOST_DECIBELS = 25  # not far above, the raw error rate is too small for a float
_GREATEST_SCALE = 1e6  # and its inverse the least


def channels_of(
    code: Code,
    *,
    alpha: Numbers | None = None,
    ebn0: Numbers | None = None,
    esn0: Numbers | None = None,
    rber: Numbers | None = None,
    channel: Tables | None = None,
    noise_scale: Numbers | None = None,
    bounds: Iterable[float] | None = None,
) -> list[Channel]:
    """A channel for each point, in the order given. `bounds` are for the decoders that have none of their own."""
    points: dict[str, object] = {"alpha": alpha, "ebn0": ebn0, "esn0": esn0, "rber": rber, "channel": channel}
    if noise_scale is not None or priors_of(code) is not None:
        return _of_circuit(code, 1.0 if noise_scale is None else noise_scale, {**points, "bounds": bounds})
    chosen = _the_one_given(points)
    if chosen != "alpha" and is_quantum(code):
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
    return code.k / sent_length(code)


def _of_circuit(code: Code, scales: Numbers, others: dict[str, object]) -> list[Channel]:
    channels: list[Channel] = [CircuitNoise.of(code, _check_scale(each)) for each in _listed(scales)]
    for name in (name for name, value in others.items() if value is not None):
        raise InputError(f"{name}: {code.name} is a circuit, which brings its own noise; --noise-scale makes it vary")
    return channels


def _check_scale(value: object) -> float:
    if (
        isinstance(value, bool)
        or not isinstance(value, Real)
        or not 1 / _GREATEST_SCALE <= float(value) <= _GREATEST_SCALE
    ):
        raise InputError(f"noise_scale: {value!r} is not a factor from {1 / _GREATEST_SCALE:g} to {_GREATEST_SCALE:g}")
    return float(value)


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
