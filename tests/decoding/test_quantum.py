"""Success up to a stabiliser, and decoding from syndromes."""

import numpy as np
import pytest
from quantum_codes import all_words, hypergraph_product, is_stabiliser, surface_code

from helpers import noisy_words, random_code, random_codewords, random_energy_rule, random_stage, tbf
from tbfsearch import (
    Cascade,
    InputError,
    Stage,
    SyndromeDecoder,
    bicycle_code,
    certify,
    decode,
    load_code,
    load_decoder,
)
from tbfsearch.decoding._decoder import OTHER_CODEWORD, STUCK, ZERO, run_decoder
from tbfsearch.decoding._patterns import Patterns
from tbfsearch.decoding._reference import reference_decode
from tbfsearch.decoding.energy import _sliced as energy
from tbfsearch.decoding.table import _sliced as table

BICYCLE = bicycle_code(3, 3, "1 + x + y", "1 + x^2 + y^2")  # [[18, 4, 4]]
HALVES = [{"columns": [0, 9]}, {}]
RIVALS = ["gallager-b", "min-sum", "bp", "gdbf", "faid"]


def expected_status(code, words):
    stuck = (words @ code.matrix().T % 2).any(1)
    return np.where(stuck, STUCK, np.where(is_stabiliser(code, words), ZERO, OTHER_CODEWORD))


def cascades(rng):
    rules = [Stage(random_energy_rule(rng, HALVES), 6) for _ in range(3)]
    return {"energy": Cascade(rules), "table": Cascade([random_stage(rng, 3, limit=6) for _ in range(3)])}


def decoder_of(name):
    return cascades(np.random.default_rng(1)).get(name) or load_decoder(name)


@pytest.mark.parametrize(
    ("code", "name"),
    [(BICYCLE, name) for name in ["energy", "table", *RIVALS]] + [(surface_code(3), "energy"), (surface_code(3), "bp")],
)
def test_a_frame_that_ends_on_a_stabiliser_is_corrected(code, name):
    rng, decoder = np.random.default_rng(0), decoder_of(name)
    errors = rng.permutation(np.vstack([all_words(code.n, range(4)), random_codewords(rng, code, 300)]))
    errors = np.vstack([errors, errors ^ code.stabilisers.matrix()[0]])
    found = run_decoder(decoder, code, Patterns.of_words(errors), words=True)
    classical = run_decoder(decoder, load_code(code.matrix()), Patterns.of_words(errors), words=True)
    np.testing.assert_array_equal(found.words, classical.words)
    np.testing.assert_array_equal(found.iterations, classical.iterations)
    expected = expected_status(code, found.words)
    np.testing.assert_array_equal(found.status, expected)
    np.testing.assert_array_equal(run_decoder(decoder, code, Patterns.of_words(errors)).status, expected)
    for at_once in (True, False):
        assert {ZERO, OTHER_CODEWORD} <= set(expected[found.words.any(1) & ((found.iterations == 0) == at_once)])


@pytest.mark.parametrize(("family", "kernel"), [("energy", energy), ("table", table)])
def test_rules_side_by_side(family, kernel):
    stages, errors = decoder_of(family).stages, noisy_words(np.random.default_rng(0), BICYCLE, 150)
    status, _ = kernel.run_stages(BICYCLE, stages, Patterns.of_words(errors), None)
    for stage, row in zip(stages, status, strict=True):
        words = np.array([reference_decode(BICYCLE, Cascade([stage]), error)[0] for error in errors])
        np.testing.assert_array_equal(row, expected_status(BICYCLE, words))


@pytest.mark.parametrize("name", ["parallel-bf", "gdbf"])
def test_more_logical_qubits_than_a_machine_word_has_bits(name):
    rng = np.random.default_rng(0)
    hx, hz = hypergraph_product(*[np.ones((1, 10))] * 2)
    code = load_code(hz, stabilisers=hx)
    assert code.logical_qubits == 81
    words = np.vstack([random_codewords(rng, code, 40), all_words(10, [1, 2]) @ hx % 2])
    pairs = all_words(code.n, [2])
    words = np.vstack([words, pairs[~(pairs @ hz.T % 2).any(1)]])
    status = run_decoder(load_decoder(name, code), code, Patterns.of_words(words)).status
    np.testing.assert_array_equal(status, expected_status(code, words))


