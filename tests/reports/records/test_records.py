import csv

import pytest
from matplotlib.figure import Figure

from helpers import tbf
from tbfsearch import Cascade, SerialRule, Stage, fer, load_code, load_decoder, reproduce
from tbfsearch.decoding._load import SHIPPED
from tbfsearch.evaluators._curve import measure_on_same_noise
from tbfsearch.executors._threads import Threads
from tbfsearch.reports import _page
from tbfsearch.reports.records import _catalogue
from tbfsearch.reports.records._catalogue import Listing, choose_records
from tbfsearch.reports.records._contests import courses, entrants

HOLDS, FAILS, OPEN = "holds", "does not hold", "cannot be told at this depth"


def drawn_on(figure, monkeypatch):
    monkeypatch.setattr(_page, "render", lambda draw, *kinds: draw(figure) or [b""] * len(kinds))
    return figure


def test_a_shipped_record_is_drawn_on_one_noise_and_resumes(tmp_path, monkeypatch):
    out = tmp_path / "out"
    ran = tbf("reproduce", "--records", "irisc3-energy", "--out", out, "--depth", 1e-6, "--workers", 1, "--json")
    points = ran.json["points"]
    assert (out / "irisc3.png").read_bytes().startswith(b"\x89PNG")
    assert [point["code"] for point in points] == ["irisc3"] * 36
    for point in points[5], points[17], points[35]:
        [again] = fer("irisc3", point["decoder"], 0.06, frames=point["frames"], workers=1)
        assert again.failures == point["failures"] > 0

    rows = list(csv.DictReader((out / "irisc3.csv").read_text(encoding="utf-8").splitlines()))
    assert all((row["drawn_as"] == "bound") == (int(row["failures"]) < 5) for row in rows)
    assert [row["limit"] for row in rows[::6]] == ["300"] * 3 + ["100"] * 3
    assert rows[-1]["stored"] == f"{8 * 1296} in nodes + {13 * 648} in checks + {3 * 1296} on edges"
    assert {claim["key"]: claim["verdict"] for claim in ran.json["claims"]} == {
        f"irisc3-beats-{rival}": OPEN for rival in ("gdbf", "pgdbf", "offset-min-sum", "bp", "layered-min-sum")
    }

    figure = drawn_on(Figure(), monkeypatch)
    monkeypatch.setattr(Cascade, "_run", None)
    resumed = reproduce(out=out, records="irisc3-energy", depth=1e-6, workers=2)
    assert [point.fer for point in resumed.records["irisc3"]] == [point["fer"] for point in points]
    assert "PGDBF with momentum: 300 iterations, 6.48 kbit" in [t.get_text() for t in figure.legends[0].get_texts()]


def test_every_shipped_record_has_its_points_and_fair_rivals():
    records, notes = choose_records(True, None)
    assert notes == ["ethernet is left out: give the matrix of IEEE 802.3an as --ethernet FILE."]
    names = {path.stem for path in SHIPPED.glob("*.json")} & set(_catalogue.LISTINGS)
    assert {record.decoder.name for record in records} == {name for name in names if not name.startswith("ethernet")}
    for record in records:
        assert record.claimed or record.guarantee
        assert record.decoder.name.startswith(record.code.name.removesuffix("155"))
        for entrant in entrants(record):
            assert entrant.iterations == entrant.decoder.max_iterations
            assert entrant.iterations >= record.decoder.max_iterations or "GDBF" not in entrant.title


def test_the_records_keep_their_released_rivals():
    [record], _ = choose_records("qc768", None)
    assert [entrant.decoder for entrant in entrants(record)[1:4]] == [
        load_decoder("gdbf:momentum=2/2/2/2/1/1,iterations=1950"),
        load_decoder("pgdbf:momentum=2/1/1,probability=0.8,iterations=1950"),
        load_decoder("offset-min-sum:offset=0.15"),
    ]


@pytest.fixture
def stand_ins(tmp_path, monkeypatch):
    """Records of every kind on a small code, whose verdicts are known."""
    rule = {"checks": [[-4] * 8, [4] * 8], "bias": [[0, 0]], "doubt": [[0, 0]], "cuts": [0], "next": [[0, 0]]}
    soft = SerialRule(classes=[rule | {"channel": [1, 5], "start": [0, 0]}], thresholds=[0])
    shipped = {
        "hard": (load_decoder("tbfa2"), "alpha = 0.01", Listing((0.03,))),
        "soft": (Cascade([Stage(soft, 10)], bounds=[0.5]), "rber = 0.06", Listing((), {0.05: 0.9, 0.08: 1e-4})),
        "link": (Cascade([Stage(soft, 10)], bounds=[0.5]), "ebn0 = 4", Listing((3,))),
        "sure": (load_decoder("tbfa1"), "guarantee = 3", Listing((0.02,))),
        "rash": (load_decoder("parallel-bf"), "guarantee = 6", Listing((0.02,))),
        "slow": (load_decoder("tanner-t5"), "guarantee = 5", Listing((0.02,))),
    }
    for name, (decoder, objective, _) in shipped.items():
        decoder.save(tmp_path / f"{name}.json")
        (tmp_path / f"{name}.toml").write_text(f'code = "tanner155"\n[objective]\n{objective}\n')
    monkeypatch.setattr(_catalogue, "SHIPPED", tmp_path)
    monkeypatch.setattr(_catalogue, "LISTINGS", {name: listing for name, (_, _, listing) in shipped.items()})


