"""Where Ray calls into a worker. This module travels by value, so it runs even where tbfsearch is old or missing."""

import gc
import hashlib
import socket
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple


class Installation(NamedTuple):
    host: str
    folder: str
    version: str
    source: str


def installation() -> Installation:
    """This process's tbfsearch. Two commits may share a version number, so the source is hashed too."""
    from ... import __file__ as origin
    from ... import __version__

    folder, source = Path(origin).resolve().parent, hashlib.sha256()
    for layer in ("core", "codes", "decoding", "evaluators", "executors", "search"):
        for file in sorted((folder / layer).rglob("*.py")):
            source.update(file.read_bytes().replace(b"\r\n", b"\n"))
    return Installation(socket.gethostname(), str(folder), __version__, source.hexdigest()[:8])


def mismatch(driver: Installation) -> str | None:
    """Why this worker cannot work for `driver`, if it cannot."""
    try:
        worker = installation()
    except ImportError:
        has = "has no tbfsearch"
    else:
        if worker.version != driver.version:
            has = f"has tbfsearch {worker.version}"
        elif worker.source != driver.source and (worker.host, worker.folder) != (driver.host, driver.folder):
            has = f"has other source code ({worker.source}, not {driver.source}) in {worker.folder}"
        else:
            return None
    return (
        f"the worker on {socket.gethostname()} {has}, but the driver has tbfsearch {driver.version}; "
        "install the same on every node"
    )


def make_entry(driver: Installation, paths: list[str]) -> Callable[..., object]:
    """The remote function. It returns what `run_batch` does, or a string that says why this worker is unfit."""
    runner: Any = None

    def tbfsearch_task(keys: tuple[bytes, ...], tasks: list[bytes], *contents: Any) -> object:
        nonlocal runner
        if runner is None:
            if problem := mismatch(driver):
                return problem
            from ._task import run_batch

            gc.set_threshold(20_000)  # Numba loads sooner.
            sys.path += [path for path in paths if path not in sys.path]
            runner = run_batch
        return runner(keys, contents, tasks)

    return tbfsearch_task
