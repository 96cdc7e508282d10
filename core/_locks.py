"""Locks between processes, also on different nodes of a shared file system.

The operating system's lock ends with its process, but many Lustre and NFS mounts have none, or one that holds within a
node only. So a lease is taken too: a file beside the lock's, which its holder keeps touching, and which a process on
another node takes over once that has stopped.
"""

import errno
import re
import socket
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

import filelock

LEASE_SECONDS = 30.0
_NO_LOCKING = {errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL}


def open_locks(path: Path, on_loss: Callable[[], None] = lambda: None) -> list[filelock.BaseFileLock]:
    """The locks to acquire, in order. `on_loss` is called if the lease passes to another process while we hold it."""
    lease = _lease(path, on_loss)
    with path.open("a+b") as file:
        if _is_locked(file) is None:
            return [lease]
    return [filelock.FileLock(path, thread_local=False), lease]


def takeover_seconds(lock: filelock.BaseFileLock) -> float:
    """How long it may take to get a lock whose holder has died."""
    return 1.2 * LEASE_SECONDS if isinstance(lock, filelock.SoftFileLease) else 0


def is_held(path: Path) -> bool:
    """Whether a live process has the lock. Nothing is written."""
    try:
        with path.open("rb") as file:
            is_locked = _is_locked(file)
        if is_locked:
            return True
        lease = _lease(path)
        owner = lease.owner
        if is_locked is False and owner and _is_this_node(owner.hostname):
            return False  # On this node, a live holder would have the operating system's lock too.
        return time.time() - Path(lease.lock_file).stat().st_mtime < LEASE_SECONDS
    except OSError:
        return False


def _is_this_node(name: str) -> bool:
    """In a container, a lease adds a mark to its host's name."""
    return re.split(r"[^\w.-]", name)[0] == socket.gethostname()


def _lease(path: Path, on_loss: Callable[[], None] = lambda: None) -> filelock.SoftFileLease:
    return filelock.SoftFileLease(
        path.with_name(f"{path.name}.lease"),
        lease_duration=LEASE_SECONDS,
        heartbeat_interval=LEASE_SECONDS / 6,
        on_compromise=lambda loss: on_loss() if loss.reason == "owner-changed" else None,
        thread_local=False,
    )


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
