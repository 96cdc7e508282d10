import csv

import pytest
from matplotlib.figure import Figure

from helpers import tbf
from tbfsearch import Cascade, EnergyRule, Stage, fer, load_code, load_decoder, reproduce
from tbfsearch.evaluators._curve import measure_on_same_noise
from tbfsearch.executors._threads import Threads
from tbfsearch.reports import _page
from tbfsearch.reports.records import _contests

# Savin's GDBF for irisc3, so that ours and that rival must agree on every frame.
SAVIN = EnergyRule(
    checks=[0, 0, 2, 2],
    classes=[{"bias": [[-5, -4], [-5, -4], [-5, -4], [-4, -3], [-3, -2]]}],
    slack=[0],
    lowest=-100,
    highest=100,
    near=1,
    far=1,
    start=4,
    next=[[1, 1, 0, 0], [2, 2, 0, 0], [3, 3, 0, 0], [4, 4, 0, 0], [4, 4, 0, 0]],
)


@pytest.fixture(autouse=True)
def shipped(tmp_path, monkeypatch):
    for name in ("irisc3", "ethernet"):
        Cascade([Stage(SAVIN, 300)]).save(tmp_path / f"{name}-energy.json")
    monkeypatch.setattr(_contests, "SHIPPED", tmp_path)


def test_the_shipped_records_are_drawn_on_one_noise_and_resume(tmp_path, monkeypatch):
    ran = tbf("reproduce", "--records", "--out", out := tmp_path / "out", "--depth", 1e-6, "--workers", 1, "--json")
    points, html = ran.json["points"], (out / "report.html").read_text(encoding="utf-8")
    for note in ("irisc4 is left out: the decoder irisc4-energy is not shipped", "ethernet is left out: give"):
        assert note in ran.err
        assert note in html
    assert (out / "irisc3.png").read_bytes().startswith(b"\x89PNG")
    assert [point["code"] for point in points] == ["irisc3"] * 30
    ours, gdbf = ([(p["frames"], p["failures"], p["mean_iterations"]) for p in points[i : i + 6]] for i in (0, 6))
    assert ours == gdbf
    assert ours[-1][1] > 5
    [again] = fer("irisc3", points[17]["decoder"], 0.06, frames=points[17]["frames"], workers=1)
    assert again.failures == points[17]["failures"]

    rows = list(csv.DictReader((out / "irisc3.csv").read_text(encoding="utf-8").splitlines()))
    assert all((row["drawn_as"] == "bound") == (int(row["failures"]) < 5) for row in rows)
    assert [(row["limit"], row["stored"]) for row in rows[::6]] == [
        ("300", "5 bits a node + 1 a check"),
        *[("300", "5 bits a node")] * 2,
        *[("100", "1 bit a node + 32 an edge")] * 2,
    ]
    assert [claim["verdict"] for claim in ran.json["claims"]] == ["cannot be told at this depth"] * 4

    figure = Figure()
    monkeypatch.setattr(_page, "render", lambda draw, *kinds: draw(figure) or [b""] * len(kinds))
    monkeypatch.setattr("tbfsearch.evaluators._direct.run_decoder", None)
    resumed = reproduce(out=out, records="irisc3", depth=1e-6, workers=2)
    assert [point.fer for point in resumed.records["irisc3"]] == [point["fer"] for point in points]
    assert "PGDBF with momentum: 300 iterations, 5 bits a node" in [t.get_text() for t in figure.legends[0].get_texts()]


def test_depth_multiplies_the_frames_and_the_target_has_most():

    def frames(seconds):
        with Threads(1) as executor:
            plan = [0.001, 0.002, 0.003], 0.002, seconds, 10**9, 0, lambda line: None
            points = measure_on_same_noise(executor, load_code("tanner155"), load_decoder("gdbf"), *plan)
        return [point.frames for point in points]

    (low, target, high), (_, deeper, _) = frames(0.01), frames(0.04)
    assert target > 1.5 * max(low, high)
    assert 3 < deeper / target < 5.5


@pytest.mark.parametrize("name", _contests.RECORDS)
def test_gdbf_has_as_many_iterations_as_ours(name):
    record = _contests.RECORDS[name]
    _, *rivals = _contests.entrants(record, Cascade([Stage(SAVIN, 1950)]))
    assert [(each.iterations, each.decoder.max_iterations) for each in rivals] == [(1950, 1950)] * 2 + [(100, 100)] * 2
    assert record.target in record.alphas


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--records", "irisc3,irisk4"], "did you mean 'irisc4'"),
        (["--records", "qc768"], "qc768-energy is not shipped"),
        (["--records", "ethernet"], "as --ethernet FILE"),
        (["--records", "--ethernet", "tanner155"], "tanner155 is not the code of IEEE 802.3an"),
        (["--records", "irisc3", "--ethernet", "h.alist"], "not among the records"),
        (["--ethernet", "h.alist"], "only for --records"),
    ],
)
def test_bad_options_are_refused_before_the_work(tmp_path, words, message):
    ran = tbf("reproduce", "--out", tmp_path / "out", *words)
    assert ran.status == 2
    assert message in ran.err
    assert not (tmp_path / "out").exists()
