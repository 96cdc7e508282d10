"""A table rule is charged only for what it uses."""

import pytest

from tbfsearch import Cascade, load_code, load_decoder
from tbfsearch.decoding._cascade import node_bits
from tbfsearch.decoding._decoder import stored_bits


@pytest.mark.parametrize(
    ("name", "code", "state", "check"),
    [
        ("parallel-bf", "tanner155", 1, 1),
        ("parallel-bf", "irisc4", 1, 1),
        ("parallel-bf", "wifi648", 1, 1),  # an energy rule, as the columns differ in weight
        ("tbfa1", "tanner155", 2, 1),
        ("tbfa2", "tanner155", 2, 2),
    ],
)
def test_a_node_stores_its_received_bit_and_its_state(name, code, state, check):
    code = load_code(code)
    decoder = load_decoder(name, code)
    assert node_bits(decoder) == state
    assert stored_bits(decoder, code) == ((1 + state) * code.n, check * code.m, 0)


def test_a_cascade_is_charged_for_its_largest_stage():
    cascade = Cascade([*load_decoder("parallel-bf").stages, *load_decoder("tbfa2").stages])
    assert stored_bits(cascade, load_code("tanner155")) == (3 * 155, 2 * 93, 0)
