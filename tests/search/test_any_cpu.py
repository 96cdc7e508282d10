"""One seed gives one answer, whichever of its routines NumPy and BLAS choose for the CPU."""

import os
import platform
import subprocess
import sys

import pytest

PROGRAM = """
import sys
from pathlib import Path
from tbfsearch import fer, run_status
from tbfsearch.search._run import run_plan
from tbfsearch.search.jobs._job import load_job

JOB = {"code": "tanner155", "cascade": {"stages": 3, "iterations": 36, "first_stage_rounds": 1}}
JOB |= {"proposer": {"round": 400}, "budget": {"evaluations": 1200}}
for index, (kind, key, point) in enumerate(
    [("table", "alpha", 0.17), ("energy", "alpha", 0.17), ("serial", "alpha", 0.17), ("serial", "ebn0", 3)]
):
    folder = Path(sys.argv[1], str(index))
    run_plan(load_job(JOB, None, {"rule.kind": kind, f"objective.{key}": point}), folder, workers=1, closing=False)
    print((folder / "decoder.json").read_text())
    print([line["fer"].hex() for line in run_status(folder)["history"] if "fer" in line])
print(fer("tanner155", "tbfa1", [0.01, 0.02], method="stratified", frames=30_000, workers=1))
"""
OLD_CPU = {"NPY_DISABLE_CPU_FEATURES": "X86_V3 X86_V4 AVX512_ICL AVX512_SPR", "OPENBLAS_CORETYPE": "Nehalem"}


@pytest.mark.skipif(platform.machine() != "x86_64", reason="the settings name x86 features")
def test_all_families_and_soft_reads_give_the_same_bits(tmp_path):
    def printed(folder, settings):
        command = [sys.executable, "-c", PROGRAM, tmp_path / folder]
        return subprocess.run(command, env=os.environ | settings, check=True, capture_output=True, text=True).stdout

    assert printed("this", {}) == printed("old", OLD_CPU)
