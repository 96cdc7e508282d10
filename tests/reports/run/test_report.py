import csv
import json
import re
import shutil
from dataclasses import replace
from html import unescape

import pytest
from soft_decoders import soft_cascade

from helpers import tbf
from tbfsearch import Cascade, fer, load_code, load_decoder, report, run_search
from tbfsearch.evaluators._curve import measure_curve
from tbfsearch.executors._folder import claim_folder, read_run
from tbfsearch.executors._threads import Threads
from tbfsearch.reports.run import _floor

NAME = "=<b>$\\x{$&"


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))


def quick(folder):
    return report(folder, depth=0.002, workers=1).read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    flags = ["--code", "tanner155", "--guarantee", 2, "--stages", 1, "--evaluations", 30, "--workers", 1]
    assert tbf("search", "--out", folder, *flags).status == 0
    return folder


@pytest.fixture
def stopped(finished, tmp_path):
    """A run that was cut short with TBFA2 and TBFA1 as its stages."""
    folder = shutil.copytree(finished, tmp_path / "run", ignore=shutil.ignore_patterns("result.json", "report"))
    Cascade([load_decoder(name).stages[0] for name in ("tbfa2", "tbfa1")], NAME).save(folder / "decoder.json")
    run = read_run(folder) | {"command": None}
    run["job"]["objective"]["alpha"] = [0.02]
    (folder / "run.json").write_text(json.dumps(run))
    rounds = [{"seconds": 1.0, "stages": 1, "fer": 0.004}, {"seconds": 2.0, "stages": 2, "missing": 500, "loss": None}]
    (folder / "history.json").write_text(json.dumps({"format": 1, "rounds": rounds}))
    return folder


def test_a_stopped_run_has_every_figure_with_its_data(stopped, tmp_path):
    out = tmp_path / "out"
    ran = tbf("report", stopped, "--out", out, "--depth", 0.02, "--workers", 1, "--json")
    assert ran.json == {"report": str(out / "report.html")}
    html = (out / "report.html").read_text(encoding="utf-8")
    figures = ["fer", "iterations", "failures", "stages", "progress", "rules"]
    assert re.findall(r'href="(.*?)"', html) == [f"{name}.{kind}" for name in figures for kind in ("pdf", "png", "csv")]
    assert re.findall(r'src="(.{22})', html) == ["data:image/png;base64,"] * 6
    assert all((out / f"{name}.pdf").read_bytes().startswith(b"%PDF") for name in figures)
    assert "was stopped" in html
    assert "run_search(" in html
    assert "<b>" not in html
    assert f"<h1>{NAME} on tanner155" in unescape(html)

    own, _, tbfa1, *_ = (row for row in rows(out / "fer.csv") if row["alpha"] == "0.02")
    assert (own["format"], own["decoder"], tbfa1["decoder"]) == ("1", "'" + NAME, "tbfa1")
    assert any("layered-min-sum" in row["decoder"] for row in rows(out / "fer.csv"))
    assert float(tbfa1["low"]) < 8_009 / 3e6 < float(tbfa1["high"])
    first, last = (float(row["fer_after"]) for row in rows(out / "stages.csv"))
    assert (first, last) == (pytest.approx(10_525 / 3e6, rel=0.2), float(own["fer"]))
    assert [row["training_fer"] for row in rows(out / "progress.csv")] == ["0.004", ""]
    assert load_decoder(out / "rules.csv") == load_decoder(stopped)


@pytest.mark.usefixtures("unrendered")
def test_the_floor_has_the_lightest_failures_and_a_curve_beside_min_sum(stopped, monkeypatch):
    monkeypatch.setattr(_floor, "RARE_DEPTH", 0)
    monkeypatch.setattr(_floor, "_FACTORS", [0.3])
    assert "no guarantee" in quick(stopped)
    own, rival = rows(stopped / "report" / "floor.csv")
    assert (own["alpha"], own["method"], rival["alpha"]) == ("0.006", "rare", "0.006")
    assert "min-sum" in rival["decoder"]
    assert 0 < sum(float(group["share"]) for group in rows(stopped / "report" / "failures.csv")) <= 1


@pytest.mark.usefixtures("unrendered")
def test_a_guarantee_has_its_certificate_and_command(finished):
    html = quick(finished)
    assert "up to weight 2 is corrected" in html
    assert "--guarantee 2" in html
    assert [row["patterns"] for row in rows(finished / "report/certificate.csv")] == ["155", "11935"]
    assert len({row["alpha"] for row in rows(finished / "report/fer.csv")}) >= 5


@pytest.mark.usefixtures("unrendered")
@pytest.mark.parametrize(
    ("objective", "column", "aim", "points"),
    [
        ({"ebn0": [4.0]}, "ebn0", "4.0", 5),
        ({"rber": [0.06]}, "alpha", "0.06", 5),
        ({"channel": [[[0.1, 0.05], [0.25, 0.02], [0.58, 0.0]]]}, "alpha", "0.07", 1),
    ],
)
def test_a_soft_run_is_measured_on_its_channel_beside_min_sum_on_its_levels(stopped, objective, column, aim, points):
    soft_cascade(stages=2).save(stopped / "decoder.json")
    run = read_run(stopped)
    run["job"]["objective"] = objective
    (stopped / "run.json").write_text(json.dumps(run))
    html, measured = quick(stopped), rows(stopped / "report/fer.csv")
    own = [row[column] for row in measured if row["decoder"] == "soft"]
    assert (aim in own, len(own)) == (True, points)
    assert {row["levels"] for row in measured} == {"3"}
    assert any("layered-min-sum" in row["decoder"] and int(row["stored_bits_edges"]) for row in measured)
    assert "<td>soft</td><td>3 levels</td>" in html
    assert re.search(r"2 stages of 3-bit serial rules, .* It reads 3 levels, with the bounds 0\.\d+, ", html)
    assert "stratified" not in html.lower()


