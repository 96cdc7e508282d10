import pickle
import sys

import numpy as np
import pytest
import stim
from circuit_helpers import PUBLIC, generated

from helpers import tbf
from tbfsearch import InputError, code_info, load_code, save_code
from tbfsearch.codes.circuits._model import Fault, faults_of

BB72 = "--bicycle", 6, 6, "--a", "x^3+y+y^2", "--b", "y^3+x+x^2"


def priors(text, **options):
    model = load_code(stim.DetectorErrorModel(text), **options)
    return dict(zip(faults_of(model), model.priors.tolist(), strict=True))


def with_detectors(circuit, wanted):
    """The circuit with only the detectors whose coordinates are `wanted`."""
    kept = stim.Circuit()
    for gate in circuit.flattened():
        if gate.name != "DETECTOR" or wanted(*gate.gate_args_copy()):
            kept.append(gate)
    return kept


def test_repeats_unroll_parts_add_up_and_equal_faults_merge():
    text = "repeat 2 {\n error(0.1) D0 D2 L0 ^ D2 D1\n shift_detectors 1\n}\nerror[tag](0.25) D0\nerror(0.25) D0"
    assert priors(text) == {Fault((0, 1), (0,)): 0.1, Fault((1, 2), (0,)): 0.1, Fault((2,), ()): 0.375}


def test_faults_that_are_impossible_likely_or_unseen():
    text = "error(0) D0\nerror(0.75) D1 L0\nerror(1) D1 D3\nerror(0.1) L1\nerror(0.5) D1 D4\nerror(0.2)\ndetector D6"
    assert priors(text) == {Fault((), (1,)): 0.1, Fault((1,), (0,)): 0.25, Fault((1, 4), ()): 0.5}
    model = load_code(stim.DetectorErrorModel(text))
    assert (model.certain, model.detectors.tolist(), model.detector_count) == (Fault((3,), (0,)), [1, 4], 7)
    assert code_info(model, distance=3)["codeword"] == [0]


@pytest.mark.parametrize(("distance", "rounds"), [(3, 2), (3, 7), (5, 3)])
@pytest.mark.parametrize("task", ["rotated_memory_z", "rotated_memory_x", "unrotated_memory_z"])
def test_the_split_model_is_stims_model_of_the_observed_basis(task, distance, rounds):
    circuit = generated(f"surface_code:{task}", distance, rounds)
    first_round = {(x, y) for x, y, time in circuit.get_detector_coordinates().values() if time == 0}
    one_basis = with_detectors(circuit, lambda x, y, time: (x, y) in first_round)
    expected = load_code(one_basis, joint=True)
    for source in circuit, circuit.detector_error_model(decompose_errors=True), one_basis:
        model = load_code(source)
        assert np.array_equal(model.matrix(), expected.matrix())
        assert model.priors == pytest.approx(expected.priors)
        assert [fault.observables for fault in faults_of(model)] == [fault.observables for fault in faults_of(expected)]
    assert load_code(circuit).rounds == rounds
    assert load_code(circuit, joint=True).m == circuit.num_detectors


def test_observables_in_both_bases_keep_both():
    x_faults, z_faults = ["D0 L0", "D0 D1", "D1"], ["D2 L1", "D2 D3", "D3"]
    y_faults = [f"{x} {z}" for x, z in zip(x_faults, z_faults, strict=True)]
    found = priors("".join(f"error(0.1) {fault}\n" for fault in x_faults + z_faults + y_faults))
    assert [fault.detectors for fault in found] == [(0,), (0, 1), (1,), (2,), (2, 3), (3,)]
    assert list(found.values()) == pytest.approx([0.18] * 6)


@pytest.mark.parametrize("task", ["color_code:memory_xyz", "repetition_code:memory"])
def test_a_model_without_two_bases_stays_whole(task):
    assert load_code(generated(task)) == load_code(generated(task), joint=True)


def test_rounds_are_unknown_if_one_qubit_measures_several_checks():
    one_round = "X_ERROR(0.1) 0 1 2\nCX 0 3 1 3\nMR 3\nCX 1 3 2 3\nMR 3\n"
    compared = "DETECTOR rec[-1] rec[-3]\nDETECTOR rec[-2] rec[-4]\n"
    assert load_code(stim.Circuit(one_round * 2 + compared + "M 0\nOBSERVABLE_INCLUDE(0) rec[-1]")).rounds is None


