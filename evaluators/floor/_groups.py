"""Failing patterns, grouped by their errors a and unsatisfied checks b."""

from dataclasses import dataclass

import numpy as np

from ...codes._code import Code, is_quantum
from ...core._arrays import Array
from ...decoding._cascade import node_kinds
from ...decoding._decoder import Decoder, input_bounds, is_equivariant
from ...executors._executor import Result
from .._channels import Channel
from .._noise import stream
from ..noise._interface import Noise
from ._finder import Finder
from ._growth import unsatisfied_checks
from ._hunt import scores_alone
from ._light import LightPatterns, shifted
from ._planting import Planting
from ._scores import FAILED, Scorer

_SHIFTS_TRIED = 20_000  # in a group, for a decoder that may treat the shifts of a pattern differently
_PLANTED = 256  # frames for a group


@dataclass(frozen=True, kw_only=True)
class FailureGroup:
    """`patterns` were found to fail that have so many `errors`, and leave so many checks `unsatisfied`.

    `examples` lists the positions of the likeliest, and for soft reads `levels` has the level of each error. At a
    point, `share` is the part of the FER that is due to frames that hold one of the patterns.
    """

    errors: int
    unsatisfied: int
    patterns: int
    examples: list[list[int]]
    levels: list[list[int]] | None = None
    share: float | None = None


def grouped(code: Code, failing: LightPatterns) -> dict[tuple[int, int], Array]:
    """For each (a, b), ascending, the indices of its patterns."""
    kinds = np.stack([failing.weights, unsatisfied_checks(code, failing.rows)], axis=1)
    return {(a, b): np.flatnonzero((kinds == (a, b)).all(axis=1)) for a, b in np.unique(kinds, axis=0).tolist()}


def measure_group(
    code: Code, decoder: Decoder, channel: Channel, failing: LightPatterns, task: tuple[Array, int]
) -> Result:
    """The number of failing patterns that a group stands for, and its part of the FER."""
    members, key = task
    noise, scorer, group = channel.on(code, input_bounds(decoder)), Scorer(code, decoder), failing.take(members)
    if _treats_shifts_alike(code, decoder, group.circulant):
        count = int(group.orbit_sizes.sum())
    else:
        count = len(group) + _failing_shifts(scorer, noise, group, stream(key, "shifts"))
    frames = Planting(group, noise).draw(_PLANTED, stream(key, "planting"))
    held = Finder(failing, code.n).sums(np.ones(len(failing)), *noise.errors_of(frames))
    fails = scorer(frames, stream(key, "decoder")) == FAILED
    rate = group.probabilities(noise).sum() * group.circulant * (fails / held).mean()
    return {"patterns": np.array([count]), "rate": np.array([rate])}


def _treats_shifts_alike(code: Code, decoder: Decoder, circulant: int) -> bool:
    """A quantum code's logical operators need not have its circulants."""
    kinds = node_kinds(decoder, code).reshape(-1, circulant)
    return is_equivariant(decoder) and not is_quantum(code) and bool((kinds == kinds[:, :1]).all())


def _failing_shifts(scorer: Scorer, noise: Noise, group: LightPatterns, key: int) -> int:
    """Among the first of the other members of the patterns' orbits."""
    patterns, shifts = np.nonzero(np.arange(1, group.circulant) < group.orbit_sizes[:, None])
    rows = shifted(group.rows[patterns[:_SHIFTS_TRIED]], 1 + shifts[:_SHIFTS_TRIED], group.circulant)
    return int((scores_alone(scorer, noise, rows, key) == FAILED).sum()) if len(rows) else 0
