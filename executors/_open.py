"""Choose and start an executor."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ..core._errors import check_integer
from ..core._files import StrPath
from ._cores import core_count
from ._executor import Executor
from ._folder import claim_folder
from ._journal import Journaled
from ._threads import Threads

JOURNAL_FILE = "journal.bin"


@contextmanager
def open_executor(workers: int | None = None, ray: str | None = None) -> Iterator[Executor]:
    """Threads, a private Ray (`ray="local"`) or the user's cluster (`"auto"` or `"HOST:PORT"`).

    At most `workers` tasks run at once; the default is every core of the machine or cluster.
    """
    count = None if workers is None else check_integer("workers", workers, 1, 100_000)
    if ray is None:
        with Threads(count or core_count()) as threads:
            yield threads
    else:
        from .cluster._ray import open_ray

        with open_ray(ray, count) as executor:
            yield executor


@contextmanager
def open_run(
    workers: int | None,
    ray: str | None,
    out: StrPath | None,
    kind: str,
    identity: dict[str, Any],
    about: dict[str, Any] | None = None,
) -> Iterator[Executor]:
    """An executor that keeps its results in the run folder `out`, if there is one, and resumes from them."""
    with ExitStack() as stack:
        folder = None if out is None else stack.enter_context(claim_folder(out, kind, identity, about))
        executor = stack.enter_context(open_executor(workers, ray))
        yield executor if folder is None else stack.enter_context(Journaled(executor, folder / JOURNAL_FILE))
