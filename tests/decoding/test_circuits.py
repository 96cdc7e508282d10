"""Decoders on circuits: the kernels against the reference decoder, and detection events in all their forms."""

import pickle
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import sinter
import stim
from circuit_helpers import generated, unusual_model, working_cascade, working_rule
from serial_rules import random_serial_rule

from helpers import tbf
from tbfsearch import Cascade, InputError, SinterDecoder, Stage, decode, fer, load_code
from tbfsearch.codes.circuits._model import faults_of
from tbfsearch.decoding import _events
from tbfsearch.decoding._decoder import OTHER_CODEWORD, STUCK, ZERO
from tbfsearch.decoding._events import EventDecoder
from tbfsearch.decoding._patterns import Patterns
from tbfsearch.decoding._prior_levels import arrangement
from tbfsearch.decoding._reference import reference_decode
from tbfsearch.decoding.kernel._vectors import WIDTH_VARIABLE
from tbfsearch.decoding.serial import _kernel

MODELS = {
    "surface": lambda: generated().detector_error_model(),
    "colour": lambda: generated("color_code:memory_xyz", 5, 2).detector_error_model(),
    "unusual": unusual_model,
}


def observable_matrix(model):
    matrix = np.zeros((model.n, model.observable_count), int)
    for column, fault in enumerate(faults_of(model)):
        matrix[column, list(fault.observables)] = 1
    return matrix


def bits(rows):
    return ["".join(map(str, row)) for row in np.asarray(rows, int)]


def test_levels_and_order():
    text = "error(0.1) D0 L0\nerror(0.01) D0 D1\nerror(0.2) D1\nerror(0.1) D1 D2\nerror(0.001) D2"
    model = load_code(stim.DetectorErrorModel(text))  # relative LLRs: 0, 2.4, −0.8, 0 and 4.7
    arranged = arrangement(model, (-2.0, 0.0, 3.0))
    assert (arranged.columns.tolist(), arranged.levels.tolist()) == ([2, 0, 1, 3, 4], [1, 2, 2, 2, 3])
    assert faults_of(arranged.code) == [faults_of(model)[column] for column in arranged.columns]


@pytest.mark.parametrize("width", ["", "256"])
@pytest.mark.parametrize("name", MODELS)
def test_the_kernel_is_the_reference_decoder(name, width, monkeypatch):
    monkeypatch.setenv(WIDTH_VARIABLE, width)
    rng, model = np.random.default_rng(1), load_code(MODELS[name]())
    by_columns = random_serial_rule(rng, [{"weight": 2, "columns": (3, 9)}, {}], levels=3)
    stages = [Stage(by_columns, 2), *working_cascade().stages, Stage(random_serial_rule(rng, levels=3, block=3), 2)]
    cascade = replace(working_cascade(), stages=stages)
    errors = (rng.random((24, model.n)) < 2 * model.priors).astype(np.uint8)
    errors[0, 0] = 1
    ends = [reference_decode(model, cascade, error) for error in errors]
    words, converged, iterations, stage = map(np.array, zip(*ends, strict=True))
    status = np.where(converged, np.where((words @ observable_matrix(model) % 2).any(1), OTHER_CODEWORD, ZERO), STUCK)
    assert len(set(status)) > 1
    assert len(set(stage)) > 1

    for with_words in False, True:
        outcome = cascade._run(model, Patterns.of_words(errors), words=with_words)
        assert np.array_equal([outcome.status, outcome.iterations, outcome.stage], [status, iterations, stage])
    assert np.array_equal(outcome.words, words)

    events = np.zeros((len(errors), model.detector_count), np.uint8)
    events[:, model.detectors] = errors @ model.matrix().T % 2
    events[:, list(model.certain.detectors)] ^= 1
    flips = (words ^ errors) @ observable_matrix(model) % 2
    flips[:, list(model.certain.observables)] ^= 1
    monkeypatch.setattr(_events, "_MOST_EVENTS", 60)
    outcome = EventDecoder(model, cascade).predict(np.packbits(events, axis=1, bitorder="little"))
    assert np.array_equal(outcome.words, np.packbits(flips, axis=1, bitorder="little"))
    assert np.array_equal([outcome.status == STUCK, outcome.iterations], [~converged, iterations])
    results = decode(model, cascade, events[:5], trace=True)
    assert [(each.word, each.observables) for each in results] == list(
        zip(bits(words ^ errors), bits(flips), strict=True)
    )[:5]
    assert all(each.word == "".join(state[0] for state in each.trace[-1].states) for each in results)