def test_files_of_any_name_and_encoding(tmp_path):
    expected = load_code(generated())
    for name, source in ("c.stim", generated()), ("c.txt", generated()), ("m", generated().detector_error_model()):
        (tmp_path / name).write_text(str(source))
        assert load_code(tmp_path / name) == expected
    (tmp_path / "w.stim").write_text(str(generated()), encoding="utf-16", newline="\r\n")
    assert load_code(tmp_path / "w.stim") == expected == pickle.loads(pickle.dumps(expected))
    assert load_code(generated(p=0.02)) != expected


def test_a_saved_model_reads_back(tmp_path):
    unusual = stim.DetectorErrorModel("error(0.7) D1 L0\nerror(0.1) D1 D2\ndetector D5\nlogical_observable L70")
    for model in load_code(generated()), load_code(generated(), joint=True), load_code(unusual):
        save_code(model, tmp_path / "m.dem")
        again = load_code(tmp_path / "m.dem", joint=True)
        assert (again, again.rounds) == (model, model.rounds)


def test_our_bicycle_circuit(tmp_path):
    assert tbf("code", "make", *BB72, "--rounds", 6, "--p", 0.003, "--out", tmp_path / "c.stim").status == 0
    assert load_code(tmp_path / "c.stim") == load_code("bb72-circuit")
    info = tbf("code", "info", "bb72-circuit", "--json").json
    assert [info[key] for key in ("n", "m", "detectors", "observables", "rounds")] == [2232, 252, 432, 12, 6]
    tbf("code", "make", *BB72, "--rounds", 1, "--p", 0.01, "--out", tmp_path / "c.stim")
    assert "72 are used, of 72" in tbf("code", "info", tmp_path / "c.stim", "--joint").out
    assert "--rounds, --p" in tbf("code", "make", *BB72, "--out", tmp_path / "c.stim").err
    assert "--p: 2.0" in tbf("code", "make", *BB72, "--rounds", 1, "--p", 2, "--out", tmp_path / "c.stim").err


@pytest.mark.skipif(not PUBLIC.is_dir(), reason="the public circuits are not beside the checkout")
def test_our_circuit_has_the_public_ones_model():
    ours, public = load_code("bb72-circuit"), load_code(PUBLIC / "bb72_Z_0.003.stim")
    assert (ours.n, ours.m, ours.matrix().sum(), ours.rounds) == (public.n, public.m, public.matrix().sum(), 6)
    assert ours.priors.sum() == pytest.approx(public.priors.sum(), rel=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("error(0.1) D0 D1", "has no observable"),
        ("M 0\nOBSERVABLE_INCLUDE(0) rec[-1]", "needs noise"),
        ("error(0.1) D0\nerror(0.1) L0", "nothing can be decoded"),
        ("H 0\nM 0\nDETECTOR rec[-1]", "no error model for it: .*non-deterministic"),
        ("DETECTOR rec[-1]", "no error model for it"),
        ("NONSENSE 0", "cannot read it as a Circuit"),
        ("error(2) D0", "cannot read it as a DetectorErrorModel"),
        ("repeat 1000000000000 {\nerror(0.1) D0 L0\n}", "1,000,000,000,000 instructions in all, which is above"),
        ("REPEAT 1000000 {\nREPEAT 1000000 {\nH 0\n}\n}", "targets of gates in all, which is above"),
        ("error(0.1) D999999999 L0", "detectors in all, which is above"),
    ],
)
def test_bad_files(tmp_path, text, message):
    (tmp_path / "c.stim").write_text(text)
    with pytest.raises(InputError, match=message):
        load_code(tmp_path / "c.stim")


def test_options_that_do_not_apply(monkeypatch, tmp_path):
    for source, options, message in [
        (generated(), {"pauli": "z"}, "not for a circuit"),
        (generated(), {"circulant": 3}, "reading a matrix"),
        ("bb72", {"joint": True}, "--joint: it is for"),
        (stim.Tableau(1), {}, "not a Circuit"),
    ]:
        with pytest.raises(InputError, match=message):
            load_code(source, **options)
    (tmp_path / "m.dem").write_text("error(0.1) D0 L0")
    monkeypatch.setitem(sys.modules, "stim", None)
    assert "pip install 'tbfsearch[quantum]'" in tbf("code", "info", tmp_path / "m.dem").err
