"""The relay's program: start or join Ray, then pass the driver's tasks on and their results back.

From the driver come ("open", call, parcels, window), ("task", call, number, pickle), ("complete", call) after its last
task, and ("close", call). To it go ("results", numbers, pickles), ("notice", message), ("failed", message) and,
whenever the head node answers, ("alive", workers).
"""

import os
import signal
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from queue import SimpleQueue
from threading import Event, Thread
from typing import Any

import ray
from ray import cloudpickle
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from . import _entry
from ._channel import Channel, Message
from ._crews import Actors, Tasks
from ._dispatch import Dispatcher, describe
from ._process import end_session
from ._settings import LOCAL, make_home

_HALT = signal.SIGUSR1  # Stops the main thread, which may still be starting Ray, from making more files or processes.


def _watch_nodes(channel: Channel, events: SimpleQueue[Message], check: bool) -> None:
    """Count the cores, and check the tbfsearch of each new node, even if no task goes there."""
    driver, seen = _entry.installation(), set()
    mismatch: Any = ray.remote(num_cpus=0)(_entry.mismatch)
    pending: list[Any] = []
    while True:
        cores = {node["NodeID"]: node["Resources"].get("CPU", 0) for node in ray.nodes() if node["Alive"]}
        for node in cores:
            if check and cores[node] and node not in seen:
                seen.add(node)
                there = NodeAffinitySchedulingStrategy(node, soft=False)
                pending.append(mismatch.options(scheduling_strategy=there).remote(driver))
        if pending:
            answers, pending = ray.wait(pending, num_returns=len(pending), timeout=5)
            for answer in answers:
                try:
                    problem = ray.get(answer)
                except ray.exceptions.RayError:  # The node has gone, or its first task will tell.
                    continue
                if problem:
                    channel.send("failed", problem)
        events.put(("cores", int(sum(cores.values()))))
        time.sleep(2)


def start_private_ray(workers: int | None) -> None:
    """Told that it has no accelerators, Ray does not look for them. It would ask a metadata address about a TPU."""
    ray.init(LOCAL, num_cpus=workers, num_gpus=0, resources={"TPU": 0}, include_dashboard=False, log_to_driver=False)


def _listen(channel: Channel, events: SimpleQueue[Message], home: Path | None) -> None:
    """Pass the driver's messages on. When it has gone, end everything, whatever the other threads are doing."""
    for message in channel:
        events.put(message)
    if home is None and ray.is_initialized():
        leaving = Thread(target=ray.shutdown, daemon=True)
        leaving.start()
        leaving.join(2)  # Without a head node it hangs.
    signal.raise_signal(_HALT)
    end_session(os.getpid(), home)
    os.killpg(os.getpid(), signal.SIGKILL)


@contextmanager
def _reporting(channel: Channel) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        channel.send("failed", describe(error))


def main(descriptor: int, address: str, workers: int | None, private_home: Path) -> None:
    channel = Channel(socket.socket(fileno=descriptor))
    events: SimpleQueue[Message] = SimpleQueue()
    signal.signal(_HALT, lambda *_: Event().wait())
    home = None
    with _reporting(channel):
        try:
            home = make_home(private_home) if address == LOCAL else None
        finally:
            Thread(target=_listen, args=[channel, events, home]).start()
        if home:
            start_private_ray(workers)
        else:
            ray.init(address, log_to_driver=False)
        cloudpickle.register_pickle_by_value(_entry)
        Thread(target=_reporting(channel)(_watch_nodes), args=[channel, events, not home], daemon=True).start()
        entry = _entry.make_entry(_entry.installation(), os.environ["PYTHONPATH"].split(os.pathsep))
        Dispatcher(channel, events, workers, Actors(entry, workers or 1) if home else Tasks(entry)).serve()
    Event().wait()  # The driver reads why it failed, and then closes the channel.


if __name__ == "__main__":
    main(int(sys.argv[1]), sys.argv[2], int(sys.argv[3]) or None, Path(sys.argv[4]))
