"""Batches of patterns against plain lists."""

import numpy as np
import pytest

from tbfsearch.decoding._patterns import Patterns


@pytest.mark.parametrize("seed", range(5))
def test_parts_of_a_batch_are_those_of_its_lists(seed):
    rng = np.random.default_rng(seed)
    lists = [sorted(rng.choice(30, rng.integers(4), replace=False).tolist()) for _ in range(20)]
    patterns, rows = Patterns.of_lists(lists), rng.integers(20, size=8 * seed)
    assert patterns.take(rows).lists() == [lists[row] for row in rows]
    assert patterns.between(seed, 7 * seed).lists() == lists[seed : 7 * seed]
    with pytest.raises(IndexError):
        patterns.take(np.array([20]))
