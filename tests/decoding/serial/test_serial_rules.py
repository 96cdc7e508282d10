"""Serial rules: their checks, and the reference decoder against steps worked out by hand."""

import re

import numpy as np
import pytest
from serial_rules import FOUND_CLASS, found_rule, random_serial_rule

from helpers import MISCORRECTING, noisy_words
from tbfsearch import Cascade, InputError, SerialRule, Stage, load_code, load_decoder
from tbfsearch.decoding._decoder import check_decoder, input_bounds, stored_bits
from tbfsearch.decoding.serial._classes import excess_range, padded
from tbfsearch.decoding.serial._reference import stage_steps
from tbfsearch.executors._digest import digest

# Nodes 0, 1 and 2 in a chain, joined by checks 0 and 1.
CHAIN = load_code(np.array([[1, 1, 0], [0, 1, 1]]))
COUNTING = {
    "checks": [[0, -1, -2, -3, -4, -5, -6, -7], [10, 9, 8, 7, 6, 5, 4, 3]],
    "bias": [[0, 0], [0, 0]],
    "channel": [1, 20],
    "doubt": [[1, 1], [0, 3]],
    "start": [0, 1],
    "cuts": [0],
    "next": [[0, 1], [1, 1]],
}


@pytest.mark.parametrize(
    ("schedule", "energies", "values", "loads"),
    [
        # Node 0 sees 9 − 1, flips, and its doubt becomes 3. Node 1 then sees −3 from check 0 and 9 from check 1.
        ({}, [8, 5, -4], [1, 0, 0], [6, 4]),
        # Nodes 0 and 1 share a check, and both read it as it was. Node 2 sees what node 1 did.
        ({"block": 2}, [8, 17, -4], [1, 0, 0], [6, 4]),
        ({"lag": 1}, [8, 17, 8], [1, 0, 1], [6, 6]),
        ({"block": 2, "lag": 1}, [8, 17, 8], [1, 0, 1], [6, 6]),
        ({"block": 99}, [8, 17, 8], [1, 0, 1], [6, 6]),
    ],
)
def test_one_iteration_by_hand(schedule, energies, values, loads):
    rule = SerialRule(classes=[COUNTING], thresholds=[5], **schedule)
    start, end = stage_steps(CHAIN, Stage(rule, 1), np.array([0, 1, 0]))
    assert start.loads.tolist() == [2, 2]
    assert start.energies.tolist() == energies
    assert end.values.tolist() == values
    assert end.loads.tolist() == loads
    assert end.unsatisfied.tolist() == (CHAIN.matrix() @ values % 2).tolist()


def test_a_level_chooses_the_first_memory_and_the_weight_of_the_channel():
    stage = Stage(SerialRule(classes=[COUNTING], thresholds=[5]), 1)
    start, end = stage_steps(CHAIN, stage, np.array([0, 1, 0]), levels=np.array([1, 0, 1]))
    assert start.states.tolist() == [1, 0, 1]
    assert start.energies.tolist() == [9 - 20, 10 + 10 - 1, -3 - 20]
    assert end.values.tolist() == [0, 0, 0]


def energies_of(rule, word):
    return [step.energies.tolist() for step in list(stage_steps(MISCORRECTING, Stage(rule, 5), word))[:-1]]