def lopsided():
    """Most automorphisms of its checks do not keep its stabilisers."""
    return load_code(BICYCLE.matrix(), stabilisers=[*BICYCLE.stabilisers.matrix()[[0, 1, 2, 3, 4, 8]]])


@pytest.mark.parametrize("name", ["energy", "table", "min-sum"])
@pytest.mark.parametrize("code", [BICYCLE, lopsided()])
def test_certificates_against_brute_force(code, name):
    decoder = decoder_of(name)
    certificate = certify(code, decoder, 5, workers=1)
    assert certificate.group_order >= 9 or code is not BICYCLE
    for row in certificate.weights:
        patterns = Patterns.of_words(all_words(code.n, [row.weight]))
        status = expected_status(code, run_decoder(decoder, load_code(code.matrix()), patterns, words=True).words)
        assert (row.failures, row.miscorrections) == ((status != ZERO).sum(), (status == OTHER_CODEWORD).sum())


@pytest.mark.parametrize("name", ["energy", "table", *RIVALS])
@pytest.mark.parametrize(
    "code", [BICYCLE, random_code(np.random.default_rng(0), 90, 7, 3)], ids=["quantum", "long rows"]
)
def test_a_syndrome_gets_the_flips_that_its_word_gets(code, name):
    decoder, errors = decoder_of(name), noisy_words(np.random.default_rng(2), code, 1500)
    outcome = run_decoder(decoder, code, Patterns.of_words(errors), words=True)
    found = SyndromeDecoder(code, decoder).decode_details(errors @ code.matrix().T % 2)
    np.testing.assert_array_equal(found.corrections, errors ^ outcome.words)
    np.testing.assert_array_equal(found.converged, outcome.status != STUCK)
    np.testing.assert_array_equal(found.iterations, outcome.iterations)


@pytest.mark.parametrize("name", ["energy", "table"])
def test_any_syndrome_against_the_reference(name):
    """Three in four belong to no error."""
    cascade, syndromes = decoder_of(name), all_words(9, [0, 1, 2, 3])
    for syndrome, result in zip(syndromes, decode(BICYCLE, cascade, syndromes, syndromes=True), strict=True):
        word, *rest = reference_decode(BICYCLE, cascade, np.zeros(18, np.uint8), syndrome)
        assert [result.word, result.converged, result.iterations, result.stage] == ["".join(map(str, word)), *rest]


def test_the_decoder_object():
    decoder = SyndromeDecoder("bb72", "tbfa1")
    h = decoder.code.matrix()
    assert decoder.decode(h[:, 5].astype(bool)).tolist() == np.eye(72)[5].tolist()
    assert decoder.decode_batch(h.T).tolist() == np.eye(72).tolist()
    assert decoder.decode_batch(np.zeros((0, 36), np.uint8)).shape == (0, 72)
    for bad, message in (h[0], "length of a word"), (h.T, "decode_batch"), (2 * h[:, 0], "2 at position"):
        with pytest.raises(InputError, match=message):
            decoder.decode(bad)
    with pytest.raises(InputError, match="0 and 1 alike"):
        SyndromeDecoder("bb72", random_stage(np.random.default_rng(0), 3, symmetric=False))


def test_the_command(tmp_path):
    (tmp_path / "s").write_text("".join(map(str, load_code("tanner155").matrix()[:, 2])))
    [result] = tbf("decode", "tanner155", "tbfa1", tmp_path / "s", "--syndromes", "--trace", "--json").json["results"]
    assert result["word"] == "001" + "0" * 152
    assert [len(step["unsatisfied"]) for step in result["trace"]] == [3, 0]
    assert "--syndromes" in tbf("decode", "tanner155", "tbfa1", tmp_path / "s").err
