"""The evolution strategy, on a pool of its own."""

import numpy as np
import pytest

from tbfsearch import load_code
from tbfsearch.evaluators._noise import draw_weights
from tbfsearch.search._strategy import _schedule, breed_by_strategy
from tbfsearch.search.selection._pool import Pool
from tbfsearch.search.spaces._serial import serial_space

CODE = load_code("tanner155")
SPACE = serial_space(CODE, bits=3, column_groups=1, bounds=(), lag=0)
LIMIT = 20


def patterns(key):
    return draw_weights(CODE.n, np.array([11]), np.array([2000]), key)


def breed(evaluations, go_on=lambda children: True):
    frames, rng = patterns(key=1), np.random.default_rng(0)
    costs = np.tile([1, 1, 0.25 / LIMIT], (len(frames), 1))
    pool = Pool.sample(frames.take, costs, np.ones(len(frames)), len(frames), rng)
    parents = np.concatenate([SPACE.published(), SPACE.seeds(rng, 7)])
    return parents, breed_by_strategy(CODE, SPACE, pool, LIMIT, parents, evaluations, rng, 2, True, go_on)


def test_it_beats_all_its_parents_on_frames_that_it_never_saw():
    parents, finalists = breed(4000)
    failures = (SPACE.ends(CODE, np.concatenate([finalists[:1], parents]), LIMIT, patterns(key=2)) <= 0).sum(1)
    assert failures[0] < 0.7 * failures[1:].min()


def test_it_keeps_to_its_evaluations_and_repeats_itself():
    asked = []
    parents, finalists = breed(500, lambda children: asked.append(children) or True)
    assert 400 < len(parents) + sum(asked) <= 500
    assert np.array_equal(breed(500)[1], finalists)


def test_stopped_at_once_it_hands_over_a_parent():
    parents, finalists = breed(4000, lambda children: False)
    assert (finalists[0] == parents).all(1).any()


def test_only_a_long_descent_that_anneals_slows_down_and_closes_in():
    for rates, spreads in _schedule(400, anneal=True), _schedule(25_600, anneal=False):
        assert (rates[0], rates[-1], set(spreads)) == (1, 0.2, {1})
    rates, spreads = _schedule(25_600, anneal=True)
    assert [rates[0], rates[-1], spreads[0], spreads[-1]] == pytest.approx([1 / 8, 0.2 / 64, 1, 1 / 4])
