"""What release 87d8193 stored opens, and a program written against it runs. Never change the samples."""

import json
import runpy
import shutil
from pathlib import Path

import pytest

from helpers import tbf
from tbfsearch import export, load_decoder, report, run_status
from tbfsearch.executors._threads import Threads

RELEASE = Path(__file__).parent / "87d8193"
RESULTS = json.loads((RELEASE / "results.json").read_text())
CALLS = runpy.run_path(str(RELEASE / "released_calls.py"), run_name="released_calls")
FINISHED = ["finished", "measured"]
KILLED = ["killed_serial", "killed_soft"]


def copy_of(name, tmp_path):
    return shutil.copytree(RELEASE / "runs" / name, tmp_path / name)


def test_a_program_that_uses_the_new_names_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path(str(RELEASE / "every_name.py"))["climbed"].evaluations == 40


@pytest.mark.parametrize("file", ["mixed.json", "mixed.csv"])
def test_a_decoder_file_opens_and_is_written_as_before(file, tmp_path):
    decoder = load_decoder(RELEASE / "decoders" / file)
    sources = [load_decoder(source) for source in (RELEASE / "runs/killed_soft", RELEASE / "runs/finished", "tbfa1")]
    assert list(decoder.stages) == [source.stages[0] for source in sources]
    assert decoder.bounds == sources[0].bounds
    decoder.save(tmp_path / "mixed.json")
    assert json.loads((tmp_path / "mixed.json").read_text()) == json.loads(
        (RELEASE / "decoders/mixed.json").read_text()
    )


@pytest.mark.parametrize("name", RESULTS)
def test_an_evaluation_resumes_from_its_journal_without_decoding(name, tmp_path, monkeypatch):
    def refuse(*_):
        raise AssertionError("a stored result was not found")

    monkeypatch.setattr(Threads, "_submit", refuse)
    for point, stored in zip(CALLS[name](copy_of(name, tmp_path)), RESULTS[name], strict=True):
        if stored["decoder"] == "tbfa1":  # the release charged it for a second bit a check, which it does not use
            stored = stored | {"stored_bits": stored["stored_bits"] | {"checks": 93}}
        for key, value in stored.items():
            assert getattr(point, key) == pytest.approx(value), key


@pytest.mark.parametrize("name", [*FINISHED, *KILLED])
def test_a_search_shows_its_status_and_exports(name, tmp_path):
    folder = copy_of(name, tmp_path)
    assert run_status(folder)["state"] == ("stopped" if name in KILLED else "finished")
    assert "Scored" in tbf("status", folder).out
    assert load_decoder(export(folder, "csv", tmp_path / "rules.csv")[0]) == load_decoder(folder)


@pytest.mark.usefixtures("unrendered")
def test_a_killed_soft_search_has_a_report(tmp_path):
    assert "layered-min-sum" in report(copy_of("killed_soft", tmp_path), depth=0.002).read_text(encoding="utf-8")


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


@pytest.mark.parametrize("name", [*KILLED, "finished"])
def test_a_cascade_goes_on_from_where_it_was(name, tmp_path):
    folder, seen = copy_of(name, tmp_path), []
    stored, status = load_decoder(folder), run_status(folder)
    evaluations, history = status["evaluations"] + 200, status["history"]
    found = CALLS[name](folder, evaluations, workers=1, progress=lambda line: seen.append(load_decoder(folder)))
    assert seen[0] == stored
    assert found.evaluations == evaluations
    assert found.decoder.bounds == stored.bounds
    assert found.points[0].low < history[-1]["fer"] * 1.2
    assert run_status(folder)["state"] == "finished"
    assert run_status(folder)["history"][: len(history) - 1] == history[:-1]
