import io
import pickle
import re
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from helpers import random_code
from tbfsearch import InputError, load_code, save_code

pytestmark = pytest.mark.filterwarnings("ignore::tbfsearch.codes.formats._reading.MatrixNote")

SHIFTS = [[0, 1, -1, 3, 2, 4], [2, -1, 4, 1, 0, 0], [1, 3, 0, -1, -1, 2]]
CODE = load_code(SHIFTS, circulant=5)
H = CODE.matrix()


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def lists(h, base=1, pad=False):
    width = h.sum(axis=1).max() if pad else 0
    return lines([*(np.flatnonzero(row) + base), *[0] * (int(width) - int(row.sum()))] for row in h)


def alist(h, base=1, pad=False, weights=True, second=True):
    both = h.sum(axis=0), h.sum(axis=1)
    head = lines([h.shape[::-1], map(max, both), *both * weights])
    return head + lists(h.T, base, pad) + lists(h, base, pad) * second


def written(write, *args, **options):
    file = io.BytesIO()
    write(file, *args, **options)
    return file.getvalue()


TEXTS = {
    "alist": alist(H),
    "padded alist": alist(H, pad=True),
    "rows-first alist": alist(H.T),
    "alist from 0": alist(H, base=0),
    "alist without weights": alist(H, weights=False),
    "half an alist": alist(H, second=False),
    "bare alist": alist(H, weights=False, second=False, pad=True),
    "shifts": "6 3 5\n" + lines(SHIFTS),
    "shifts, rows first in the header": "3 6 5\n" + lines(SHIFTS),
    "large shifts, punctured": "6 3 5\n" + lines(SHIFTS).replace("4", "19") + "\n0 1 1 1 1 1\n",
    "mtx": written(scipy.io.mmwrite, scipy.sparse.coo_array(H.astype(float))).decode(),
    "pattern mtx": written(scipy.io.mmwrite, scipy.sparse.coo_array(H), field="pattern").decode(),
    "array mtx": written(scipy.io.mmwrite, H.astype(int)).decode(),
    "row lists": lists(H),
    "row lists from 0": lists(H, 0),
    "row lists under sizes": "30 15\n" + lists(H),
    "column lists": lists(H.T),
    "triplets": lines([*pair, 1] for pair in np.argwhere(H) + 1),
    "dense": lines(H),
    "dense under sizes": "15 30\n" + lines(H),
    "bits": lines(H, ""),
    "savetxt": written(np.savetxt, H).decode(),
    "data frame": lines([range(30), *([i, *row] for i, row in enumerate(H))]),
}
BINARIES = {
    "npy": written(np.save, np.asfortranarray(H.astype(">i2"))),
    "npz": written(np.savez_compressed, H=H.astype(bool), n=30),
    "sparse npz": written(scipy.sparse.save_npz, scipy.sparse.csr_array(H), compressed=False),
    "mat": written(scipy.io.savemat, {"H": scipy.sparse.csc_array(H.astype(float)), "Z": 5, "about": "text"}),
}


def between_numbers(separator):
    return lambda text: re.sub(r"(?<=\d)[ \t]+(?=[-\d])", separator, text)


RESAVES = [
    str.encode,
    lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    lambda text: text.replace("\n", " \n\n").encode("utf-8-sig"),
    lambda text: ("Matrice de contrôle, n = 30\n\n" + text.rstrip()).encode("cp1252"),
    lambda text: between_numbers(";")(text).replace("\n", ";;\n").encode(),
    lambda text: between_numbers(",")(text).encode(),
    lambda text: between_numbers("\t")(text).replace("\n", " # note\r").encode("utf-16-be"),
]


@pytest.fixture
def load(tmp_path):
    def load(content, **options):
        (tmp_path / "h").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_code(tmp_path / "h", **options)

    return load


@pytest.mark.parametrize("name", TEXTS)
def test_text_formats_however_they_are_saved(load, name):
    for resave in RESAVES:
        assert load(resave(TEXTS[name])) == CODE


@pytest.mark.parametrize("name", BINARIES)
def test_binary_formats(load, name):
    assert load(BINARIES[name]) == CODE


def test_spreadsheet_spellings(load):
    assert load("," + lines([range(30), *([i, *row] for i, row in enumerate(H))], ",")) == CODE
    assert load(lines([[f"v{i}" for i in range(30)], *H.astype(bool)], ",")) == CODE
    assert load(lines(H.astype(float), ";").replace(".", ",")) == CODE
    assert load(lines(([f'"{x},0"' for x in row] for row in H), ",")) == CODE