def test_circulant_blocks_and_padding_change_nothing():
    rng = np.random.default_rng(0)
    rule = random_serial_rule(rng, [{"columns": [0, 9]}, {}])
    in_blocks = SerialRule(classes=rule.classes, thresholds=rule.thresholds, block=7)
    larger = SerialRule(classes=[padded(entry, 8, 7) for entry in rule.classes], thresholds=rule.thresholds)
    assert larger != rule
    for word in noisy_words(rng, MISCORRECTING, 20):
        assert energies_of(rule, word) == energies_of(in_blocks, word) == energies_of(larger, word)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"checks": [[0] * 8]}, "classes[0].checks: its length is 1, but must be 2 (a row for each parity)"),
        ({"checks": [[0] * 8, [0] * 7]}, "classes[0].checks[1]: its length is 7, but must be 8"),
        ({"bias": [[0, 0]] * 3}, "classes[0].bias: its length is 3, but must be 4"),
        ({"bias": [[0, 128]] * 4}, "classes[0].bias[0][1]: 128 is not a whole number from -128 to 127"),
        ({"doubt": [[0, 4]] * 4}, "classes[0].doubt[0][1]: 4 is not a whole number from 0 to 3"),
        ({"channel": 4}, "classes[0].channel: 4 is not a list"),
        ({"channel": [1] * 9}, "classes[0].channel: its length is 9, but must be 1 to 8"),
        ({"channel": [1, 2]}, "classes[0].start: its length is 1, but must be 2 (as many as in channel)"),
        ({"start": [4]}, "classes[0].start[0]: 4 is not a whole number from 0 to 3"),
        ({"start": [True]}, "classes[0].start[0]: True is not"),
        ({"cuts": [-10, -7, 2, 1, 11]}, "classes[0].cuts[3]: 1 follows 2, but cuts are in rising order"),
        ({"cuts": [0, 0]}, "classes[0].next[0]: its length is 6, but must be 3"),
        ({"cuts": [0.5] * 5}, "classes[0].cuts[0]: 0.5 is not"),
        ({"next": [[0] * 6] * 9}, "classes[0].next: its length is 9, but must be 1 to 8"),
        ({"columns": [3, 3]}, "classes[0].columns[1]: 3 is not a whole number of at least 4"),
        ({"doubts": []}, "classes[0]: 'doubts' is not known; did you mean 'doubt'?"),
        ({"block": 0}, "block: 0 is not"),
        ({"lag": -1}, "lag: -1 is not"),
    ],
)
def test_a_bad_value_names_its_key(changes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        found_rule(**changes)


def test_levels_agree_with_each_other_and_with_the_bounds():
    with pytest.raises(InputError, match=r"classes\[1\].channel: its length is 2, but that of classes\[0\]"):
        SerialRule(classes=[FOUND_CLASS, COUNTING], thresholds=[0])
    soft = Stage(SerialRule(classes=[COUNTING], thresholds=[0]))
    for bounds in [], [0.5, 1]:
        with pytest.raises(InputError, match=r"bounds: .* but stage 1 tells 2 levels of a read apart, which needs 1"):
            Cascade([Stage(found_rule()), soft], bounds=bounds)
    cascade = Cascade([Stage(found_rule()), soft], bounds=[0.5])
    assert input_bounds(load_decoder(cascade, iterations=3)) == (0.5,)
    assert input_bounds(Cascade([Stage(found_rule())], bounds=[0.5])) == ()


@pytest.mark.parametrize(("bias", "fits"), [([101, 93], True), ([102, 0], False), ([0, 94], False)])
def test_the_greatest_excess_that_fits(bias, fits):
    """Three checks add 30 at most, and the channel takes 4 from a node that is as received and adds 4 to others."""
    rule = found_rule(bias=[bias] * 4)
    if fits:
        assert excess_range(MISCORRECTING, rule) == (-15 + 97 - 2, 127)
    else:
        with pytest.raises(InputError, match=r"stage 0: classes\[0\]: the excess could overflow, .* can give 128"):
            check_decoder(load_decoder(rule), MISCORRECTING, all_zero=False)


def test_the_least_excess_that_fits():
    assert excess_range(MISCORRECTING, found_rule(bias=[[-107, -115]] * 4))[0] == -128
    with pytest.raises(InputError, match="can give -129 at column weight 3"):
        excess_range(MISCORRECTING, found_rule(bias=[[-108, 0]] * 4))


def test_stored_bits():
    """A node has the received bit, its value and its memory. Five nodes load a check with 15 at most."""
    code = load_code("tanner155")
    assert stored_bits(load_decoder(found_rule()), code) == (155 * 4, 93 * 5, 0)
    soft = Cascade([Stage(found_rule(channel=[1, 2, 3], start=[0] * 3, doubt=[[0, 1]] * 4))], bounds=[1, 2])
    assert stored_bits(soft, code) == (155 * 6, 93 * 4, 0)
    assert stored_bits(load_decoder("tbfa2"), code) == (155 * 3, 93 * 2, 0)


def test_bounds_count_in_a_digest_only_where_there_are_some():
    released = load_decoder("tbfa1")
    assert digest(released) == "1f4cd252f09b8048c8c3be0f6cc52e79"
    assert digest(Cascade(released.stages, bounds=[1])) != digest(released)
