"""Light failures in the bank."""

from dataclasses import replace

import numpy as np
import pytest

from tbfsearch import certify, load_code, load_decoder, run_status
from tbfsearch.decoding._decoder import STUCK, ZERO, run_decoder
from tbfsearch.evaluators._channels import BinarySymmetric, Gaussian
from tbfsearch.evaluators.floor._light import NO_ERROR, errors_in
from tbfsearch.search._deadline import OutOfTime, deadline_after
from tbfsearch.search._run import run_plan
from tbfsearch.search.jobs._job import load_job
from tbfsearch.search.selection._bank import Bank
from tbfsearch.search.selection._floor import Floor, Hunt, without_floor
from tbfsearch.search.selection._harvest import Harvest, Sampling, deposit
from tbfsearch.search.selection._loss import Objective
from tbfsearch.search.selection._snapshot import Snapshot
from tbfsearch.search.selection._strata import choose_strata, join_frames
from tbfsearch.search.selection._thinning import Capacity
from tbfsearch.search.spaces._space import cascade_of

CODE = load_code("tanner155")
HUNT = Hunt(None, nanoseconds=2e6, iteration_nanoseconds=30, capacity=200, key=1)


def frozen_snapshot(point, stratum):
    job = load_job({"objective": point, "rule": {"kind": "serial"}}, CODE, {})
    genomes = job.space.published()[[0, 0]]
    strata = choose_strata(CODE, job.channels, job.bounds)
    bank = Bank.empty(strata, 1, True, 0, 0)
    snapshot = Snapshot(genomes, np.array([4, 10]), bank, strata, Objective.even(strata.count), 10, False)
    drawn = Sampling(np.array([stratum]), np.array([500]), Capacity(99, 99), 0)(
        CODE, job.space, snapshot, deadline_after()
    )
    return job.space, replace(snapshot, bank=deposit(bank, [Harvest.unpacked(drawn, strata)]))


@pytest.mark.parametrize(("point", "stratum"), [({"alpha": 0.05}, 10), ({"ebn0": 2}, 1)], ids=["hard", "soft"])
def test_hunted_frames_end_as_the_bank_says_and_leave_its_fer_alone(point, stratum):
    space, plain = frozen_snapshot(point, stratum)
    floor = Floor.of([HUNT(CODE, space, plain.without_frames(), deadline_after())], plain)
    hunted = floor.added_to(plain)
    rows = np.arange(len(plain.bank.sample), len(hunted.bank.sample))
    frames = hunted.frames_at(rows[::-1])
    assert len(floor.samples) == 2
    assert (run_decoder(hunted.first_stage(space), CODE, frames).status == STUCK).all()
    fails = run_decoder(cascade_of(space, hunted.genomes, hunted.limits), CODE, frames).status != ZERO
    assert fails.tolist() == hunted.failing[rows[::-1]].tolist()
    assert 0 < fails.sum() < len(rows)
    assert (hunted.importance()[rows] > 0).all()
    assert hunted.bank.failures(hunted.failing).tolist() == plain.bank.failures(plain.failing).tolist()
    assert without_floor(hunted).importance().tolist() == plain.importance().tolist()


def test_a_hunt_gives_up_at_the_deadline():
    space, snapshot = frozen_snapshot({"alpha": 0.05}, 10)
    with pytest.raises(OutOfTime):
        HUNT(CODE, space, snapshot, deadline_after(0))


def test_a_soft_frame_keeps_its_planted_errors_among_other_frames():
    strata = choose_strata(CODE, [Gaussian.at_rber(0.05)], (0.5,))
    rows = np.array([[8 * 3 + 1, 8 * 9, NO_ERROR]], np.int32)
    parts = [strata.planted(rows, 5), strata.draw(np.array([1]), np.array([2]), 6), strata.alone(rows)]
    symbols = strata.received(join_frames(parts)).symbols
    assert symbols.tolist() == np.concatenate([strata.received(part).symbols for part in parts]).tolist()
    assert symbols[[0, 3]][:, errors_in(rows)[0].positions].tolist() == [[3, 1], [3, 1]]
    assert (symbols[3] != 2).sum() == 2 < (symbols[0] != 2).sum()


@pytest.mark.parametrize(("alphas", "floor"), [([0.04], 0.02), ([0.04, 0.03], 0.02), ([0.04, 0.002], 0.002)])
def test_patterns_are_planted_at_the_jobs_own_low_point(alphas, floor):
    assert choose_strata(CODE, list(map(BinarySymmetric, alphas)), ()).floor_channel.alpha == floor


def test_the_default_is_to_breed_a_cascade_or_several_points_against_the_floor():
    def floor(alpha, stages):
        return load_job({"objective": {"alpha": alpha}}, CODE, {"cascade.stages": stages}).floor

    assert [floor(0.04, 2), floor(0.04, 1), floor([0.04, 0.002], 1)] == [True, False, True]


def test_a_search_high_in_the_waterfall_mends_light_failures(tmp_path):
    def failures(floor):
        job = {"objective": {"alpha": 0.17, "floor": floor}, "proposer": {"round": 1500}}
        job |= {"cascade": {"stages": 4, "iterations": 60, "first_stage_rounds": 1}, "budget": {"evaluations": 9000}}
        run_plan(load_job(job, CODE, {}), tmp_path / str(floor), workers=1, closing=False)
        assert ("lightest" in run_status(tmp_path / str(floor))["history"][-1]) == floor
        return sum(each.failures for each in certify(CODE, load_decoder(tmp_path / str(floor)), 4, workers=1).weights)

    assert failures(True) < failures(False) / 10