@pytest.mark.usefixtures("unrendered")
def test_a_live_run_with_and_without_a_decoder(stopped):
    with claim_folder(stopped, "search", read_run(stopped)["identity"]):
        assert "still running" in quick(stopped)
        for name in ("decoder.json", "history.json", "status.json", "code.alist"):
            (stopped / name).unlink()
        assert "is running, and has no decoder yet" in quick(stopped)


@pytest.mark.usefixtures("unrendered")
def test_a_run_without_a_code(tmp_path):
    traps = {"weight": 2, "max_nodes": 5, "girth": 8, "min_distance": 8}
    found = run_search({"objective": {"traps": traps}}, out=tmp_path, evaluations=8, workers=1)
    assert f"The final loss is {found.loss:.6g}. The job names no code" in quick(tmp_path)
    assert sorted(path.stem for path in (tmp_path / "report").glob("*.csv")) == ["progress", "rules"]


@pytest.mark.usefixtures("unrendered")
def test_a_pareto_front(stopped):
    front = [
        {"decoder": "front/00.json", "guaranteed": 3, "fer": 0.0, "low": 0.0, "high": 2e-5, "mean_iterations": 2.5},
        {"decoder": "front/01.json", "guaranteed": 2, "fer": 2e-3, "low": 1e-3, "high": 3e-3, "mean_iterations": 1.5},
    ]
    (stopped / "result.json").write_text(json.dumps({"format": 1, "points": [], "front": front, "improved": False}))
    html = quick(stopped)
    assert "<td>front/00.json</td><td>&lt; 2.00e-05</td><td>3</td>" in html
    assert "never improved" in html
    assert [row["decoder"] for row in rows(stopped / "report/front.csv")] == ["front/00.json", "front/01.json"]


@pytest.mark.usefixtures("unrendered")
def test_runs_of_one_name_are_compared_under_their_paths(stopped, tmp_path):
    other = shutil.copytree(stopped, tmp_path / "later" / "run")
    load_decoder("parallel-bf").save(other / "decoder.json")
    (other / "run.json").write_text(json.dumps(read_run(other) | {"job": read_run(other)["job"] | {"seed": 7}}))
    (other / "history.json").write_text(
        json.dumps({"format": 1, "rounds": [{"seconds": 5.0, "stages": 1, "fer": 0.3}]})
    )
    out = stopped / "comparison"
    assert tbf("report", stopped, other, "--depth", 0.002, "--workers", 1, "--json").json == {
        "report": str(out / "report.html")
    }
    html = (out / "report.html").read_text(encoding="utf-8")
    assert (
        "<tr><th>key</th><th>run</th><th>later/run</th></tr>\n<tr><td>seed</td><td>default</td><td>7</td></tr>\n</"
        in html
    )
    cascade, plain = (row for row in rows(out / "fer.csv") if row["alpha"] == "0.02")
    assert (cascade["decoder"], plain["decoder"]) == ("run", "later/run")
    assert float(cascade["high"]) < float(plain["low"])
    progress = [(row["run"], row["training_fer"]) for row in rows(out / "progress.csv")]
    assert progress == [("run", "0.004"), ("run", ""), ("later/run", "0.3")]


def test_an_unnamed_decoder_is_called_after_its_folder(finished, stopped, monkeypatch):
    monkeypatch.chdir(finished)
    points = fer("tanner155", [finished, ".", "decoder.json", stopped], 0.01, frames=10, workers=1)
    assert [point.decoder for point in points] == [finished.name] * 3 + [NAME]


def test_other_folders_and_bad_options_are_refused(finished, tmp_path):
    fer("tanner155", "tbfa1", 0.01, frames=10, out=tmp_path / "fer", workers=1)
    for words, cause in [
        ([tmp_path], "has no run.json"),
        ([tmp_path / "absent"], "no such folder"),
        ([tmp_path / "fer"], "holds a fer run"),
        ([finished, finished], "is given twice"),
        ([finished, "--depth", "nan"], "depth: nan"),
        ([finished, "--out", finished / "run.json"], "it is a file"),
    ]:
        ran = tbf("report", *words)
        assert ran.status == 2
        assert cause in ran.err


def test_work_is_bounded_and_independent_of_the_workers():
    def curve(workers, limit):
        decoder = Cascade([replace(load_decoder("parallel-bf").stages[0], max_iterations=limit)])
        with Threads(workers) as executor:
            return measure_curve(executor, load_code("tanner155"), decoder, [0.02], 0.01, 10**9, 0, lambda line: None)

    assert curve(1, 30) == curve(2, 30)
    assert curve(1, 600)[0].frames * 5 < curve(1, 30)[0].frames