@pytest.mark.parametrize("name", [*MODELS, "bb72-circuit"])
def test_single_shots_skip_nodes_and_end_as_in_a_batch(name, monkeypatch):
    rng, model = np.random.default_rng(2), load_code(MODELS[name]() if name in MODELS else name)
    events = np.zeros((60, model.detector_count), np.uint8)
    events[:, model.detectors] = (rng.random((60, model.n)) < model.priors / 2) @ model.matrix().T % 2
    events = np.packbits(events, axis=1, bitorder="little")
    solved = []
    sparse = _kernel.predict_sparsely
    monkeypatch.setattr(_kernel, "predict_sparsely", lambda *given: solved.append(sparse(*given)) or solved[-1])
    restless = working_rule(bias=[[0, 0], [0, 0], [12, 0], [0, 0]], checks=[[0] * 8, [9] * 8])
    rules = [working_rule(), restless, *(random_serial_rule(rng, [{"weight": 2}, {}], levels=3) for _ in range(3))]
    for rule in rules:
        decoder = EventDecoder(model, replace(working_cascade(), stages=[Stage(rule, 14)]))
        batch = decoder.predict(events)
        singles = [decoder.predict(shot[None]) for shot in events]
        for key, expected in vars(batch).items():
            assert np.array_equal(np.concatenate([getattr(single, key) for single in singles]), expected)
    assert sum(ends is not None and ends.iterations.max() > 1 for ends in solved) > 5


@pytest.mark.parametrize("name", ["bp", "layered-bp", "min-sum", "layered-min-sum"])
def test_rivals_know_each_faults_prior(name):
    for first, second in (0.01, 0.2), (0.2, 0.01):
        model = stim.DetectorErrorModel(f"error({first}) D0\nerror({second}) D0 L0")
        assert decode(model, name, "1")[0].observables == str(int(second > first))


@pytest.mark.parametrize("decoder", [working_cascade(), "layered-bp", "parallel-bf"])
def test_files_of_events(tmp_path, decoder):
    errors = unusual_model()
    errors.to_file(tmp_path / "m.dem")
    events, actual, _ = errors.compile_sampler(seed=1).sample(200)
    expected = [result.observables for result in decode(errors, decoder, events)]
    assert decoder == "parallel-bf" or np.mean(np.array(expected) == bits(actual)) > 0.8
    if isinstance(decoder, Cascade):
        decoder.save(decoder := tmp_path / "d.json")
    np.savetxt(tmp_path / "e.csv", events, "%d", ",")
    for format in "01", "b8":
        stim.write_shot_data_file(data=events, path=tmp_path / f"e.{format}", format=format, num_detectors=67)
        out = tmp_path / f"o.{format}"
        assert tbf("decode", tmp_path / "m.dem", decoder, tmp_path / f"e.{format}", "--out", out).status == 0
        assert bits(stim.read_shot_data_file(path=out, format=format, num_observables=70)) == expected
    printed = tbf("decode", tmp_path / "m.dem", decoder, tmp_path / "e.csv", "--json").json
    assert [result["observables"] for result in printed["results"]] == expected


