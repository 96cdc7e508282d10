"""The bit-sliced kernel against the reference decoder."""

import numpy as np
import pytest

from helpers import check_kernel, noisy_words, random_code, random_codewords, random_stage
from tbfsearch import Cascade, Rule, Stage, load_code, load_decoder
from tbfsearch.decoding._decoder import OTHER_CODEWORD, STUCK, ZERO
from tbfsearch.decoding._patterns import Patterns
from tbfsearch.decoding.kernel import _compiling
from tbfsearch.decoding.kernel._vectors import WIDTH_VARIABLE
from tbfsearch.decoding.table import _sliced


@pytest.fixture(params=["run-time rule", "compiled rule"])
def form(request, monkeypatch):
    monkeypatch.setattr(_compiling, "COMPILE_AFTER", 0 if request.param == "compiled rule" else np.inf)


@pytest.mark.usefixtures("form")
@pytest.mark.parametrize("symmetric", [True, False])
@pytest.mark.parametrize("gamma", range(2, 9))
def test_random_cascades_on_random_codes(gamma, symmetric):
    rng = np.random.default_rng([gamma, symmetric])
    code = random_code(rng, 48, 30, gamma)
    cascade = Cascade([random_stage(rng, gamma, symmetric=symmetric, mutations=gamma**2) for _ in range(3)])
    check_kernel(code, cascade, noisy_words(rng, code, 150))


@pytest.mark.parametrize("bits", ["128", "256", "512"])
@pytest.mark.parametrize("frames", [1, 63, 64, 65, 511, 512, 513, 1300])
def test_any_number_of_frames_at_any_vector_width(frames, bits, monkeypatch):
    monkeypatch.setenv(WIDTH_VARIABLE, bits)
    rng = np.random.default_rng([frames, int(bits)])
    code = random_code(rng, 40, 24, 3)
    check_kernel(code, Cascade([random_stage(rng, 3, limit=4) for _ in range(3)]), noisy_words(rng, code, frames))


@pytest.mark.usefixtures("form")
@pytest.mark.parametrize("variables", ["strong", "weak"])
@pytest.mark.parametrize("checks", ["previous", "new"])
def test_wholly_random_tables_with_every_start(variables, checks):
    rng = np.random.default_rng([len(variables), len(checks)])
    code = random_code(rng, 12, 8, 3)
    stage = Stage(Rule(rng.integers(0, 4, (4, 4, 4, 4))), 5, variables, checks)
    check_kernel(code, Cascade([stage]), noisy_words(rng, code, 700))


def test_limits_above_255_iterations():
    rng, code = np.random.default_rng(0), load_code("tanner155")
    received = (rng.random((12, code.n)) < 0.06).astype(np.uint8)
    stages = [*load_decoder("parallel-bf", iterations=257).stages, *load_decoder("tbfa1", iterations=600).stages]
    iterations = check_kernel(code, Cascade(stages), received).iterations
    assert iterations.max() == 857
    assert ((iterations > 257) & (iterations < 857)).any()


@pytest.mark.parametrize("gamma", [2, 3, 4, 8])
def test_a_rule_a_lane_equals_one_rule_at_a_time(gamma):
    rng = np.random.default_rng(gamma)
    code = random_code(rng, 48, 30, gamma)
    stages = tuple(random_stage(rng, gamma, mutations=gamma**2) for _ in range(60))
    patterns = Patterns.of_words(noisy_words(rng, code, 37))
    status, iterations = _sliced.run_grid(code, _sliced.stage_rules(stages), patterns)
    alone = [Cascade([stage])._run(code, patterns) for stage in stages]
    np.testing.assert_array_equal(status, [outcome.status for outcome in alone])
    np.testing.assert_array_equal(iterations, [outcome.iterations for outcome in alone])
    assert set(status.ravel()) == {ZERO, OTHER_CODEWORD, STUCK}


def test_an_error_pattern_that_is_a_codeword_is_a_failure_at_once():
    code = load_code("tanner155")
    codeword = random_codewords(np.random.default_rng(1), code, 1)
    outcome = check_kernel(code, load_decoder("tbfa2"), codeword)
    assert (outcome.status[0], outcome.iterations[0]) == (OTHER_CODEWORD, 0)
