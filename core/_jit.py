"""Numba compilation with a disk cache that is safe to share.

Numba's own cache sits beside the source, misses edits to callees in other files, and can be corrupted by processes
that write at once. Ours is in the user's cache folder, is keyed by the source of every file that a kernel can call
into, and is locked while a kernel compiles or loads: each kernel compiles once a machine.
"""

import functools
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from filelock import FileLock
from numba.core.compiler_lock import global_compiler_lock

_Function = TypeVar("_Function", bound=Callable[..., Any])
CACHE_VARIABLE = "TBFSEARCH_CACHE"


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
    compiled = [value for value in vars(module).values() if type(value).__module__.startswith("numba.core")]
    callees = {getattr(value, "__module__", "") for value in compiled} - {module_name}
    stamps = [_source_stamp(name) for name in sorted(callees) if name.startswith("tbfsearch.")]
    stamps += [f"{name}={value}" for name, value in vars(module).items() if name.isupper() and isinstance(value, int)]
    source = Path(str(module.__file__)).read_bytes()
    return hashlib.sha256(source + " ".join([numba.__version__, *stamps]).encode()).hexdigest()[:16]


def jit(function: _Function) -> _Function:
    """Compile a function on first use. It runs without the GIL and does not check for division by zero."""
    kernel = numba.njit(function, nogil=True, error_model="numpy")
    root = cache_folder()
    if root is None or numba.config.DISABLE_JIT:
        return cast(_Function, kernel)
    folder = root / _source_stamp(function.__module__)
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        kernel.enable_caching()
    finally:
        numba.config.CACHE_DIR = users_folder
    compile_unlocked = kernel.compile

    def compile_locked(signature: object) -> object:
        with global_compiler_lock, _cache_lock(folder):
            return compile_unlocked(signature)

    kernel.compile = compile_locked
    return cast(_Function, kernel)


@functools.cache
def _cache_lock(folder: Path) -> FileLock:
    """One a module. A caller's is taken before its callee's, and imports have no cycles, so none can deadlock."""
    return FileLock(folder / "lock")


def inline(function: _Function) -> _Function:
    """A small helper that is compiled into the kernels that call it."""
    return cast(_Function, numba.njit(function, nogil=True, error_model="numpy", inline="always"))
