"""The stratified method's planning and interval, on failure rates that are known."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from tbfsearch import load_code, load_decoder
from tbfsearch.evaluators._strata import Rates

simulate = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "intervals.py"))["simulate"]


def points_and_truth(frames, errors, runs):
    """As on a long code, the failures are rare and spread over some thirty weights."""
    code, weights = load_code("qc768"), np.arange(769)
    rates = np.minimum(0.004 * (weights / 50) ** 4, 1)
    return simulate(code, load_decoder("tbfa1"), rates, np.full(769, 4), 0.065, frames, errors, runs)


def test_the_lower_end_holds_with_few_failures():
    points, truth = points_and_truth(2048, None, 600)
    assert np.mean([point.low > truth for point in points]) <= 0.03
    assert np.mean([point.low <= truth <= point.high for point in points]) >= 0.95


def test_the_default_stop_gives_its_width_and_no_bias():
    points, truth = points_and_truth(10**8, 100, 300)
    assert np.mean([point.fer for point in points]) == pytest.approx(truth, rel=0.015)
    assert np.mean([point.low <= truth <= point.high for point in points]) >= 0.94
    assert all(0.2 < (point.high - point.low) / point.fer < 0.41 for point in points)


def test_equally_weighted_failures_have_the_lower_end_of_their_poisson_sum():
    rates = Rates.of(np.full(10, 10**6), np.ones(10), np.zeros(10, bool))
    fer, low, _ = rates.estimate(np.full(10, 0.1))
    assert (fer, low) == pytest.approx((1e-6, stats.chi2.ppf(0.025, 20) / 2 * 1e-7), rel=1e-4)
