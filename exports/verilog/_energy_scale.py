"""The numbers in which Verilog counts energies.

Each stage adds an offset of its own, so that no energy is negative, nor any level: the threshold, or another bound of
the zones. The offsets also line the stages up: in all, the threshold starts to follow the frame's greatest energy from
the same number, the origin. So they share the fewest OR trees. By how much the greatest energy exceeds the origin is
its rank.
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
BYTE_OFFSET = 256  # it leaves the lowest byte as it is


@dataclass(frozen=True)
class Scale:
    bits: int
    check_bits: int  # of a check's share, which counts from the least of `checks`
    origin: int
    ranks: int  # above 0, that can move some stage's threshold
    offsets: dict[int, int]  # by stage

    def thresholds(self, stage: int, rule: EnergyRule, slack: int) -> list[int]:
        """For each rank, from 0."""
        offset = self.offsets[stage]
        return [_threshold(rule, self.origin + rank - offset, slack) + offset for rank in range(self.ranks + 1)]


def byte_scale(rules: Mapping[int, EnergyRule]) -> Scale:
    """For any code: an energy is a signed byte, and one more bit holds any level."""
    return Scale(
        bits=bits_for(2 * BYTE_OFFSET),
        check_bits=_check_bits(rules),
        origin=LEAST + BYTE_OFFSET,
        ranks=GREATEST - LEAST,
        offsets=dict.fromkeys(rules, BYTE_OFFSET),
    )


def scale_on(code: Code, rules: Mapping[int, EnergyRule]) -> Scale:
    """Just wide enough for the energies that this code allows, and their levels."""
    spans = {stage: _span(code, rule) for stage, rule in rules.items()}
    origin = max(span.first_deciding - span.least for span in spans.values())
    ranks = max(span.last_deciding - span.first_deciding for span in spans.values())
    if ranks:  # the first and the last must each begin a group
        origin = _whole_groups(origin + 1) - 1
        ranks = _whole_groups(ranks - 1) + 1
    above_origin = max(span.greatest - span.first_deciding for span in spans.values())
    bits, check_bits = bits_for(origin + max(above_origin, ranks) + 1), _check_bits(rules)
    return Scale(
        bits=max(bits, check_bits + 1),  # Verilog-2001 cannot widen a share by no bits
        check_bits=check_bits,
        origin=origin,
        ranks=ranks,
        offsets={stage: origin - span.first_deciding for stage, span in spans.items()},
    )


def _check_bits(rules: Mapping[int, EnergyRule]) -> int:
    return max(bits_for(max(rule.checks) - min(rule.checks) + 1) for rule in rules.values())


class _Span(NamedTuple):
    """Of a rule on a code. A greatest energy outside the deciding ones gives the threshold that the nearer gives."""

    least: int  # of its energies and levels
    first_deciding: int
    last_deciding: int
    greatest: int


def least_greatest_energy(code: Code, rule: EnergyRule) -> int:
    """A frame is decoded only while a check is unsatisfied. That raises some node's energy, if the check has nodes."""
    least_energy, _ = energy_range(code, rule)
    _, _, *unsatisfied = rule.checks
    return least_energy + (min(unsatisfied) - min(rule.checks) if code.row_weights[0] else 0)


def _span(code: Code, rule: EnergyRule) -> _Span:
    least_energy, greatest_energy = energy_range(code, rule)
    least_greatest = least_greatest_energy(code, rule)
    least = min(least_energy, _threshold(rule, least_energy, max(rule.slack)) - rule.near)
    greatest = max(greatest_energy, _threshold(rule, greatest_energy, min(rule.slack)) + rule.far)
    first = _held(rule.lowest + min(rule.slack), least_greatest, greatest_energy)
    last = first if rule.local else _held(rule.highest + max(rule.slack), least_greatest, greatest_energy)
    return _Span(least, first, last, greatest)


def _threshold(rule: EnergyRule, greatest_energy: int, slack: int) -> int:
    return _held(greatest_energy - slack, rule.lowest, rule.highest)


def _held(number: int, least: int, most: int) -> int:
    return max(least, min(most, number))


def _whole_groups(ranks: int) -> int:
    return RANKS_A_GROUP * math.ceil(ranks / RANKS_A_GROUP)
