"""Messages between the driver and its relay, over a socket pair that only those two hold."""

import pickle
import socket
from collections.abc import Iterator
from contextlib import suppress
from queue import SimpleQueue
from threading import Thread
from typing import Any

Message = tuple[Any, ...]


class Channel:
    """`send` never blocks and never writes half a message, whichever thread, finaliser or Ctrl-C comes between."""

    def __init__(self, end: socket.socket) -> None:
        self._end = end
        self._end.setblocking(True)
        self._outbox: SimpleQueue[Message | None] = SimpleQueue()
        Thread(target=self._write, name="tbf-send", daemon=True).start()

    def send(self, *message: Any) -> None:
        self._outbox.put(message)

    def __iter__(self) -> Iterator[Message]:
        """The other side's messages, until either side closes or dies."""
        with suppress(EOFError, OSError, pickle.UnpicklingError), self._end.makefile("rb") as stream:
            while True:
                yield pickle.load(stream)

    def close(self) -> None:
        with suppress(OSError):
            self._end.shutdown(socket.SHUT_RDWR)
        self._outbox.put(None)

    def _write(self) -> None:
        with suppress(OSError), self._end, self._end.makefile("wb") as stream:
            for message in iter(self._outbox.get, None):
                pickle.dump(message, stream, protocol=5)
                stream.flush()