@pytest.mark.parametrize("dtype", [bool, np.int8, np.uint64, ">i4", np.float32])
def test_arrays(dtype):
    assert load_code(np.repeat(H.astype(dtype), 2, axis=1)[:, ::2]) == CODE
    assert load_code(H.T.astype(dtype), orientation="columns") == CODE


@pytest.mark.parametrize("kind", ["csr_matrix", "csc_array", "coo_array", "lil_matrix", "dok_array"])
def test_sparse_arrays(kind):
    assert load_code(getattr(scipy.sparse, kind)(H.astype(bool))) == CODE


@pytest.mark.parametrize("pad", [False, True])
def test_an_empty_row_and_a_degree_one_check(load, pad):
    h = np.vstack([H[:7], np.zeros(30, int), H[7:], np.eye(30, dtype=int)[4]])
    for text in (alist(h, pad=pad), alist(h.T, pad=pad), lines(h)):
        assert load(text) == load_code(h)


def test_an_unusual_orientation_is_announced(load):
    with pytest.warns(UserWarning, match="rows first.*--orientation columns"):
        load(alist(H.T))
    with pytest.warns(UserWarning, match="30 checks on only 15.*--orientation columns"):
        load(lines(H.T))
    eight_cycle = np.vstack([np.eye(4, dtype=int) + np.roll(np.eye(4, dtype=int), 1, 1), np.eye(4, dtype=int)])
    with pytest.warns(UserWarning, match="8 checks on only 4"):
        assert load(alist(eight_cycle)) == load_code(eight_cycle)


SQUARE = load_code([[0, 1], [2, 4]], circulant=5).matrix()
AMBIGUOUS = [
    (lines(SHIFTS), "--circulant", {"circulant": 5}, H),
    ("1 2 4 8 16\n5 10 20 9 18\n25 19 7 14 28", "--circulant", {"circulant": 31}, "tanner155"),
    (alist(SQUARE), "--orientation", {"orientation": "rows"}, SQUARE.T),
    (lists(H, pad=True), "--index-base", {"index_base": 1}, H),
    (lines(np.argwhere(H)), "--matrix-format pairs", {"format": "pairs"}, H),
    (written(np.savez, G=SQUARE, H=H), "--variable", {"variable": "H"}, H),
    (written(scipy.io.savemat, {"G": SQUARE, "H": H}), "--variable", {"variable": "H"}, H),
]


@pytest.mark.parametrize(("content", "flag", "options", "expected"), AMBIGUOUS, ids=[case[1] for case in AMBIGUOUS])
def test_ambiguity_names_the_flag_that_settles_it(load, content, flag, options, expected):
    with pytest.raises(InputError, match=flag):
        load(content)
    assert load(content, **options) == load_code(expected)


def with_line(name, number, line):
    rows = TEXTS[name].splitlines()
    rows[number - 1] = line
    return "\n".join(rows)


DEFECTS = [
    ("".join(TEXTS["alist"].splitlines(True)[:-3]), r"line 46: .*truncated.*12 of 15"),
    (with_line("alist", 5, "1 9 16"), r"line 5: index 16 is outside 1…15"),
    (with_line("alist", 5, "1 9 9"), r"line 5: index 9 is repeated"),
    (with_line("alist", 5, "2 9 15"), r"line 5: the two halves disagree.*line 36"),
    (with_line("alist", 5, "1 9"), r"line 5: lists 2 indices, but line 3 gives it weight 3"),
    (with_line("alist", 1, "3000000000 15"), r"line 1: .*above the limit"),
    (with_line("shifts", 1, "6 3 900000000"), r"line 1: .*above the limit"),
    (with_line("shifts", 2, "0 1 -1 3 2"), r"line 2: has 5 entries where 6"),
    (with_line("shifts", 3, "2 -2 4 1 0 0"), r"line 3: shift -2"),
    (with_line("shifts", 4, ""), r"line 3: .*truncated.*2 of 3"),
    (with_line("mtx", 3, "15 30 71"), r"truncated: it has 70 entries"),
    (with_line("mtx", 4, "16 1 1"), r"line 4: index 16 is outside"),
    (with_line("mtx", 5, "1 1 1"), r"line 5: repeats the entry of line 4"),
    (with_line("dense", 2, "2" + " 0" * 29), r"line 2: entry 2 is not 0 or 1"),
    (with_line("dense", 1, "x" + " 0" * 29), r"line 1: 'x' is not a whole number"),
    (with_line("dense", 1, "#N/A" + " 0" * 29), r"line 1: '#N/A' is not a whole number"),
    (with_line("bits", 1, "O" + "0" * 29), r"line 1: 'O' is not a whole number"),
    (with_line("row lists", 2, "2 8 8 20"), r"line 2: index 8 is repeated"),
    ("1,,1\n0,1,1", r"line 1: has an empty cell"),
    (",2,3,4\n1,4,5,6", r"line 1: begins with an empty cell"),
    ("1 0 1; 0 1 1", r"line 1: '1 0 1' is not a whole number"),
    ("1 0 1\n1 0 0", r"column 1 .* is empty"),
    ("# nothing", "holds no matrix"),
    (written(np.save, np.array([[{}]])), "pickled objects"),
    (pickle.dumps(H), "is a pickle"),
    (BINARIES["npy"][:-9], "truncated"),
    (BINARIES["mat"][:200], "damaged .mat"),
]


