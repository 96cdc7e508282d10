"""The layered schedule, fixed-point messages and soft reads, against the textbook decoders."""

import math

import numpy as np
import pytest
from rival_helpers import CODES, IRREGULAR, finish, flooding, layered, outcomes, sum_product_size

from helpers import random_codewords
from tbfsearch import InputError, fer, load_code, load_decoder
from tbfsearch.decoding._decoder import STUCK, ZERO, input_bounds, stored_bits
from tbfsearch.decoding._patterns import Patterns, Syndromes
from tbfsearch.decoding._reads import Samples, hard_bits
from tbfsearch.decoding.rivals._names import RIVALS
from tbfsearch.decoding.rivals._strong import strong_rivals
from tbfsearch.evaluators._channels import Measured

TANNER = load_code("tanner155")
SIGMA, BOUNDS, ALPHA, LIMIT = 0.8, (0.3, 0.6, 0.9), 0.1, 4
SOFT = ["min-sum", "offset-min-sum", "normalised-min-sum", "layered-min-sum", "bp", "layered-bp"]


def samples(code, count, sigma=SIGMA):
    return Samples(1 + sigma * np.random.default_rng(3).standard_normal((count, code.n)), sigma)


def reads(kind, code, count):
    """Frames, and the sizes of their ratios: relative to a good read, and in nats."""
    exact = samples(code, count)
    if kind == "samples":
        return exact, abs(exact.values), 2 * abs(exact.values) / SIGMA**2
    if kind == "hard":
        ones = np.ones((count, code.n))
        return hard_bits(exact), ones, ones * math.log((1 - ALPHA) / ALPHA)
    levels = exact.quantised(BOUNDS)
    llrs = levels.llrs[levels.symbols >> 1]
    return levels, llrs / levels.llrs[-1], llrs.astype(float)


def check(name, code, frames, schedule, sizes, size):
    h, received = code.matrix().astype(int), hard_bits(frames).words(code.n)
    expected = [finish(h, y, schedule(h, y, own, size), LIMIT) for y, own in zip(received, sizes.tolist(), strict=True)]
    assert {status for status, _, _ in expected} >= {ZERO, STUCK}
    assert outcomes(load_decoder(name, iterations=LIMIT), code, frames) == expected


KINDS = pytest.mark.parametrize("kind", ["hard", "levels", "samples"])


