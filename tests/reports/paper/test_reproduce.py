import csv
from dataclasses import replace

import pytest

from helpers import tbf
from tbfsearch import Cascade, FerPoint, load_code, load_decoder
from tbfsearch.executors._threads import Threads
from tbfsearch.reports import _page, _reproduce
from tbfsearch.reports._claim import FAILS, HOLDS, OPEN
from tbfsearch.reports.paper._sampled_claims import (
    beats,
    close_iterations,
    first_stage,
    mean_iterations,
    steeper,
    steeper_in_the_floor,
)


def curve(*intervals):
    counts = dict.fromkeys(["frames", "failures", "miscorrections", "mean_iterations"], 1)
    rest = {"decoder": "d", "method": "stratified", "stage_shares": [], "stopped_by": "frames", **counts}
    return [
        FerPoint(alpha=alpha, fer=(low * high) ** 0.5, low=low, high=high, **rest)
        for alpha, (low, high) in zip((0.0025, 0.005), intervals, strict=True)
    ]


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        ([(0, 1e-5), (1e-4, 2e-4)], HOLDS),
        ([(0, 1.5e-4), (1e-4, 2e-4)], OPEN),
        ([(0, 1.5e-4), (3e-3, 4e-3)], FAILS),
    ],
)
def test_beating_needs_every_alpha(ours, verdict):
    assert beats("key", curve(*ours), curve((1e-4, 2e-4), (1e-3, 2e-3))).verdict == verdict


def test_slopes_come_from_the_ends_of_the_intervals():
    steep, flat = curve((1e-8, 2e-8), (2.56e-6, 5.12e-6)), curve((1e-6, 2e-6), (16e-6, 32e-6))
    assert steeper(steep, flat).measured.endswith("7.0 to 9.0 against 3.0 to 5.0")
    assert (steeper(steep, flat).verdict, steeper(flat, steep).verdict) == (HOLDS, FAILS)
    assert steeper(steep, curve((0, 2e-6), (16e-6, 32e-6))).verdict == OPEN


def test_slopes_in_the_floor_are_judged_from_settled_points_only():
    def floor(*intervals, settled=True):
        points = zip(curve(*intervals), (1e-4, 1e-3), strict=True)
        return [replace(point, method="rare", alpha=alpha, settled=settled) for point, alpha in points]

    steep, flat = [(1e-15, 2e-15), (1e-10, 2e-10)], [(1e-12, 2e-12), (1e-8, 2e-8)]
    assert steeper_in_the_floor(floor(*steep), floor(*flat)).verdict == HOLDS
    assert "3.7 to 4.3 against 4.7 to 5.3" in steeper_in_the_floor(floor(*flat), floor(*steep)).measured
    assert steeper_in_the_floor(floor(*steep), floor(*flat, settled=False)).verdict == OPEN


@pytest.mark.parametrize(("ends", "verdict"), [((5e-5, 9e-5), HOLDS), ((9e-5, 2e-4), OPEN), ((2e-4, 3e-4), FAILS)])
def test_the_first_stage_is_judged_at_low_alpha_only(ends, verdict):
    assert first_stage(curve(ends, (0.1, 0.2))).verdict == verdict


@pytest.mark.parametrize(
    ("ends", "verdict"), [((1.0, 1.03), HOLDS), ((1.0, 1.1), OPEN), ((1.1, 1.2), FAILS), ((0.8, 0.9), FAILS)]
)
def test_close_means_within_five_per_cent(ends, verdict):
    assert close_iterations((0.99, 1.01), ends).verdict == verdict


def test_the_interval_of_mean_iterations_holds_a_known_mean():
    once = Cascade([replace(load_decoder("tbfa1").stages[0], max_iterations=1)])
    with Threads(1) as executor:
        low, high = mean_iterations(executor, load_code("qc768"), once, 32_000, 0, lambda line: None)
    assert low < 1 - 0.9975**768 < high < low + 0.02


def test_a_quick_run_judges_the_claims_and_resumes(tmp_path, monkeypatch):
    stand_ins = {
        "bfd1": load_decoder("parallel-bf"),
        "bfd2": Cascade([load_decoder(name).stages[0] for name in ("tbfa2", "tbfa1")]),
    }
    monkeypatch.setattr(_reproduce, "load_cascade", stand_ins.get)
    words = ["reproduce", "--out", tmp_path, "--depth", 0.0003, "--workers", 1]
    found = tbf(*words, "--json").json
    claims = {claim["key"]: claim for claim in found["claims"]}
    expected = {
        HOLDS: "eight-cycle-flipping eight-cycle-two-bit weight-four proposition-girth-8 proposition-girth-10 "
        "proposition-girth-12 simple-rules-correct simple-rules-proposition",
        FAILS: "weight-four-iterations proposition-girth-6 bfd1-beats-gallager bfd1-beats-min-sum close-iterations",
        OPEN: "bfd2-steeper-than-bp bfd2-steeper-than-bp-in-the-floor",
    }
    for verdict, keys in expected.items():
        assert {claims[key]["verdict"] for key in keys.split()} == {verdict}
    assert claims["weight-four"]["measured"] == "tbfa1 sticks at {1,2,3,4,6}; tbfa2 takes 7 iterations"
    assert claims["simple-rules-correct"]["measured"].startswith("11,032 of the 65,536")
    assert len({(point["decoder"], point["alpha"]) for point in found["points"]}) == 7 * 9
    with (tmp_path / "claims.csv").open(encoding="utf-8") as file:
        assert list(csv.DictReader(file)) == [{"format": "1", **claim} for claim in found["claims"]]
    assert "our own finds" in (tmp_path / "report.html").read_text(encoding="utf-8")

    table, journal = ((tmp_path / name).read_bytes() for name in ("fer.csv", "journal.bin"))
    monkeypatch.setattr("tbfsearch.reports.paper._reproduce._add_exact_parts", lambda page, say: [])
    monkeypatch.setattr(_page, "render", lambda draw, *kinds: [b""] * len(kinds))
    assert "does not hold" in tbf(*words).out
    assert [(tmp_path / name).read_bytes() for name in ("fer.csv", "journal.bin")] == [table, journal]
    assert "seed is 0 there and 1 here" in tbf(*words, "--seed", 1).err


def test_a_bad_depth_is_refused(tmp_path):
    ran = tbf("reproduce", "--out", tmp_path / "out", "--depth", 0)
    assert (ran.status, list(tmp_path.iterdir())) == (2, [])
    assert "depth: 0.0" in ran.err
