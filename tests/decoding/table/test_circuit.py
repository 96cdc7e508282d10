"""The circuit of a rule against its table, on every input that a node can have."""

import ctypes

import numpy as np
import pytest

from helpers import random_stage
from tbfsearch import Rule, Stage, load_decoder
from tbfsearch.decoding.kernel._vectors import Width, aligned, has_feature
from tbfsearch.decoding.kernel._writer import Writer
from tbfsearch.decoding.table._circuit import next_state_by_circuit
from tbfsearch.decoding.table._sliced import stage_rules

WIDTH = Width(256, ternary=has_feature("avx512vl"))
INPUTS = np.indices((2,) * 8).reshape(8, WIDTH.lanes)  # x, w, three checks unsatisfied and three new


def by_circuit(stage):
    memory = aligned(10 * WIDTH.bytes, np.uint8).reshape(10, -1)
    memory[:8] = np.packbits(INPUTS, axis=1)
    out = Writer(WIDTH, 1)
    x, w, *checks = out.load_all(out.arguments[0], 8)
    following = next_state_by_circuit(stage_rules((stage,)).terms[0], x, w, checks[:3], checks[3:])
    out.store_all(following, out.arguments[0], 8)
    compiled = out.compile()
    ctypes.CFUNCTYPE(None, ctypes.c_int64)(compiled.address)(memory.ctypes.data)
    value, weak = np.unpackbits(memory[8:], axis=1)
    return 2 * value + (value ^ weak)


def by_table(stage):
    (x, w), unsatisfied, new = INPUTS[:2], INPUTS[2:5], INPUTS[5:]
    counts = unsatisfied > new, unsatisfied & new, (unsatisfied | new) == 0
    return stage.rule.table[2 * x + (x ^ w), *np.sum(counts, axis=1)]


@pytest.mark.parametrize(
    "stages_of",
    [
        lambda rng: [load_decoder(name).stages[0] for name in ("parallel-bf", "tbfa1", "tbfa2")],
        lambda rng: load_decoder("bfd2").stages[::5],
        lambda rng: [random_stage(rng, 3, symmetric=bool(i % 2), mutations=i) for i in range(20)],
        lambda rng: [Stage(Rule(table)) for table in rng.integers(0, 4, (10, 4, 4, 4, 4))],
        lambda rng: [Stage(Rule(np.full((4, 4, 4, 4), state))) for state in range(4)],
    ],
    ids=["published", "found", "mutated", "wholly random", "constant"],
)
def test_it_equals_the_table(stages_of):
    for stage in stages_of(np.random.default_rng(0)):
        np.testing.assert_array_equal(by_circuit(stage), by_table(stage))
