"""What every executor does."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future
from typing import Any, Protocol, TypeVar

from ..core._arrays import Array

Result = dict[str, Array]
TaskFunction = Callable[..., Result]
_Outcome = TypeVar("_Outcome")


class Executor(Protocol):
    @property
    def workers(self) -> int:
        """How many tasks can run at once."""

    def map(
        self, function: TaskFunction, shared: tuple[Any, ...], tasks: Iterable[Any], window: int | None = None
    ) -> Generator[Result, None, None]:
        """Yield `function(*shared, task)` for each task, in order. `function` is pure and defined at module level.

        `tasks` may be endless and is read lazily; closing the generator abandons the tasks in flight. With a `window`,
        task i + window is read just after the caller has dealt with result i, never sooner or later, so tasks may
        depend on earlier results and still be the same for any number of workers.
        """


def default_window(workers: int) -> int:
    """Enough tasks in flight that a slow one leaves no worker idle."""
    return 4 * workers


def in_order(
    executor: Executor, submit: Callable[[Any], Future[_Outcome]], tasks: Iterable[Any], window: int | None
) -> Generator[_Outcome, None, None]:
    """The loop of `Executor.map`. The default window follows the number of workers, which on a cluster may change."""
    flying: deque[Future[_Outcome]] = deque()
    try:
        for task in tasks:
            flying.append(submit(task))
            while len(flying) >= (window or default_window(executor.workers)):
                yield flying.popleft().result()
        while flying:
            yield flying.popleft().result()
    finally:
        for future in flying:
            future.cancel()
