"""Numba compilation with a disk cache that is safe to share.

Numba's own cache sits beside the source, misses edits to callees in other files, and can be corrupted by processes
that write at once. Ours is in the user's cache folder, is keyed by the source of every file that a kernel can call
into, and is locked while a kernel compiles or loads: each kernel compiles once a machine.

Numba has no public way to lock its cache, to share LLVM with it, or to turn reference counts off. So this module uses
its compiler's lock, a kernel's `compile` and `targetctx`, and the options `_nrt` and `no_*_wrapper`. For these,
`pyproject.toml` bounds its version.
"""

import functools
import hashlib
import inspect
import logging
import os
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from filelock import BaseFileLock
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic, is_jitted

from ._locks import open_locks

_Function = TypeVar("_Function", bound=Callable[..., Any])
CACHE_VARIABLE = "TBFSEARCH_CACHE"
LOCK_SECONDS = 120.0  # to wait for another process to compile a module's kernels, before doing it ourselves
COMPILER_LOCK = global_compiler_lock  # LLVM serves one thread at a time
_UNLOCKABLE: set[Path] = set()
_Intrinsic = type(intrinsic(lambda _: None))


@functools.cache
def cache_folder() -> Path | None:
    """Where compiled kernels are kept. Without a writable place, every process compiles its own."""
    folder = Path(os.environ.get(CACHE_VARIABLE) or platformdirs.user_cache_dir("tbfsearch"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


@functools.cache
def _source_stamp(module_name: str) -> str:
    """A hash of a module's source, its constants, and every module whose kernels or intrinsics it has imported."""
    module = sys.modules[module_name]
    compiled = [value for value in vars(module).values() if is_jitted(value) or isinstance(value, _Intrinsic)]
    if any(isinstance(value, _Intrinsic) and value.__module__ == module_name for value in compiled):
        compiled += filter(inspect.isfunction, vars(module).values())  # they may emit an intrinsic's code
    callees = {getattr(value, "__module__", "") for value in compiled} - {module_name}
    stamps = [_source_stamp(name) for name in sorted(callees) if name.startswith("tbfsearch.")]
    stamps += [f"{name}={value}" for name, value in vars(module).items() if name.isupper() and isinstance(value, int)]
    source = Path(str(module.__file__)).read_bytes()
    return hashlib.sha256(source + " ".join([numba.__version__, *stamps]).encode()).hexdigest()[:16]


def jit(function: _Function) -> _Function:
    """Compile a function on first use. It runs without the GIL and does not check for division by zero."""
    kernel = numba.njit(function, nogil=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=True)
    root = cache_folder()
    if root is not None and not numba.config.DISABLE_JIT:
        kernel.compile = _CachedCompiler(kernel, root / _source_stamp(function.__module__))
    return cast(_Function, kernel)


class _CachedCompiler:
    """Stands in for a kernel's `compile`. No fault of the cache is more than a delay."""

    def __init__(self, kernel: Any, folder: Path) -> None:
        self._kernel, self._folder, self._compile = kernel, folder, kernel.compile

    def __call__(self, signature: object) -> object:
        with COMPILER_LOCK:
            # Before its first kernel Numba imports for half a second, for which no other process should have to wait.
            self._kernel.targetctx.refresh()
            return self._compile_with_cache(signature)

    def _compile_with_cache(self, signature: object) -> object:
        with _locked(self._folder) as is_locked:
            if is_locked and self._cache_in(self._folder):
                with suppress(_DamagedCache):
                    return self._load_or_compile(signature)
                _remove(Path(self._kernel.stats.cache_path).glob(f"*.{self._kernel.__qualname__}-*"))
                with suppress(_DamagedCache):
                    return self._load_or_compile(signature)
            if self._kernel.stats.cache_path is None:
                return self._compile(signature)
            # Numba cannot turn a kernel's cache off again, so it gets one that is thrown away.
            with tempfile.TemporaryDirectory() as private:
                self._cache_in(Path(private))
                return self._load_or_compile(signature)

    def _cache_in(self, folder: Path) -> bool:
        config = numba.config
        users_settings = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
        # Without the second setting, Numba falls back on its own cache where ours cannot be written.
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(folder), "UserProvidedCacheLocator"
        try:
            self._kernel.enable_caching()
        except (OSError, RuntimeError):
            _warn_once(folder.parent, "cannot be written")
            return False
        finally:
            config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = users_settings
        return True

    def _load_or_compile(self, signature: object) -> object:
        """Numba loads, counts a miss, compiles, adds a signature and saves: the counts tell which step failed."""
        kernel = self._kernel
        misses, compiled = kernel.stats.cache_misses.total(), len(kernel.signatures)
        try:
            return self._compile(signature)
        except Exception as error:
            if kernel.stats.cache_misses.total() == misses:
                raise _DamagedCache from error
            if not isinstance(error, OSError) or len(kernel.signatures) == compiled:
                raise
            _warn_once(self._folder.parent, f"cannot be written ({error.strerror})")
            return self._compile(signature)


class _DamagedCache(Exception):
    """A kernel's files are there, but do not load."""


@contextmanager
def _locked(folder: Path) -> Iterator[bool]:
    """Holds a module's lock, if that can be had. A caller's is taken before its callee's, so none can deadlock."""
    with ExitStack() as stack:
        if folder not in _UNLOCKABLE:
            try:
                for lock in _cache_locks(folder):
                    lock.acquire(timeout=LOCK_SECONDS)
                    stack.callback(_release, lock)
            except OSError:  # which a timeout is, too
                _UNLOCKABLE.add(folder)
                _warn_once(folder.parent, "cannot be locked")
        yield folder not in _UNLOCKABLE


def _release(lock: BaseFileLock) -> None:
    with suppress(OSError):
        lock.release()


@functools.cache
def _cache_locks(folder: Path) -> list[BaseFileLock]:
    folder.mkdir(exist_ok=True)
    return open_locks(folder / "lock")


def _remove(files: Iterable[Path]) -> None:
    with suppress(OSError):
        for file in files:
            file.unlink()


@functools.cache
def _warn_once(root: Path, cause: str) -> None:
    logging.getLogger("tbfsearch").warning(
        "%s: the kernel cache %s, so kernels are compiled anew; %s names another folder", root, cause, CACHE_VARIABLE
    )


def inline(function: _Function) -> _Function:
    """A small helper that is compiled into the kernels that call it."""
    return cast(_Function, numba.njit(function, nogil=True, error_model="numpy", inline="always"))


def subroutine(function: _Function) -> _Function:
    """A step of a kernel that takes records of arrays. It cannot allocate or return an array, or be called from Python.

    LLVM inlines it, which compiles sooner than `inline` does, and it counts no references to its arrays.
    """
    options = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    return cast(_Function, numba.njit(function, nogil=True, error_model="numpy", **options))
