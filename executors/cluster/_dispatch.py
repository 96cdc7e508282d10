"""The relay's loop, which turns the driver's tasks into Ray calls."""

import math
from collections import deque
from dataclasses import dataclass, field
from queue import SimpleQueue
from typing import Any

import numpy as np
import ray

from .._executor import default_window
from ._channel import Channel, Message
from ._crews import DEATHS, RETRIES, Crew
from ._parcels import Parcel, Recent

# A Ray call costs milliseconds, in the worker and here. Batches grow until they last this long and are this rare.
BATCH_SECONDS, BATCHES_A_SECOND = 0.1, 250
_INLINE_BYTES = 16_384  # A smaller item costs less to send with each batch than to look up in the object store.
_Task = tuple[int, bytes]  # its number and its pickle


@dataclass
class _Call:
    """One `map`: its function and shared items, the numbered tasks that wait, and how long the last ones took.

    A reference to the object store costs Ray time with every batch, and workers keep what they have unpacked. So
    only the next `enclose` batches carry `contents`, and one that meets a worker without them is sent again.
    """

    keys: tuple[bytes, ...]
    contents: list[Any]
    window: int | None
    enclose: int
    waiting: deque[_Task] = field(default_factory=deque)
    seconds: float = math.inf
    complete: bool = False  # whether the driver has sent its last task


class Dispatcher:
    """Gives Ray few batches at a time, so that abandoning a call wastes little."""

    def __init__(self, channel: Channel, events: SimpleQueue[Message], workers: int | None, crew: Crew) -> None:
        self._channel, self._events, self._wanted, self._crew = channel, events, workers, crew
        self._stored: Recent[Any] = Recent()
        self._calls: dict[int, _Call] = {}
        self._cores: int | None = None
        self._workers = self._limit = self._flying = 0

    def serve(self) -> None:
        while True:
            kind, *details = self._events.get()
            getattr(self, f"_on_{kind}")(*details)
            for call in self._calls.values():
                while size := self._batch_size(call):
                    self._submit(call, [call.waiting.popleft() for _ in range(size)])

    def _batch_size(self, call: _Call) -> int:
        """How many waiting tasks to submit now. A batch waits to be filled only while every worker is busy."""
        if not call.waiting or self._flying >= self._limit:
            return 0
        share = (call.window or default_window(self._workers)) // (2 * self._workers)
        seconds = max(BATCH_SECONDS, self._workers / BATCHES_A_SECOND)
        full = max(1, min(share, round(seconds / max(call.seconds, 1e-6))))
        if call.complete:  # Batches shrink, so that the workers finish together.
            return min(full, math.ceil(len(call.waiting) / (self._workers + 1)))
        if (idle := self._workers - self._flying) > 0:
            return min(full, max(1, len(call.waiting) // idle))
        return full if len(call.waiting) >= full else 0

    def _submit(self, call: _Call, batch: list[_Task]) -> None:
        contents = [item if call.enclose > 0 or isinstance(item, bytes) else None for item in call.contents]
        call.enclose -= 1
        self._flying += 1
        arguments = call.keys, [task for _, task in batch], *contents
        self._crew.call(arguments, lambda answer: self._events.put(("done", call, batch, answer)))

    def _on_cores(self, cores: int) -> None:
        if not cores and self._cores != 0:
            self._channel.send("notice", "the cluster has no cores; waiting for a node to join")
        self._cores = cores
        self._workers = max(1, min(cores, self._wanted or cores))
        self._limit = self._crew.room(self._workers, cores)
        self._channel.send("alive", self._workers)

    def _on_open(self, call: int, parcels: list[Parcel], window: int | None) -> None:
        contents, enclose = [], 0
        for parcel in parcels:
            if (content := parcel.content) is not None:
                stored = content if len(content) < _INLINE_BYTES else ray.put(np.frombuffer(content, np.uint8))
                self._stored.add(parcel.key, stored, len(content))
                enclose = enclose if stored is content else max(1, self._workers)
            contents.append(self._stored[parcel.key])
        self._stored.trim(len(parcels))
        self._calls[call] = _Call(tuple(parcel.key for parcel in parcels), contents, window, enclose)

    def _on_task(self, call: int, number: int, task: bytes) -> None:
        self._calls[call].waiting.append((number, task))

    def _on_complete(self, call: int) -> None:
        self._calls[call].complete = True

    def _on_close(self, call: int) -> None:
        del self._calls[call]

    def _on_done(self, call: _Call, batch: list[_Task], answer: Any) -> None:
        self._flying -= 1
        if isinstance(answer, DEATHS):
            self._channel.send(
                "failed", f"a task's worker died {RETRIES + 1} times; is memory short, or does it crash?"
            )
        elif isinstance(answer, BaseException):
            self._channel.send("failed", describe(answer))
        elif isinstance(answer, str):
            self._channel.send("failed", answer)
        elif answer is None:
            call.enclose = self._workers
            self._submit(call, batch)
        else:
            outcomes, call.seconds = answer
            self._channel.send("results", [number for number, _ in batch], outcomes)


def describe(error: BaseException) -> str:
    """One of Ray's errors, on one line."""
    return " ".join(f"{type(error).__name__}: {error}".split())[:600]
