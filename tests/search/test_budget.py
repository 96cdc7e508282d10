"""A budget in time, on a clock that the tests set."""

import math
import pickle
from types import SimpleNamespace

import pytest

from helpers import tbf
from tbfsearch import run_status
from tbfsearch.executors._threads import Threads
from tbfsearch.search import _rounds
from tbfsearch.search._deadline import Deadline, deadline_after
from tbfsearch.search._run import run_plan
from tbfsearch.search.jobs import _log
from tbfsearch.search.jobs._job import load_job
from tbfsearch.search.selection._supply import Supply
from tbfsearch.search.spaces._energy import EnergySpace
from tbfsearch.search.spaces._serial import SerialSpace

JOB = {"objective": {"alpha": 0.2}, "cascade": {"stages": 1, "iterations": 10}}
SECONDS_A_DECODING = 1e-5


@pytest.fixture
def clock(monkeypatch):
    """It moves only when rules decode, by their number of frames."""
    clock = SimpleNamespace(now=0.0, waited=0.0, to_wait=0.0)
    monkeypatch.setattr(_log, "time", SimpleNamespace(monotonic=lambda: clock.now + clock.waited))
    monkeypatch.setattr(Threads, "waited", property(lambda _: clock.waited))

    def timed(ends):
        def timed_ends(space, code, genomes, limit, frames):
            clock.now += SECONDS_A_DECODING * len(genomes) * len(frames)
            clock.waited = clock.to_wait
            return ends(space, code, genomes, limit, frames)

        return timed_ends

    for space in EnergySpace, SerialSpace:
        monkeypatch.setattr(space, "ends", timed(space.ends))
    return clock


def search(folder, seconds, kind="energy", islands=1):
    flags = {"budget.minutes": seconds / 60, "rule.kind": kind, "proposer.islands": islands, "proposer.round": 4000}
    run_plan(load_job(JOB, "tanner155", flags), folder, workers=1, closing=False)
    return run_status(folder)


@pytest.mark.parametrize(("kind", "islands"), [("energy", 1), ("energy", 8), ("serial", 1)])
def test_a_search_stops_in_the_middle_of_a_round_and_keeps_what_that_found(kind, islands, clock, tmp_path):
    status = search(tmp_path, 0.4, kind, islands)
    (only_round,) = status["history"]
    assert 0 < only_round["evaluations"] == status["evaluations"] < 1700  # of the 1,722 that the round would have
    assert 0.4 <= clock.now == status["seconds"] < 1


def test_the_last_winners_meet_only_as_much_of_the_bank_as_there_is_time_for(clock, tmp_path, monkeypatch):
    whole = search(tmp_path / "whole", 0.4)
    monkeypatch.setattr(_rounds, "_OVERRUN_SECONDS", 1e-3)
    thinned = search(tmp_path / "thinned", 0.4)
    assert thinned["evaluations"] == whole["evaluations"]
    assert thinned["seconds"] < whole["seconds"] - 0.05
    assert thinned["history"][0]["fer"] == pytest.approx(whole["history"][0]["fer"], rel=0.3)


def test_waiting_does_not_count(clock, tmp_path):
    undisturbed = search(tmp_path / "undisturbed", 0.4)
    clock.now, clock.to_wait = 0.0, 1000.0
    delayed = search(tmp_path / "delayed", 0.4)
    assert delayed["evaluations"] == undisturbed["evaluations"]
    assert delayed["seconds"] == pytest.approx(undisturbed["seconds"])


def test_an_enumeration_that_gives_up_too_soon_runs_again(tmp_path, monkeypatch):
    def searched(folder):
        flags = {"objective.guarantee": 2, "rule.kind": "energy", "cascade.stages": 1, "budget.evaluations": 30}
        run_plan(load_job({}, "tanner155", flags), folder, workers=1, closing=False)
        return [entry["missing"] for entry in run_status(folder)["history"]]

    undisturbed = searched(tmp_path / "undisturbed")
    answers = iter([False, False, False, True])  # the second task's clock runs out in its first part
    monkeypatch.setattr(Deadline, "passed", lambda _: next(answers, False))
    assert searched(tmp_path / "disturbed") == undisturbed != []
    assert next(answers, None) is None


def test_the_rules_scored_never_go_back_on_the_progress_line(tmp_path, monkeypatch):
    monkeypatch.setattr(_rounds, "_differ", lambda *_: True)  # so every round checks the light patterns again
    lines = []
    flags = {"objective.guarantee": 3, "rule.kind": "energy", "cascade.stages": 1, "budget.evaluations": 400}
    run_plan(load_job({}, "tanner155", flags), tmp_path, workers=1, progress=lines.append, closing=False)
    scored = [line for line in lines if line.endswith("rules scored")]
    counts = [int(line.split()[-3]) for line in scored]
    assert any("checking light patterns" in line for line in scored)
    assert counts == sorted(counts)


def test_a_deadline_travels_as_the_time_left():
    assert pickle.loads(pickle.dumps(Deadline(lambda: -1.0))).passed()
    assert 3000 < pickle.loads(pickle.dumps(Deadline(lambda: 3600.0))).seconds_left() <= 3600
    assert pickle.loads(pickle.dumps(deadline_after())).seconds_left() == math.inf


def test_a_search_that_kept_its_starting_rule_says_so(tmp_path):
    options = "--code", "tanner155", "--guarantee", 1, "--rule", "energy", "--stages", 1, "--out", tmp_path
    assert "did NOT improve" in tbf("search", *options, "--evaluations", 1).out
    assert not run_status(tmp_path)["result"]["improved"]


def test_a_starting_rule_that_fails_every_frame_needs_only_one_small_harvest(tmp_path, monkeypatch):
    pilot, sampled = Supply.with_pilot_samples, []

    def noted(*arguments):
        snapshot = pilot(*arguments)
        sampled.append(snapshot.bank.sampled)
        return snapshot

    monkeypatch.setattr(Supply, "with_pilot_samples", noted)
    flags = {"objective.ebn0": -3, "proposer.islands": 1, "budget.evaluations": 50}
    run_plan(load_job(JOB, "tanner155", flags), tmp_path, workers=1, closing=False)
    assert sampled == [1024]