def test_stand_ins_for_hard_and_soft_reads_share_a_figure_with_the_capacities(stand_ins, tmp_path, monkeypatch):
    figure = drawn_on(Figure(), monkeypatch)
    done = reproduce(out=tmp_path / "out", records=["hard", "soft"], depth=1e-6, workers=1)
    assert {claim.key: claim.verdict for claim in done.claims} == {
        "hard-beats-layered-min-sum-at-0.01": OPEN,
        "soft-meets-target-at-0.05": HOLDS,
        "soft-beats-layered-min-sum-at-0.05": FAILS,
        "soft-meets-target-at-0.08": FAILS,
        "soft-beats-layered-min-sum-at-0.08": FAILS,
    }
    rival = done.points[-1]
    [again] = fer("tanner155", rival.decoder, rber=0.08, bounds=[0.5], frames=rival.frames, workers=1)
    assert (rival.levels, rival.failures, rival.mean_iterations) == (2, again.failures, again.mean_iterations)
    # The rate is 64/155 = 1 − H(0.1411), and one soft bit allows more noise.
    hard, soft = (line.get_xdata()[0] for line in figure.axes[0].lines[-2:])
    assert hard == pytest.approx(0.1411, abs=1e-4)
    assert hard < soft < 0.19
    assert figure.axes[0].get_xlim()[1] > soft


@pytest.mark.usefixtures("unrendered")
def test_a_target_down_the_floor_is_judged_by_the_rare_method(stand_ins, tmp_path, monkeypatch):
    monkeypatch.setitem(_catalogue.LISTINGS, "rash", Listing((0.02,), {1e-5: 1e-7}, floor=(1e-5,)))
    monkeypatch.setattr("tbfsearch.reports.records._records.RARE_DEPTH", 0)
    done = reproduce(out=tmp_path / "out", records="rash", depth=0.002, workers=1)
    assert [(point.alpha, point.method) for point in done.points] == [(1e-5, "rare"), (0.02, "direct")] * 2
    assert done.points[0].fer == pytest.approx(620e-10, rel=0.05)  # it fails on 620 pairs
    assert (done.claims[0].key, done.claims[0].verdict) == ("rash-meets-target-at-1e-05", HOLDS)


def test_stand_ins_over_eb_n0_have_their_own_figure_and_guarantees_are_certified(stand_ins, tmp_path, monkeypatch):
    monkeypatch.setattr(_page, "render", lambda draw, *kinds: draw(Figure()) or [b""] * len(kinds))
    done = reproduce(out=tmp_path / "out", records=["link", "sure", "rash", "slow"], depth=1e-6, workers=1)
    assert {path.name for path in (tmp_path / "out").glob("*.png")} == {"tanner155.png", "tanner155-ebn0.png"}
    assert {claim.key: claim.verdict for claim in done.claims} == {
        "link-beats-layered-min-sum-at-4": FAILS,
        "sure-guarantee": HOLDS,
        "rash-guarantee": FAILS,
        "slow-guarantee": OPEN,
    }


def test_stand_ins_on_one_code_share_a_rival(stand_ins):
    records, _ = choose_records(["sure", "hard"], None)
    found = {each.title: [[c.alpha for c in part] for part in course] for each, course in courses(records).items()}
    assert found == {
        "sure": [[0.02], [], []],
        "hard": [[0.01, 0.03], [0.01], []],
        "layered min-sum": [[0.01, 0.02, 0.03], [0.01], []],
    }
    assert len(choose_records("tanner155", None)[0]) == 6


def test_a_record_may_be_bred_on_another_code(stand_ins, monkeypatch):
    monkeypatch.setitem(_catalogue.LISTINGS, "hard", Listing((0.03,), code="qc768"))
    [record], _ = choose_records("qc768", None)
    assert (record.decoder.name, record.code.n) == ("hard", 768)


def test_depth_multiplies_the_frames_and_the_target_has_most():
    def frames(seconds):
        with Threads(1) as executor:
            plan = [0.001, 0.002, 0.003], [0.002], seconds, 10**9, 0, lambda line: None
            points = measure_on_same_noise(executor, load_code("tanner155"), load_decoder("gdbf"), *plan)
        return [point.frames for point in points]

    (low, target, high), (_, deeper, _) = frames(0.01), frames(0.04)
    assert target > 1.5 * max(low, high)
    assert 3 < deeper / target < 5.5


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--records", "irisc3,irisk4"], "did you mean 'irisc4'"),
        (["--records", "ethernet"], "as --ethernet FILE"),
        (["--records", "ethernet-energy"], "as --ethernet FILE"),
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
