import errno
import json
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest

import tbfsearch
from tbfsearch import InputError
from tbfsearch.executors._folder import claim_folder, is_live, read_run

IDENTITY = {"code": "qc768", "objective": {"alpha": (0.01, 0.02), "weight": np.int64(3)}}


def claim(path, kind="search", identity=IDENTITY, about=None):
    with claim_folder(path, kind, identity, about) as folder:
        return folder


def test_run_json_is_written_once(tmp_path):
    folder = claim(tmp_path / "a" / "b", about={"command": "first"})
    claim(folder, about={"command": "second"})
    run = read_run(folder)
    assert (run["format"], run["kind"], run["command"]) == (1, "search", "first")
    assert run["identity"] == {"code": "qc768", "objective": {"alpha": [0.01, 0.02], "weight": 3}}
    assert (run["versions"]["tbfsearch"], run["versions"]["numpy"]) == (tbfsearch.__version__, np.__version__)


def test_another_run_is_refused_with_what_differs(tmp_path):
    claim(tmp_path)
    with pytest.raises(InputError, match="'search', not 'fer'"):
        claim(tmp_path, kind="fer")
    with pytest.raises(InputError) as refusal:
        claim(tmp_path, identity={"code": "qc768", "objective": {"alpha": [0.01, 0.02], "weight": 4}, "seed": 1})
    assert "run: objective.weight is 3 there and 4 here; seed is not set there and 1 here." in str(refusal.value)
    assert not is_live(tmp_path)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("thesis.tex", "", "'thesis.tex' but is not a run folder"),
        ("run.json", '{"format": 2}', "has format 2"),
        ("run.json", "[]", "does not describe a tbfsearch run"),
        ("run.json", "{", "not valid JSON"),
    ],
)
def test_foreign_folders_are_refused_and_left_alone(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message):
        claim(tmp_path)
    assert [entry.name for entry in tmp_path.iterdir()] == [name]
    with pytest.raises(InputError, match="it is a file"):
        claim(tmp_path / name)


def test_leftovers_of_a_kill_do_not_count(tmp_path):
    (tmp_path / ".run.json.part").write_text('{"form')
    (tmp_path / ".lock").touch()
    assert read_run(claim(tmp_path))["kind"] == "search"


def test_resuming_with_another_version_says_so(tmp_path, caplog):
    run = read_run(claim(tmp_path))
    (tmp_path / "run.json").write_text(json.dumps({**run, "versions": {"tbfsearch": "0.0.1"}}))
    claim(tmp_path)
    assert "started by tbfsearch 0.0.1" in caplog.text


def test_the_lock_dies_with_its_process(tmp_path):
    script = (
        "import sys; from tbfsearch.executors._folder import claim_folder\n"
        "with claim_folder(sys.argv[1], 'fer', {}): print(flush=True); input()"
    )
    command = [sys.executable, "-c", script, tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        assert is_live(tmp_path)
        with pytest.raises(InputError, match="another live process"):
            claim(tmp_path, "fer", {})
        holder.kill()
    assert not is_live(tmp_path)
    claim(tmp_path, "fer", {})


def test_asking_whether_a_run_is_live_writes_nothing_and_disturbs_nobody(tmp_path):
    assert not is_live(tmp_path)
    assert not list(tmp_path.iterdir())
    done = threading.Event()

    def watch():
        while not done.is_set():
            is_live(tmp_path)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        for _ in range(20):
            with claim_folder(tmp_path, "fer", {}):
                assert is_live(tmp_path)
                assert is_live(tmp_path)
    finally:
        done.set()
        watcher.join()


LEASE_SECONDS = 1.0
HOLDER_ON_ANOTHER_NODE = f"""
import fcntl, signal, socket, sys, time
signal.signal(signal.SIGINT, getattr(signal, sys.argv[2]))
fcntl.flock, socket.gethostname = lambda *_: None, lambda: "another-node"  # Its flock does not reach this node.
from tbfsearch.core import _locks
from tbfsearch.executors._folder import claim_folder
_locks.LEASE_SECONDS = {LEASE_SECONDS}
try:
    with claim_folder(sys.argv[1], "fer", {{}}):
        print(flush=True)
        for _ in range(600): time.sleep(0.05)
except KeyboardInterrupt:
    sys.exit(130)
"""


@pytest.fixture
def without_flock(monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)


@pytest.fixture
def distant_holder(tmp_path, monkeypatch, request):
    monkeypatch.setattr("tbfsearch.core._locks.LEASE_SECONDS", LEASE_SECONDS)
    on_ctrl_c = getattr(request, "param", "default_int_handler")
    command = [sys.executable, "-c", HOLDER_ON_ANOTHER_NODE, tmp_path, on_ctrl_c]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as holder:
        holder.stdout.readline()
        yield holder
        holder.kill()


@pytest.mark.parametrize("flock", ["within a node", "missing"])
def test_a_run_on_another_node_is_seen_while_it_lives_and_then_taken_over(tmp_path, distant_holder, flock, request):
    if flock == "missing":
        request.getfixturevalue("without_flock")
    with pytest.raises(InputError, match="another live process"):
        claim(tmp_path, "fer", {})
    assert is_live(tmp_path)
    distant_holder.kill()
    time.sleep(1.1 * LEASE_SECONDS)
    assert not is_live(tmp_path)
    with claim_folder(tmp_path, "fer", {}):
        assert is_live(tmp_path)
    assert not is_live(tmp_path)


@pytest.mark.parametrize(
    ("distant_holder", "status"),
    [("default_int_handler", 130), ("SIG_IGN", -signal.SIGTERM)],  # a script's background job ignores Ctrl-C
    indirect=["distant_holder"],
)
def test_a_suspended_run_on_another_node_that_was_taken_over_stops(tmp_path, distant_holder, status):
    distant_holder.send_signal(signal.SIGSTOP)
    with claim_folder(tmp_path, "fer", {}):
        distant_holder.send_signal(signal.SIGCONT)
        assert distant_holder.wait() == status
        assert is_live(tmp_path)