@CODES
@KINDS
@pytest.mark.parametrize(
    ("settings", "unit", "largest", "correct"),
    [
        ("offset=0.333,bits=3,unit=3", 3, 3, lambda size: max(size - 1, 0)),
        ("factor=0.625,bits=5,unit=6", 6, 15, lambda size: (5 * size + 4) // 8),
        ("factor=0.875,offset=0.125,bits=8", 16, 127, lambda size: (7 * max(size - 2, 0) + 4) // 8),  # needs int16
        ("bits=16", 4096, 32767, lambda size: (3 * size + 2) // 4),  # needs int32
    ],
)
def test_layered_min_sum_equals_the_slow_decoder(code, kind, settings, unit, largest, correct):
    frames, relative, _ = reads(kind, code, 80)  # more than a vector has lanes
    sizes = np.minimum(np.rint(relative * unit), max(unit, largest)).astype(int)
    check(f"layered-min-sum:{settings}", code, frames, layered, sizes, lambda own: min(correct(min(own)), largest))


@CODES
@KINDS
@pytest.mark.parametrize(("name", "schedule"), [("bp", flooding), ("layered-bp", layered)])
def test_bp_equals_the_slow_decoder(code, kind, name, schedule):
    frames, _, llrs = reads(kind, code, 30)
    check(f"{name}:alpha={ALPHA}", code, frames, schedule, llrs, sum_product_size)


@CODES
@pytest.mark.parametrize("kind", ["levels", "samples"])
@pytest.mark.parametrize(
    ("name", "size"),
    [
        ("offset-min-sum:offset=0.125", lambda sizes: max(min(sizes) - 512, 0)),
        ("normalised-min-sum:factor=0.75", lambda sizes: (3 * min(sizes) + 2) // 4),
    ],
)
def test_flooding_min_sum_takes_soft_reads(code, kind, name, size):
    frames, relative, _ = reads(kind, code, 30)
    check(name, code, frames, flooding, np.rint(relative * 4096).astype(int), size)


@pytest.mark.parametrize("name", SOFT)
def test_soft_reads_of_any_codeword_and_in_any_batch_end_alike(name):
    decoder, noisy = load_decoder(name, iterations=10), samples(TANNER, 150)
    sent = random_codewords(np.random.default_rng(4), TANNER, 150)
    plain = decoder._run(TANNER, noisy, words=True)
    shifted = decoder._run(TANNER, Samples(noisy.values * (1 - 2.0 * sent), SIGMA), words=True)
    assert 0 < np.count_nonzero(plain.status) < 100
    assert np.array_equal(shifted.words, plain.words ^ sent)
    assert np.array_equal(shifted.iterations, plain.iterations)
    together = outcomes(decoder, TANNER, noisy)
    for first, end in (0, 0), (140, 141), (141, 150):
        assert outcomes(decoder, TANNER, noisy.between(first, end)) == together[first:end]


@pytest.mark.parametrize("name", SOFT)
def test_known_bits_fill_in_erased_ones(name):
    sent = random_codewords(np.random.default_rng(5), TANNER, 20)
    values = np.where(sent, -np.inf, np.inf).astype(np.float32)
    values[:, ::5] = 0
    assert np.array_equal(load_decoder(name)._run(TANNER, Samples(values, 0.5), words=True).words, sent)


def measured_reads(counts):
    return Measured.of_counts(np.array(counts, float), "measured").on(TANNER).draw(200, key=1)


@pytest.mark.parametrize("name", [*SOFT, "layered-min-sum:factor=0.82,bits=6,unit=16"])
@pytest.mark.parametrize("wrong", [1, 1e-3, 1e-9, 0])
def test_a_level_that_is_hardly_ever_wrong_outweighs_the_others(name, wrong):
    """These reads have so many errors that the received bits alone fail on most frames."""
    decoder, reads = load_decoder(name), measured_reads([[200_000, 130_000], [670_000, wrong]])
    assert np.count_nonzero(decoder._run(TANNER, hard_bits(reads)).status) > 100
    assert np.count_nonzero(decoder._run(TANNER, reads).status) < 20


def test_a_level_that_never_occurs_leaves_the_others_their_steps():
    decoder, counts = load_decoder("layered-min-sum:bits=4,unit=7"), [[20, 9], [70, 1]]
    plain, padded = measured_reads(counts), measured_reads([*counts, [0, 0]])
    assert outcomes(decoder, TANNER, padded) == outcomes(decoder, TANNER, plain)


def test_bp_asks_for_the_deviation_of_the_noise():
    with pytest.raises(InputError, match="--sigma"):
        load_decoder("layered-bp")._run(TANNER, Samples(np.ones((1, TANNER.n))))


@pytest.mark.parametrize("name", RIVALS)
def test_the_other_rivals_see_hard_bits(name):
    decoder, noisy = load_decoder(name), samples(TANNER, 20, 0.65)
    assert input_bounds(decoder) == (None if name in SOFT else ())
    assert (outcomes(decoder, TANNER, noisy) == outcomes(decoder, TANNER, hard_bits(noisy))) == (name not in SOFT)


@pytest.mark.parametrize("name", ["layered-min-sum", "layered-bp"])
def test_layered_decoders_take_syndromes_and_depend_on_the_order_of_the_rows(name):
    decoder, h = load_decoder(name), TANNER.matrix()
    errors = hard_bits(samples(TANNER, 100, 0.65))
    words = errors.words(TANNER.n)
    plain = decoder._run(TANNER, errors, words=True)
    corrections = decoder._run(TANNER, Syndromes.of_words(words @ h.T % 2), words=True).words
    assert np.array_equal(corrections ^ words, plain.words)
    assert not np.array_equal(decoder._run(load_code(h[::-1]), errors).iterations, plain.iterations)


@pytest.mark.parametrize("weight", [7, 8])
def test_totals_at_the_edge_of_a_byte_do_not_overflow(weight):
    """A node's total reaches 15 + 15 · weight, as each of its checks joins it to one other node."""
    h = np.hstack([np.ones((weight, 1), int), np.eye(weight, dtype=int)])
    h = np.block([[h, np.zeros((weight, 2), int)], [np.zeros((1, weight + 1), int), np.ones((1, 2), int)]])
    decoder, last = load_decoder("layered-min-sum:factor=1,bits=5,unit=15,iterations=3"), weight + 2
    assert outcomes(decoder, load_code(h), Patterns.of_lists([[last]])) == [(STUCK, 3, [0] * last + [1])]


@pytest.mark.parametrize(
    ("name", "node", "check", "edge"),
    [
        ("gallager-a", 1, 0, 1),
        ("faid", 1, 2 * 2 + 3, 1),
        ("offset-min-sum", 1, 2 * 31 + 3, 1),
        ("layered-min-sum:bits=4,unit=3", 6, 2 * 3 + 3, 1),  # a total runs from −24 to 24
        ("bp", 1, 0, 32),
        ("layered-bp", 32, 0, 32),
        ("pgdbf", 2, 0, 0),
        ("gdbf:momentum=2/2/2/1", 5, 0, 0),
    ],
)
def test_stored_bits(name, node, check, edge):
    assert stored_bits(load_decoder(name), TANNER) == (155 * node, 93 * check, 465 * edge)


def test_an_empty_row_stores_nothing():
    without = load_code(IRREGULAR.matrix()[1:])
    decoder = load_decoder("layered-min-sum")
    assert stored_bits(decoder, IRREGULAR) == stored_bits(decoder, without)


@pytest.mark.parametrize("name", ["wifi648", "irisc3", "irisc4", "qc768", "flash9k", "bb72"])
def test_the_strong_rivals_of_soft_reads_use_them(name):
    found = strong_rivals(load_code(name), soft=True)
    assert list(found) == ["layered-min-sum", "layered-bp"]
    decoders = [load_decoder(each) for names in found.values() for each in names]
    assert len(set(decoders)) == 5
    assert {input_bounds(decoder) for decoder in decoders} == {None}


def test_tuned_layered_min_sum_is_no_worse_than_an_independent_one():
    """With 16-bit numbers and 30 iterations, another implementation has a FER of 5.7e-4 here."""
    code = load_code("irisc4")
    decoder = load_decoder(strong_rivals(code)["layered-min-sum"][0], iterations=30)
    [point] = fer(code, decoder, 0.05, frames=100_000, workers=1)
    assert 5.7e-4 / 3 < point.fer < 5.7e-4 * 1.3


def test_a_quantum_code_needs_other_settings_than_its_matrix_alone():
    code = load_code("bb288")
    names = [strong_rivals(each)["layered-min-sum"][0] for each in (code, load_code(code.matrix()))]
    own, classical = fer(code, names, 0.03, frames=150_000, workers=1)
    assert own.high < classical.low
