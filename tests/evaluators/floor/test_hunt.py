"""The hunt for light failures, and the planting of patterns in noise."""

import itertools

import numpy as np
import pytest

from tbfsearch import certify, load_code, load_decoder
from tbfsearch.decoding._decoder import ZERO, run_decoder
from tbfsearch.evaluators._channels import BinarySymmetric, Gaussian
from tbfsearch.evaluators._noise import weight_probabilities
from tbfsearch.evaluators.floor._finder import Finder
from tbfsearch.evaluators.floor._hunt import hunt
from tbfsearch.evaluators.floor._light import NO_ERROR, LightPatterns, errors_in, orbit_names, shifted
from tbfsearch.evaluators.floor._planting import plant
from tbfsearch.evaluators.noise._hard import ColumnNoise

TANNER = load_code("tanner155")


def random_rows(rng, count, n, levels):
    rows = np.full((count, 4), NO_ERROR, np.int32)
    for row in rows:
        weight = rng.integers(1, 5)
        row[:weight] = np.sort(rng.choice(n, weight, replace=False)) * 8 + rng.integers(levels, size=weight)
    return rows


def orbit(row, circulant):
    return {tuple(each) for each in shifted(np.tile(row, (circulant, 1)), np.arange(circulant), circulant).tolist()}


def test_patterns_share_a_name_exactly_if_they_share_an_orbit():
    rows = random_rows(np.random.default_rng(0), 300, 12, 2)
    names, fixing = orbit_names(rows, 6)
    orbits = [frozenset(orbit(row, 6)) for row in rows]
    assert len(set(zip(names.tolist(), orbits, strict=True))) == len(set(orbits)) == len(set(names.tolist())) < 300
    assert (6 // fixing).tolist() == [len(each) for each in orbits]
    assert fixing.max() > 1


def test_held_patterns_are_counted_at_every_shift_and_from_their_level_up():
    rng = np.random.default_rng(1)
    patterns = LightPatterns(random_rows(rng, 40, 12, 2), np.zeros(40), 4)
    frames, values = random_rows(rng, 50, 12, 3), rng.random(40)
    expected = np.zeros(50)
    for (i, frame), j, shift in itertools.product(enumerate(frames), range(40), range(4)):
        levels = {error // 8: error % 8 for error in frame if error != NO_ERROR}
        [row] = shifted(patterns.rows[j : j + 1], np.array([shift]), 4)
        expected[i] += values[j] * all(levels.get(error // 8, -1) >= error % 8 for error in row if error != NO_ERROR)
    assert Finder(patterns, 12).sums(values, *errors_in(frames)) == pytest.approx(expected)


@pytest.mark.parametrize(
    "noise",
    [
        BinarySymmetric(0.03).on(TANNER),
        ColumnNoise(155, np.repeat([0.01, 0.02, 0.03, 0.04, 0.05], 31)),
        Gaussian.at_rber(0.06).on(TANNER, (0.3,)),
        Gaussian.at_rber(0.06).on(TANNER, None),
    ],
    ids=["uniform", "columns", "levels", "samples"],
)
def test_the_weights_of_planted_frames_add_up_to_the_chance_of_holding_a_pattern(noise):
    rows = random_rows(np.random.default_rng(2), 30, 155, noise.level_rates.shape[1])
    patterns = LightPatterns(rows[rows[:, 1] != NO_ERROR], np.zeros(30)[rows[:, 1] != NO_ERROR], 31)
    emphasis = 1 + np.arange(len(patterns)) % 3
    held = Finder(patterns, 155).sums(np.ones(len(patterns)), *noise.errors_of(noise.draw(40_000, 3)))
    assert plant(patterns, noise, 20_000, 4, emphasis)[1].sum() == pytest.approx((held > 0).mean(), rel=0.06)


def test_a_hunt_finds_the_lightest_failures_and_planting_them_gives_the_floor():
    decoder, noise = load_decoder("gallager-b", TANNER), BinarySymmetric(1e-5).on(TANNER)
    exact = certify(TANNER, decoder, 3, workers=1).weights[-1]
    failing = hunt(TANNER, decoder, noise, 0, beam=5000, beyond=0).failing
    assert failing.lightest_failure == 3
    assert failing.orbit_sizes.sum() == exact.failures
    frames, weights = plant(failing, noise, 1000, 1)
    floor = weight_probabilities(155, 1e-5)[3] * failing.orbit_sizes.sum() / exact.patterns
    assert weights[run_decoder(decoder, TANNER, frames).status != ZERO].sum() == pytest.approx(floor, rel=0.01)


def test_a_hunt_goes_on_from_given_patterns_and_keeps_no_pattern_that_holds_a_failure():
    decoder, noise = load_decoder("tbfa1", TANNER), BinarySymmetric(0.001).on(TANNER)
    first = hunt(TANNER, decoder, noise, 0, beam=300).failing
    second = hunt(TANNER, decoder, noise, 1, beam=1, start=first).failing
    lightest = first.take(first.weights == 4)
    assert len(LightPatterns.join([second, lightest])) == len(second)
    assert (Finder(second, 155).sums(np.ones(len(second)), *second.errors) == 1).all()


def test_soft_failures_fail_at_their_levels():
    decoder, noise = load_decoder("min-sum", TANNER), Gaussian.at_rber(0.02).on(TANNER, (0.4,))
    failing = hunt(TANNER, decoder, noise, 0, beam=100).failing
    assert set(failing.errors[1].tolist()) == {0, 1}
    assert (run_decoder(decoder, TANNER, noise.alone(*failing.errors)).status != ZERO).all()
