import itertools
import math

import numpy as np
import pytest

from helpers import random_stage
from tbfsearch import Cascade, InputError, Rule, certify, decode, load_code
from tbfsearch.codes import _automorphisms
from tbfsearch.codes._automorphisms import automorphisms
from tbfsearch.codes._quasi_cyclic import expand
from tbfsearch.decoding._reference import reference_decode
from tbfsearch.evaluators._orbits import Orbits

# An even circulant size gives short orbits, and the array code has nodes that some automorphisms fix.
SMALL = [expand(6, [[0, 0, 0, 0], [0, 1, 2, 4], [0, 3, 5, 2]]), expand(5, np.outer(range(3), range(5)) % 5)]


def failures(certificate):
    return [weight.failures for weight in certificate.weights]


@pytest.mark.parametrize(
    ("code", "decoder", "expected"),
    [
        ("tanner155", "parallel-bf", [0, 620, 154_225, 10_415_380]),
        ("tanner155", "tbfa1", [0, 0, 0, 4_185]),
        ("tanner155", "tbfa2", [0, 0, 0, 5_115]),
        ("qc768", "parallel-bf", [0, 67_648, 33_160_832]),
        ("qc768", "tbfa1", [0, 0, 0]),
        ("qc768", "tbfa2", [0, 0, 0]),
    ],
)
def test_reference_counts(code, decoder, expected):
    certificate = certify(code, decoder, len(expected))
    assert failures(certificate) == expected
    assert certificate.guaranteed == expected.count(0)
    assert certificate.group_order == {"tanner155": 465, "qc768": 64}[code]


@pytest.mark.parametrize("code", SMALL)
@pytest.mark.parametrize("seed", range(3))
def test_symmetry_changes_no_count(code, seed):
    rng = np.random.default_rng(seed)
    cascade = Cascade([random_stage(rng, 3, mutations=2) for _ in range(2)])
    reduced, plain = (certify(code, cascade, 6, symmetry=symmetry) for symmetry in (True, False))
    assert reduced.group_order > 1 == plain.group_order
    assert failures(reduced) == failures(plain)
    assert [w.miscorrections for w in reduced.weights] == [w.miscorrections for w in plain.weights]


@pytest.mark.parametrize("decoder", ["gallager-a", "gallager-b", "min-sum", "normalised-min-sum", "gdbf"])
def test_symmetry_changes_no_count_of_a_rival(decoder):
    assert failures(certify(SMALL[1], decoder, 4)) == failures(certify(SMALL[1], decoder, 4, symmetry=False))


def test_counts_equal_the_reference_decoder_on_every_pattern():
    code, cascade = SMALL[0], Cascade([random_stage(np.random.default_rng(4), 3, mutations=2)])
    expected = []
    for weight in (1, 2, 3):
        words = (np.isin(range(code.n), ones) for ones in itertools.combinations(range(code.n), weight))
        expected.append(sum(reference_decode(code, cascade, word)[0].any() for word in words))
    assert failures(certify(code, cascade, 3)) == expected
    assert expected[-1] > 0


@pytest.mark.parametrize("code", SMALL)
@pytest.mark.parametrize("most", [1, 40, 10**6])
def test_orbits_match_brute_force_however_they_are_cut(code, most):
    group, expected = automorphisms(code), {}
    for ones in itertools.combinations(range(code.n), 3):
        least = min(map(tuple, np.sort(group[:, ones]).tolist()))
        expected[least] = expected.get(least, 0) + 1
    orbits = Orbits(group)
    found = [pair for part in orbits.parts(3, most) for pair in zip(*orbits.representatives(part, 3), strict=True)]
    assert [(tuple(row), size) for row, size in found] == sorted(expected.items())
    assert orbits.count(3) == len(expected)
    assert min(expected.values()) < len(group)


def test_every_element_of_the_group_keeps_the_checks():
    code = load_code("tanner155")
    h = code.matrix()
    assert all({row.tobytes() for row in h[:, g]} == {row.tobytes() for row in h} for g in automorphisms(code))


def test_a_subgroup_stands_in_for_a_group_that_is_too_large(monkeypatch):
    monkeypatch.setattr(_automorphisms, "MAX_ORDER", 40)
    _automorphisms._group.cache_clear()
    certificate = certify("tanner155", "parallel-bf", 3)
    _automorphisms._group.cache_clear()
    assert 1 < certificate.group_order <= 40
    assert failures(certificate) == [0, 620, 154_225]


def test_examples_fail_and_do_not_depend_on_workers():
    one, three = (certify("tanner155", "tbfa1", 4, workers=workers) for workers in (1, 3))
    assert one == three
    examples = one.weights[3].examples
    assert len(examples) == one.weights[3].failing_orbits == 9
    assert all(
        "1" in result.word for result in decode("tanner155", "tbfa1", [np.isin(range(155), e) for e in examples])
    )


def test_a_long_job_is_announced_before_it_starts():
    def stop_at_first(line):
        raise KeyboardInterrupt(line)

    with pytest.raises(KeyboardInterrupt, match=f"{sum(math.comb(768, w) for w in range(1, 7)):,} patterns .* roughly"):
        certify("qc768", "tbfa1", 6, progress=stop_at_first)


def test_a_job_that_cannot_be_counted_is_refused():
    with pytest.raises(InputError, match="weight: 20 means about 1e39 patterns"):
        certify("qc768", "tbfa1", 20)


def test_an_asymmetric_rule_is_refused_with_a_cell():
    with pytest.raises(InputError, match=r"\(0, 0, 0\), 0s goes to 0s but 1s goes to 0s"):
        certify("tanner155", Rule(np.zeros((4, 4, 4, 4), int)), 1)
