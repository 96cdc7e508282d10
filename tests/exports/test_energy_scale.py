"""The unsigned numbers in which the Verilog counts energies, against the definition of a rule's levels."""

import numpy as np
import pytest
from export_helpers import random_energy_rule

from helpers import random_code
from tbfsearch import load_code, load_decoder
from tbfsearch.decoding.energy._classes import energy_range
from tbfsearch.exports.verilog._energy_scale import byte_scale, scale_on


def check_levels(scale, stage, rule, energies):
    offset = scale.offsets[stage]
    for slack in rule.slack:
        least_rank, most_rank, *bases = scale.phase(stage, rule, slack)
        assert 0 <= least_rank <= most_rank <= scale.ranks
        for greatest in energies:
            threshold = max(rule.lowest, min(rule.highest, greatest - slack))
            rank = max(least_rank, min(most_rank, greatest + offset - scale.origin))
            levels = [base + rank for base in bases]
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
        least, greatest = energy_range(code, rule)
        check_levels(scale_on(code, rules), stage, rule, range(least, greatest + 1))
        check_levels(byte_scale(rules), stage, rule, range(-128, 128))


def test_the_stages_are_lined_up_to_share_their_or_trees():
    rules = dict(enumerate(stage.rule for stage in load_decoder("tanner-t6-energy").stages))
    scale = scale_on(load_code("tanner155"), rules)
    assert (scale.bits, scale.ranks) == (6, 25)  # its thresholds follow the greatest energy from -7 to 24
