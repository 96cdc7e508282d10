"""A run folder: one problem, described in `run.json`, and one live process at a time."""

import json
import logging
import platform
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, Timeout

from .. import __version__
from ..core._errors import InputError
from ..core._files import StrPath, write_file
from ..core._locks import is_held, open_locks, takeover_seconds

FORMAT = 1
RUN_FILE, LOCK_FILE = "run.json", ".lock"
_ABSENT = object()
_LOG = logging.getLogger("tbfsearch")


@contextmanager
def claim_folder(
    path: StrPath, kind: str, identity: dict[str, Any], about: dict[str, Any] | None = None
) -> Iterator[Path]:
    """Start a run in a new or empty folder, or resume the one of the same `kind` and `identity` that is there.

    `identity` is what may not change between resumptions; `about` is only recorded. Both must fit in JSON.
    """
    folder = Path(path)
    with ExitStack() as locks:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            _check_is_ours(folder)
            for lock in open_locks(folder / LOCK_FILE, on_loss=lambda: _give_way(folder)):
                _acquire(lock, folder)
                locks.callback(lock.release)
        except Timeout:
            advice = "stop that one, or use another folder"
            raise InputError(f"{folder}: another live process is using it; {advice}") from None
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise InputError(f"{folder}: cannot be used as a run folder: {cause}") from None
        if (folder / RUN_FILE).exists():
            _check_same(folder, kind, json.loads(_to_json(identity)))
        else:
            created = datetime.now(UTC).isoformat(timespec="seconds")
            run = {"format": FORMAT, "kind": kind, "identity": identity, "versions": _versions(), "created": created}
            write_file(folder / RUN_FILE, _to_json({**run, **(about or {}), **run}) + "\n")
        yield folder


def _acquire(lock: BaseFileLock, folder: Path) -> None:
    try:
        lock.acquire(timeout=1, poll_interval=0.005)  # Long enough to slip between the probes of `is_live`.
    except Timeout:
        if not (seconds := takeover_seconds(lock)):
            raise
        _LOG.warning("%s: waiting up to %.0f s to see whether the process that last used it is alive", folder, seconds)
        lock.acquire(timeout=seconds)


def _give_way(folder: Path) -> None:
    """Two writers would damage the journal, so the one that was taken for dead stops, as by Ctrl-C."""
    _LOG.warning("%s: another process took it over while this one was suspended", folder)
    ignores_ctrl_c = signal.getsignal(signal.SIGINT) is signal.SIG_IGN  # as a script's background job does
    signal.raise_signal(signal.SIGTERM if ignores_ctrl_c else signal.SIGINT)


def read_run(path: StrPath) -> dict[str, Any]:
    """The content of a run folder's `run.json`."""
    file = Path(path) / RUN_FILE
    try:
        run = json.loads(file.read_bytes())
    except (FileNotFoundError, NotADirectoryError):
        cause = f"it has no {RUN_FILE}" if Path(path).is_dir() else "there is no such folder"
        raise InputError(f"{path}: is not a run folder: {cause}") from None
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{file}: is not valid JSON: {error}") from None
    if isinstance(run, dict) and isinstance(run.get("format"), int) and run["format"] > FORMAT:
        raise InputError(f"{file}: has format {run['format']}, but this tbfsearch reads format {FORMAT}; upgrade it")
    types = {"format": int, "kind": str, "identity": dict, "versions": dict}
    for key, expected in types.items():
        if not isinstance(run, dict) or not isinstance(run.get(key), expected):
            raise InputError(f"{file}: does not describe a tbfsearch run: {key!r} is missing or of the wrong type")
    return dict(run)


def is_live(path: StrPath) -> bool:
    """Whether a process has claimed the folder. Nothing is written."""
    return is_held(Path(path) / LOCK_FILE)


def _check_is_ours(folder: Path) -> None:
    leftovers = (LOCK_FILE, f"{LOCK_FILE}.lease*", ".*.part")
    names = sorted(entry.name for entry in folder.iterdir() if not any(map(entry.match, leftovers)))
    if RUN_FILE in names:
        read_run(folder)
    elif names:
        raise InputError(f"{folder}: holds {names[0]!r} but is not a run folder; use a new or empty folder")


def _check_same(folder: Path, kind: str, identity: dict[str, Any]) -> None:
    run = read_run(folder)
    if run["kind"] != kind:
        raise InputError(f"{folder}: holds another kind of run, {run['kind']!r}, not {kind!r}; use another folder")
    if differences := "; ".join(_differences("", run["identity"], identity)):
        raise InputError(f"{folder}: holds a different {kind} run: {differences}. Use another folder")
    if (started_by := run["versions"].get("tbfsearch")) != __version__:
        _LOG.warning("%s: was started by tbfsearch %s and is resumed by %s", folder, started_by, __version__)


def _differences(key: str, there: object, here: object) -> Iterator[str]:
    if isinstance(there, dict) and isinstance(here, dict):
        for name in {**there, **here}:
            inner = f"{key}.{name}" if key else name
            yield from _differences(inner, there.get(name, _ABSENT), here.get(name, _ABSENT))
    elif there != here:
        old, new = ("not set" if value is _ABSENT else json.dumps(value, ensure_ascii=False) for value in (there, here))
        yield f"{key} is {old} there and {new} here"


def _to_json(value: object) -> str:
    return json.dumps(value, indent=1, default=lambda item: item.tolist() if hasattr(item, "tolist") else str(item))


def _versions() -> dict[str, str]:
    versions = {"tbfsearch": __version__, "python": platform.python_version()}
    for package in ("numpy", "numba", "llvmlite", "scipy", "optuna", "ray"):
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            continue
    return versions
