"""Every command and script of the walkthroughs runs, in order, with small codes and budgets in place of theirs."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from helpers import tbf
from tbfsearch import load_decoder

PAGES = Path(__file__).parent.parent / "docs" / "walkthroughs"


@pytest.fixture
def follow(tmp_path, monkeypatch):
    """Follows a page in an empty folder, after some replacements in its text, and returns all that was printed."""
    monkeypatch.chdir(tmp_path)

    def follow(page, smaller):
        text = (PAGES / page).read_text(encoding="utf-8")
        for old, new in smaller.items():
            assert old in text
            text = text.replace(old, new)
        for name, script in re.findall(r"Save this as `(.*?)`:\s+```python\n(.*?)```", text, re.DOTALL):
            Path(name).write_text(script, encoding="utf-8")
        commands = "".join(re.findall(r"```sh\n(.*?)```", text, re.DOTALL)).splitlines()
        return "".join(map(run, commands))

    return follow


def run(command):
    program, *arguments = shlex.split(command)
    if program == "tbf":
        ran = tbf(*arguments)
        assert ran.status == 0, f"{command}\n{ran.err}"
        return ran.out
    if program == "python" and len(arguments) == 1:
        runpy.run_path(str(Path(arguments[0]).resolve()), run_name="__main__")  # sinter's workers import it again
        return ""
    command = command.replace("python", shlex.quote(sys.executable))
    return subprocess.run(command, shell=True, check=True, stdout=subprocess.PIPE, text=True).stdout


@pytest.mark.usefixtures("unrendered")
def test_a_paper(follow):
    smaller = {
        "--method stratified": "--method stratified --frames 3000",
        "--evaluations 300000": "--evaluations 1000",
        "0.001 0.003 0.01 --method rare": "0.003 --method rare --frames 1000",
        "--weight 4": "--weight 3",
        "--save": "--beam 100 --save",
        "tbf report mine": "tbf report mine --depth 0.01",
    }
    follow("paper.md", smaller)
    assert r"\label{tab:found-stage-0}" in Path("rules.tex").read_text()
    assert load_decoder("decoder.json").notes["provenance"]["seed"] == 0
    assert all(Path(name).exists() for name in ("baselines.pdf", "floor.pdf", "failures.pdf", "mine/report/fer.csv"))


@pytest.mark.skipif(not shutil.which("iverilog"), reason="needs Icarus Verilog")
def test_a_flash_decoder(follow):
    smaller = {
        "flash9k": "tanner155",
        "--lag 8": "--lag 1",
        "--alpha 0.0055 --minutes 10": "--alpha 0.04 --evaluations 200",
        "0.001 0.002 0.003 0.004 0.005": "0.00001 0.01 --frames 1000",
        "--draw": "--beam 100 --frames 1000 --examples 1 --draw",
    }
    printed = follow("flash.md", smaller)
    assert "1e-11" in printed
    assert "PASS: 2 words" in printed


def test_a_circuit_in_sinter(follow, capsys):
    pytest.importorskip("sinter")
    smaller = {
        "--rounds 6": "--rounds 1",
        "--minutes 10": "--stages 1 --evaluations 50",
        "--errors 100": "--frames 200",
        "100_000": "200",
        "num_workers=2": "num_workers=1",
    }
    follow("sinter.md", smaller)
    assert int(re.search(r"(\d+) errors in 200 shots", capsys.readouterr().out)[1]) < 50
    assert "tbf_decode_events" in Path("decoder.c").read_text()


def test_an_optuna_study(follow):
    from optuna import load_study
    from optuna.storages.journal import JournalFileBackend, JournalStorage

    def trials(name, path):
        return load_study(study_name=name, storage=JournalStorage(JournalFileBackend(str(path)))).trials

    follow("optuna.md", {"n_trials=200": "n_trials=3", "--errors 1000": "--errors 10", "=3000": "=40"})
    assert len([trial for trial in trials("two-bit", "study.journal") if trial.state.is_finished()]) == 6
    assert trials("tbfsearch", min(Path("mine/optuna").glob("*.journal")))
