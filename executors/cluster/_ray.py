"""Tasks on Ray's workers, through the relay process (see `_process`)."""

import itertools
import logging
import pickle
import time
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import contextmanager, suppress
from threading import Event, Thread
from typing import Any

from ...core._errors import InputError
from .._cores import core_count
from .._executor import SHOW_SECONDS, Result, TaskFunction, in_order
from .._waits import Waits
from ._channel import Channel
from ._process import start_relay
from ._settings import LOCAL, callers_runtime_env, resolve_address
from ._task import dumps

START_SECONDS = 120  # to import Ray, which is slow on a network disk, and to start a private one
SILENCE_SECONDS = 20  # without word from the head node, until it counts as lost
_RAY, _A_NODE, _WORKERS = "Ray to start", "a node to join", "Ray's workers to start and compile"  # what is waited for
_LOST_TASKS = "the tasks of a lost host to run again"


@contextmanager
def open_ray(name: str, workers: int | None, waits: Waits) -> Iterator["RayExecutor"]:
    address = resolve_address(name)
    workers = workers or (core_count() if address == LOCAL else None)
    with start_relay(address, workers) as channel:
        channel.send("start", callers_runtime_env(name))
        yield RayExecutor(channel, address, workers, waits)


class RayExecutor:
    """Waits until it has joined a cluster. A private Ray starts while the caller prepares its first tasks."""

    def __init__(self, channel: Channel, address: str, workers: int | None, waits: Waits) -> None:
        self.workers = workers or 1
        self._channel, self._address, self._wanted = channel, address, workers
        self._waits = waits
        self._is_first_task = True
        self._numbers = itertools.count()
        self._futures: dict[int, Future[bytes]] = {}
        self._cores: int | None = None
        self._last_result = time.monotonic()
        self._failure: str | None = None
        self._heard, self._answered = Event(), Event()
        waits.begin(_RAY)
        Thread(target=self._receive, name="tbf-receive", daemon=True).start()
        Thread(target=self._watch, args=[SILENCE_SECONDS], name="tbf-watch", daemon=True).start()
        if address != LOCAL:
            while not self._answered.wait(SHOW_SECONDS):
                waits.show()
            self._raise_failure()

    @property
    def waited(self) -> float:
        return self._waits.seconds

    def map(
        self, function: TaskFunction, shared: tuple[Any, ...], tasks: Iterable[Any], window: int | None = None
    ) -> Generator[Result, None, None]:
        def submit(task: Any) -> Future[bytes]:
            number, content = next(self._numbers), dumps(task)
            future = self._futures[number] = Future()
            future.add_done_callback(lambda _: self._futures.pop(number, None))
            self._raise_failure()
            if self._is_first_task:
                self._is_first_task = False
                self._waits.begin(_WORKERS)
            self._channel.send("task", call, number, content)
            return future

        call = next(self._numbers)
        self._channel.send("open", call, [dumps(item) for item in (function, *shared)])
        try:
            for outcome in map(pickle.loads, in_order(self, submit, tasks, window, self._waits)):
                if isinstance(outcome, BaseException):
                    raise outcome
                yield outcome
        finally:
            self._channel.send("close", call)

    def _receive(self) -> None:
        for message in self._channel:
            match message:
                case "result", number, answer:
                    content, spans = pickle.loads(answer)
                    self._waits.end(_WORKERS)
                    self._waits.end(_LOST_TASKS)
                    now = self._last_result = time.monotonic()
                    if spans:
                        self._waits.add([(now + start, now + end) for start, end in spans])
                    with suppress(KeyError, InvalidStateError):  # It has been abandoned.
                        self._futures[number].set_result(content)
                case ("joining",):
                    self._heard.set()
                case "cores", cores:
                    self._count_cores(cores)
                    self._heard.set()
                    self._answered.set()
                case "lost", host:
                    self._lose(host)
                case "failed", cause:
                    self._fail(cause)
        self._fail("the connection was lost; the head node, or Ray on this machine, has stopped")

    def _count_cores(self, cores: int) -> None:
        if cores:
            self._waits.end(_A_NODE)
        elif self._cores != 0:
            self._waits.begin(_A_NODE)
            notice = "ray %s: the cluster has no cores; waiting for a node to join"
            logging.getLogger("tbfsearch").warning(notice, self._address)
        self._waits.end(_RAY)
        self._cores = cores
        # Work for more cores than there are is what makes an autoscaler add nodes, here up to the wanted number.
        self.workers = max(1, min(self._wanted, 2 * cores) if self._wanted else cores)

    def _lose(self, host: str) -> None:
        """Ray takes a minute to give up a silent host. Its tasks hold up the others, so that time is a wait."""
        self._waits.add([(self._last_result, time.monotonic())])
        self._waits.begin(_LOST_TASKS)
        self._waits.announce(f"Ray has lost a node on {host}; its tasks run again on the others.")

    def _watch(self, silence: int) -> None:
        """Waits in four parts, so that a driver that was suspended does not blame the head node."""
        seconds, cause = START_SECONDS, f"it did not start within {START_SECONDS} s"
        while any(self._heard.wait(seconds / 4) for _ in range(4)) and not self._failure:
            self._heard.clear()
            seconds, cause = silence, f"the head node has not answered for {silence} s"
            if self._cores is None:
                cause = f"cannot join within {seconds} s; is that the head's port, and this machine a node?"
        self._fail(cause)

    def _fail(self, cause: str) -> None:
        self._failure = self._failure or f"ray {self._address}: {cause}"
        self._heard.set()
        self._answered.set()
        for future in self._futures.copy().values():
            with suppress(InvalidStateError):
                future.set_exception(InputError(self._failure))

    def _raise_failure(self) -> None:
        if self._failure:
            raise InputError(self._failure)
