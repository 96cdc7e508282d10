"""What a Ray worker does with a batch of tasks."""

import pickle
import socket
import time
import traceback
from collections.abc import Sequence
from typing import Any

from ...core._errors import InputError
from ._parcels import Recent, dumps

_items: Recent[Any] = Recent()


def run_batch(
    keys: Sequence[bytes], contents: Sequence[Any], tasks: Sequence[bytes]
) -> tuple[list[bytes], float] | None:
    """The outcome of each task, and the seconds that a task took. None if an item was left out and is not here."""
    if any(content is None and key not in _items for key, content in zip(keys, contents, strict=True)):
        return None
    start = time.perf_counter()
    outcomes = [_run(keys, contents, task) for task in tasks]
    return outcomes, (time.perf_counter() - start) / len(tasks)


def _run(keys: Sequence[bytes], contents: Sequence[Any], task: bytes) -> bytes:
    """The pickled result, or exception, of `function(*shared, task)`. `contents` holds the function, then `shared`."""
    try:
        for key, content in zip(keys, contents, strict=True):
            if key not in _items:
                _items.add(key, _load(content), len(content))
        function, *shared = (_items[key] for key in keys)
        _items.trim(len(keys))
        return dumps(function(*shared, _load(task)))
    except (Exception, SystemExit) as error:
        return _dump_error(error)


def _load(content: Any) -> Any:
    try:
        return pickle.loads(content)
    except ImportError as error:
        raise InputError(
            f"the Ray worker on {socket.gethostname()} cannot import what the job uses: {error}; "
            "install it on every node, or define your function in the script that you run"
        ) from None


def _dump_error(error: BaseException) -> bytes:
    trace = "".join(traceback.format_exception(error))
    if not isinstance(error, InputError):
        error.add_note(f"On the Ray worker on {socket.gethostname()}:\n{trace}")
    try:
        pickle.loads(content := dumps(error))
    except Exception:
        return dumps(RuntimeError(trace))
    return content
