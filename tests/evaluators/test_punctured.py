import numpy as np
import pytest

from tbfsearch import Cascade, InputError, certify, decode, encode, export, failures, fer, load_code
from tbfsearch.evaluators.noise._punctured import typical_codeword
from tbfsearch.search.spaces._serial import serial_space

CODE = load_code("wifi648", puncture="0:81,135:162", shorten="310:324")
WHOLE = load_code("wifi648", shorten="310:324")
FRAMES = 1000


def serial(bounds, code=CODE):
    space = serial_space(code, bits=3, column_groups=1, bounds=bounds, lag=0)
    return Cascade([space.stage(space.published()[0], 30)], bounds=bounds)


def failures_on(words, decoder, point):
    """Of the words that are really sent, through noise drawn here."""
    rng = np.random.default_rng(1)
    sent = np.delete(words, np.r_[:81, 135:162], axis=1)
    if point.sigma is None:
        results = decode(CODE, decoder, sent ^ (rng.random(sent.shape) < point.alpha))
    else:
        results = decode(CODE, decoder, rng.normal(1 - 2.0 * sent, point.sigma), soft=True)
    return sum(result.word != "".join(map(str, word)) for result, word in zip(results, words.tolist(), strict=True))


@pytest.mark.parametrize(
    ("decoder", "noise"),
    [
        ("layered-min-sum:factor=0.8,iterations=20", {"ebn0": 2.2}),
        ("layered-min-sum:factor=0.8,iterations=20", {"alpha": 0.045}),
        (serial((0.4, 0.8, 1.2)), {"ebn0": 4.5}),
        (serial(()), {"alpha": 0.02}),
    ],
)
def test_random_codewords_fail_as_often_as_the_all_zero_one(decoder, noise):
    (point,) = fer(CODE, decoder, **noise, frames=FRAMES, workers=1)
    words = encode(WHOLE, random=FRAMES).words
    deviation = np.sqrt(2 * point.failures * (1 - point.fer))
    assert 0.05 < point.fer < 0.9
    assert abs(failures_on(words, decoder, point) - point.failures) < 3.5 * deviation
    if isinstance(decoder, Cascade) and decoder.bounds:  # punctured bits that start right would flatter it
        assert failures_on(0 * words, decoder, point) < point.failures - 5 * deviation


def test_ebn0_follows_the_rate_of_the_bits_sent():
    (point,) = fer(CODE, "layered-min-sum", ebn0=0, frames=1, workers=1)
    assert point.sigma == pytest.approx((2 * 310 / 526) ** -0.5)


@pytest.mark.parametrize("noise", [{"alpha": 0.02}, {"ebn0": 3.5}, {"ebn0": 3.5, "bounds": [0.6]}])
def test_the_rare_method_agrees_with_the_direct_one(noise):
    code, decoder = load_code("tanner155", puncture="0:31"), "layered-min-sum:factor=0.8,iterations=10"
    (direct,) = fer(code, decoder, **noise, frames=40_000, workers=1)
    (rare,) = fer(code, decoder, **noise, frames=60_000, method="rare", workers=1)
    assert direct.failures > 50
    assert rare.fer == pytest.approx(direct.fer, rel=0.35)


@pytest.mark.parametrize("bounds", [(), (0.6,)])
def test_saved_failures_are_words_as_sent_and_fail_again(bounds, tmp_path):
    code, path = load_code("tanner155", puncture="0:15"), tmp_path / "words.txt"
    decoder = serial(bounds, code)
    found = failures(code, decoder, beam=100, save=path, workers=1)
    examples = [example for group in found.groups for example in group.examples]
    words = np.loadtxt(path, ndmin=2) if bounds else path.read_text().split()
    results = decode(code, decoder, words, soft=bool(bounds))
    assert len(results) == len(examples) > 0
    assert min(map(min, examples)) >= 15
    assert "".join(map(str, typical_codeword(code))) not in {result.word for result in results}


@pytest.mark.parametrize(
    "call",
    [
        lambda out: fer(CODE, "min-sum", 0.01, method="stratified"),
        lambda out: fer(CODE, "gallager-b", 0.01),
        lambda out: fer(CODE, "pgdbf", 0.01),
        lambda out: certify(CODE, "min-sum", 1),
        lambda out: export(serial(()), "verilog", out, code=CODE),
    ],
)
def test_what_cannot_take_punctured_bits_says_so(call, tmp_path):
    with pytest.raises(InputError, match="cannot take --puncture"):
        call(tmp_path)
