import json
from dataclasses import asdict
from pathlib import Path

import pytest

from tbfsearch import FerPoint
from tbfsearch.cli._closing import WIDTH, print_result, verdict
from tbfsearch.evaluators._point import clopper_pearson

STORED = sorted(Path(__file__).parent.parent.glob("releases/*/runs/*/result.json"))


def point(decoder, failures, frames=10**6, alpha=0.01):
    low, high = map(float, clopper_pearson(failures, frames))
    counts = {"frames": frames, "failures": failures, "fer": failures / frames, "low": low, "high": high}
    rest = {"miscorrections": 0, "mean_iterations": 3.0, "stage_shares": [], "stopped_by": "frames"}
    return asdict(FerPoint(decoder=decoder, alpha=alpha, method="direct", **counts, **rest))


@pytest.mark.parametrize(
    ("failures", "rivals", "words"),
    [
        (200, [point("gdbf:channel=2", 9000), point("bp", 100)], "fails 2 times as often as bp"),
        (200, [point("gdbf:channel=2", 900), point("bp", 9000)], "fails 4.5 times less often than gdbf"),
        (200, [point("bp", 180)], "cannot be told from bp on this sample"),
        (200, [point("bp", 0)], "fails at least 46 times as often as bp"),  # 1.73e-4 over 3.69e-6
        (0, [point("bp", 200)], "fails at least 46 times less often than bp"),
        (0, [point("bp", 0)], "cannot be told from bp on this sample"),
        (200, [point("gdbf", 900), point("bp", 1, frames=300)], "cannot be told from bp on this sample"),
        (200, [point("bp", 0, frames=300), point("gdbf", 100)], "fails 2 times as often as gdbf"),
        (200, [point("bp", 1, alpha=0.005), point("bp", 400)], "fails 2 times less often than bp"),
        (100_000, [point("bp", 97_000)], "fails more often than bp"),
        (200, [], "has a FER of 2.00e-04"),
    ],
)
def test_the_verdict_claims_what_the_intervals_show_against_the_hardest_rival(failures, rivals, words):
    assert verdict({"points": [point("found", failures)], "rivals": rivals}) == f"At α = 0.01 it {words}."


def test_the_verdict_has_the_best_published_rule_and_the_noisier_point():
    result = {
        "points": [point("found", 20), point("tbfa1", 90_000), point("tbfa2", 30_000)],
        "rivals": [point("bp", 0, frames=1000)],
        "noisier": [point("found", 300, 1000, 0.05), point("bp", 100, 1000, 0.05)],
    }
    assert verdict(result) == (
        "At α = 0.01 it fails 1,500 times less often than tbfa2, and cannot be told from bp on this sample; "
        "at α = 0.05 it fails 3 times as often as bp."
    )


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parts[-4]}-{path.parts[-2]}")
def test_a_result_is_one_narrow_table_at_most(path, capsys):
    result = json.loads(path.read_text())
    for own in result["points"][:1]:
        own["decoder"] = "a-long-name-" * 5
    print_result(result)
    lines = capsys.readouterr().out.splitlines()
    assert max(map(len, lines)) <= WIDTH
    assert sum(line.startswith("decoder ") for line in lines) == bool(result["points"])


def test_runs_that_disagree_are_marked_and_give_no_narrow_verdict(capsys):
    rival = point("layered-min-sum", 100) | {"method": "rare", "settled": False}
    result = {"points": [point("found", 200)], "rivals": [rival], "certificate": None, "loss": None, "front": []}
    print_result(result | {"lightest": {"found": 6, "layered-min-sum": None}})
    printed = " ".join(capsys.readouterr().out.split())
    assert "cannot be told from layered-min-sum" in printed
    assert "1.00e-04?" in printed
    assert "a fresh hunt found: 6 errors, against none for min-sum" in printed
