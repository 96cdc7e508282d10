"""Later stages that miscorrect: their frames stay in the bank, enter the pools, and win them more rebreeding."""

from dataclasses import replace

import numpy as np
import pytest

from tbfsearch import load_code
from tbfsearch.decoding._patterns import Patterns
from tbfsearch.search._rounds import _miscorrection_cost, _stages_to_rebreed
from tbfsearch.search.jobs._job import load_job
from tbfsearch.search.selection._bank import Bank, Sample
from tbfsearch.search.selection._loss import MISCORRECTION, Objective
from tbfsearch.search.selection._selector import Candidates, CascadeSize, select_later_stages
from tbfsearch.search.selection._snapshot import Snapshot
from tbfsearch.search.selection._strata import ByWeight
from tbfsearch.search.selection._thinning import Capacity, thinned


def snapshot_of(frames):
    """Each frame is the list of the later stages' ends. Every limit is 10."""
    ends, noise = np.array(frames, np.int16).T.copy(), ByWeight(load_code([[1]]), (), ())
    sample = Sample.of(Patterns.of_lists([[0]] * len(frames)), ends)
    bank = replace(Bank.empty(noise, len(ends), True, 0, 0), sample=sample)
    stages = len(ends) + 1
    return Snapshot(np.zeros((stages, 1), np.uint8), np.full(stages, 10), bank, noise, Objective.even(2), 20, False)


def test_a_failure_is_the_miscorrection_of_the_first_stage_that_ends_in_time():
    snapshot = snapshot_of([[0, -1, -1], [-11, -2, 1], [0, 0, -3], [0, 0, 0], [1, -1, -1]])
    assert snapshot.miscorrection_shares().tolist() == [0, 0.5, 0.25]


def test_without_miscorrections_the_stages_take_turns():
    assert _stages_to_rebreed(snapshot_of([[0, 0, 0], [1, 0, 0]]), turn=2, count=4, key=0) == [3, 1, 2, 3]


def test_a_stage_wins_turns_by_its_share_of_the_failures():
    stages = _stages_to_rebreed(snapshot_of([[0, -1, 0], [0, 0, 0]]), turn=0, count=3000, key=0)
    assert np.bincount(stages) / 3000 == pytest.approx([0, 1 / 6, 2 / 3, 1 / 6], abs=0.03)


def test_a_frame_that_all_stages_correct_enters_a_pool_by_the_risk_of_a_miscorrection():
    snapshot = snapshot_of([[1] * 8] * 9 + [[-1] * 8])
    assert snapshot.costs(1).priority[0] == pytest.approx(0.1 * MISCORRECTION, rel=1e-3)


@pytest.mark.parametrize(("miscorrected", "least", "most"), [(0, 0, 5), (200, 15, 45)])
def test_thinning_keeps_such_frames_only_if_stages_miscorrect(miscorrected, least, most):
    snapshot = snapshot_of([[1] * 8] * 1000 + [[1] + [0] * 7] * 1000 + [[-1] * 8] * miscorrected)
    kept = thinned(snapshot.bank.sample, snapshot, Capacity(100, 100), np.random.default_rng(0))
    assert least <= (kept.ends > 0).all(0).sum() <= most


@pytest.mark.parametrize("code", ["bb72", "tanner155"])
@pytest.mark.parametrize(("guarantee", "stages", "cost"), [(0, 3, 1), (0, 2, MISCORRECTION), (2, 3, MISCORRECTION)])
def test_one_costs_a_plain_failure_only_in_a_full_cascade_for_a_fer(code, guarantee, stages, cost):
    document = {"objective": {"alpha": 0.02, "guarantee": guarantee}, "cascade": {"stages": 3, "iterations": 30}}
    assert _miscorrection_cost(load_job(document, code, {}), np.full(stages, 10)) == cost


@pytest.mark.parametrize(("cost", "swapped"), [(1, True), (MISCORRECTION, False)])
def test_a_stage_that_corrects_one_stuck_frame_and_miscorrects_another_wins_only_at_that_cost(cost, swapped):
    snapshot = replace(snapshot_of([[1], [0], [0]]), miscorrection=cost)
    bolder = Candidates(np.ones((1, 1), np.uint8), np.array([[1, 1, -1]], np.int16), np.array([1]), islands=1)
    after = select_later_stages(snapshot, bolder, CascadeSize(2, 20, 10))
    assert after.genomes[1, 0] == swapped
