"""The table at the end of a search."""

import pytest

from tbfsearch import Cascade, certify, load_decoder
from tbfsearch.executors._threads import Threads
from tbfsearch.search import _baselines
from tbfsearch.search._closing import closing_table
from tbfsearch.search.jobs._job import load_job

HARD_RIVALS = ["gdbf", "pgdbf", "offset-min-sum", "layered-min-sum"]


def table_of(objective, rule=None):
    """That of the job's starting rule."""
    job = load_job({"objective": objective, "rule": rule or {}}, "tanner155", {})
    found = Cascade([job.space.stage(job.space.published()[0])], "found", bounds=job.bounds)
    with Threads(1) as executor:
        return closing_table(job, found, 1, executor, lambda line: None)


def kinds(points):
    return [point.decoder.partition(":")[0] for point in points]


def test_decoders_that_can_be_told_apart_are_only_sampled():
    table = table_of({"alpha": 0.07})
    assert kinds(table.points) == ["found", "tbfa1", "tbfa2", "parallel-bf"]
    assert kinds(table.rivals) == HARD_RIVALS
    assert "rare" not in {point.method for point in table.points + table.rivals}
    found, layered = table.points[0], table.rivals[-1]
    assert layered.high < found.low
    assert 1 < layered.mean_iterations < found.mean_iterations
    assert found.stored_bits == {"nodes": 3 * 155, "checks": 93, "edges": 0}
    assert layered.stored_bits["edges"] == 3 * 155


@pytest.mark.parametrize("long_code", [100, 1000], ids=["sampled directly", "stratified"])
def test_the_rare_method_tells_apart_what_sampling_cannot(long_code, monkeypatch):
    monkeypatch.setattr(_baselines, "_LONG_CODE", long_code)
    monkeypatch.setattr(_baselines, "strong_rivals", lambda code, soft: {"layered-min-sum": ["layered-min-sum"]})
    table = table_of({"alpha": 0.002, "floor": False})
    found, layered = table.points[0], table.rivals[-1]
    assert (layered.method, layered.alpha, table.lightest) == ("rare", 0.002, {})
    assert 0 < layered.fer < layered.high < found.low


def test_a_fresh_hunt_finds_the_lightest_failure_beside_that_of_min_sum():
    ours, theirs = table_of({"alpha": 0.07}).lightest.items()
    assert ours == ("found", certify("tanner155", "tbfa1", 4).guaranteed + 1)
    assert theirs[0].startswith("layered-min-sum")
    assert theirs[1] > ours[1]


@pytest.mark.parametrize(
    ("rule", "levels", "rivals"),
    [({"levels": 2}, 2, ["layered-min-sum", "layered-bp"]), ({"kind": "table"}, 1, HARD_RIVALS)],
)
def test_rivals_read_no_more_than_the_found_decoder(rule, levels, rivals):
    table = table_of({"ebn0": 3.0}, rule)
    assert kinds(table.rivals) == rivals
    assert {(point.ebn0, point.levels) for point in table.points + table.rivals} == {(3.0, levels)}


def test_tuning_replaces_a_poor_first_setting(monkeypatch):
    names = ["layered-min-sum:factor=0.3", "layered-min-sum:factor=0.8"]
    monkeypatch.setattr(_baselines, "strong_rivals", lambda code, soft: {"layered-min-sum": names})
    assert [point.decoder for point in table_of({"alpha": 0.07, "floor": False}).rivals] == [
        load_decoder(names[1]).name
    ]


@pytest.mark.parametrize("long_code", [100, 1000], ids=["sampled directly", "stratified"])
def test_a_tuned_rival_is_no_worse_than_its_default(long_code, monkeypatch):
    names = ["layered-min-sum:factor=0.3", "layered-min-sum:factor=0.4"]
    monkeypatch.setattr(_baselines, "_LONG_CODE", long_code)
    monkeypatch.setattr(_baselines, "strong_rivals", lambda code, soft: {"layered-min-sum": names})
    assert [point.decoder for point in table_of({"alpha": 0.07, "floor": False}).rivals] == ["layered-min-sum"]
