"""How a task travels, and what a Ray worker does with it."""

import pickle
import socket
import time
import traceback
from collections.abc import Iterator
from typing import Any

from ...core._errors import InputError
from .._waits import Waits, counting_compilation

KEPT_ITEMS = 16  # The object store and each worker keep the shared items that were used last.
_IMPORTS = "a new worker to import what the task uses"
_items: dict[bytes, Any] = {}

Item = tuple[bytes, bytes | None]  # its key, and its pickle unless that is in the object store


def dumps(item: object) -> bytes:
    """Functions of the user's script go by value. Arrays arrive as copies, writable if they were writable here."""
    from numba import cloudpickle  # Ray has a copy too, but importing Ray takes a second and changes `os.environ`.

    try:
        return bytes(cloudpickle.dumps(item, protocol=5))
    except (pickle.PicklingError, TypeError) as error:
        name = getattr(item, "__qualname__", type(item).__name__)
        raise InputError(f"{name}: cannot be sent to Ray's workers: {error}") from None


def run_task(task: bytes, items: bytes, *stored: Any) -> bytes:
    """Run `function(*shared, task)`. `items` is a pickled list of `Item`: the function, then `shared`.

    The answer is a pickled pair, as Ray passes on bytes the fastest: the pickle of the result or exception, and the
    task's waits. Those are timed from the task's end, as nodes' clocks differ.
    """
    waits = Waits()
    if not _items:
        waits.begin(_IMPORTS)
    with counting_compilation(waits):
        outcome = _outcome(task, pickle.loads(items), iter(stored), waits)
    now = time.monotonic()
    spans = [(start - now, end - now) for start, end in waits.spans]
    return pickle.dumps((outcome, spans))


def _outcome(task: bytes, items: list[Item], stored: Iterator[Any], waits: Waits) -> bytes:
    try:
        function, *shared = [_unpack(key, content or next(stored)) for key, content in items]
        waits.end(_IMPORTS)
        return dumps(function(*shared, _load(task)))
    except (Exception, SystemExit) as error:
        trace = traceback.format_exc()
        if not isinstance(error, InputError):
            error.add_note(f"On the Ray worker on {socket.gethostname()}:\n{trace}")
        try:
            pickle.loads(content := dumps(error))
        except Exception:
            return dumps(RuntimeError(trace))
        return content


def _unpack(key: bytes, content: Any) -> Any:
    item = _items[key] = _items.pop(key) if key in _items else _load(content)
    if len(_items) > KEPT_ITEMS:
        del _items[next(iter(_items))]
    return item


def _load(content: Any) -> Any:
    try:
        return pickle.loads(content)
    except ImportError as error:
        raise InputError(
            f"the Ray worker on {socket.gethostname()} cannot import what the job uses: {error}; "
            "install it on every node, or define your function in the script that you run"
        ) from None
