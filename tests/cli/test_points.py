"""What the tables of `tbf fer` say of a point that is not a plain estimate."""

from dataclasses import asdict, replace

import pytest

from tbfsearch import fer
from tbfsearch.cli._points import print_bit_errors, print_frame_errors
from tbfsearch.reports._curves import fer_text


@pytest.fixture(scope="module")
def point():
    return fer("tanner155", "tbfa1", 0.02, method="stratified", frames=5000, workers=1)[0]


def printed(point, capsys):
    print_frame_errors([point])
    print_bit_errors([point])
    return capsys.readouterr().out


def test_a_wide_stratified_estimate_is_a_bound_without_a_slope(point, capsys):
    assert point.slope > 0
    assert "marks an upper bound" not in printed(point, capsys)
    wide = replace(point, fer=1.9e-25, low=0.0, high=2e-5)
    assert (asdict(wide)["only_bound"], wide.slope) == (True, None)
    text = printed(wide, capsys)
    assert "< 2.0e-05" in text
    assert "marks an upper bound" in text
    assert "e-25" not in text
    assert "slope" not in text


def test_an_exact_zero_is_no_bound(point, capsys):
    zero = replace(point, fer=0.0, low=0.0, high=0.0, ber=0.0, ber_low=0.0, ber_high=0.0)
    assert "<" not in printed(zero, capsys)
    assert fer_text(zero) == "0"


def test_a_scattered_rare_estimate_is_unsettled_and_never_an_upper_bound(point, capsys):
    scattered = replace(point, method="rare", fer=1e-9, low=1e-10, high=2e-8, at_least=1e-10, settled=False, ber=None)
    text = printed(scattered, capsys)
    assert "? 1.00e-09" in text
    assert "runs disagree" in text
    assert "<" not in text + fer_text(scattered)
