"""An append-only file of task results.

After the header line, each record is a marker, the body's length, the body's CRC-32 and the body. The body is the
task's 16-byte key, a line of JSON with the name, type and shape of each array, and then the arrays' bytes.
"""

import json
import logging
import math
import mmap
import os
import struct
import time
import zlib
from array import array
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np

from ..core._errors import InputError
from ..core._files import write_file
from ._digest import describe_type
from ._executor import Result

HEADER = b"tbfsearch journal 1\n"
SYNC_SECONDS = 5.0
_MARKER = b"\xf7TBF"
_FRAME = struct.Struct("<4sQI")
_KEY_SIZE = 16


class Records:
    """Finds the records that were in the file when it was opened, at 16 bytes of memory each. New ones take none."""

    def __init__(self, path: Path) -> None:
        self._path = path
        with self._reporting("opened"):
            if not path.exists() or not path.stat().st_size:
                write_file(path, HEADER)
            self._file = path.open("a+b", buffering=0)
            try:
                self._index()
            except BaseException:
                self._file.close()
                raise
        self._synced = time.monotonic()

    def find(self, key: bytes) -> Result | None:
        if not len(self._prefixes):
            return None
        prefix = np.uint64(int.from_bytes(key[:8], "little"))
        place = int(self._prefixes.searchsorted(prefix))
        while place < len(self._prefixes) and self._prefixes[place] == prefix:
            with self._reporting("read"):
                self._file.seek(int(self._offsets[place]))
                _, length, checksum = _FRAME.unpack(self._file.read(_FRAME.size))
                body = self._file.read(length)
            if body.startswith(key) and zlib.crc32(body) == checksum:
                return _decode(body)
            place += 1
        return None

    def append(self, key: bytes, result: Result) -> None:
        """The record survives a kill as soon as this returns, and a power cut after the next sync."""
        body = key + _encode(result)
        record = _FRAME.pack(_MARKER, len(body), zlib.crc32(body)) + body
        with self._reporting("written"):
            try:
                rest = memoryview(record)
                while rest:
                    rest = rest[self._file.write(rest) :]
            except BaseException:
                with suppress(OSError):
                    self._file.truncate(self._size)
                raise
            self._size += len(record)
            if time.monotonic() - self._synced > SYNC_SECONDS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()

    def clear(self) -> None:
        self._prefixes, self._offsets = np.empty(0, np.uint64), np.empty(0, np.uint64)
        with self._reporting("written"):
            self._size = self._file.truncate(len(HEADER))

    def close(self) -> None:
        if not self._file.closed:
            with self._reporting("written"), self._file:
                os.fsync(self._file.fileno())

    def _index(self) -> None:
        prefixes, offsets = array("Q"), array("Q")
        log = logging.getLogger("tbfsearch")
        with mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            _check_header(self._path, data[: len(HEADER) + 8])
            self._size, total, skipped = len(HEADER), len(data), 0
            for start, end in _whole_records(data):
                prefixes.append(int.from_bytes(data[start + _FRAME.size : start + _FRAME.size + 8], "little"))
                offsets.append(start)
                skipped += start - self._size
                self._size = end
        if skipped:
            log.warning("%s: skipped %d damaged bytes; their tasks run again", self._path, skipped)
        if self._size < total:
            self._file.truncate(self._size)
            log.warning(
                "%s: cut off a torn last record (%d bytes); its task runs again", self._path, total - self._size
            )
        order = np.argsort(prefixes)
        self._prefixes, self._offsets = np.array(prefixes, np.uint64)[order], np.array(offsets, np.uint64)[order]

    @contextmanager
    def _reporting(self, action: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"{self._path}: cannot be {action}: {error.strerror}. "
                "The results so far are kept; mend the cause and run the same command again"
            ) from None


def _check_header(path: Path, start: bytes) -> None:
    title = HEADER.rstrip(b"0123456789\n")
    if not start.startswith(title):
        raise InputError(f"{path}: is not a tbfsearch journal")
    if not start.startswith(HEADER):
        found = start.removeprefix(title).partition(b"\n")[0].decode(errors="replace")
        raise InputError(f"{path}: is a journal of format {found}, which this tbfsearch cannot read; upgrade it")


def _whole_records(data: mmap.mmap) -> Iterator[tuple[int, int]]:
    """The start and end of each record whose checksum holds. After damage, the next marker is tried."""
    end = len(HEADER)
    while 0 <= (start := data.find(_MARKER, end)) <= len(data) - _FRAME.size:
        _, length, checksum = _FRAME.unpack_from(data, start)
        end = start + _FRAME.size + length
        if length > _KEY_SIZE and end <= len(data) and zlib.crc32(data[start + _FRAME.size : end]) == checksum:
            yield start, end
        else:
            end = start + 1


def _encode(result: Result) -> bytes:
    arrays = {name: np.asarray(value) for name, value in result.items()}
    for name, value in arrays.items():
        if value.dtype.hasobject:
            raise TypeError(f"the result {name!r} holds Python objects, which a journal does not store")
    layout = [(name, describe_type(value.dtype), value.shape) for name, value in arrays.items()]
    return b"".join(
        [json.dumps(layout, separators=(",", ":")).encode(), b"\n", *(a.tobytes() for a in arrays.values())]
    )


def _decode(body: bytes) -> Result:
    layout_end = body.index(b"\n", _KEY_SIZE)
    result, offset = {}, layout_end + 1
    for name, description, shape in json.loads(body[_KEY_SIZE:layout_end]):
        dtype = np.lib.format.descr_to_dtype(description)
        result[name] = np.frombuffer(body, dtype, math.prod(shape), offset).reshape(shape).copy()
        offset += result[name].nbytes
    return result
