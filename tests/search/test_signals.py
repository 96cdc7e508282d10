"""Real processes, really killed."""

import signal
import subprocess
import sys

from tbfsearch import load_decoder, run_search, run_status

JOB = """code = "tanner155"
objective = {alpha = 0.025}
cascade = {stages = 4, first_stage_rounds = 1}
proposer = {round = 700}
budget = {evaluations = 5000}
"""
# The command, signalling itself at the second line of progress that holds some words. It checkpoints after every round.
SCRIPT = """
import itertools, os, signal, sys
from tbfsearch.cli import _main, _output
from tbfsearch.search.jobs import _log
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits "ignore"
_log.CHECKPOINT_SECONDS, lines, number = 0, itertools.count(), int(sys.argv[2])
_output.Progress.__call__ = lambda _, line: sys.argv[1] in line and next(lines) and os.kill(os.getpid(), number)
sys.exit(_main.main(sys.argv[3:]))
"""


def signalled(line, number, *words):
    command = [sys.executable, "-c", SCRIPT, str(line), str(int(number)), *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def test_a_killed_search_ends_with_the_same_decoder(tmp_path):
    (job := tmp_path / "job.toml").write_text(JOB)
    for line in ("first stage", "harvesting", "adding", "rebreeding"):
        assert signalled(line, signal.SIGKILL, "search", job, "--out", tmp_path / "a").returncode == -signal.SIGKILL
    assert run_search(job, out=tmp_path / "a").decoder == run_search(job, out=tmp_path / "b").decoder


def test_ctrl_c_leaves_a_decoder_and_says_how_to_resume(tmp_path):
    (job := tmp_path / "job.toml").write_text(JOB)
    ran = signalled("adding", signal.SIGINT, "search", job, "--out", tmp_path / "run")
    assert ran.returncode == 130
    assert "same command again to resume" in ran.stderr
    assert "Traceback" not in ran.stderr
    assert load_decoder(tmp_path / "run") != load_decoder("tbfa1")
    assert run_status(tmp_path / "run")["state"] == "stopped"