def test_bad_events_and_decoders(tmp_path):
    generated().to_file(circuit := tmp_path / "c.stim")
    (tmp_path / "e.01").write_text("0" * 24 + "1\n")
    (tmp_path / "e.b8").write_bytes(bytes(4))
    (tmp_path / "good.01").write_text("1" + "0" * 23 + "\r\n")
    working_cascade().save(decoder := tmp_path / "d.json")
    assert "shot 0: the variable nodes" in tbf("decode", circuit, decoder, tmp_path / "good.01", "--trace").out
    for words, message in [
        ((circuit, "bp", tmp_path / "e.01"), "24 detectors, and no observables may be appended"),
        ((circuit, "bp", tmp_path / "e.b8"), "4 bytes are no whole number of shots of 3"),
        ((circuit, "bp", tmp_path / "missing.01"), "missing.01"),
        ((circuit, "bp", tmp_path / "good.01", "--soft"), "--soft: it does not apply"),
        ((circuit, "flash9k-soft", tmp_path / "good.01"), "flash9k-soft"),
        (("bb72", "bp", tmp_path / "good.01", "--out", "x"), "it is for a Stim circuit"),
    ]:
        refused = tbf("decode", *words)
        assert refused.status == 2
        assert message in refused.err
    with pytest.raises(InputError, match="working has prior_bounds, so it decodes circuits"):
        decode("bb72", decoder, "0" * 72)
    with pytest.raises(InputError, match=r"none matches variable node .* whose column weight is 1"):
        decode(circuit, replace(working_cascade(), stages=[Stage(working_rule(weight=2))]), "0" * 24)


def test_sinter_collects_with_two_workers():
    decoder = pickle.loads(pickle.dumps(SinterDecoder(working_cascade())))
    assert isinstance(decoder, sinter.Decoder)
    circuit = generated(p=0.004)
    [stats] = sinter.collect(
        num_workers=2,
        tasks=[sinter.Task(circuit=circuit)],
        custom_decoders={"ours": decoder},
        decoders=["ours"],
        max_shots=20_000,
    )
    events, actual = circuit.compile_detector_sampler(seed=1).sample(20_000, separate_observables=True, bit_packed=True)
    failures = (EventDecoder(load_code(circuit), working_cascade()).predict(events).words != actual).sum()
    assert stats.shots == 20_000
    assert abs(stats.errors - failures) < 6 * (2 * failures) ** 0.5 < actual.sum() - failures


def test_sinter_decoder_takes_no_shots_and_needs_sinter(monkeypatch):
    compiled = SinterDecoder(working_cascade()).compile_decoder_for_dem(dem=unusual_model())
    assert compiled.decode_shots_bit_packed(bit_packed_detection_event_data=np.zeros((0, 9), np.uint8)).shape == (0, 9)
    with pytest.raises(InputError, match=r"needs \(shots, 9\) uint8"):
        compiled.decode_shots_bit_packed(bit_packed_detection_event_data=np.zeros((1, 67), np.uint8))
    monkeypatch.setitem(sys.modules, "sinter", None)
    with pytest.raises(InputError, match=r"tbfsearch\[quantum\]"):
        SinterDecoder("bp")


def test_sinters_command_line_finds_the_built_in_decoder(tmp_path):
    generated(p=0.004).to_file(tmp_path / "c.stim")
    options = "--circuits c.stim --decoders bb144-circuit-serial --max_shots 5000 --processes 1 --quiet"
    command = [Path(sys.executable).with_name("sinter"), "collect", *options.split(), "--save_resume_filepath", "s.csv"]
    subprocess.run(
        [*command, "--custom_decoders_module_function", "tbfsearch:sinter_decoders"], cwd=tmp_path, check=True
    )
    [stats] = sinter.read_stats_from_csv_files(tmp_path / "s.csv")
    assert (stats.decoder, stats.shots) == ("bb144-circuit-serial", 5000)
    assert 0 < stats.errors < 250  # 8% of the shots flip the observable


def test_the_record_holds_on_other_shots():
    [point] = fer("bb144-circuit", "bb144-circuit-serial", frames=20_000, seed=2026, workers=1)
    assert point.high < 3e-3
