import numpy as np
import pytest
import scipy.io
import scipy.sparse
from quantum_codes import all_words, is_stabiliser, surface_code

from helpers import tbf
from tbfsearch import InputError, bicycle_code, code_info, load_code, save_code
from tbfsearch.executors._digest import digest

BB72 = load_code("bb72")
HX, HZ = BB72.stabilisers.matrix(), BB72.matrix()


@pytest.mark.parametrize(("name", "n", "distance"), [("bb72", 72, 6), ("bb144", 144, 12), ("bb288", 288, None)])
def test_the_published_parameters(name, n, distance):
    info = code_info(name, distance=distance or 8)
    assert (info["n"], info["logical_qubits"], info["k"], info["distance"]) == (n, 12, n // 2 + 6, distance)


def test_the_definition_of_a_bicycle_code():
    x, y = np.kron(np.roll(np.eye(4), 1, 1), np.eye(3)), np.kron(np.eye(4), np.roll(np.eye(3), 1, 1))
    a, b = np.eye(12) + x @ x @ y + y, x + y @ y
    code = bicycle_code(4, 3, "1 + x**2*y + y", "x^5+y²")
    assert code.stabilisers.matrix().tolist() == np.hstack([a, b]).tolist()
    assert code.matrix().tolist() == np.hstack([b.T, a.T]).tolist()


@pytest.mark.parametrize("distance", [2, 3])
def test_the_distance_is_that_of_logical_errors(distance):
    code = surface_code(distance)
    info = code_info(code, distance=9)
    assert (info["logical_qubits"], info["distance"]) == (1, distance)
    words = all_words(code.n, range(1, distance + 1))
    logical = words[~(words @ code.matrix().T % 2).any(1) & ~is_stabiliser(code, words)]
    assert info["codeword"] in [np.flatnonzero(word).tolist() for word in logical]
    assert code_info(surface_code(distance + 3), distance=9)["distance"] == distance + 3  # stabilisers are lighter


def test_the_stabilisers_are_part_of_the_code():
    classical, fewer = load_code(HZ), load_code(HZ, stabilisers=HX[:-1])
    assert load_code(HZ, stabilisers=HX) == BB72
    assert classical != BB72 != fewer
    assert BB72 != classical  # noqa: SIM300
    assert len({digest(code) for code in (classical, fewer, BB72, load_code("bb72", pauli="z"))}) == 4
    assert load_code(load_code("bb72", pauli="z"), pauli="x") == BB72


@pytest.mark.parametrize("suffix", ["npz", "mat"])
def test_files_with_both_matrices(tmp_path, suffix):
    path, z_errors = tmp_path / f"c.{suffix}", load_code(HX, stabilisers=HZ)
    if suffix == "npz":
        np.savez(path, hx=HX, hz=HZ, lx=HX[:12])
    else:
        scipy.io.savemat(path, {"Hx": scipy.sparse.csc_array(HX * 1.0), "H_Z": HZ})
    assert load_code(path, pauli="z") == z_errors
    save_code(load_code("bb72", pauli="z"), path)
    assert load_code(path) == BB72
    assert load_code(path, variable="hz") == load_code(HZ)


def test_the_commands(tmp_path):
    make = "code", "make", "--bicycle", 6, 6, "--a", "x^3+y+y^2", "--b", "y^3+x+x^2", "--out"
    assert tbf(*make, tmp_path / "c.npz").status == 0
    assert load_code(tmp_path / "c.npz") == BB72
    assert "two matrices" in tbf(*make, tmp_path / "c.alist").err
    assert "either" in tbf(*make, tmp_path / "c.npz", "--girth", 6).err
    assert "lacks the stabilisers" in tbf("code", "convert", "bb72", "--out", tmp_path / "hz.alist").err
    tbf("code", "convert", "bb72", "--pauli", "z", "--out", tmp_path / "hx.mtx")
    for flag in "--stabilisers", "--stabilizers":
        assert tbf("code", "info", tmp_path / "hz.alist", flag, tmp_path / "hx.mtx", "--json").json == code_info(BB72)
    printed = tbf("code", "info", "bb72", "--distance", 6).out
    assert "42 (n − rank H" in printed
    assert "6 (the lightest logical error" in printed


def test_bad_input():
    broken = HX.copy()
    broken[5, 0] ^= 1
    for source, options, message in [
        (HZ, {"stabilisers": broken}, f"row {HZ[:, 0].argmax()} of matrix and row 5 of stabilisers .* do not commute"),
        (HZ, {"stabilisers": HX[:, :70]}, "length 72, .* length 70"),
        (HZ, {"stabilisers": HX, "pauli": "z"}, "With two files"),
        (HZ, {"stabilisers": "bb72"}, "holds both"),
        ("bb72", {"stabilisers": HX}, "brings its own"),
        ("bb72", {"pauli": "y"}, "'y' is not known"),
        ("tanner155", {"pauli": "x"}, "not a built-in quantum code"),
    ]:
        with pytest.raises(InputError, match=message):
            load_code(source, **options)
    for polynomial, message in ("x + z", "'z'"), ("x + x^7", "cancel"), ("", "is not like"):
        with pytest.raises(InputError, match=message):
            bicycle_code(6, 6, polynomial, "1")
