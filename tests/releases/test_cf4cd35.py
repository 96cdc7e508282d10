"""What release cf4cd35 stored opens, and a program written against it runs. Never change the samples."""

import json
import runpy
import shutil
from dataclasses import asdict
from pathlib import Path

import pytest

from helpers import tbf
from tbfsearch import export, load_decoder, report, run_status
from tbfsearch.executors._threads import Threads

RELEASE = Path(__file__).parent / "cf4cd35"
RESULTS = json.loads((RELEASE / "results.json").read_text())
CALLS = runpy.run_path(str(RELEASE / "released_calls.py"), run_name="released_calls")
FINISHED = ["finished", "no_alpha", "quantum", "objective"]
KILLED = ["killed", "killed_table"]


def copy_of(name, tmp_path):
    return shutil.copytree(RELEASE / "runs" / name, tmp_path / name)


def test_a_program_that_uses_the_new_names_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path(str(RELEASE / "every_name.py"))["result"].evaluations == 50


@pytest.mark.parametrize("file", ["mixed.json", "mixed.csv"])
def test_a_decoder_file_opens_and_is_written_as_before(file, tmp_path):
    decoder = load_decoder(RELEASE / "decoders" / file)
    sources = [RELEASE / "runs" / "finished", RELEASE / "runs" / "no_alpha", "tbfa1", RELEASE / "runs" / "quantum"]
    assert list(decoder.stages) == [load_decoder(source).stages[0] for source in sources]
    decoder.save(tmp_path / "mixed.json")
    assert json.loads((tmp_path / "mixed.json").read_text()) == json.loads(
        (RELEASE / "decoders/mixed.json").read_text()
    )


@pytest.mark.parametrize("name", RESULTS)
def test_an_evaluation_resumes_from_its_journal_without_decoding(name, tmp_path, monkeypatch):
    def refuse(*_):
        raise AssertionError("a stored result was not found")

    monkeypatch.setattr(Threads, "_submit", refuse)
    found = CALLS[name](copy_of(name, tmp_path))
    if name == "certify":
        assert json.loads(json.dumps(asdict(found))).items() >= RESULTS[name].items()
    else:
        for point, stored in zip(found, RESULTS[name], strict=True):
            for key, value in stored.items():
                expected = None if key == "slope" and point.only_bound else pytest.approx(value)
                assert getattr(point, key) == expected, key


@pytest.mark.parametrize("name", [*FINISHED, *KILLED])
def test_a_search_shows_its_status_and_exports(name, tmp_path):
    folder = copy_of(name, tmp_path)
    assert run_status(folder)["state"] == ("stopped" if name in KILLED else "finished")
    assert "Scored" in tbf("status", folder).out
    assert load_decoder(export(folder, "csv", tmp_path / "rules.csv")[0]) == load_decoder(folder)


@pytest.mark.usefixtures("unrendered")
def test_a_search_has_a_report(tmp_path):
    assert "pgdbf" in report(copy_of("finished", tmp_path), depth=0.002).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", FINISHED)
def test_the_same_call_gives_the_stored_result(name, tmp_path):
    folder = copy_of(name, tmp_path)
    before = (folder / "decoder.json").read_bytes()
    stored = json.loads((folder / "result.json").read_text())
    found = CALLS[name](folder)
    assert (folder / "decoder.json").read_bytes() == before
    assert [point.fer for point in found.points + found.rivals] == [
        p["fer"] for p in stored["points"] + stored["rivals"]
    ]


@pytest.mark.parametrize(("name", "evaluations"), [("killed", 900), ("killed_table", 900), ("finished", 700)])
def test_a_cascade_goes_on_from_where_it_was(name, evaluations, tmp_path):
    folder, seen = copy_of(name, tmp_path), []
    stored, history = load_decoder(folder), run_status(folder)["history"]
    found = CALLS[name](folder, evaluations, workers=1, progress=lambda line: seen.append(load_decoder(folder)))
    assert seen[0] == stored
    assert found.evaluations == evaluations
    assert found.decoder.stages[0] == stored.stages[0]
    assert found.points[0].low < history[-1]["fer"] * 1.2
    assert run_status(folder)["history"][: len(history) - 1] == history[:-1]


def test_a_search_that_chose_its_alpha_goes_on_at_that_alpha(tmp_path):
    folder = copy_of("no_alpha", tmp_path)
    alpha = run_status(folder)["result"]["points"][0]["alpha"]
    assert CALLS["no_alpha"](folder, 120, workers=1).points[0].alpha == alpha


def test_a_study_is_extended_and_gets_no_worse(tmp_path):
    folder = copy_of("objective", tmp_path)
    before, found = CALLS["objective"](folder), CALLS["objective"](folder, 50)
    assert found.evaluations == 50
    assert found.loss <= before.loss
    assert len(list(folder.glob("optuna/*.journal"))) == 1
