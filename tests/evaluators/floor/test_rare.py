"""The rare method, against rates that the other methods can reach. benchmarks/floors.py is the whole validation."""

import json
from dataclasses import replace

import numpy as np
import pytest

from tbfsearch import fer, load_code, load_decoder
from tbfsearch.cli._main import main
from tbfsearch.evaluators._curve import measure_rare
from tbfsearch.evaluators._reach import reach
from tbfsearch.evaluators.floor import _scores
from tbfsearch.evaluators.floor._runs import agree, estimate, lower_bound
from tbfsearch.executors._threads import Threads


def rare(*arguments, **options):
    return fer(*arguments, **{"method": "rare", "frames": 60_000, "workers": 1, **options})


def test_an_exact_floor_is_met_and_bounded_from_below():
    [point] = rare("tanner155", "gallager-b", 1e-5, frames=200_000)
    exact = 155 * 1e-15  # its certificate has 155 failures of three errors
    assert point.fer == pytest.approx(exact, rel=0.02)
    assert 0.9 * exact < point.at_least <= point.low <= point.fer
    assert point.at_least < exact
    assert point.settled
    assert point.mean_iterations < 0.01


@pytest.mark.parametrize(
    ("code", "decoder", "noise"),
    [
        ("tanner155", "tbfa1", {"alpha": 0.015}),
        ("tanner155", "pgdbf", {"alpha": 0.025}),
        ("tanner155", "min-sum", {"rber": 0.07}),
        ("tanner155", "min-sum", {"rber": 0.06, "bounds": [0.4]}),
        ("bb72", "min-sum", {"alpha": 0.008}),
    ],
    ids=["hard", "random", "samples", "levels", "quantum"],
)
def test_it_agrees_with_direct_sampling(code, decoder, noise):
    [point] = rare(code, decoder, **noise)
    [truth] = fer(code, decoder, **noise, errors=100, workers=1)
    assert truth.fer < 0.01
    assert truth.fer / 1.6 < point.fer < truth.fer * 1.6
    assert point.at_least < truth.high


def test_it_has_one_answer_on_any_workers_and_resumes_without_decoding(tmp_path, monkeypatch):
    arguments = "tanner155", "tbfa1", [0.01, 0.005]
    first = rare(*arguments, frames=20_000, out=tmp_path)
    assert first[0].fer > first[1].fer
    assert rare(*arguments, frames=20_000, workers=3) == first
    assert rare(*arguments, frames=20_000, seed=1) != first
    monkeypatch.setattr(_scores, "run_decoder", None)
    assert rare(*arguments, frames=20_000, out=tmp_path) == first


def test_an_allowance_of_work_bounds_the_frames():
    code = load_code("tanner155")
    with Threads(1) as executor:
        brief, longer = (
            measure_rare(executor, code, load_decoder("gallager-b", code), [0.01], seconds, 10**6, 0, print)[0]
            for seconds in (0.02, 0.1)
        )
    assert 2 * brief.frames < longer.frames < 8 * brief.frames


def runs_of(*rates):
    return [{"planted": np.zeros(2), "split": np.array([rate]), "direct": np.array([100, 0])} for rate in rates]


def test_runs_of_which_one_carries_the_estimate_do_not_agree():
    assert agree(runs_of(1e-9, 2e-9, 1e-9, 3e-9, 1e-9, 2e-9, 1e-9, 2e-9))
    assert not agree(runs_of(1e-9, 2e-9, 1e-9, 9e-8, 1e-9, 2e-9, 1e-9, 2e-9))


def test_without_a_failure_only_the_direct_frames_give_an_upper_end():
    runs = runs_of(0, 0, 0, 0)
    assert estimate(runs) == pytest.approx((0, 0, 3.67 / 400), rel=0.01)
    assert not agree(runs)
    assert lower_bound(runs) == 0


def test_a_target_is_reached_on_a_line_between_two_estimates():
    [point] = fer("tanner155", "tbfa1", 0.02, frames=100, workers=1)
    curve = [
        replace(point, alpha=alpha, ebn0=ebn0, fer=rate, high=2 * rate)
        for alpha, ebn0, rate in [(0.04, 3, 1e-4), (0.0025, 7, 1e-12), (0.01, 5, 1e-10)]
    ]
    found = reach(curve, 1e-7)
    assert (found.alpha, found.ebn0) == pytest.approx((0.02, 4))
    assert reach(curve, 1e-13).alpha is reach(curve, 1e-3).alpha is None
    assert reach([curve[0], replace(curve[2], high=1e-6)], 1e-7).alpha is None


def test_a_low_target_takes_the_rare_method(capsys):
    command = "fer tanner155 gallager-b --alpha 1e-4 1e-3 --target-fer 1e-9 --frames 1e5 --workers 1 --json"
    main(command.split())
    document = json.loads(capsys.readouterr().out)
    assert {point["method"] for point in document["points"]} == {"rare"}
    assert document["reach"][0]["alpha"] == pytest.approx((1e-9 / 155) ** (1 / 3), rel=0.05)
