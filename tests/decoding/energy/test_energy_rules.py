"""Energy rules as users meet them: the definition, traces, and the evaluators."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from helpers import random_code, random_codewords, random_energy_rule, tbf
from tbfsearch import Cascade, EnergyRule, InputError, Stage, certify, decode, fer, load_decoder, traps
from tbfsearch.executors._digest import digest

SAVIN = EnergyRule(
    checks=[0, 0, 2, 2],
    classes=[{"weight": 3, "bias": [[-5, -4], [-5, -4], [-5, -4], [-4, -3], [-3, -2]]}],
    slack=[0],
    lowest=-100,
    highest=100,
    near=1,
    far=1,
    start=4,
    next=[[1, 1, 0, 0], [2, 2, 0, 0], [3, 3, 0, 0], [4, 4, 0, 0], [4, 4, 0, 0]],
)


def test_two_iterations_by_the_definition():
    rule = EnergyRule(
        checks=[0, -1, 5, 3],
        classes=[{"weight": 1, "bias": [[1, 7], [0, 2]]}, {"bias": [[-3, 0], [-2, 1]]}],
        slack=[0, 4],
        lowest=-9,
        highest=4,
        near=2,
        far=3,
        start=1,
        next=[[0, 0, 1, 1], [1, 0, 1, 0]],
    )
    [result] = decode([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1]], Stage(rule, 2), "1100", trace=True)
    assert [(step.states, step.unsatisfied, step.energies, step.threshold) for step in result.trace] == [
        (["1m1", "1m1", "0m1", "0m1"], [1], [0, 1, 1, 0], 1),
        (["1m0", "0m1", "1m1", "0m0"], [0, 1, 2], [6, 9, 9, 6], 4),
        (["0m1", "1m0", "0m0", "1m1"], [0, 1, 2], [5, 3, 3, 5], 4),
    ]
    assert (result.word, result.converged) == ("0101", False)


def test_savins_rule_is_gdbf_with_momentum():
    words = np.random.default_rng(0).random((300, 155)) < 0.05
    ours = decode("tanner155", Stage(SAVIN, 300), words)
    assert ours == decode("tanner155", "gdbf:channel=0.5,momentum=2/2/2/1,iterations=300", words)
    assert {result.converged for result in ours} == {True, False}


def test_the_codeword_sent_does_not_matter():
    rng = np.random.default_rng(1)
    code, rule = random_code(rng, 40, 24, [2, 3, 4]), random_energy_rule(rng)
    errors = rng.random((100, code.n)) < 0.05
    on_zero, on_others = (decode(code, rule, errors ^ sent) for sent in (0, random_codewords(rng, code, 100)))
    assert [(r.converged, r.iterations) for r in on_zero] == [(r.converged, r.iterations) for r in on_others]


def test_a_rule_is_a_value_with_a_lasting_digest():
    same = replace(SAVIN, checks=np.array([0, 0, 2, 2]), near=1.0)
    assert len({SAVIN, same, eval(repr(SAVIN)), replace(SAVIN, far=2)}) == 2
    assert digest(Cascade([Stage(same, 300)])) == "5a4e9c5f0c28e36d5e411387f0ef4d7d"


def test_the_command_traces_energies(tmp_path):
    Cascade([Stage(SAVIN)]).save(tmp_path / "d.json")
    (tmp_path / "w").write_text("1" + "0" * 154)
    command = "decode", "tanner155", tmp_path / "d.json", tmp_path / "w", "--trace"
    assert "stage 0, iteration 0, 3 unsatisfied, threshold 3: 0:1m4(3)\n" in tbf(*command).out
    first, last = tbf(*command, "--json").json["results"][0]["trace"]
    assert (first["energies"][0], first["threshold"], last["states"][0]) == (3, 3, "0m0")
    [table_step, *_] = tbf("decode", "tanner155", "tbfa1", tmp_path / "w", "--trace", "--json").json["results"][0][
        "trace"
    ]
    assert list(table_step) == ["stage", "iteration", "states", "unsatisfied"]


@pytest.mark.parametrize(("columns", "order"), [(None, 465), ([0, 31], 93), ([0, 7], 1)])
def test_a_certificate_uses_only_symmetries_that_keep_the_classes(columns, order):
    stubborn = {"columns": columns, "bias": np.array(SAVIN.classes[0].bias) - [3, 0]}
    cascade = Cascade([Stage(SAVIN, 1), Stage(replace(SAVIN, classes=[stubborn, *SAVIN.classes]), 2)])
    short, whole = (certify("tanner155", cascade, 3, symmetry=symmetry) for symmetry in (True, False))
    assert short.group_order == order
    assert [count.failures for count in short.weights] == [count.failures for count in whole.weights]
    assert short.weights[-1].failures


@pytest.mark.parametrize("method", ["direct", "stratified"])
def test_fer_on_an_irregular_code_is_that_of_all_patterns(method):
    rng = np.random.default_rng(3)
    code, rule = random_code(rng, 12, 9, [2, 3, 4]), replace(SAVIN, classes=[{"bias": SAVIN.classes[0].bias}])
    words = np.array(list(itertools.product([0, 1], repeat=code.n)))
    failing = words[[result.word != "0" * code.n for result in decode(code, rule, words)]].sum(1)
    exact = (0.05**failing * 0.95 ** (code.n - failing)).sum()
    [point] = fer(code, rule, 0.05, method=method, errors=20_000)
    assert point.fer == pytest.approx(exact, rel=0.03)


@pytest.mark.parametrize("weights", [[1, 2, 3, 4, 9], 10])
def test_parallel_bit_flipping_takes_any_column_weights(weights):
    rng = np.random.default_rng(4)
    h = random_code(rng, 40, 24, weights).matrix().astype(int)
    words = rng.random((50, 40)) < 0.1
    expected = words ^ (2 * (words @ h.T % 2) @ h > h.sum(0))
    results = decode(h, load_decoder("parallel-bf", h, iterations=1), words)
    assert [[int(bit) for bit in result.word] for result in results] == expected.tolist()


def test_what_needs_table_rules_says_so():
    with pytest.raises(InputError, match="trapping sets needs table rules, but stage 1 of cascade has an energy rule"):
        traps(Cascade([*load_decoder("tbfa1").stages, Stage(SAVIN)]), weight=2, max_nodes=4, girth=6, min_distance=1)
    with pytest.raises(InputError, match=r"table rules need all columns to have one weight.*tbf search --rule energy"):
        fer("wifi648", "tbfa1", 0.01)
