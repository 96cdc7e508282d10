"""`tbf failures`."""

import numpy as np
import pytest
from soft_decoders import soft_cascade

from helpers import MISCORRECTING, tbf
from tbfsearch import InputError, certify, decode, failures, load_code

TANNER = load_code("tanner155")


@pytest.mark.parametrize(
    ("code", "decoder", "weight"),
    [
        (TANNER, "tbfa1", 4),
        (TANNER, "parallel-bf", 2),
        (MISCORRECTING, "layered-min-sum", None),  # it has none of the code's symmetry
    ],
)
def test_the_lightest_failures_are_all_that_a_certificate_counts(code, decoder, weight):
    weight = weight or certify(code, decoder, 4, workers=1).guaranteed + 1
    found = failures(code, decoder, weight=weight, workers=1)
    assert found.lightest == weight
    assert sum(group.patterns for group in found.groups) == certify(code, decoder, weight).weights[-1].failures
    for group in found.groups:
        words = np.array([np.bincount(example, minlength=code.n) for example in group.examples])
        assert set(words.sum(axis=1)) == {group.errors}
        assert set((words @ code.matrix().T % 2).sum(axis=1)) == {group.unsatisfied}
        assert all("1" in result.word for result in decode(code, decoder, words))


def test_far_down_the_floor_a_group_has_the_share_of_its_patterns():
    found = failures(TANNER, "parallel-bf", 1e-6, beam=500, frames=30_000, workers=1)
    assert found.point.fer == pytest.approx(620e-12, rel=0.02)
    for group in found.groups:
        assert group.share == pytest.approx(group.patterns / 620 * (group.errors == 2), abs=0.02)


@pytest.mark.parametrize(
    ("decoder", "point"),
    [
        ("gallager-b", []),
        (None, []),
        ("min-sum", ["--rber", 0.02, "--frames", 1]),
        ("min-sum", ["--rber", 0.02, "--frames", 1, "--bounds", 0.4]),
    ],
    ids=["hard", "soft", "samples", "levels"],
)
def test_saved_words_fail_again(decoder, point, tmp_path):
    if decoder is None:
        soft_cascade().save(decoder := tmp_path / "soft.json")
    words = tmp_path / "words.txt"
    found = tbf("failures", "tanner155", decoder, *point, "--beam", 300, "--save", words, "--json").json
    results = tbf("decode", "tanner155", decoder, words, *found["decode_flags"].split(), "--json").json["results"]
    assert len(results) == sum(len(group["examples"]) for group in found["groups"]) > 0
    assert all("1" in result["word"] for result in results)


def test_it_draws_what_it_finds_and_promises_nothing(tmp_path):
    for decoder, text in ("parallel-bf", "has 2 errors"), ("tbfa1", "No failure"):
        ran = tbf("failures", "tanner155", decoder, "--weight", 2, "--examples", 1, "--draw", tmp_path / "a.svg")
        assert text in ran.out
        assert "no guarantee" in ran.out
        assert ("(2, 6)" in (tmp_path / "a.svg").read_text()) == (decoder == "parallel-bf")


def test_it_takes_one_point():
    with pytest.raises(InputError, match="one noise level, not 2"):
        failures(TANNER, "tbfa1", [0.01, 0.02])
