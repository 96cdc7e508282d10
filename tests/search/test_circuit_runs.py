import numpy as np
import pytest
from circuit_helpers import generated, unusual_model

from helpers import tbf
from tbfsearch import InputError, load_code, report, run_search
from tbfsearch.decoding._decoder import run_decoder
from tbfsearch.decoding._prior_levels import relative_llrs
from tbfsearch.evaluators._channels import CircuitNoise
from tbfsearch.search.jobs._job import load_job
from tbfsearch.search.spaces._prior_bounds import choose_prior_bounds
from tbfsearch.search.spaces._space import cascade_of, signed_ends

SMALL = {"cascade": {"stages": 3, "iterations": 18}, "proposer": {"round": 400, "islands": 1}}


def test_levels_follow_the_gaps_between_priors():
    llrs = np.repeat([-2.0, -1.98, -1.0, 0.0, 0.3], [30, 30, 30, 100, 1])
    assert choose_prior_bounds(llrs, None) == (-1.49, -0.5)
    assert choose_prior_bounds(llrs, 4) == (-1.49, -0.5, 0.15)
    assert len(choose_prior_bounds(llrs, 8)) == 4
    assert len(choose_prior_bounds(np.linspace(-5, 5, 1000), None)) == 7
    assert choose_prior_bounds(np.zeros(5), None) == ()


@pytest.mark.parametrize(
    ("source", "rule"),
    [
        (generated("color_code:memory_xyz", 5, 2), {}),
        (unusual_model(), {"bits": 2, "prior_bounds": [-9, 0, 9]}),
        (generated(), {"bits": 4, "prior_bounds": []}),
    ],
    ids=range(3),
)
def test_a_genome_is_scored_as_its_decoder_decodes(source, rule):
    job = load_job({"rule": rule}, load_code(source), {})
    space, rng = job.space, np.random.default_rng(0)
    genomes = np.concatenate([space.published(), space.seeds(rng, 2), space.random(rng, 2)])
    frames = CircuitNoise.of(job.code).on(job.code).draw(100, 1)
    for genome, ends in zip(genomes, space.ends(job.code, genomes, 7, frames), strict=True):
        decoder = cascade_of(space, genome[None], np.array([7]))
        decoder._check(job.code, all_zero=True)
        outcome = run_decoder(decoder, job.code, frames)
        assert np.array_equal(ends, signed_ends(outcome.status, outcome.iterations))
        assert space.stage(space.genome(decoder.stages[0]), 7) == decoder.stages[0]


def test_a_right_correction_is_charged_for_its_weight_above_the_faults():
    job = load_job({}, "bb72-circuit", {})
    model, space = job.code, job.space
    genomes, frames = space.seeds(np.random.default_rng(0), 3), CircuitNoise.of(model).on(model).draw(60, 1)
    ends, risks = space.ends_and_risks(model, genomes, 9, frames)
    assert np.array_equal(ends, space.ends(model, genomes, 9, frames))
    assert risks[ends > 0].any()
    llrs = np.array(space.level_llrs)[np.searchsorted(space.prior_bounds, relative_llrs(model.priors), side="right")]
    faults = frames.words(model.n)
    for genome, own_ends, own_risks in zip(genomes, ends, risks, strict=True):
        residuals = run_decoder(cascade_of(space, genome[None], np.array([9])), model, frames, words=True).words
        excess = np.maximum((residuals ^ faults) @ llrs - faults @ llrs, 0) * (own_ends > 0)
        assert own_risks == pytest.approx(excess / 300 + (own_ends < 0))


@pytest.mark.usefixtures("unrendered")
def test_a_search_resumes_and_has_a_report(tmp_path):
    generated().to_file(circuit := tmp_path / "c.stim")
    options = {"code": circuit, "out": tmp_path / "run", "workers": 1}
    first = run_search(SMALL, evaluations=1200, **options)
    assert first.improved
    assert first.decoder.prior_bounds
    assert [point.noise_scale for point in first.points] == [1]
    assert first.points[0].fer < 2 * first.rivals[0].fer
    assert run_search(SMALL, evaluations=1600, **options).evaluations == 1600
    assert "At noise scale 1 it" in tbf("status", tmp_path / "run").out

    circuit.unlink()
    page = report(tmp_path / "run", depth=0.02, workers=1).read_text()
    assert "prior gives it one of" in page
    assert "model.dem" in page


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"alpha": 0.01}, "brings its own noise"),
        ({"guarantee": 2}, "not a circuit's noise"),
        ({"lag": 1}, "rule.lag: is not for a circuit"),
        ({"code": "bb72", "noise_scale": 2}, "it is for a Stim circuit"),
        ({"code": "bb72", "joint": True}, "--joint"),
        ({"code": "bb72", "job": {"rule": {"prior_bounds": [0]}}}, "is for circuits"),
    ],
)
def test_what_does_not_apply(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        run_search(**{"code": generated(), "out": tmp_path} | options)
