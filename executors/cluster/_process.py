"""Start and end the relay, the process that holds the connection to Ray.

Ray ends or hangs the process that loses its head node, reads its settings once on import, and takes over signals and
logging. In a process of its own, none of that reaches the caller. This module, run as a program, is the relay's parent.
It leads a new session, out of Ctrl-C's reach, and kills that session when the driver says so or dies.
"""

import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

import psutil

from ._channel import Channel
from ._settings import LOCAL, SINGLE_NODE, joining_environment, make_home, private_environment

_KILL_SECONDS = 10


@contextmanager
def start_relay(address: str, workers: int | None) -> Iterator[Channel]:
    home = make_home() if address == LOCAL else None
    environment = private_environment(home) | SINGLE_NODE if home else joining_environment(address)
    ours, theirs = socket.socketpair()
    with theirs:
        parent = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(theirs.fileno()), address, str(workers or 0), home or ""],
            env={**environment, "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[theirs.fileno()],
            start_new_session=True,
        )
    try:
        with closing(Channel(ours)) as channel:
            yield channel
    finally:
        parent.communicate(b"\n")


def end_session(leader: int) -> None:
    """Kill the processes of the session that `leader` began, except this one. Ray spreads them over several groups."""
    deadline, found = time.monotonic() + _KILL_SECONDS, True
    while found and time.monotonic() < deadline:
        found = False
        for pid in set(psutil.pids()) - {0, os.getpid()}:
            with suppress(OSError, psutil.Error):
                if os.getsid(pid) == leader and psutil.Process(pid).status() != psutil.STATUS_ZOMBIE:
                    os.kill(pid, signal.SIGKILL)
                    found = True
        time.sleep(0.01)


def main(descriptor: int, address: str, workers: int | None, home: str) -> None:
    if os.fork() == 0:
        from ._relay import relay

        relay(Channel(socket.socket(fileno=descriptor)), address, workers)
        os._exit(0)  # Ray's own shut-down takes seconds.
    os.close(descriptor)  # The driver learns of the relay's death when the last copy closes.
    sys.stdin.read(1)
    end_session(os.getpid())
    if home:
        shutil.rmtree(home, ignore_errors=True)


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2], int(sys.argv[3]) or None, sys.argv[4])
