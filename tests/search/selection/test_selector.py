"""The selector on small banks written out by hand. A genome here is one gene, the rule's name."""

from dataclasses import replace

import numpy as np

from tbfsearch import load_code
from tbfsearch.decoding._patterns import Patterns
from tbfsearch.search.selection._bank import Bank, Sample
from tbfsearch.search.selection._loss import Objective
from tbfsearch.search.selection._selector import (
    Candidates,
    CascadeSize,
    _move_iterations,
    _Stages,
    select_first_stage,
    select_later_stages,
)
from tbfsearch.search.selection._snapshot import Snapshot
from tbfsearch.search.selection._strata import ByWeight


def selected(stages, candidates, most, frozen=1, alone=False, bred_for=None, guarantee=0):
    """Both map a rule's name to its ends. Stage 0 is frozen in front; every limit is 10."""
    size, names = len(next(iter(candidates.values()))), [0] * frozen + list(stages)
    ends = np.array(list(stages.values()), np.int16).reshape(-1, size)
    noise = ByWeight(load_code([[1]]), (), ())
    bank = replace(
        Bank.empty(noise, len(stages), bool(frozen), guarantee, guarantee),
        sample=Sample.of(Patterns.of_lists([[0]] * size), ends),
    )
    snapshot = Snapshot(np.array(names)[:, None], np.full(len(names), 10), bank, noise, Objective.even(2), 20, alone)
    genomes, their_ends = np.array(list(candidates))[:, None], np.array(list(candidates.values()), np.int16)
    winners = Candidates(genomes, their_ends, np.full(len(genomes), bred_for or len(names)), islands=1)
    if frozen:
        after = select_later_stages(snapshot, winners, CascadeSize(most, 10 * most, 20))
    else:
        after = select_first_stage(snapshot, winners)
    return dict(zip(after.genomes.ravel().tolist()[frozen:], after.limits.tolist()[frozen:], strict=True))


def test_one_round_adds_several_stages_but_no_copy():
    candidates = {1: [1, 1, 1, 0, 0, 0], 2: [1, 1, 1, 0, 0, 0], 3: [0, 0, 0, 1, 1, 0]}
    assert list(selected({}, candidates, most=9)) == [1, 3]


def test_a_rule_that_miscorrects_more_than_it_mends_is_passed_over():
    assert list(selected({}, {1: [1, 1, 1, -1], 2: [1, 1, 0, 0]}, most=2)) == [2]


def test_a_candidate_replaces_the_stage_that_it_makes_needless():
    assert list(selected({1: [1, 0, 0, 0], 2: [0, 1, 1, 0]}, {3: [1, 0, 0, 1]}, most=3, bred_for=1)) == [3, 2]


def test_a_candidate_may_replace_a_stage_that_another_was_bred_for():
    stages, candidates = {1: [1, 1, 0, 0], 2: [0, 0, 1, 0]}, {3: [0, 0, 1, 1], 4: [0, 0, 0, 0]}
    assert list(selected(stages, candidates, most=3, bred_for=[1, 2])) == [1, 3]


def test_of_two_like_stages_only_one_is_dropped():
    assert list(selected({1: [1, 1, 0], 2: [1, 1, 0]}, {3: [0, 0, 0]}, most=3)) == [1]


def test_iterations_move_to_the_stage_that_needs_them_for_a_guarantee():
    stages, candidates = {1: [2, 0, 0], 2: [0, 3, 12]}, {3: [0, 0, 0]}
    assert selected(stages, candidates, most=3, guarantee=1) == {1: 7, 2: 13}
    assert selected(stages, candidates, most=3) == {1: 10, 2: 10}


def test_spare_iterations_take_no_stage_past_the_longest_allowed():
    stages = _Stages(np.array([[1]]), np.array([10]), np.array([[3, 12]], np.int16), miscorrection=3.0)
    limits = [_move_iterations(stages, np.ones(2), CascadeSize(1, 20, longest)).limits[0] for longest in (12, 13)]
    assert limits == [10, 13]


def test_a_first_stage_fears_miscorrections_only_if_others_follow():
    stages, candidates = {1: [0, 0, 1]}, {2: [1, 1, -1]}
    assert list(selected(stages, candidates, most=1, frozen=0, alone=True)) == [2]
    assert list(selected(stages, candidates, most=2, frozen=0)) == [1]
