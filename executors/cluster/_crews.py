"""Two ways to have Ray's workers call the entry function. Either makes a call again if its worker dies."""

from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from threading import Thread
from typing import Any, Protocol

import ray
from ray.exceptions import OutOfMemoryError, RayActorError, WorkerCrashedError

RETRIES = 5
DEATHS = (WorkerCrashedError, RayActorError, OutOfMemoryError)
_OPTIONS: dict[str, Any] = {"num_cpus": 1, "enable_task_events": False}
Done = Callable[[Any], None]


class Crew(Protocol):
    def room(self, workers: int, cores: int) -> int:
        """How many calls may be in flight."""

    def call(self, arguments: tuple[Any, ...], done: Done) -> None:
        """Start a call. Another thread gives `done` its result, or its exception."""


class Tasks:
    """For a cluster: Ray's tasks go to whichever node has a core free, and take turns with other jobs."""

    def __init__(self, entry: Callable[..., object]) -> None:
        self._entry: Any = ray.remote(max_retries=RETRIES, **_OPTIONS)(entry)
        self._references: dict[Future[Any], object] = {}  # Ray may drop a result that nothing refers to.

    def room(self, workers: int, cores: int) -> int:
        """One to run and one to follow for each core, unless Ray would then use more cores than it may."""
        return workers if workers < cores else 2 * workers

    def call(self, arguments: tuple[Any, ...], done: Done) -> None:
        def settle(future: Future[Any]) -> None:
            del self._references[future]
            done(future.exception() or future.result())

        reference = self._entry.remote(*arguments)
        self._references[future := reference.future()] = reference
        future.add_done_callback(settle)


class Actors:
    """For a private Ray: an actor keeps its core, which spares each call the cost of leasing one."""

    def __init__(self, entry: Callable[..., object], count: int) -> None:
        class Worker:
            def run(self, *arguments: Any) -> object:
                return entry(*arguments)

        self._kind: Any = ray.remote(**_OPTIONS)(Worker)
        self._calls: SimpleQueue[tuple[tuple[Any, ...], Done]] = SimpleQueue()
        for _ in range(count):
            Thread(target=self._drive, args=[self._kind.remote()], daemon=True).start()

    def room(self, workers: int, cores: int) -> int:
        return workers

    def call(self, arguments: tuple[Any, ...], done: Done) -> None:
        self._calls.put((arguments, done))

    def _drive(self, actor: Any) -> None:
        while True:
            arguments, done = self._calls.get()
            for _ in range(RETRIES + 1):
                try:
                    outcome = ray.get(actor.run.remote(*arguments))
                except Exception as error:
                    outcome = error
                if not isinstance(outcome, DEATHS):
                    break
                actor = self._kind.remote()
            done(outcome)
