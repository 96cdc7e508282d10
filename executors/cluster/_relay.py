"""The relay, which makes a Ray task of each of the driver's tasks.

From the driver come ("start", runtime environment) and then ("open", call, pickles), ("task", call, number, pickle) and
("close", call). To it go ("joining",), ("result", number, answer), ("failed", message), ("lost", host) and, whenever
the head node answers, ("cores", count).
"""

import hashlib
import os
import pickle
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from queue import SimpleQueue
from threading import Thread
from typing import Any

import numpy as np
import ray
from ray import cloudpickle
from ray.exceptions import OutOfMemoryError, WorkerCrashedError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from . import _entry
from ._channel import Channel, Message
from ._settings import LOCAL, RETRIES
from ._task import KEPT_ITEMS, Item

_OPTIONS: dict[str, Any] = {"num_cpus": 1, "max_retries": RETRIES, "enable_task_events": False}
_HEARTBEAT_SECONDS = 2
_INLINE_BYTES = 50_000  # A smaller item costs less to send with each task than to look up in the object store.


@lru_cache(KEPT_ITEMS)
def _store(content: bytes) -> Any:
    """As an array, a worker gets it without a copy."""
    return ray.put(np.frombuffer(content, np.uint8))


def _shared_arguments(pickles: list[bytes]) -> list[Any]:
    """What `run_task` takes after the task. Ray spends time on every argument, so the small items travel as one."""
    items: list[Item] = []
    stored = []
    for content in pickles:
        is_small = len(content) < _INLINE_BYTES
        items.append((hashlib.sha256(content).digest(), content if is_small else None))
        if not is_small:
            stored.append(_store(content))
    return [pickle.dumps(items), *stored]


def _serve(channel: Channel, events: SimpleQueue[Message], entry: Any, workers: int | None) -> None:
    """Ray gets `workers` tasks at a time, or one for each core. The others wait here, where they can be abandoned.

    An autoscaler adds nodes for the tasks that Ray cannot place, so only `workers` makes a cluster grow.
    """
    calls: dict[int, list[Any]] = {}
    waiting: deque[Message] = deque()
    running: dict[Any, tuple[int, Any]] = {}
    cores = 0
    while True:
        match events.get():
            case "open", call, pickles:
                calls[call] = _shared_arguments(pickles)
            case "task", *details:
                waiting.append(tuple(details))
            case "close", call:
                del calls[call]
            case "cores", cores:
                channel.send("cores", cores)
            case "done", future:
                number, _ = running.pop(future)
                answer = future.result()
                channel.send(*(("failed", answer) if isinstance(answer, str) else ("result", number, answer)))
        while waiting and len(running) < (workers or max(1, cores)):
            call, number, task = waiting.popleft()
            if call in calls:
                reference = entry.remote(task, *calls[call])  # Ray may drop a result that nothing refers to.
                running[future := reference.future()] = number, reference
                future.add_done_callback(lambda future: events.put(("done", future)))


def _watch_nodes(channel: Channel, events: SimpleQueue[Message], entry: Any, address: str) -> None:
    """Count the cores, name the hosts that are lost, and check the tbfsearch of each new node."""

    def report(future: Any) -> None:
        if not future.exception() and future.result():  # After an exception the node has gone, or a task will tell.
            channel.send("failed", future.result())

    checks = {}
    hosts: dict[str, str] = {}
    while True:
        nodes = [node for node in ray.nodes() if node["Alive"] and node["Resources"].get("CPU")]
        events.put(("cores", int(sum(node["Resources"]["CPU"] for node in nodes))))
        earlier, hosts = hosts, {node["NodeID"]: node["NodeManagerHostname"] for node in nodes}
        for node in earlier.keys() - hosts.keys():
            channel.send("lost", earlier[node])
        for node in hosts:
            if address != LOCAL and node not in checks:
                there = NodeAffinitySchedulingStrategy(node, soft=False)
                checks[node] = entry.options(num_cpus=0, scheduling_strategy=there).remote()
                checks[node].future().add_done_callback(report)
        time.sleep(_HEARTBEAT_SECONDS)


@contextmanager
def _reporting(channel: Channel) -> Iterator[None]:
    try:
        yield
    except OutOfMemoryError:
        channel.send("failed", "Ray keeps killing a task's worker, as its node is short of memory; use fewer workers")
    except WorkerCrashedError:
        channel.send("failed", f"a task's worker died {RETRIES + 1} times; is memory short, or does it crash?")
    except Exception as error:
        channel.send("failed", " ".join(f"{type(error).__name__}: {error}".split())[:600])


def relay(channel: Channel, address: str, workers: int | None) -> None:
    """Start or join Ray, and serve the driver until the channel closes."""
    events: SimpleQueue[Message] = SimpleQueue()
    messages = iter(channel)
    _, runtime_env = next(messages)
    with _reporting(channel):
        if address == LOCAL:  # Left to look for accelerators, Ray asks a metadata address about any TPU that it finds.
            ray.init(LOCAL, num_cpus=workers, num_gpus=0, resources={"TPU": 0}, include_dashboard=False)
        else:
            channel.send("joining")
            ray.init(address, runtime_env=runtime_env or None)
        cloudpickle.register_pickle_by_value(_entry)
        entry = ray.remote(**_OPTIONS)(_entry.make_entry(os.environ["PYTHONPATH"].split(os.pathsep)))
        Thread(target=_reporting(channel)(_watch_nodes), args=[channel, events, entry, address], daemon=True).start()
        Thread(target=_reporting(channel)(_serve), args=[channel, events, entry, workers], daemon=True).start()
        for message in messages:
            events.put(message)
    for _ in messages:  # After a failure, stay until the driver has read of it.
        pass
