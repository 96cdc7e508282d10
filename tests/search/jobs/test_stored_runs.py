"""What a release stored opens in every later one. Never change the samples; add one for each new format."""

import shutil
from pathlib import Path

import pytest

from tbfsearch import load_decoder, run_search, run_status

SAMPLES = sorted((Path(__file__).parent / "samples").iterdir())


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_a_stored_job_and_run_open_and_extend(sample, tmp_path):
    folder = shutil.copytree(sample, tmp_path / "copy")
    job, run = folder / "job.toml", folder / "run"
    stored, status = load_decoder(run), run_status(run)
    assert (status["state"], status["evaluations"]) == ("finished", 70)
    assert run_search(job, out=run).certificate.weights[3].failures == 465

    extended = run_search(job, out=run, evaluations=5000)
    assert extended.certificate.guaranteed == 4
    assert extended.decoder.stages[0] == stored.stages[0]
    assert run_status(run)["history"][:2] == status["history"][:2]
