"""The evolution strategy, on a pool of its own."""

import numpy as np
import pytest

from tbfsearch import Round, load_code
from tbfsearch.evaluators._noise import draw_weights
from tbfsearch.search.proposers._proposer import Assignment
from tbfsearch.search.proposers._strategy import EvolutionStrategy, annealing
from tbfsearch.search.scoring._mini_batches import MiniBatches
from tbfsearch.search.selection._pool import Pool
from tbfsearch.search.spaces._serial import serial_space

CODE = load_code("tanner155")
SPACE = serial_space(CODE, bits=3, column_groups=1, bounds=(), lag=0)
LIMIT = 20


def patterns(key):
    return draw_weights(CODE.n, np.array([11]), np.array([2000]), key)


def breed(evaluations, is_over=lambda: False):
    frames, rng = patterns(key=1), np.random.default_rng(0)
    costs = np.tile([1, 1, 0.25 / LIMIT], (len(frames), 1))
    batches = MiniBatches(CODE, SPACE, Pool.sample(frames.take, costs, np.ones(2000), 2000, rng), LIMIT, rng)
    parents = np.concatenate([SPACE.published(), SPACE.seeds(rng, 7)])
    strategy = EvolutionStrategy(Round(space=SPACE, rng=rng, parents=parents, focus=None), Assignment(24, evaluations))
    return parents, batches.serve(strategy, evaluations, is_over), strategy.finalists()


def test_it_beats_all_its_parents_on_frames_that_it_never_saw():
    parents, _, finalists = breed(4000)
    failures = (SPACE.ends(CODE, np.concatenate([finalists[:1], parents]), LIMIT, patterns(key=2)) <= 0).sum(1)
    assert failures[0] < 0.7 * failures[1:].min()


@pytest.mark.parametrize("evaluations", [1, 20, 501])
def test_it_keeps_to_its_evaluations_and_repeats_itself(evaluations):
    _, scored, finalists = breed(evaluations)
    assert scored == evaluations
    assert np.array_equal(breed(evaluations)[2], finalists)


def test_stopped_after_one_batch_it_hands_over_a_rule_that_decodes():
    _, scored, finalists = breed(4000, lambda: True)
    assert scored == 8 + 96
    assert (SPACE.ends(CODE, finalists[:1], LIMIT, patterns(key=2)) > 0).mean() > 0.3


def test_only_a_long_descent_on_many_frames_slows_down_and_closes_in():
    for rates, spreads in annealing(400, effective_frames=8000), annealing(25_600, effective_frames=32):
        assert (rates[0], rates[-1], set(spreads)) == (1, 0.2, {1})
    rates, spreads = annealing(25_600, effective_frames=8000)
    assert [rates[0], rates[-1], spreads[0], spreads[-1]] == pytest.approx([1 / 8, 0.2 / 64, 1, 1 / 4])
