"""Whole searches for serial rules on hard reads, kept small."""

import pytest

from helpers import MISCORRECTING, tbf
from tbfsearch import Cascade, SerialRule, certify, fer, load_decoder, run_search, run_status, save_code
from tbfsearch.search._run import run_plan
from tbfsearch.search.jobs._job import load_job

SMALL = {
    "code": "tanner155",
    "rule": {"kind": "serial"},
    "cascade": {"stages": 2, "iterations": 24, "first_stage_rounds": 1},
    "proposer": {"round": 200},
}
ONE_STAGE = {"objective.alpha": 0.05, "cascade.stages": 1, "budget.evaluations": 80}


def test_a_matrix_and_the_family_are_all_that_is_needed(tmp_path):
    save_code("tanner155", tmp_path / "h.alist")
    words = ["search", "--code", tmp_path / "h.alist", "--rule", "serial", "--out", tmp_path / "run"]
    ran = tbf(*words, "--evaluations", 600)
    assert ran.status == 0, ran.err
    assert "No α was given" in ran.err
    assert "layered-min-sum" in ran.out
    assert "bits stored" in ran.out
    ours, tbfa1, *_ = run_status(tmp_path / "run")["result"]["points"]
    assert 1e-4 < ours["fer"] < ours["high"] < tbfa1["low"] / 2
    rules = [stage.rule for stage in load_decoder(tmp_path / "run").stages]
    assert {(type(rule), rule.memory_size) for rule in rules} == {(SerialRule, 4)}


def test_a_lag_counts_the_codes_circulants(tmp_path):
    (tmp_path / "job.toml").write_text('code = "tanner155"\nproposer.round = 200')
    flags = ["--alpha", 0.06, "--lag", 2, "--bits", 2, "--stages", 1, "--evaluations", 50]
    ran = tbf("search", tmp_path / "job.toml", *flags, "--out", tmp_path / "run")
    assert ran.status == 0, ran.err
    (stage,) = load_decoder(tmp_path / "run").stages
    assert (stage.rule.block, stage.rule.lag, stage.rule.memory_size) == (31, 2, 2)


@pytest.mark.parametrize("proposer", ["random", "tpe", "nsga2", "cmaes"])
def test_every_proposer_spends_its_budget_and_improves_on_its_start(proposer, tmp_path):
    job = load_job(SMALL | {"proposer": {"name": proposer, "round": 100, "population": 4}}, None, ONE_STAGE)
    run_plan(job, tmp_path, workers=1, closing=False)
    start = Cascade([job.space.stage(job.space.published()[0], job.first_limit)])
    before, after = fer("tanner155", [start, load_decoder(tmp_path)], 0.05, frames=4000, errors=4000, workers=1)
    assert after.high < before.low
    assert {type(stage.rule) for stage in load_decoder(tmp_path).stages} == {SerialRule}
    assert run_status(tmp_path)["evaluations"] == 80


def test_a_guarantee_holds_without_symmetry(tmp_path):
    found = run_search(SMALL, out=tmp_path, guarantee=3, evaluations=2000)
    assert found.evaluations < 2000
    assert certify("tanner155", found.decoder, 3, symmetry=False).guaranteed == found.certificate.guaranteed == 3


def test_a_pareto_front_has_serial_rules(tmp_path):
    job = {"objective": {"alpha": 0.03, "pareto": True, "guarantee": 2}, "cascade": {"iterations": 8}}
    job |= {"proposer": {"round": 100}}
    found = run_search(job, code=MISCORRECTING, rule="serial", out=tmp_path, evaluations=12)
    assert found.front
    for row in found.front:
        rule = load_decoder(tmp_path / row["decoder"])
        assert isinstance(rule.stages[0].rule, SerialRule)
        assert certify(MISCORRECTING, rule, 2, symmetry=False).guaranteed == row["guaranteed"]


def test_a_quantum_code_gets_a_class_for_each_half(tmp_path):
    found = run_search(SMALL, code="bb72", out=tmp_path, alpha=0.02, guarantee=2, evaluations=400)
    assert [each.columns for each in found.decoder.stages[0].rule.classes] == [(0, 36), (36, 72)]
    assert certify("bb72", found.decoder, 2, symmetry=False).guaranteed == found.certificate.guaranteed == 2
    assert found.points[0].high < found.points[-1].low
