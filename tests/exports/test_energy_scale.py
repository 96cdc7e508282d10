"""The unsigned numbers in which the Verilog counts energies, against the definition of a rule's levels."""

import numpy as np
import pytest
from export_helpers import random_energy_rule

from helpers import random_code
from tbfsearch import load_code, load_decoder
from tbfsearch.decoding.energy._classes import energy_range
from tbfsearch.exports.verilog._energy_scale import byte_scale, least_greatest_energy, scale_on


def check_levels(scale, stage, rule, energies):
    offset = scale.offsets[stage]
    for slack in rule.slack:
        thresholds = scale.thresholds(stage, rule, slack)
        for greatest in energies:
            threshold = max(rule.lowest, min(rule.highest, greatest - slack))
            rank = max(0, min(scale.ranks, greatest + offset - scale.origin))
            levels = [thresholds[rank] - rule.near, thresholds[rank], thresholds[rank] + rule.far]
            assert [level - offset for level in levels] == [threshold - rule.near, threshold, threshold + rule.far]
            assert all(0 <= number < 2**scale.bits for number in [greatest + offset, *levels])


@pytest.mark.parametrize("seed", range(20))
def test_every_greatest_energy_gives_the_rules_levels_and_they_fit_the_bits(seed):
    rng = np.random.default_rng(seed)
    code = random_code(rng, 9, 6, 3)
    rules = {
        stage: random_energy_rule(
            rng, 2, scale=int(rng.integers(1, 6)), shift=int(rng.integers(-40, 40)), local=rng.random() < 0.3
        )
        for stage in range(3)
    }
    for stage, rule in rules.items():
        scale, (least, greatest) = scale_on(code, rules), energy_range(code, rule)
        assert least + scale.offsets[stage] >= 0
        check_levels(scale, stage, rule, range(least_greatest_energy(code, rule), greatest + 1))
        check_levels(byte_scale(rules), stage, rule, range(-128, 128))


def test_the_stages_are_lined_up_to_share_their_or_trees():
    rules = dict(enumerate(stage.rule for stage in load_decoder("tanner-t6-energy").stages))
    scale = scale_on(load_code("tanner155"), rules)
    assert (scale.bits, scale.ranks) == (6, 21)  # its thresholds follow the greatest energy from -3 to 24


def test_an_unsatisfied_check_raises_the_greatest_energy_only_if_every_check_has_nodes():
    rule = load_decoder("tanner-t6-energy").stages[0].rule  # its least bias is 6, and such a check adds 4
    matrix = load_code("tanner155").matrix()
    with_empty_row = np.vstack([matrix, 0 * matrix[:1]])
    assert [least_greatest_energy(load_code(each), rule) for each in (matrix, with_empty_row)] == [10, 6]
