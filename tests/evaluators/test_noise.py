"""The noise of a seed, which stored runs rely on."""

import hashlib

import numpy as np

from tbfsearch.evaluators._noise import draw_channel, draw_weights


def test_a_seed_gives_the_noise_of_release_df3221f():
    channels = (
        (768, 0.0025, 100_001, 5),
        (10, 0.5, 3000, 1),
        (36_864, 0.03, 70, 2),
        (155, 1e-9, 1, 3),
        (1, 0.3, 1000, 4),
    )
    batches = [draw_channel(*channel) for channel in channels]
    batches.append(draw_weights(20, np.array([0, 3, 20, 4]), np.array([5, 0, 40, 999]), 9))
    content = b"".join(batch.start.tobytes() + batch.positions.tobytes() for batch in batches)
    assert hashlib.md5(content).hexdigest() == "55ff4886194c6b0f362b9580301bf16d"
