"""Levels and samples against their definition, and against the normal distribution."""

import hashlib

import numba
import numpy as np
import pytest
from scipy import stats

from tbfsearch import load_code
from tbfsearch.decoding._reads import gaussian_shares, hard_bits
from tbfsearch.decoding.kernel import _simd
from tbfsearch.decoding.kernel._simd import load, look_up, store
from tbfsearch.evaluators._channels import Gaussian
from tbfsearch.evaluators._soft_noise import draw_samples, draw_symbols
from tbfsearch.evaluators.noise._soft import LevelNoise, SampleNoise

U = np.uint64
KEYS = np.array([0, 1, 2**63, 2**64 - 1, *range(100, 400)], U)


def mix(x):
    x = (x ^ x >> U(30)) * U(0xBF58476D1CE4E5B9)
    x = (x ^ x >> U(27)) * U(0x94D049BB133111EB)
    return x ^ x >> U(31)


def uniform_numbers(n, keys):
    """(frames, n) numbers in (0, 1), from the generator's definition."""
    states, golden, padded = mix(keys)[:, None], U(0x9E3779B97F4A7C15), -(-n // 64) * 64
    leading = mix(states + golden * np.arange(1, padded // 4 + 1, dtype=U)).view(np.int8) + 128.0
    fine = mix(states - golden * np.arange(n, dtype=U)) / 2.0**64
    return (leading[:, :n] + (leading[:, padded : padded + n] + fine) / 256) / 256


@pytest.mark.parametrize("seed", range(12))
def test_a_symbol_is_the_quantile_of_its_number(seed):
    """Some shares are 0, and several may lie within one value of the leading byte, or of the two."""
    rng = np.random.default_rng(seed)
    levels, n = seed % 8 + 1, int(rng.choice([1, 63, 64, 155, 700]))
    shares = rng.choice([0, 1e-5, 1e-3, 1 / 256, 0.3, 1], (levels, 2))
    shares[rng.integers(levels), 0] = 1
    shares /= shares.sum()
    by_sample = np.array([*range(2 * levels - 1, 0, -2), *range(0, 2 * levels, 2)])
    ranks = np.searchsorted(np.cumsum(shares.ravel()[by_sample]), uniform_numbers(n, KEYS), side="right")
    np.testing.assert_array_equal(draw_symbols(n, KEYS, shares), by_sample[ranks])


def test_a_sample_is_the_normal_quantile_of_its_number():
    expected = 1 + 0.7 * stats.norm.ppf(uniform_numbers(333, KEYS))
    np.testing.assert_allclose(draw_samples(333, KEYS, 0.7), expected, rtol=0, atol=2e-6)


def test_both_tails_are_normal_down_to_1e_7():
    """With σ = 1, symbols 9, 11 and 13 begin at the lower tails of 1e-5, 1e-6 and 1e-7, and 14 at the upper one."""
    n, frames, batches = 8192, 256, 256
    bounds = [*(stats.norm.isf([1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7]) - 1), stats.norm.isf(1e-7) + 1]
    shares, counts, extreme = gaussian_shares(1.0, bounds), np.zeros(16), []
    for keys in np.arange(frames * batches, dtype=U).reshape(batches, frames):
        symbols = draw_symbols(n, keys, shares)
        counts += np.bincount(symbols[symbols >= 9], minlength=16)
        extreme += keys[symbols.max(axis=1) >= 13].tolist()
    bits = n * frames * batches
    tails = {1e-5: counts[9::2].sum(), 1e-6: counts[11::2].sum(), 1e-7: counts[13::2].sum()}
    for share, count in [*tails.items(), (1e-7, counts[14])]:
        assert abs(count - share * bits) < 3.3 * np.sqrt(share * bits)
    noise = draw_samples(n, np.array(extreme), 1.0) - 1
    assert [(side * noise > stats.norm.isf(1e-7)).sum() for side in (-1, 1)] == [tails[1e-7], counts[14]]


def test_neighbouring_bits_and_frames_are_independent():
    noise = SampleNoise(512, 1.0).draw(1000, 5).values - 1
    assert stats.kstest(noise.ravel()[:100_000], "norm").pvalue > 0.001
    for a, b in [(noise[1:], noise[:-1]), *((noise[:, lag:], noise[:, :-lag]) for lag in (1, 8, 64))]:
        assert abs((a * b).mean()) < 4 / np.sqrt(a.size)


def test_every_kind_of_read_sees_the_same_noise():
    channel, bounds = Gaussian(0.6), (0.3, 0.7, 1.1)
    code = load_code("tanner155")
    samples, levels, hard = (channel.on(code, each).draw(4000, 9) for each in (None, bounds, ()))
    differs = samples.quantised(bounds).symbols != levels.symbols
    assert all(np.abs(abs(y) - np.array([0, *bounds])).min() < 2e-6 for y in samples.values[differs])
    np.testing.assert_array_equal(samples.quantised(bounds).llrs, levels.llrs)
    np.testing.assert_array_equal(hard.words(155), levels.symbols & 1)
    assert hard_bits(levels).lists() == hard.lists()
    np.testing.assert_array_equal(channel.on(code, bounds).keyed(np.array([12, 9])).symbols, levels.symbols[[3, 0]])


def test_a_key_keeps_its_noise():
    """Stored searches keep a frame as its key."""
    symbols = LevelNoise(1000, Gaussian.at_rber(0.02).shares((0.2, 0.4, 0.6))).keyed(KEYS).symbols
    assert hashlib.md5(symbols.tobytes()).hexdigest() == "2da175a18823f8046f43159dd45b1100"


@pytest.mark.parametrize("lacking", [("avx512bw",), ("avx512bw", "avx2")])
def test_tables_are_looked_up_alike_with_narrower_shuffles(lacking, monkeypatch):
    has_feature = _simd.has_feature
    monkeypatch.setattr(_simd, "has_feature", lambda name: name not in lacking and has_feature(name))
    rng = np.random.default_rng(0)
    table, index = np.tile(rng.integers(-128, 128, 16, np.int8), 4), rng.integers(0, 16, 64, np.int8)
    found = np.zeros(64, np.int8)
    numba.njit(lambda table, index, out: store(out, 0, look_up(load(table, 0), load(index, 0))))(table, index, found)
    np.testing.assert_array_equal(found, table[index])
