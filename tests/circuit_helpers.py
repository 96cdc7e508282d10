"""Small circuits, and serial rules for them."""

import functools
from pathlib import Path

import stim

from tbfsearch import Cascade, SerialRule, Stage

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


def working_rule(levels=3, **changes):
    """A three-bit rule that decodes most shots of a small circuit."""
    tables = {
        "checks": [[-15, -7, -6, -3, -3, -3, -4, -5], [15, 15, 15, 13, 10, 8, 6, 4]],
        "bias": [[0, 0]] * 4,
        "channel": [9 + 2 * level for level in range(levels)],
        "doubt": [[3, 3], [2, 2], [1, 1], [0, 0]],
        "start": [2 - level % 2 for level in range(levels)],
        "cuts": [-18, -11, -7, 0, 7, 11, 18],
        "next": [[3, 2, 1, 0, 0, 1, 2, 3]] * 4,
    }
    return SerialRule(classes=[tables | changes], thresholds=[0, -2])


def working_cascade():
    stages = [Stage(working_rule(), 3), Stage(working_rule(channel=[3, 6, 8]), 6), Stage(working_rule(1), 4)]
    return Cascade(stages, "working", prior_bounds=[-0.5, 0.25])


def unusual_model():
    """70 observables, idle detectors, a fault that no detector sees, and faults that are impossible or likely."""
    lines = [f"error({0.02 + 0.01 * (i % 5)}) D{2 * i} D{2 * i + 2} L{7 * i} L{69 - i}" for i in range(10)]
    others = ["error(0.05) D0 L3", "error(0.01) L64", "error(0) D1", "error(0.9) D4 D8 L5", "error(1) D2 D3 L69"]
    return stim.DetectorErrorModel("\n".join([*lines, *others, "detector D66"]))
