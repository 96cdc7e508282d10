"""The time in which an executor's work stands still, so that a budget can leave it out."""

import time
from collections import Counter, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Lock

from numba.core import event

Span = tuple[float, float]  # its start and end, by `time.monotonic`
_COMPILING = "the kernels to compile"
_COMPILER_EVENT = "numba:compiler_lock"  # Numba holds this lock to compile a kernel, and to load one from the cache


class Waits:
    """Any thread may begin and end a wait. Waits that overlap count once."""

    def __init__(self, progress: Callable[[str], None] | None = None) -> None:
        self._progress = progress
        self._lock = Lock()
        self._under_way: Counter[str] = Counter()
        self._since = 0.0
        self._spans: list[Span] = []  # of the waits that have ended, in order and apart
        self._news: deque[str] = deque()

    def begin(self, cause: str) -> None:
        """`cause` completes the words "waiting for"."""
        with self._lock:
            if not self._under_way:
                self._since = time.monotonic()
            self._under_way[cause] += 1

    def end(self, cause: str) -> None:
        """Does nothing if no such wait is under way."""
        with self._lock:
            if cause in self._under_way:
                self._under_way -= Counter([cause])
                if not self._under_way:
                    self._spans = _merged([*self._spans, (self._since, time.monotonic())])

    def add(self, spans: list[Span]) -> None:
        """Waits that are learnt of afterwards."""
        with self._lock:
            self._spans = _merged([*self._spans, *spans])

    @property
    def spans(self) -> list[Span]:
        """All waits so far, with the one under way."""
        with self._lock:
            return _merged([*self._spans, (self._since, time.monotonic())]) if self._under_way else self._spans

    @property
    def seconds(self) -> float:
        return sum(end - start for start, end in self.spans)

    def announce(self, line: str) -> None:
        """Any thread may leave a line for `show_news`."""
        self._news.append(line)

    def show_news(self) -> None:
        while self._news and self._progress:
            self._progress(f"{self._news.popleft()}\n")

    def show(self) -> None:
        """Give a line of progress, if a wait is under way."""
        self.show_news()
        with self._lock:
            cause = next(iter(self._under_way), None)
            seconds = time.monotonic() - self._since
        if cause and self._progress:
            self._progress(f"waiting for {cause} ({seconds:.0f} s)")


def _merged(spans: list[Span]) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        else:
            merged.append((start, end))
    return merged


@contextmanager
def counting_compilation(waits: Waits) -> Iterator[None]:
    """Within the block, a thread of this process that compiles or loads a kernel is a wait."""
    with event.install_listener(_COMPILER_EVENT, _CompilerListener(waits)):
        yield


class _CompilerListener(event.Listener):  # type: ignore[misc]
    def __init__(self, waits: Waits) -> None:
        self._waits = waits

    def on_start(self, _: object) -> None:
        self._waits.begin(_COMPILING)

    def on_end(self, _: object) -> None:
        self._waits.end(_COMPILING)
