"""Locks between processes, also on file systems without `flock`, such as many Lustre and NFS mounts.

The operating system's lock ends with its process. Where there is none, a lease stands in: a file beside the lock's,
which its holder keeps touching, and which another process takes over once that has stopped.
"""

import errno
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

import filelock

LEASE_SECONDS = 30.0
_NO_LOCKING = {errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL}


def open_lock(path: Path, on_loss: Callable[[], None] = lambda: None) -> filelock.BaseFileLock:
    """A lock that is not yet acquired. `on_loss` is called if a lease passes to another process while we hold it."""
    with path.open("a+b") as file:
        if _is_locked(file) is not None:
            return filelock.FileLock(path, thread_local=False)
    return filelock.SoftFileLease(
        _lease(path),
        lease_duration=LEASE_SECONDS,
        heartbeat_interval=LEASE_SECONDS / 6,
        on_compromise=lambda loss: on_loss() if loss.reason == "owner-changed" else None,
        thread_local=False,
    )


def takeover_seconds(lock: filelock.BaseFileLock) -> float:
    """How long it may take to get a lock whose holder has died."""
    return 1.2 * LEASE_SECONDS if isinstance(lock, filelock.SoftFileLease) else 0


def is_held(path: Path) -> bool:
    """Whether a live process has the lock. Nothing is written."""
    try:
        with path.open("rb") as file:
            return _is_locked(file) or time.time() - _lease(path).stat().st_mtime < LEASE_SECONDS
    except OSError:
        return False


def _lease(path: Path) -> Path:
    return path.with_name(f"{path.name}.lease")


def _is_locked(file: BinaryIO) -> bool | None:
    """None if the file system cannot say."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            msvcrt.locking(file.fileno(), msvcrt.LK_UNLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return True
    except OSError as error:
        if error.errno in _NO_LOCKING:
            return None
        raise
    return False
