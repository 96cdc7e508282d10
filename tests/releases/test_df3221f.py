"""What release df3221f stored opens, and a program written against it runs. Never change the samples."""

import json
import runpy
import shutil
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest

from helpers import tbf
from tbfsearch import export, load_decoder, report, run_status
from tbfsearch.executors._threads import Threads

RELEASE = Path(__file__).parent / "df3221f"
RESULTS = json.loads((RELEASE / "results.json").read_text())
CALLS = runpy.run_path(str(RELEASE / "released_calls.py"), run_name="released_calls")
FINISHED = ["finished", "optuna", "pareto", "traps", "objective"]


def copy_of(name, tmp_path):
    return shutil.copytree(RELEASE / "runs" / name, tmp_path / name)


@pytest.mark.usefixtures("unrendered")
def test_a_program_that_uses_every_public_name_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len(runpy.run_path(str(RELEASE / "every_name.py"))["USED"]) == 35


@pytest.mark.parametrize("name", RESULTS)
def test_an_evaluation_resumes_from_its_journal_without_decoding(name, tmp_path, monkeypatch):
    def refuse(*_):
        raise AssertionError("a stored result was not found")

    monkeypatch.setattr(Threads, "_submit", refuse)
    found = CALLS[name](copy_of(name, tmp_path))
    if name == "certify":
        assert json.loads(json.dumps(asdict(found))).items() >= RESULTS[name].items()
    else:
        counts = ("decoder", "alpha", "frames", "failures", "miscorrections")
        assert [[getattr(p, key) for key in counts] for p in found] == [
            [p[key] for key in counts] for p in RESULTS[name]
        ]


@pytest.mark.parametrize("name", [*FINISHED, "killed"])
def test_a_search_shows_its_status_and_exports(name, tmp_path):
    folder = copy_of(name, tmp_path)
    assert run_status(folder)["state"] == ("stopped" if name == "killed" else "finished")
    assert "Scored" in tbf("status", folder).out
    assert load_decoder(export(folder, "csv", tmp_path / "rules.csv")[0]) == load_decoder(folder)


@pytest.mark.usefixtures("unrendered")
@pytest.mark.parametrize("name", ["finished", "killed"])
def test_a_search_has_a_report(name, tmp_path):
    assert "tanner155" in report(copy_of(name, tmp_path), depth=0.002).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", FINISHED)
def test_the_same_call_gives_the_stored_result(name, tmp_path):
    folder = copy_of(name, tmp_path)
    before = (folder / "decoder.json").read_bytes()
    assert CALLS[name](folder).decoder == load_decoder(RELEASE / "runs" / name)
    assert (folder / "decoder.json").read_bytes() == before


@pytest.mark.parametrize(("name", "evaluations"), [("finished", 1300), ("killed", 1000), ("optuna", 80)])
def test_a_cascade_goes_on_from_the_stages_that_it_had(name, evaluations, tmp_path):
    folder, seen = copy_of(name, tmp_path), []
    stored, status = load_decoder(folder), run_status(folder)
    found = CALLS[name](folder, evaluations, progress=lambda line: seen.append(load_decoder(folder)))
    assert seen[0] == stored
    assert found.evaluations == evaluations
    assert found.decoder.stages[0] == stored.stages[0]
    assert len(found.decoder.stages) > len(stored.stages)
    assert run_status(folder)["history"][: len(status["history"])] == status["history"]


@pytest.mark.parametrize("name", ["traps", "objective", "pareto"])
def test_a_single_rule_is_extended_and_gets_no_worse(name, tmp_path):
    folder = copy_of(name, tmp_path)
    before, found = CALLS[name](folder), CALLS[name](folder, 70)
    assert found.evaluations == 70
    assert found.points[0].low < before.points[0].high if name == "pareto" else found.loss <= before.loss


def test_no_stage_is_judged_until_the_new_bank_is_as_rich_as_the_old(tmp_path):
    folder, lines = copy_of("finished", tmp_path), []
    with np.load(folder / "checkpoint.npz") as stored:
        arrays = dict(stored)
    np.savez(folder / "checkpoint.npz", **arrays | {"bank.drawn": 1e9 + arrays["bank.drawn"]})  # as after a long run

    def stop_soon(line):
        lines.append(line)
        if len(lines) == 20:
            raise KeyboardInterrupt

    before = load_decoder(folder)
    with pytest.raises(KeyboardInterrupt):
        CALLS["finished"](folder, 2500, progress=stop_soon)
    assert "harvesting failures" in lines[-1]
    assert not any("stage" in line for line in lines)
    assert load_decoder(folder) == before


def test_the_least_extension_keeps_a_front(tmp_path):
    folder = copy_of("pareto", tmp_path)
    before = len(list(folder.glob("front/*.json")))
    CALLS["pareto"](folder, 25)
    assert len(list(folder.glob("front/*.json"))) >= before > 1


def test_a_run_killed_in_its_first_round_resumes_with_a_third_of_its_budget_gone(tmp_path):
    folder = copy_of("killed", tmp_path)
    for name in ("history.json", "checkpoint.npz"):
        (folder / name).unlink()
    load_decoder("tbfa1").save(folder / "decoder.json")
    assert CALLS["killed"](folder, 900).evaluations == 900
