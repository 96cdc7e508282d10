"""`fer` on Gaussian and measured channels."""

import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from soft_decoders import BOUNDS, soft_cascade

from helpers import random_codewords, tbf
from tbfsearch import InputError, certify, decode, fer, load_code
from tbfsearch.decoding._reads import gaussian_shares
from tbfsearch.evaluators import _direct
from tbfsearch.evaluators.noise import _soft
from tbfsearch.executors._threads import Threads

CODE, SOFT = load_code("tanner155"), soft_cascade()


def agree(first, second):
    """Two counts of failures in as many independent frames."""
    return min(first, second) > 100 and abs(first - second) < 3.5 * math.sqrt(first + second)


@pytest.mark.parametrize("decoder", [SOFT, "tbfa1", "layered-min-sum"])
def test_any_codeword_with_numpys_noise_fails_as_often_as_the_zero_word_with_ours(decoder):
    (point,) = fer(CODE, decoder, ebn0=2, frames=6000, workers=1)
    rng = np.random.default_rng(0)
    sent = random_codewords(rng, CODE, point.frames)
    samples = 1 - 2.0 * sent + point.sigma * rng.standard_normal(sent.shape)
    results = decode(CODE, decoder, 2 * samples / point.sigma**2, soft=True, sigma=point.sigma)
    words = np.frombuffer("".join(result.word for result in results).encode(), np.uint8) - ord("0")
    wrong = words.reshape(sent.shape) != sent
    assert agree(point.failures, wrong.any(axis=1).sum())
    assert abs(wrong.mean() - point.ber) < point.ber_high - point.ber_low


def test_a_hard_decoder_sees_a_binary_symmetric_channel():
    (soft,) = fer(CODE, "tbfa1", rber=0.03, frames=30_000)
    assert (soft.alpha, soft.channel, soft.ebn0, soft.levels) == (0.03, "gaussian", None, 1)
    assert agree(soft.failures, fer(CODE, "tbfa1", 0.03, frames=30_000)[0].failures)


def test_a_measured_channel_is_as_good_as_the_one_that_it_measures():
    gaussian = fer(CODE, [SOFT, "layered-min-sum", "tbfa1"], rber=0.11, bounds=BOUNDS, frames=5000)
    table = gaussian_shares(gaussian[0].sigma, BOUNDS)
    measured = fer(CODE, [SOFT, "layered-min-sum", "tbfa1"], channel=table, frames=5000)
    assert [point.levels for point in measured] == [point.levels for point in gaussian] == [3, 3, 1]
    assert all(agree(a.failures, b.failures) for a, b in zip(gaussian, measured, strict=True))
    assert measured[0].alpha == pytest.approx(0.11)


def test_bounds_quantise_what_a_rival_reads_and_nothing_else():
    exact, two = (fer(CODE, ["layered-min-sum", SOFT], ebn0=2, bounds=each, frames=3000) for each in (None, [0.6]))
    assert (exact[0].levels, two[0].levels) == (None, 2)
    assert exact[0].high < two[0].low
    assert exact[1] == two[1]


def test_counts_do_not_depend_on_workers_tasks_or_batches(monkeypatch):
    def counts(**options):
        (point,) = fer(CODE, SOFT, ebn0=4, frames=9001, **options)
        return replace(point, ber=0, ber_low=0, ber_high=0)

    whole = counts(workers=1)
    assert whole == counts(workers=3) != counts(seed=1)
    monkeypatch.setattr(_direct, "frames_a_task", lambda *_: 777)
    monkeypatch.setattr(_soft, "_BATCH_BYTES", 0)
    monkeypatch.setattr(_soft, "_LEAST_BATCH", 300)
    assert counts() == whole


def test_a_task_holds_one_batch_at_a_time(monkeypatch):
    monkeypatch.setattr(_soft, "_BATCH_BYTES", 0)
    fer(CODE, SOFT, ebn0=3, frames=10)
    tracemalloc.start()
    try:
        fer(CODE, SOFT, ebn0=7, frames=200_000, workers=1)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 10_000 * CODE.n  # the last task has four times as many frames


@pytest.mark.parametrize(
    "points", [{"ebn0": [3, 4]}, {"rber": 0.08, "bounds": [0.5]}, {"channel": [[9, 3], [90, 5], [99, 1]]}]
)
def test_a_run_resumes_without_decoding(points, tmp_path, monkeypatch):
    first = fer(CODE, [SOFT, "layered-min-sum"], **points, frames=2500, out=tmp_path)
    monkeypatch.setattr(Threads, "_submit", None)
    assert fer(CODE, [SOFT, "layered-min-sum"], **points, frames=2500, out=tmp_path) == first
    with pytest.raises(InputError, match=r"different fer run: .*rber is .* here"):
        fer(CODE, [SOFT, "layered-min-sum"], rber=0.07, frames=2500, out=tmp_path)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"alpha": 0.01}, "soft is a soft decoder for reads of 3 levels, but --alpha gives hard reads"),
        ({"channel": [[9, 1], [90, 1]]}, "soft is for 3 levels, but the measured channel has 2"),
        ({"ebn0": 3, "method": "stratified"}, "needs the binary symmetric channel"),
        ({}, "a channel is needed"),
        ({"ebn0": []}, "at least one"),
        ({"alpha": 0.01, "ebn0": 3}, "alpha and ebn0: each chooses the channel"),
        ({"ebn0": float("nan")}, "ebn0: nan"),
        ({"ebn0": "3"}, "ebn0: '3'"),
        ({"rber": 0.5}, "rber: 0.5"),
        ({"channel": 3}, "neither a file nor a table"),
        ({"channel": "absent.csv"}, "absent.csv: cannot be read"),
        ({"rber": 0.01, "bounds": [0.4, 0.2]}, "must rise"),
        ({"rber": 0.01, "bounds": [0]}, "not a positive number"),
        ({"alpha": 0.01, "bounds": [0.3]}, "bounds: .* --alpha gives hard reads"),
        ({"channel": [[9, 1]], "bounds": [0.3]}, "bounds: .* has its own levels"),
        ({"code": "bb72", "decoders": "min-sum", "rber": 0.01}, "is a quantum code"),
        ({"code": np.eye(4, dtype=int), "decoders": "min-sum", "ebn0": 1}, "no information bits"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        fer(**{"code": CODE, "decoders": SOFT, "frames": 10} | arguments)


def test_a_certificate_needs_hard_reads():
    with pytest.raises(InputError, match="binary symmetric channel"):
        certify(CODE, SOFT, 2)


def test_the_command_shows_the_axis_the_bit_errors_and_the_memory(tmp_path):
    SOFT.save(tmp_path / "soft.json")
    words = "fer", "tanner155", tmp_path / "soft.json", "--ebn0", -1, "1.5,3", "--frames", 500
    points, lines = tbf(*words, "--json").json["points"], [line.split() for line in tbf(*words).out.splitlines()]
    assert [point["ebn0"] for point in points] == [-1, 1.5, 3]
    last, bits = points[-1], points[-1]["stored_bits"]
    assert lines[0][:3] == ["decoder", "Eb/N0", "FER"]
    assert lines[3][:3] == ["soft", "3", f"{last['fer']:.2e}"]
    assert lines[8][:4] == ["soft", "3", f"{last['alpha']:.2e}", f"{last['ber']:.2e}"]
    assert lines[11] == ["soft", "3", "levels", f"{sum(bits.values()):,}", *map(str, bits.values())]
    assert bits["nodes"] == 155 * (1 + 2 + 1 + 2)  # the received bit, its level, the value and the memory
    assert "not allowed with" in tbf(*words, "--alpha", 0.01).err
