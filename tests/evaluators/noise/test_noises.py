"""The contract of every kind of noise."""

import numpy as np
import pytest
from scipy.stats import norm

from tbfsearch.decoding._patterns import Patterns
from tbfsearch.decoding._reads import Levels, Samples, hard_bits
from tbfsearch.evaluators.noise._hard import ColumnNoise, UniformNoise
from tbfsearch.evaluators.noise._soft import LevelNoise, ReceivedBits, SampleNoise

N, FRAMES = 6, 40_000
SHARES = np.array([[0.2, 0.08], [0.7, 0.02]])
NOISES = [
    UniformNoise(N, 0.1),
    ColumnNoise(N, np.array([0.5, 0.0, 0.01, 0.2, 0.7, 0.1])),
    LevelNoise(N, SHARES),
    ReceivedBits(N, LevelNoise(N, SHARES)),
    SampleNoise(N, 0.8),
]
pytestmark = pytest.mark.parametrize("noise", NOISES, ids=lambda noise: type(noise).__name__)


def wrong(frames):
    return hard_bits(frames).words(N).astype(bool)


def reads(frames):
    return (
        frames.symbols
        if isinstance(frames, Levels)
        else frames.values
        if isinstance(frames, Samples)
        else wrong(frames)
    )


def test_each_column_is_wrong_at_its_rate(noise):
    assert wrong(noise.draw(FRAMES, 1)).mean(0) == pytest.approx(noise.error_rates, abs=0.01)


def test_a_keyed_frame_depends_on_its_key_alone(noise):
    keys = np.arange(50, dtype=np.uint64)
    np.testing.assert_array_equal(reads(noise.keyed(keys[::-1])), reads(noise.keyed(keys))[::-1])


def test_a_frame_is_drawn_as_often_as_its_likelihood_says(noise):
    frames = noise.draw(FRAMES, 2)
    logs = noise.log_likelihoods(frames)
    if isinstance(frames, Samples):
        assert logs == pytest.approx(norm.logpdf(frames.values, 1, noise.sigma).sum(1), rel=1e-5)
    else:
        _, first, counts = np.unique(reads(frames), axis=0, return_index=True, return_counts=True)
        common = counts > 400
        assert common.sum() > 3
        assert counts[common] / FRAMES == pytest.approx(np.exp(logs[first[common]]), rel=0.15)


@pytest.mark.parametrize("share", [0.3, 1.0])
def test_redrawing_keeps_the_law_and_forgets_its_share(noise, share):
    frames = noise.draw(FRAMES, 3)
    before = wrong(frames)
    redrawn = noise.redraw(frames, share, 4)
    rates = noise.error_rates
    np.testing.assert_array_equal(wrong(frames), before)
    assert wrong(redrawn).mean(0) == pytest.approx(rates, abs=0.01)
    assert (wrong(redrawn) != before).mean(0) == pytest.approx(2 * share * rates * (1 - rates), abs=0.01)
    assert noise.log_likelihoods(redrawn).mean() == pytest.approx(noise.log_likelihoods(frames).mean(), rel=0.02)


def test_planted_bits_are_read_as_wrong_ones_are(noise):
    frames = noise.draw(FRAMES, 5)
    planted = noise.planted(frames, Patterns.of_rows(np.tile([3, 0], (FRAMES, 1))), 6)
    assert wrong(planted)[:, [0, 3]].all()
    assert hard_bits(planted).weights.sum() == wrong(planted).sum()
    np.testing.assert_array_equal(reads(planted)[:, [1, 2, 4, 5]], reads(frames)[:, [1, 2, 4, 5]])
    assert reads(planted)[:, 3].mean() == pytest.approx(reads(frames)[wrong(frames)].mean(), rel=0.03)
