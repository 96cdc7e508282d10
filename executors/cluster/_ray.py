"""Tasks on Ray's workers, through the relay process (see `_process`)."""

import itertools
import logging
import pickle
import sys
import time
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import contextmanager, suppress
from threading import Event, Lock, Thread
from typing import Any

from ...core._errors import InputError
from .._executor import Result, TaskFunction, in_order
from ._channel import Channel
from ._parcels import Packer, dumps
from ._process import start_relay
from ._settings import LOCAL, resolve_address

# Seconds without word from the head node until it counts as lost. A private Ray may start slowly on a busy machine.
SILENCE_SECONDS, LOCAL_START_SECONDS = 20, 120


@contextmanager
def open_ray(name: str, workers: int | None) -> Iterator["RayExecutor"]:
    if sys.platform == "win32":
        raise InputError(f"ray: {name!r} needs Linux or macOS; leave it out to use threads")
    address = resolve_address(name)
    with start_relay(address, workers) as channel:
        executor = RayExecutor(channel, address, workers or 1)
        if address != LOCAL:  # A private Ray starts while the caller prepares its first tasks.
            executor.wait_until_joined()
        yield executor


class RayExecutor:
    """Each task has one future, which is settled once, so a task that Ray runs again still counts once."""

    def __init__(self, channel: Channel, address: str, workers: int) -> None:
        self.workers = workers
        self._channel, self._address, self._packer = channel, address, Packer()
        self._packing = Lock()
        self._numbers = itertools.count()
        self._futures: dict[int, Future[Result]] = {}
        self._failure: str | None = None
        self._patience = LOCAL_START_SECONDS if address == LOCAL else SILENCE_SECONDS
        self._answered = Event()
        Thread(target=self._receive, name="tbf-receive", daemon=True).start()
        Thread(target=self._watch, name="tbf-watch", daemon=True).start()

    def wait_until_joined(self) -> None:
        self._answered.wait()
        self._raise_failure()

    def map(
        self, function: TaskFunction, shared: tuple[Any, ...], tasks: Iterable[Any], window: int | None = None
    ) -> Generator[Result, None, None]:
        def submit(task: Any) -> Future[Result]:
            number, content = next(self._numbers), dumps(task)
            future: Future[Result] = Future()
            self._futures[number] = future
            future.add_done_callback(lambda _: self._futures.pop(number, None))
            self._raise_failure()
            self._channel.send("task", call, number, content)
            return future

        def read() -> Iterator[Any]:
            yield from tasks
            self._channel.send("complete", call)

        call = next(self._numbers)
        with self._packing:
            self._channel.send("open", call, self._packer.pack((function, *shared)), window)
        try:
            yield from in_order(self, submit, read(), window)
        finally:
            self._channel.send("close", call)

    def _receive(self) -> None:
        for kind, *details in self._channel:
            if kind == "results":
                for number, content in zip(*details, strict=True):
                    self._settle(number, content)
            elif kind == "alive":
                self.workers, self._patience = details[0], SILENCE_SECONDS
                self._answered.set()
            elif kind == "notice":
                logging.getLogger("tbfsearch").warning("ray %s: %s", self._address, details[0])
            else:
                self._fail(details[0])
        self._fail("the connection was lost; the head node, or Ray on this machine, has stopped")

    def _settle(self, number: int, content: bytes) -> None:
        if future := self._futures.get(number):
            try:
                outcome = pickle.loads(content)
            except Exception as error:
                outcome = error
            with suppress(InvalidStateError):
                if isinstance(outcome, BaseException):
                    future.set_exception(outcome)
                else:
                    future.set_result(outcome)

    def _watch(self) -> None:
        """Counts ticks, not the clock's seconds, so that a driver that was suspended does not blame the head node."""
        while self._patience > 0 and not self._failure:
            time.sleep(1)
            self._patience -= 1
        if self._answered.is_set():
            self._fail(f"the head node has not answered for {SILENCE_SECONDS} s")
        elif self._address == LOCAL:
            self._fail(f"it did not start within {LOCAL_START_SECONDS} s")
        else:
            self._fail(f"cannot join within {SILENCE_SECONDS} s; is that the head's port, and this machine a node?")

    def _fail(self, cause: str) -> None:
        self._failure = self._failure or f"ray {self._address}: {cause}"
        self._answered.set()
        for future in self._futures.copy().values():
            with suppress(InvalidStateError):
                future.set_exception(InputError(self._failure))

    def _raise_failure(self) -> None:
        if self._failure:
            raise InputError(self._failure)
