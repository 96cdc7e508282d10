"""Whole searches, kept small."""

import json

import numpy as np
import optuna
import pytest
from optuna.storages.journal import JournalFileBackend, JournalStorage

import tbfsearch
from helpers import random_code, tbf
from tbfsearch import InputError, certify, fer, load_decoder, run_search, run_status
from tbfsearch.codes._quasi_cyclic import expand
from tbfsearch.decoding.table._rule import STATES, count_triples
from tbfsearch.executors._folder import claim_folder
from tbfsearch.search.jobs import _log
from tbfsearch.search.selection import _selector, _supply
from tbfsearch.search.selection._thinning import Capacity

QUICK = {
    "code": "tanner155",
    "objective": {"alpha": 0.025},
    "cascade": {"stages": 4, "iterations": 80, "first_stage_rounds": 1},
    "proposer": {"round": 700},
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    return run_search(QUICK, out=tmp_path_factory.mktemp("run"), evaluations=5000, workers=2)


def test_the_cascade_beats_the_published_rules_within_its_limits(run):
    found, tbfa1, tbfa2, _ = run.points
    assert found.high < min(tbfa1.low, tbfa2.low) / 3
    assert 1 < len(run.decoder.stages) <= 4
    assert run.decoder.max_iterations <= 80
    assert run.evaluations == 5000
    assert load_decoder(run.path) == run.decoder
    (direct,) = fer("tanner155", run.decoder, 0.025, errors=300, seed=9)
    assert direct.low < found.high
    assert found.low < direct.high


def test_the_same_command_again_does_nothing_new(run):
    before = run.path.read_bytes()
    assert run_search(QUICK, out=run.path.parent, evaluations=5000) == run
    assert run.path.read_bytes() == before


def test_a_larger_budget_ends_where_one_long_run_does(run, tmp_path):
    run_search(QUICK, out=tmp_path, evaluations=2000, workers=1)
    assert run_search(QUICK, out=tmp_path, evaluations=5000, workers=5).decoder == run.decoder


def test_interrupted_again_and_again_it_ends_with_the_same_decoder(run, tmp_path, monkeypatch):
    monkeypatch.setattr(_log, "CHECKPOINT_SECONDS", 0)
    rng, found, stops = np.random.default_rng(0), None, 0

    def stop_soon(line):
        if stops < 8 and rng.random() < 0.1:
            raise KeyboardInterrupt

    while found is None:
        try:
            found = run_search(QUICK, out=tmp_path, evaluations=5000, progress=stop_soon)
        except KeyboardInterrupt:
            stops += 1
            assert run_status(tmp_path)["state"] == "stopped"
            assert load_decoder(tmp_path).gamma == 3
    assert stops >= 3
    assert (found.decoder, found.evaluations, found.points) == (run.decoder, run.evaluations, run.points)


def test_another_job_or_a_second_process_is_refused(run):
    folder = run.path.parent
    with pytest.raises(InputError, match="seed is 0 there and 1 here"):
        run_search(QUICK, out=folder, evaluations=5000, seed=1)
    with claim_folder(folder, "search", json.loads((folder / "run.json").read_text())["identity"]):
        assert run_status(folder)["state"] == "running"
        with pytest.raises(InputError, match="another live process"):
            run_search(QUICK, out=folder, evaluations=5000)


def test_status_shows_a_finished_run(run):
    status = tbf("status", run.path.parent, "--json").json
    assert (status["state"], status["evaluations"], status["stages"]) == ("finished", 5000, len(run.decoder.stages))
    assert "tbfa2" in tbf("status", run.path.parent).out


@pytest.mark.parametrize("capacity", [None, 60])
def test_a_guarantee_is_reached_and_ends_the_search(capacity, tmp_path, monkeypatch):
    if capacity:  # too small for all failing orbits, so the bank must be filled more than once
        monkeypatch.setattr(_supply, "REQUIRED_CAPACITY", Capacity(capacity, capacity))
    job = {"code": "tanner155", "cascade": {"stages": 30, "first_stage_rounds": 1}, "proposer": {"round": 1500}}
    found = run_search(job, out=tmp_path, guarantee=5 if capacity else 4, evaluations=10**5)
    assert found.evaluations < 10**5
    assert found.certificate == certify("tanner155", found.decoder, 5 if capacity else 4)
    assert found.certificate.guaranteed == len(found.certificate.weights)


def test_a_guarantee_beside_alpha_is_kept(tmp_path):
    assert run_search(QUICK, out=tmp_path, guarantee=4, evaluations=5000).certificate.guaranteed == 4


def test_the_training_fer_estimates_the_fer_though_miscorrections_cost_more(tmp_path, monkeypatch):
    monkeypatch.setattr(_supply, "_CHEAP_ENUMERATION", 1e7)  # or each round enumerates weights that hardly occur
    x, y = (np.kron(*(np.roll(np.eye(6, dtype=int), s, 1) for s in shifts)) for shifts in ((1, 0), (0, 1)))
    bb72 = np.c_[x @ x @ x + y + y @ y, y @ y @ y + x + x @ x]
    found = run_search(code=bb72, out=tmp_path, alpha=0.01, stages=2, evaluations=600)
    history = run_status(tmp_path)["history"]
    first, whole = fer(bb72, [found.decoder.stages[0], found.decoder], 0.01, errors=400, method="stratified")
    assert [entry["fer"] for entry in history if entry["action"] == "first stage"][-1] == pytest.approx(
        first.fer, rel=0.3
    )
    assert history[-1]["fer"] == pytest.approx(whole.fer, rel=0.3)


def test_at_a_tiny_alpha_the_first_stage_still_learns(tmp_path):
    """So short a search succeeds with about every third seed."""
    job = {"code": "tanner155", "proposer": {"round": 2000, "islands": 1}}

    def failures(seed):
        found = run_search(job, out=tmp_path / str(seed), alpha=1e-6, stages=1, evaluations=24_000, seed=seed)
        return certify("tanner155", found.decoder, 4).weights[3].failures

    assert any(failures(seed) <= 930 for seed in range(8))  # TBFA1, where it starts, fails on 4,185


def test_a_goal_reached_by_a_shorter_way_than_before_is_handed_over(tmp_path):
    job = {"code": "tanner155", "cascade": {"stages": 9, "first_stage_rounds": 1}, "proposer": {"round": 1500}}
    run_search(job, out=tmp_path, guarantee=4, evaluations=3)
    status = json.loads((tmp_path / "status.json").read_text())
    (tmp_path / "status.json").write_text(json.dumps(status | {"evaluations": 90_000}))
    assert run_search(job, out=tmp_path, guarantee=4, evaluations=10**5).certificate.guaranteed == 4


def test_islands_belong_to_the_job_and_one_round_can_add_several_stages(tmp_path):
    job = QUICK | {"cascade": {"stages": 12, "first_stage_rounds": 1}, "proposer": {"round": 3000, "islands": 6}}
    run_search(job, out=tmp_path, evaluations=7000)
    stages = [entry["stages"] for entry in run_status(tmp_path)["history"]]
    assert np.diff(stages).max() > 1
    with pytest.raises(InputError, match="islands is 6 there and 5 here"):
        run_search(job, out=tmp_path, islands=5)


def test_one_rule_keeps_a_guarantee_while_its_fer_falls(tmp_path):
    job = {"code": "tanner155", "proposer": {"round": 2000}}
    found = run_search(job, out=tmp_path, alpha=[0.02, 0.03], guarantee=3, stages=1, evaluations=6000)
    assert found.certificate.guaranteed == 3
    assert found.points[0].high < found.points[2].low


def test_column_weight_four_needs_no_published_rule_and_no_alpha(tmp_path):
    code = expand(13, np.outer(range(4), range(8)) % 13)
    found = run_search({"proposer": {"round": 600}}, code=code, out=tmp_path, stages=2, evaluations=1500)
    ours, parallel = found.points
    assert ours.high < parallel.low / 2


def test_a_space_of_one_rule_ends_early_with_its_failing_orbits_counted(tmp_path):
    job = {"code": "tanner155", "rule": {"cells": cells_of(load_decoder("tbfa1").stages[0])}}
    job["rule"] |= {"start_variables": "strong", "start_checks": "previous"}
    found = run_search(
        job | {"cascade": {"stages": 1, "first_stage_rounds": 1}}, out=tmp_path, guarantee=4, evaluations=99, islands=1
    )
    assert [entry["missing"] for entry in run_status(tmp_path)["history"]] == [9] * 4
    assert (found.evaluations, found.certificate.guaranteed) == (4, 3)


def cells_of(stage):
    return [
        {"state": STATES[s], "n_up": a, "n_un": b, "n_sp": c, "next": STATES[stage.rule.table[s, a, b, c]]}
        for s in (0, 1)
        for a, b, c in count_triples(3).tolist()
    ]


def test_a_changed_objective_is_another_job(tmp_path):
    def scaled(factor):
        return lambda code, stage: factor * strength(code, stage)

    run_search(out=tmp_path, code="tanner155", objective=scaled(1), evaluations=5)
    with pytest.raises(InputError, match="own_objective is"):
        run_search(out=tmp_path, code="tanner155", objective=scaled(-1), evaluations=5)


def test_fixed_cells_and_start_options_are_kept(tmp_path):
    cells = [{"state": "1s", "n_up": 3, "next": "0w"}, {"state": "0w", "n_un": [1, 2], "next": ["0w", "1w"]}]
    job = QUICK | {"rule": {"start_checks": "new", "cells": cells}}
    for stage in run_search(job, out=tmp_path, evaluations=1200).decoder.stages:
        assert (stage.start_checks, stage.rule.table[3, 3, 0, 0]) == ("new", 1)
        assert set(stage.rule.table[1, :, 1:3].ravel()) <= {1, 2}


def test_a_price_on_iterations_buys_a_quicker_rule(tmp_path):
    def iterations(price):
        job = {"code": "tanner155", "objective": {"alpha": 0.03, "iteration_cost": price}, "proposer": {"round": 3000}}
        return run_search(job, out=tmp_path / str(price), stages=1, evaluations=6000).points[0].mean_iterations

    assert iterations(1) < 0.95 * iterations(0)


def study_of(folder):
    (path,) = (folder / "optuna").glob("*.journal")
    return path, optuna.load_study(study_name="tbfsearch", storage=JournalStorage(JournalFileBackend(str(path))))


def test_an_optuna_run_keeps_its_trials_through_a_torn_record(tmp_path):
    options = {"out": tmp_path, "code": "tanner155", "objective": strength, "proposer": "tpe"}
    run_search(evaluations=30, **options)
    path, study = study_of(tmp_path)
    before = [(trial.params, trial.value) for trial in study.trials]
    with path.open("ab") as file:
        file.write(b'{"op_code": 4, "wor')
    found = run_search(evaluations=90, **options)
    study = study_of(tmp_path)[1]
    assert [(trial.params, trial.value) for trial in study.trials[: len(before)]] == before
    assert len({frozenset(trial.params.items()) for trial in study.trials}) == found.evaluations == 90
    assert study.best_value == found.loss


@pytest.mark.parametrize("proposer", ["random", "nsga2"])
def test_other_proposers_build_cascades(proposer, tmp_path):
    found = run_search(QUICK | {"proposer": {"round": 60}}, out=tmp_path, evaluations=150, proposer=proposer)
    assert len(found.decoder.stages) > 1
    assert found.points[0].fer < found.points[1].fer


def test_a_pareto_front_is_measured_afresh(tmp_path):
    job = {"code": "tanner155", "objective": {"alpha": 0.015, "guarantee": 4, "pareto": True}}
    front = run_search(job, out=tmp_path, evaluations=90).front
    assert len(front) > 1
    assert front[0]["fer"] < front[-1]["fer"]
    assert front[0]["mean_iterations"] > front[-1]["mean_iterations"]
    assert all(certify("tanner155", tmp_path / row["decoder"], 4).guaranteed == row["guaranteed"] for row in front)
    assert front[0]["guaranteed"] < 4
    assert "NOT reached" not in tbf("status", tmp_path).out  # here the guarantee is a scale, not a demand
    assert study_of(tmp_path)[1].metric_names == ["fer", "guaranteed", "mean_iterations"]


def test_trapping_sets_are_an_objective_without_a_code(tmp_path):
    limits = {"weight": 3, "max_nodes": 6, "girth": 8, "min_distance": 8}
    job = {"objective": {"traps": limits}, "rule": {"start_variables": "weak"}}
    found = run_search(job, out=tmp_path, evaluations=200)
    smallest = [profile.smallest for profile in tbfsearch.traps(found.decoder, **limits).profiles if profile.smallest]
    assert int(found.loss) == 6 - min(smallest, default=6)
    assert found.loss <= run_status(tmp_path)["history"][0]["loss"]


def strength(code, stage):
    return float(stage.rule.table[0].sum() + stage.rule.table[1].sum())


class Repeater:
    def __init__(self, round):
        self.genomes = round.space.random(round.rng, 3)

    def ask(self, count):
        return self.genomes[:count]

    def tell(self, genomes, losses):
        assert len(genomes) == len(losses)


def test_equal_rules_are_not_evaluated_twice(tmp_path):
    seen = []

    def objective(code, stage):
        seen.append(stage)
        return strength(code, stage)

    found = run_search(out=tmp_path, code="tanner155", objective=objective, proposer=Repeater, evaluations=100)
    assert found.evaluations == len(set(seen)) == len(seen) - 1 == 3  # the winner is scored once more, for the result


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"objective": lambda code, stage: float("nan")}, "objective: it returned nan"),
        ({"objective": strength, "stages": 3}, "your objective scores single rules"),
        ({"code": random_code(np.random.default_rng(0), 20, 12, 9), "rule": "table"}, "column weight 9"),
        ({"code": None}, "code: is missing"),
    ],
)
def test_bad_arguments_are_named(options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        run_search(**{"out": tmp_path, "code": "tanner155", "evaluations": 10} | options)


def test_when_no_new_stage_is_found_the_others_get_their_turn(tmp_path, monkeypatch):
    add = _selector._add
    monkeypatch.setattr(_selector, "_add", lambda stages, *rest: stages if len(stages.limits) else add(stages, *rest))
    run_search(QUICK, out=tmp_path, evaluations=4000)
    actions = [entry["action"] for entry in run_status(tmp_path)["history"]]
    assert actions[2:4] == ["added", "found nothing to add"]
    assert actions[4] in ("rebred", "kept")
