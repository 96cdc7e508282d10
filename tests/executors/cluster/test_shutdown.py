"""What a driver leaves behind when it is stopped, and where a private Ray connects and listens."""

import contextlib
import ipaddress
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from tbfsearch import InputError
from tbfsearch.executors._open import open_executor

SCRIPT = """
import itertools, os, sys, time
import numpy as np
from tbfsearch.executors._open import open_executor

def objective(task):
    time.sleep(1000 * (task > 3))
    return os.environ["HOME"]

def score(objective, task):
    print("noise from a worker", file=sys.stdout if RAY else sys.stderr)
    return {"home": np.array(objective(task))}

RAY = sys.argv[1] or None
environment = dict(os.environ)
try:
    with open_executor(1, RAY) as executor:
        for task, result in enumerate(executor.map(score, (objective,), itertools.count(), 1)):
            if task == 3:
                print(os.getpid(), result["home"], flush=True)
except KeyboardInterrupt:
    print("interrupted", os.environ == environment)
"""


@contextlib.contextmanager
def driver(tmp_path, ray, prefix=()):
    """A user's script in mid-run: the process that was started, the driver, and its workers' home."""
    (tmp_path / "script.py").write_text(SCRIPT)
    with subprocess.Popen(
        [*prefix, sys.executable, tmp_path / "script.py", ray],
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            pid, home = process.stdout.readline().rstrip("\n").split(maxsplit=1)
            yield process, psutil.Process(int(pid)), Path(home)
        finally:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)


def running(processes):
    alive = []
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            if process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                alive.append(process.name())
    return alive


def test_ctrl_c_does_not_wait_for_a_threads_task(tmp_path):
    with driver(tmp_path, "") as (process, script, _):
        script.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[0] == "interrupted True\n"
        assert process.returncode == 0


def test_ctrl_c_to_the_group_leaves_nothing(tmp_path):
    with driver(tmp_path, "local") as (process, script, home):
        family = script.children(recursive=True)
        assert "raylet" in running(family)
        os.killpg(process.pid, signal.SIGINT)
        assert process.communicate(timeout=60)[0] == "interrupted True\n"
    assert running(family) == []
    assert not home.exists()


def test_killing_the_driver_leaves_nothing(tmp_path):
    with driver(tmp_path, "local") as (process, script, home):
        family = script.children(recursive=True)
        assert home.exists()
        os.killpg(process.pid, signal.SIGKILL)
    deadline = time.monotonic() + 60
    while running(family) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert running(family) == []
    assert not home.exists()


def test_a_dead_relay_is_reported_and_leaves_nothing():
    with open_executor(1, "local") as executor:
        (result,) = executor.map(lambda task: {"home": os.environ["HOME"], "pid": os.getpid()}, (), [0])
        _raylet, relay, parent, *_ = psutil.Process(result["pid"]).parents()
        family = parent.children(recursive=True)
        relay.kill()
        with pytest.raises(InputError, match="the connection was lost"):
            list(executor.map(time.sleep, (), [1000]))
    assert running(family) == []
    assert not Path(result["home"]).exists()


@pytest.mark.skipif(not shutil.which("strace"), reason="needs strace")
def test_a_private_ray_stays_on_loopback(tmp_path):
    calls = "trace=connect,bind,sendto,sendmsg,sendmmsg"
    strace = ["strace", "-f", "--seccomp-bpf", "-qq", "-s0", "-e", calls, "-o", tmp_path / "trace"]
    with driver(tmp_path, "local", strace) as (process, script, home):
        family = script.children(recursive=True)
        listening = [c.laddr.ip for p in family for c in p.net_connections() if c.status == psutil.CONN_LISTEN]
        script.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[0] == "interrupted True\n"
    trace = (tmp_path / "trace").read_text()
    traced = re.findall(r'(\w+)\(.*(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', trace)
    assert {"bind", "connect"} <= {call for call, _ in traced}
    assert listening
    hosts = {*listening, *(host for _, host in traced)}
    assert [host for host in hosts if not ipaddress.ip_address(host.removeprefix("::ffff:")).is_loopback] == []
    assert "htons(53)" not in trace
    assert running(family) == []
    assert not home.exists()
