"""What every executor does."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future
from typing import Any, Protocol, TypeVar

from ..core._arrays import Array
from ._waits import Waits

Result = dict[str, Array]
TaskFunction = Callable[..., Result]
_Outcome = TypeVar("_Outcome")
SHOW_SECONDS = 0.5  # between two looks at what a result is waiting for


class Executor(Protocol):
    @property
    def workers(self) -> int:
        """How many tasks can run at once."""

    @property
    def waited(self) -> float:
        """The seconds so far in which Ray started, the cluster had no cores, or kernels compiled. It only grows."""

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
    executor: Executor,
    submit: Callable[[Any], Future[_Outcome]],
    tasks: Iterable[Any],
    window: int | None,
    waits: Waits,
) -> Generator[_Outcome, None, None]:
    """The loop of `Executor.map`. The default window follows the number of workers, which on a cluster may change."""
    flying: deque[Future[_Outcome]] = deque()
    try:
        for task in tasks:
            flying.append(submit(task))
            while len(flying) >= (window or default_window(executor.workers)):
                yield _result(flying.popleft(), waits)
        while flying:
            yield _result(flying.popleft(), waits)
    finally:
        for future in flying:
            future.cancel()


def _result(future: Future[_Outcome], waits: Waits) -> _Outcome:
    while not future.done():
        try:
            future.exception(SHOW_SECONDS)
        except TimeoutError:
            waits.show()
    waits.show_news()
    return future.result()
