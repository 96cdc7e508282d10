"""Address tables, sums of circulants, and the checks of a CSS code in JSON."""

import json

import numpy as np
import pytest
from matrix_styles import lines

from tbfsearch import InputError, load_code

pytestmark = pytest.mark.filterwarnings("ignore::tbfsearch.codes.formats._reading.MatrixNote")


@pytest.fixture
def load(tmp_path):
    def load(text, **options):
        (tmp_path / "h").write_text(text)
        return load_code(tmp_path / "h", **options)

    return load


ADDRESSES = [[54, 700, 1079, 5], [1, 334, 902], [2, 18, 541]]


def test_an_address_table_checks_what_the_standards_encoder_makes(load):
    m, step = 1080, 3
    information = np.random.default_rng(3).integers(0, 2, 3 * 360)
    parity = np.zeros(m, int)
    for i in np.flatnonzero(information):
        for x in ADDRESSES[i // 360]:
            parity[(x + i % 360 * step) % m] ^= 1
    code = load(lines(ADDRESSES), length=2160)
    assert (code.n, code.m, code.column_weights) == (2160, m, [1, 2, 3, 4])
    assert not (code.matrix() @ np.concatenate([information, np.cumsum(parity) % 2]) % 2).any()


def test_counts_tell_an_address_of_0_from_padding(load):
    padded = [[4, 54, 700, 1079, 5], [3, 1, 334, 0, 0], [3, 2, 18, 541, 0]]
    plain = [[54, 700, 1079, 5], [1, 334, 0], [2, 18, 541]]
    assert load(lines(padded), length=2160, skip_columns=1) == load(lines(plain), length=2160)


def block(*shifts):
    return sum((np.roll(np.eye(8, dtype=int), shift, 1) for shift in shifts), np.zeros((8, 8), int))


SUMS = "0+7 2 - 1+4+6\n6 0+5 3 -1\n"
SUMMED = np.block([[block(0, 7), block(2), block(), block(1, 4, 6)], [block(6), block(0, 5), block(3), block()]])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (SUMS, {"circulant": 8}),
        ("CCSDS, 2+2 blocks\n4 2 8\n" + SUMS.replace("+", " + "), {}),
        (",0,1,2,3\n0,0+7,2,-1,1+4+6\n1,6,0+5,3,-1\n", {"circulant": 8}),
        ("0+7;6\n2;5+0\n-1;3\n1+4+6;-1\n", {"circulant": 8, "orientation": "columns"}),
    ],
)
def test_sums_of_circulants(load, text, options):
    assert np.array_equal(load(text, **options).matrix(), SUMMED)


def test_a_first_row_of_sums_alone_is_no_title(load):
    assert load("0+1 2+4 3+7\n2 5 1\n", circulant=8).row_weights == [3, 6]


@pytest.mark.parametrize("kind", ["from 0", "from 1", "dense"])
@pytest.mark.parametrize("indent", [None, 1])
def test_the_checks_of_a_css_code_in_json(load, kind, indent):
    def rows(pauli):
        h = load_code("bb72", pauli=pauli).matrix()
        return h.tolist() if kind == "dense" else [(np.flatnonzero(row) + int(kind[-1])).tolist() for row in h]

    about = {"name": "[[72,12,6]] #1", "source": "https://example.org", "authors": ["A", "B"], "witness": [1, 2]}
    text = json.dumps(about | {"n": 72, "checks": {"X": rows("z"), "Z": rows("x")}}, indent=indent)
    assert load(text) == load_code("bb72")
    assert load(f"```json\n{text}\n```\n", pauli="z") == load_code("bb72", pauli="z")
    assert np.array_equal(load(text, variable="X").matrix(), load_code("bb72", pauli="z").matrix())


@pytest.mark.parametrize("text", ["4 2 5\n0 1 2 3\n4 3 1 0\n0 1 1 1\n", "puncture [1]: 0\n1 1 0\n0 1 1\n"])
def test_puncturing_gets_a_note(load, text):
    with pytest.warns(UserWarning, match="every bit is sent, and the rate behind Eb/N0 is k/n"):
        load(text)


def css(x, **more):
    return json.dumps({"checks": {"X": x, "Z": [[0, 1, 2, 3]]}, **more})


REFUSALS = [
    (lines(ADDRESSES), {}, "--length N"),
    (lines(ADDRESSES), {"length": 2000}, "multiple of 360"),
    (lines(ADDRESSES), {"length": 1800}, "line 1: address 1079 is outside"),
    (lines(ADDRESSES), {"length": 16200}, "no information bit"),
    (lines(ADDRESSES), {"length": 2160, "format": "lists"}, "applies only to address tables"),
    ("4 2\n3 9\n7\n3 -1 0 6\n1 5 -1 0\n", {}, "--skip-lines 3 and --circulant SIZE"),
    ("0+7,2,NaN,1+4\n6,0+5,3,-1\n", {"circulant": 8}, "line 1: 'NaN' is not"),
    ("54 700 1079 5\n1 334 0 0\n2 18 541 0\n", {"length": 2160}, "line 2: the 0 that ends this line may be padding"),
    ('"9, 11","4, 12"\n"7, 17","1, 15"\n', {"circulant": 19}, "line 1: the cell '9, 11' holds several shifts"),
    (
        "row,col,s7,s6,s5,s4,s3,s2,s1,s0\n0,0,1,2,3,4,5,6,7,8\n",
        {"circulant": 20},
        "known ones are row, column and shift",
    ),
    (SUMS, {}, "--circulant SIZE"),
    (SUMS, {"circulant": 7}, "line 1: .* would cancel"),
    ("row,col,shift\n0,0,1+2\n0,1,3\n", {"circulant": 5}, "line 2: has a sum"),
    (css([[0, 1, 2, 4]], n=4), {}, r"checks.X\[0\].* outside 0…3"),
    (css([[0, 1, 2, 2, 3]]), {}, "repeats a qubit"),
    (css([[0, 1, 2.5, 3]]), {}, "2.5 is not the number of a qubit"),
]


@pytest.mark.parametrize(("text", "options", "message"), REFUSALS, ids=[case[2] for case in REFUSALS])
def test_refusals(load, text, options, message):
    with pytest.raises(InputError, match=message):
        load(text, **options)
