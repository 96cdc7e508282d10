"""Whole searches on soft channels, kept small."""

import numpy as np
import pytest

from helpers import tbf
from tbfsearch import InputError, SerialRule, fer, load_decoder, run_search, run_status
from tbfsearch.search._run import run_plan
from tbfsearch.search.jobs import _log
from tbfsearch.search.jobs._job import load_job

SMALL = {
    "code": "tanner155",
    "cascade": {"stages": 2, "iterations": 24, "first_stage_rounds": 1},
    "proposer": {"round": 200},
}
SOFT = SMALL | {"objective": {"ebn0": 3.5}}
EVALUATIONS = 600
COUNTS = "right,wrong\n2000,900\n7000,100\n"
ONE_ROUND = 'code = "tanner155"\ncascade.stages = 1\nproposer.round = 200\nbudget.evaluations = 50\n'


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return run_search(SOFT, out=tmp_path_factory.mktemp("run"), evaluations=EVALUATIONS, workers=2)


def test_serial_rules_are_bred_for_four_levels_and_keep_their_bounds(run):
    assert {(type(stage.rule), stage.rule.levels) for stage in run.decoder.stages} == {(SerialRule, 4)}
    assert load_decoder(run.path).bounds == load_job(SOFT, None, {}).bounds
    (point,) = run.points
    assert (point.ebn0, point.levels) == (3.5, 4)
    (hard,) = fer("tanner155", "layered-min-sum", point.alpha, workers=1)
    assert point.high < hard.low / 2


def test_a_larger_budget_on_other_workers_ends_where_one_long_run_does(run, tmp_path):
    run_search(SOFT, out=tmp_path, evaluations=EVALUATIONS // 2, workers=1)
    assert run_search(SOFT, out=tmp_path, evaluations=EVALUATIONS, workers=3).decoder == run.decoder


def test_interrupted_again_and_again_it_ends_with_the_same_decoder(run, tmp_path, monkeypatch):
    monkeypatch.setattr(_log, "CHECKPOINT_SECONDS", 0)
    stopped_at = set()

    def stop_at_each_new_count(line):
        count = line.rpartition("|")[2]
        if "rules scored" in count and count not in stopped_at:
            stopped_at.add(count)
            raise KeyboardInterrupt

    while True:
        try:
            found = run_search(SOFT, out=tmp_path, evaluations=EVALUATIONS, progress=stop_at_each_new_count)
            break
        except KeyboardInterrupt:
            assert load_decoder(tmp_path).bounds == run.decoder.bounds
    assert len(stopped_at) >= 3
    assert (found.decoder, found.points) == (run.decoder, run.points)


@pytest.mark.parametrize("other", [{"ebn0": 3.6}, {"levels": 3}, {"bounds": [0.2, 0.4, 0.9]}, {"lag": 1}])
def test_another_channel_or_other_levels_are_another_job(run, other):
    with pytest.raises(InputError, match="holds"):
        run_search(SOFT, out=run.path.parent, evaluations=EVALUATIONS, **other)


def test_bounds_are_taken_as_given(tmp_path):
    (tmp_path / "job.toml").write_text(ONE_ROUND)
    flags = ["--rber", 0.11, 0.1, "--bounds", 0.25, 0.75]
    points = tbf("search", tmp_path / "job.toml", *flags, "--out", tmp_path / "run", "--json").json["points"]
    assert [(point["alpha"], point["levels"]) for point in points] == [(0.11, 3), (0.1, 3)]
    assert load_decoder(tmp_path / "run").bounds == (0.25, 0.75)


def test_a_measured_channel_is_the_same_job_as_a_file_or_an_array(tmp_path):
    (tmp_path / "reads.csv").write_text(COUNTS)
    (tmp_path / "job.toml").write_text(ONE_ROUND + 'objective.channel = "reads.csv"')
    ran = tbf("search", tmp_path / "job.toml", "--out", tmp_path / "run", "--json")
    assert [(point["alpha"], point["levels"]) for point in ran.json["points"]] == [(0.1, 2)]
    counts = np.array([[2000, 900], [7000, 100]])
    again = run_search(tmp_path / "job.toml", channel=counts, out=tmp_path / "run")
    assert again.points[0].fer == ran.json["points"][0]["fer"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--channel", "reads.csv", "--levels", 4], "4 are asked for, but reads.csv has 2"),
        (["--channel", "reads.csv", "--bounds", 1, 2], "is for 3 levels, but reads.csv has 2"),
        (["--ebn0", 3, "--guarantee", 2], "needs the binary symmetric channel"),
        (["--ebn0", 3, "--levels", 4, "--bounds", 0.5], "rule.levels: 4, but rule.bounds make 2"),
        (["--ebn0", 3, "--bounds", 0.5, 0.2], "rule.bounds"),
        (["--ebn0", 3, "--levels", 9], "rule.levels: 9"),
        (["--ebn0", 3, "--levels", 2, "--rule", "energy"], "rule.levels: is for serial rules"),
        (["--alpha", 0.03, "--levels", 2], "needs --ebn0, --rber or --channel"),
        (["--bounds", 0.5], "needs --ebn0, --rber or --channel"),
        (["--rber", 0.05, "--code", "bb72"], "is a quantum code"),
    ],
)
def test_a_job_that_cannot_be_is_named_before_any_work(flags, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "reads.csv").write_text(COUNTS)
    ran = tbf("search", "--code", "tanner155", *flags, "--out", "run")
    assert ran.status == 2
    assert message in ran.err
    assert not (tmp_path / "run").exists()


def test_frames_of_a_point_that_training_has_left_are_not_bred_on(tmp_path):
    """They are all that the bank holds after a step, if the job's own point is too quiet for a failure."""
    job = SMALL | {"objective": {"ebn0": 10, "floor": False}}
    run_plan(load_job(job, None, {"budget.evaluations": 2400}), tmp_path, workers=1, closing=False)
    assert run_status(tmp_path)["evaluations"] == 2400
