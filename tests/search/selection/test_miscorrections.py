"""Later stages that miscorrect: their frames stay in the bank, enter the pools, and win them more rebreeding."""

from dataclasses import replace

import numpy as np
import pytest

from tbfsearch.decoding._patterns import Patterns
from tbfsearch.search._rounds import _stages_to_rebreed
from tbfsearch.search.selection._bank import Bank, Sample
from tbfsearch.search.selection._loss import MISCORRECTION, Objective
from tbfsearch.search.selection._noise import HardNoise
from tbfsearch.search.selection._snapshot import Snapshot
from tbfsearch.search.selection._thinning import Capacity, thinned


def snapshot_of(frames):
    """Each frame is the list of the later stages' ends. Every limit is 10."""
    ends, noise = np.array(frames, np.int16).T.copy(), HardNoise(1, ())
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
