"""The numbers in which Verilog counts energies.

Each stage adds an offset of its own, so that no energy or level is negative. The offsets also line the stages up: in
all, the threshold starts to follow the frame's greatest energy from the same number, the origin. So they share the
fewest OR trees. By how much the greatest energy exceeds the origin is its rank.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ...codes._code import Code
from ...decoding._values import GREATEST, LEAST
from ...decoding.energy._classes import energy_range
from ...decoding.energy._rule import EnergyRule
from ._text import bits_for

RANKS_A_GROUP = 4  # they differ in an energy's two lowest bits only
_BYTE_OFFSET = 256  # it leaves the lowest byte as it is


class Phase(NamedTuple):
    """For one slack: each level is its base plus the rank, held from the least to the most."""

    least_rank: int
    most_rank: int
    low_base: int
    threshold_base: int
    high_base: int


@dataclass(frozen=True)
class Scale:
    bits: int
    origin: int
    ranks: int  # above 0, that can move some stage's threshold
    offsets: dict[int, int]  # by stage

    def phase(self, stage: int, rule: EnergyRule, slack: int) -> Phase:
        offset = self.offsets[stage]
        at_origin = self.origin - offset
        least_rank = _held(rule.lowest + slack - at_origin, 0, self.ranks)
        most_rank = _held(rule.highest + slack - at_origin, least_rank, self.ranks)
        base = _threshold(rule, at_origin + least_rank, slack) + offset - least_rank
        return Phase(least_rank, most_rank, base - rule.near, base, base + rule.far)


def byte_scale(rules: Mapping[int, EnergyRule]) -> Scale:
    """For any code: an energy is a signed byte, and one more bit holds any level."""
    return Scale(
        bits=bits_for(2 * _BYTE_OFFSET),
        origin=LEAST + _BYTE_OFFSET,
        ranks=GREATEST - LEAST,
        offsets=dict.fromkeys(rules, _BYTE_OFFSET),
    )


def scale_on(code: Code, rules: Mapping[int, EnergyRule]) -> Scale:
    """Just wide enough for the energies that this code allows, and their levels."""
    spans = {stage: _span(rule, *energy_range(code, rule)) for stage, rule in rules.items()}
    origin = max(span.first_deciding - span.least for span in spans.values())
    ranks = max(span.last_deciding - span.first_deciding for span in spans.values())
    if ranks:  # the first and the last must each begin a group
        origin = _whole_groups(origin + 1) - 1
        ranks = _whole_groups(ranks - 1) + 1
    above_origin = max(span.greatest - span.first_deciding for span in spans.values())
    return Scale(
        bits=bits_for(origin + max(above_origin, ranks) + 1),
        origin=origin,
        ranks=ranks,
        offsets={stage: origin - span.first_deciding for stage, span in spans.items()},
    )


class _Span(NamedTuple):
    """Of a rule on a code. A greatest energy outside the deciding ones gives the threshold that the nearer gives."""

    least: int  # of its energies and levels
    first_deciding: int
    last_deciding: int
    greatest: int


def _span(rule: EnergyRule, least_energy: int, greatest_energy: int) -> _Span:
    least = min(least_energy, _threshold(rule, least_energy, max(rule.slack)) - rule.near)
    greatest = max(greatest_energy, _threshold(rule, greatest_energy, min(rule.slack)) + rule.far)
    first = _held(rule.lowest + min(rule.slack), least_energy, greatest_energy)
    last = first if rule.local else _held(rule.highest + max(rule.slack), least_energy, greatest_energy)
    return _Span(least, first, last, greatest)


def _threshold(rule: EnergyRule, greatest_energy: int, slack: int) -> int:
    return _held(greatest_energy - slack, rule.lowest, rule.highest)


def _held(number: int, least: int, most: int) -> int:
    return max(least, min(most, number))


def _whole_groups(ranks: int) -> int:
    return RANKS_A_GROUP * math.ceil(ranks / RANKS_A_GROUP)
