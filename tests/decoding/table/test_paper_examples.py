import numpy as np
import pytest

from tbfsearch import load_decoder
from tbfsearch.decoding._reference import cascade_steps, reference_decode
from tbfsearch.decoding.table._examples import EIGHT_CYCLE, WEIGHT_FOUR


def received(code, errors):
    return np.isin(np.arange(code.n), errors)


@pytest.mark.parametrize("name", ["tbfa1", "tbfa2"])
@pytest.mark.parametrize(("errors", "expected"), [([0, 2], 1), ([0, 1], 2)])
def test_two_errors_on_the_eight_cycle(name, errors, expected):
    word, converged, iterations, _ = reference_decode(EIGHT_CYCLE, load_decoder(name), received(EIGHT_CYCLE, errors))
    assert (word.any(), converged, iterations) == (False, True, expected)


def corrupt_sets(code, name, errors):
    steps = cascade_steps(code, load_decoder(name), received(code, errors))
    return [np.flatnonzero(step.states >= 2).tolist() for step in steps]


def test_parallel_bit_flipping_oscillates_on_the_eight_cycle():
    assert corrupt_sets(EIGHT_CYCLE, "parallel-bf", [0, 2]) == [[0, 2], [1, 3]] * 15 + [[0, 2]]


def test_tbfa1_sticks_on_the_weight_four_example():
    assert corrupt_sets(WEIGHT_FOUR, "tbfa1", [0, 2, 3, 5])[2:] == [[1, 2, 3, 4, 6]] * 29


def test_tbfa2_corrects_the_weight_four_example_in_seven_iterations():
    sets = corrupt_sets(WEIGHT_FOUR, "tbfa2", [0, 2, 3, 5])
    assert (len(sets) - 1, sets[-1]) == (7, [])
