"""Small circuits, and serial rules for them."""

import functools
from pathlib import Path

import stim

PUBLIC = Path(__file__).parents[2] / "shared" / "circuits"


@functools.cache
def generated(task="surface_code:rotated_memory_z", distance=3, rounds=3, p=0.01):
    return stim.Circuit.generated(
        task,
        distance=distance,
        rounds=rounds,
        after_clifford_depolarization=p,
        before_round_data_depolarization=p,
        before_measure_flip_probability=p,
        after_reset_flip_probability=p,
    )
