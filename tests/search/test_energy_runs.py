"""Whole searches for energy rules, kept small."""

import pytest

from helpers import tbf
from tbfsearch import EnergyRule, InputError, certify, load_decoder, report, run_search, run_status, save_code
from tbfsearch.codes._quasi_cyclic import expand

IRREGULAR = expand(
    17, [[0, 0, 0, 0, 0, -1, 0], [0, 1, 3, 7, -1, 2, -1], [0, 2, 9, -1, 5, 11, -1], [0, 5, -1, 4, 12, 6, 8]]
)
SMALL = {"cascade": {"stages": 2, "iterations": 40, "first_stage_rounds": 1}, "proposer": {"round": 300}}


@pytest.mark.usefixtures("unrendered")
def test_an_irregular_matrix_needs_no_options(tmp_path):
    save_code(IRREGULAR, tmp_path / "h.alist")
    ran = tbf("search", "--code", tmp_path / "h.alist", "--out", tmp_path / "run", "--evaluations", 900)
    assert ran.status == 0
    assert "pgdbf" in ran.out
    assert "offset-min-sum" in ran.out
    result = run_status(tmp_path / "run")["result"]
    ours, parallel = result["points"]
    assert 1e-7 < ours["fer"] < ours["high"] < parallel["low"] / 2
    rivals = [point["decoder"].split(":")[0] for point in result["rivals"]]
    assert rivals == ["gdbf", "pgdbf", "offset-min-sum", "layered-min-sum"]
    assert {type(stage.rule) for stage in load_decoder(tmp_path / "run").stages} == {EnergyRule}
    assert "momentum" in report(tmp_path / "run", depth=0.01).read_text("utf-8")


def test_a_guarantee_on_islands_is_the_same_on_any_workers(tmp_path):
    job = SMALL | {"code": "tanner155", "rule": {"kind": "energy", "bits": 3}, "objective": {"guarantee": 4}}
    one, two = (run_search(job, out=tmp_path / str(n), evaluations=9000, islands=3, workers=n) for n in (1, 2))
    assert one.decoder == two.decoder
    assert one.certificate.guaranteed == 4
    assert {stage.rule.memory_size for stage in one.decoder.stages} == {4}


def test_local_rules_in_column_groups_are_certified_without_the_symmetry_they_break(tmp_path):
    job = SMALL | {"code": "tanner155", "rule": {"local": True, "column_groups": 2}, "objective": {"guarantee": 2}}
    found = run_search(job, out=tmp_path, evaluations=900)
    assert all(stage.rule.local and len(stage.rule.classes) == 2 for stage in found.decoder.stages)
    assert certify("tanner155", found.decoder, 2, symmetry=False).guaranteed == found.certificate.guaranteed == 2


class Uniform:
    def __init__(self, round):
        self.ask = lambda count: round.space.random(round.rng, count)

    def tell(self, genomes, losses):
        assert genomes.shape == (len(losses), 24)


@pytest.mark.parametrize("proposer", ["random", "tpe", Uniform])
def test_other_proposers_serve_an_objective_of_ones_own(proposer, tmp_path):
    def far_and_near(code, stage):
        return abs(stage.rule.far - 9) + abs(stage.rule.near - 9)

    options = {"code": "tanner155", "rule": "energy", "objective": far_and_near, "proposer": proposer}
    found = run_search(out=tmp_path, evaluations=100, **options)
    assert found.loss == far_and_near(None, found.decoder.stages[0]) < 5


@pytest.mark.parametrize(
    ("job", "message"),
    [
        ({"rule": {"kind": "table"}}, "--rule energy"),
        ({"rule": {"kind": "energy", "start_checks": "new"}}, "rule.start_checks: is for table rules"),
        ({"rule": {"kind": "table", "bits": 3}}, "rule.bits: is for energy"),
        ({"rule": {"bits": 5}}, "rule.bits: 5"),
        (
            {
                "rule": {"kind": "energy"},
                "objective": {"traps": {"weight": 3, "max_nodes": 5, "girth": 8, "min_distance": 8}},
            },
            "table rules",
        ),
    ],
)
def test_a_job_that_mixes_the_families_is_named(job, message, tmp_path):
    with pytest.raises(InputError, match=message):
        run_search(job, code=IRREGULAR, out=tmp_path)
