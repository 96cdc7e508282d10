"""No state of the kernel cache stops a kernel from running."""

import errno
import os

import pytest
from filelock import FileLock
from numba.core.errors import TypingError

from tbfsearch.core import _jit


def double(x):
    return 2 * x


def untypable(x):
    return x.no_such_member


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(_jit, "cache_folder", lambda: tmp_path)
    return tmp_path


def is_loaded():
    """Runs the kernel as a new process would, and says whether it came from the cache."""
    kernel = _jit.jit(double)
    assert kernel(21) == 42
    return bool(kernel.stats.cache_hits)


def failing(number):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("length", [0, 40])
def test_damaged_files_are_compiled_again_and_mended(cache, pattern, length):
    assert not is_loaded()
    (file,) = cache.rglob(pattern)
    os.truncate(file, length)
    assert [is_loaded(), is_loaded()] == [False, True]


def test_damaged_files_that_cannot_be_removed(cache, monkeypatch):
    is_loaded()
    os.truncate(next(cache.rglob("*.nbi")), 0)
    monkeypatch.setattr("pathlib.Path.unlink", failing(errno.EPERM))
    assert not is_loaded()


@pytest.mark.parametrize("step", ["os.replace", "os.makedirs", "pathlib.Path.mkdir"])
def test_a_full_disk(cache, monkeypatch, caplog, step):
    monkeypatch.setattr(step, failing(errno.ENOSPC))
    assert [is_loaded(), is_loaded()] == [False, False]
    assert caplog.text.count("TBFSEARCH_CACHE") == 1


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
def test_the_cache_works_without_flock(monkeypatch, number):
    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", failing(number))
    assert [is_loaded(), is_loaded()] == [False, True]


def test_a_lock_that_is_never_released_is_not_waited_for(cache, monkeypatch, caplog):
    kernel = _jit.jit(double)
    assert kernel(1) == 2
    monkeypatch.setattr(_jit, "LOCK_SECONDS", 0.05)
    stored = set(cache.rglob("*"))
    with FileLock(next(cache.rglob("lock"))):
        assert kernel(1.5) == 3
        assert not is_loaded()
    assert set(cache.rglob("*")) == stored
    assert "cannot be locked" in caplog.text


def test_an_error_in_a_kernel_is_not_blamed_on_the_cache():
    with pytest.raises(TypingError, match="no_such_member"):
        _jit.jit(untypable)(1)
