import pytest

from tbfsearch import InputError, load_code, run_search
from tbfsearch.search.jobs._job import load_job
from tbfsearch.search.jobs._store import kept_code

RANGES = {"puncture": "20:30", "shorten": [[0, 4]]}
JOB = {"code": "tanner155", "matrix": RANGES, "objective": {"alpha": 0.03}, "cascade": {"stages": 2}}


def test_a_search_gives_punctured_bits_a_class_and_keeps_the_ranges(tmp_path):
    result = run_search(JOB, out=tmp_path, evaluations=100, workers=1)
    punctured, sent = result.decoder.stages[0].rule.classes
    assert (punctured.columns, punctured.channel, sent.columns) == ((16, 26), (0,), None)
    assert kept_code(tmp_path) == load_code("tanner155", **RANGES)
    assert run_search(JOB, code=kept_code(tmp_path), out=tmp_path, evaluations=100).decoder == result.decoder
    with pytest.raises(InputError, match="code"):
        run_search(JOB, matrix={"puncture": "20:31"}, out=tmp_path, evaluations=100)


def test_a_jobs_ranges_are_for_its_own_code_if_it_has_one(caplog):
    assert load_job({"matrix": RANGES}, "wifi648", {}).code == load_code("wifi648", **RANGES)
    assert load_job(JOB, "wifi648", {}).code == load_code("wifi648")
    assert "matrix.puncture is for the job's own code" in caplog.text


@pytest.mark.parametrize("flags", [{"rule.kind": "energy"}, {"objective.guarantee": 2}, {"objective.pareto": True}])
def test_what_cannot_take_punctured_bits_says_so(flags):
    with pytest.raises(InputError, match="cannot take --puncture"):
        load_job(JOB, None, flags)
