"""Start and end the relay, the child process that holds the connection to Ray.

Ray ends or hangs the process that loses its head node, reads its settings once on import, and takes over signals and
logging. In a process of its own, none of that reaches the caller. The relay leads a new session, so Ctrl-C does not
reach it either: it ends, with all that it started, when the driver's end of the channel closes, however that happens.
"""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ._channel import Channel
from ._settings import LOCAL, joining_environment, private_environment

_LONGEST_TEMP_FOLDER = 20  # Ray's sockets lie 84 bytes deeper, and a socket's path may have 104.


def private_home() -> Path:
    """A name for the folder that holds a private Ray's token, sockets and logs."""
    temp = tempfile.gettempdir()
    return Path(temp if len(os.fsencode(temp)) <= _LONGEST_TEMP_FOLDER else "/tmp") / f"tbf-{secrets.token_hex(5)}"


@contextmanager
def start_relay(address: str, workers: int | None) -> Iterator[Channel]:
    home = private_home()
    environment = private_environment(home) if address == LOCAL else joining_environment(address)
    paths = [os.path.abspath(path) for path in sys.path]
    ours, theirs = socket.socketpair()
    arguments = theirs.fileno(), address, workers or 0, home
    with theirs:
        relay = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}._relay", *map(str, arguments)],
            env={**environment, "PYTHONPATH": os.pathsep.join(paths)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[theirs.fileno()],
            start_new_session=True,
        )
    channel = Channel(ours)
    try:
        yield channel
    finally:
        channel.close()
        with suppress(subprocess.TimeoutExpired):
            relay.wait(3)
        if relay.returncode != -signal.SIGKILL or home.exists():  # It has not cleared up after itself.
            end_session(relay.pid, home)
        relay.wait()


def end_session(leader: int, home: Path | None) -> None:
    """Kill the other processes of the session that `leader` began, and remove their folder.

    They are only frozen until the folder has gone, as Ray ends the relay the moment that it sees its node die.
    """
    frozen: set[int] = set()
    try:
        while fresh := set(_members(leader)) - frozen:
            frozen |= fresh
            _signal(fresh, signal.SIGSTOP)
        if home:
            shutil.rmtree(home, ignore_errors=True)
    finally:
        _signal(frozen, signal.SIGKILL)
    deadline = time.monotonic() + 10
    while (members := _members(leader)) and time.monotonic() < deadline:
        _signal(members, signal.SIGKILL)
        time.sleep(0.01)


def _signal(pids: Iterable[int], number: int) -> None:
    for pid in pids:
        with suppress(ProcessLookupError):
            os.kill(pid, number)


def _members(leader: int) -> list[int]:
    import ray  # noqa: F401  (it brings psutil along)

    # isort: split
    import psutil

    members = []
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):
            if pid not in (0, os.getpid()) and os.getsid(pid) == leader and psutil.Process(pid).status() != "zombie":
                members.append(pid)
    return members
