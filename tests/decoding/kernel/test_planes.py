"""Logic on planes, compiled and run, against NumPy."""

import ctypes
import operator

import numpy as np
import pytest

from tbfsearch.decoding.kernel._planes import choose, majority, parity
from tbfsearch.decoding.kernel._vectors import Width, aligned, vector_width
from tbfsearch.decoding.kernel._writer import Writer

GATES = [
    (1, operator.invert, operator.invert),
    *((2, gate, gate) for gate in (operator.and_, operator.or_, operator.xor)),
    (3, choose, lambda c, y, n: c & y | ~c & n),
    (3, majority, lambda a, b, c: a & b | a & c | b & c),
    (3, parity, lambda a, b, c: a ^ b ^ c),
]


@pytest.mark.parametrize("width", [vector_width(), Width(128, False)], ids=["this CPU", "plain gates"])
def test_random_circuits_survive_folding_and_merging(width):
    rng, inputs, gates = np.random.default_rng(0), 5, 600
    memory = aligned((inputs + gates) * width.lanes // 64, np.uint64).reshape(inputs + gates, -1)
    memory[:inputs] = rng.integers(0, 2**64, memory[:inputs].shape, np.uint64)
    out = Writer(width, 1)
    planes = [out.zero, out.ones, *out.load_all(out.arguments[0], inputs)]
    expected = [0 * memory[0], ~(0 * memory[0]), *memory[:inputs]]
    for _ in range(gates):
        arity, ours, plain = GATES[rng.integers(len(GATES))]
        operands = (rng.random(arity) ** 2 * len(planes)).astype(int)  # often the constants and the inputs
        planes.append(ours(*(planes[i] for i in operands)))
        expected.append(plain(*(expected[i] for i in operands)))
    out.store_all(planes[-gates:], out.arguments[0], inputs)
    compiled = out.compile()
    ctypes.CFUNCTYPE(None, ctypes.c_int64)(compiled.address)(memory.ctypes.data)
    np.testing.assert_array_equal(memory[inputs:], expected[-gates:])