@pytest.mark.parametrize(("content", "message"), DEFECTS, ids=[case[1] for case in DEFECTS])
def test_defects_are_named(load, content, message):
    with pytest.raises(InputError, match=message):
        load(content)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("taner155", "did you mean 'tanner155'"),
        ([[1, 0], [1]], "differ in length"),
        ([1, 0, 1], "two-dimensional"),
        ([[1, 256]], "entry 256 at row 0, column 1"),
        ([[1, np.nan]], "entry nan"),
        (np.broadcast_to(True, (10**6, 10**6)), "above the limit"),
        (scipy.sparse.coo_array((3, 10**10)), "above the limit"),
        (scipy.sparse.coo_array(([1, 1], ([0, 0], [0, 0]))), "stored twice"),
    ],
)
def test_bad_sources(source, message):
    with pytest.raises(InputError, match=message):
        load_code(source)


def damaged(rng, data):
    i, j = sorted(rng.integers(0, len(data), 2))
    rows = data.splitlines(True)
    r = rng.integers(len(rows))
    noise = [b"0", b"9", b"-1", b" ", b"\n", b",", b"1e99", b"9" * 25, b"99999999999", bytes([rng.integers(256)])]
    word = noise[rng.integers(len(noise))]
    edits = [data[:i], data[:i] + data[j:], data[:i] + word + data[i:], data[:i] + word + data[i + 1 :]]
    return [*edits, b"".join(rows[:r] + rows[r + 1 :]), b"".join(rows[: r + 1] + rows[r:])][rng.integers(6)]


@pytest.mark.parametrize("name", [*TEXTS, *BINARIES])
def test_damage_gives_only_our_own_error(load, name):
    rng = np.random.default_rng(5)
    for _ in range(3 if name == "mat" else 60):
        try:
            code = load(damaged(rng, BINARIES.get(name) or TEXTS[name].encode()))
        except InputError:
            continue
        if name in ("alist", "padded alist", "rows-first alist", "npz"):  # these state everything twice
            assert code == CODE


@pytest.mark.parametrize("format", ["alist", "qc", "mtx", "dense", "csv", "npy", "npz", "mat"])
def test_every_output_reads_back(tmp_path, format):
    rng = np.random.default_rng(6)
    for i in range(1 if format == "mat" else 40):
        shifts = rng.integers(-1, 4, rng.integers(1, 6, 2))
        shifts[0] = abs(shifts[0])
        codes = [load_code(shifts, circulant=int(rng.integers(2, 5)))]
        if format != "qc":
            m = int(rng.integers(1, 7))
            codes.append(random_code(rng, int(rng.integers(1, 7)), m, int(rng.integers(1, m + 1))))
        for code in codes:
            save_code(code, tmp_path / "h", format=format)
            assert load_code(tmp_path / "h") == code, (i, (tmp_path / "h").read_bytes())


PUBLIC = Path(__file__).parents[4] / "shared" / "codes"


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public matrices are not beside the checkout")
def test_public_matrices(load):
    table = [row.split("|") for row in (PUBLIC / "README.md").read_text().splitlines() if row.startswith("| ")]
    assert len(table) > 10
    for _, name, n, m, k, _, girth, quirks, *_ in table[1:]:
        text = (PUBLIC / name.strip()).read_text()
        options = {"circulant": 54} if "Z=54" in quirks else {}
        if "DEFECTIVE" in quirks:
            with pytest.raises(InputError, match=r"636 of 648 lists.*without lines 329 onwards"):
                load(text)
            text = "\n".join(text.splitlines()[:328])
        code = load(text, **options)
        assert (code.n, code.m, code.k, code.girth) == (int(n), int(m), int(k), int(girth))
        assert all(load(resave(text), **options) == code for resave in RESAVES)
