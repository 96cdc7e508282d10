"""Matrices with huge groups get a subgroup that is worth its cost."""

import numpy as np
import pytest

from tbfsearch import certify, load_code
from tbfsearch.codes._automorphisms import automorphisms

TANNER = load_code("tanner155").matrix()
PAIR_OF_CHECKS = [[1, 1, 0], [0, 1, 1]]


@pytest.mark.parametrize(
    ("matrix", "order"),
    [
        pytest.param(np.hstack([TANNER, TANNER]), 465, id="each column twice"),
        pytest.param(np.vstack([TANNER] * 5), 465, id="each row five times"),
        pytest.param(np.hstack([TANNER, TANNER[:, :31]]), 93, id="a block of columns twice"),
        pytest.param(np.kron(np.eye(200, dtype=int), PAIR_OF_CHECKS), 1, id="many small components"),
        pytest.param(np.ones((1, 500), int), 1, id="one check"),
        pytest.param(np.array([[1, 1, 1, 0], [0, 0, 1, 1]]), 2, id="two equal columns"),
    ],
)
def test_the_group_keeps_the_checks_and_leaves_out_masses_of_swaps(matrix, order):
    group = automorphisms(load_code(matrix))
    assert len(group) == order
    for element in group[:: 1 + order // 10]:
        assert sorted(map(bytes, matrix[:, element].copy())) == sorted(map(bytes, matrix))


def test_a_subgroup_does_not_fix_most_nodes_many_times():
    group = automorphisms(load_code(np.kron(np.eye(30, dtype=int), PAIR_OF_CHECKS)))
    assert len(group) > 1
    assert np.count_nonzero(group == np.arange(90)) <= 20_000


def test_counts_on_equal_columns_are_exact():
    code = load_code(np.hstack([TANNER, TANNER[:, :31]]))
    reduced, plain = (certify(code, "gallager-a", 2, symmetry=symmetry, workers=1) for symmetry in (True, False))
    assert reduced.group_order > 1
    assert [each.failures for each in reduced.weights] == [each.failures for each in plain.weights]
    assert plain.weights[0].failures >= 31
