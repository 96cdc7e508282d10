"""Error rates on circuits. Stim's own shots are the judge."""

import numpy as np
import pytest
import stim
from circuit_helpers import generated, unusual_model, working_cascade

from helpers import tbf
from tbfsearch import InputError, fer, load_code, load_decoder
from tbfsearch.decoding._decoder import STUCK
from tbfsearch.decoding._events import EventDecoder

SHOTS = 40_000


def stims_rate(source, decoder):
    if isinstance(source, stim.Circuit):
        events, actual = source.compile_detector_sampler(seed=2).sample(
            SHOTS, separate_observables=True, bit_packed=True
        )
    else:
        events, actual, _ = source.compile_sampler(seed=2).sample(SHOTS, bit_packed=True)
    outcome = EventDecoder(load_code(source), load_decoder(decoder)).predict(events)
    return np.mean((outcome.status == STUCK) | (outcome.words != actual).any(axis=1))


def agree(first, second):
    return abs(first - second) < 4.5 * ((first + second) / SHOTS) ** 0.5 < first / 3


@pytest.mark.parametrize("decoder", [working_cascade(), "layered-min-sum:iterations=10"])
@pytest.mark.parametrize("source", [generated(), generated("color_code:memory_xyz"), unusual_model()], ids=range(3))
def test_our_rate_is_that_on_stims_shots(source, decoder):
    assert agree(fer(source, decoder, frames=SHOTS, workers=1)[0].fer, stims_rate(source, decoder))


@pytest.mark.parametrize("decoder", [working_cascade(), "layered-bp:iterations=10"])
def test_noise_scale_multiplies_the_odds(decoder):
    def model(odds):
        return stim.DetectorErrorModel(
            f"error({odds / (1 + odds)}) D0 L0\n"
            + "".join(f"error({3 * odds / (1 + 3 * odds)}) {fault}\n" for fault in ("D0 D1", "D1"))
        )

    # Only at the higher noise are the two likely faults a better guess than the other one.
    [scaled] = fer(model(0.01), decoder, noise_scale=25, frames=SHOTS, workers=1)
    assert agree(scaled.fer, stims_rate(model(0.25), decoder))
    assert (scaled.channel, scaled.noise_scale, scaled.ber, scaled.fer_a_round) == ("circuit", 25, None, None)


def test_the_command(tmp_path):
    generated().to_file(circuit := tmp_path / "c.stim")
    working_cascade().save(decoder := tmp_path / "d.json")
    [point] = tbf("fer", circuit, decoder, "--frames", 2000, "--json").json["points"]
    assert (1 - point["fer_a_round"]) ** 3 == pytest.approx(1 - point["fer"])
    assert point["stored_bits"]["nodes"] == 3 * 55
    options = "--noise-scale", 0.5, 1, "--frames", 2000, "--plot", tmp_path / "p.svg", "--out", tmp_path / "run"
    printed = tbf("fer", circuit, decoder, *options).out
    assert "noise scale" in printed
    assert f"{point['fer_a_round']:.2e}" in printed
    assert tbf("fer", circuit, decoder, *options).out == printed


def test_what_does_not_apply():
    for code, options, message in [
        (generated(), {"alpha": 0.1}, "brings its own noise"),
        (generated(), {"noise_scale": 0}, "not a factor"),
        (generated(), {"method": "stratified"}, "needs the binary symmetric channel"),
        ("bb72", {"noise_scale": 1}, "it is for a Stim circuit"),
    ]:
        with pytest.raises(InputError, match=message):
            fer(code, "bp", **options)
