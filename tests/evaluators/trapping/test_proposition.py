from itertools import islice

import numpy as np
import pytest

from tbfsearch import Cascade, TrapGraph, load_decoder
from tbfsearch.decoding._reference import reference_decode
from tbfsearch.decoding.table._examples import WEIGHT_FOUR
from tbfsearch.decoding.table._reference import stage_steps
from tbfsearch.evaluators.trapping._proposition import (
    check_proposition,
    confirm,
    keeps_proposition,
    rules_correcting_weight_four,
)

both = pytest.mark.parametrize("name", ["tbfa1", "tbfa2"])


@both
@pytest.mark.parametrize("girth", [8, 10, 12])
def test_it_holds_from_girth_eight(name, girth):
    assert check_proposition(name, girth).status == "holds"
    assert keeps_proposition(name, girth) is True


@both
def test_it_is_false_at_girth_six_for_any_iteration_limit(name):
    verdict = check_proposition(name, 6)
    graph, code = verdict.counterexample, verdict.counterexample.code()
    assert (verdict.status, verdict.clear, graph.nodes, graph.errors) == ("counterexample", 5, 6, 2)
    assert (code.girth, code.k) == (6, 0)
    steps = stage_steps(code, load_decoder(name).stages[0], np.arange(6) < 2)
    states = [(*step.states, *step.new) for step in steps]
    assert len(set(states)) < len(states) == 31


def test_too_few_nodes_decide_nothing():
    verdict = check_proposition("tbfa1", 8, 7)
    assert (verdict.status, verdict.clear) == ("undecided", 7)
    assert keeps_proposition("tbfa1", 8, 7) is None


def test_parallel_bit_flipping_fails_on_the_eight_cycle():
    graph = check_proposition("parallel-bf", 8).counterexample
    assert (graph.nodes, graph.code().girth) == (4, 8)


def test_a_false_counterexample_is_caught():
    with pytest.raises(RuntimeError):
        confirm(load_decoder("tbfa1"), TrapGraph(4, 2, 3, ((0, 1), (1, 2), (2, 3), (0, 3))), 8, 8)


def test_rules_that_correct_the_weight_four_example_lose_the_proposition():
    stages = list(islice(rules_correcting_weight_four(), 0, 4000, 40))
    assert len(stages) == 100
    for stage in stages:
        assert not reference_decode(WEIGHT_FOUR, Cascade([stage]), np.isin(range(7), [0, 2, 3, 5]))[0].any()
        assert keeps_proposition(stage) is False
        assert check_proposition(stage, 8).status == "counterexample"
