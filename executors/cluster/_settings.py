"""What `--ray` names, and the environment that Ray needs for it."""

import ipaddress
import os
import site
import socket
import sys
import tempfile
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from ...core._errors import InputError, suggest

LOCAL, AUTO = "local", "auto"
RETRIES = 5
_ALWAYS = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    "RAY_LOG_TO_DRIVER": "0",
    "RAY_task_oom_retries": str(RETRIES),  # The memory monitor's kills do not count towards `max_retries`.
}
# Inside a submitted job, the caller's runtime environment includes the job's. Ray would take that for a conflict.
_JOINING = {"RAY_OVERRIDE_JOB_RUNTIME_ENV": "1"}
# A task on a host that has gone silent runs again only once a ping on its connection has gone unanswered, and by
# default that takes over five minutes. A worker hangs up on pings less than 60 s apart, which would end any long task.
_KEEPALIVE = {"RAY_grpc_client_keepalive_time_ms": "62000", "RAY_grpc_client_keepalive_timeout_ms": "20000"}
# Despite its name, this holds on Linux too: Ray takes 127.0.0.1 for the node's address, and listens only there.
_LOOPBACK = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
# Less work for a private Ray's own processes, which share the cores with the tasks.
_LEAN = {
    "RAY_enable_metrics_collection": "0",
    "RAY_event_stats": "0",
    "RAY_task_events_report_interval_ms": "0",
    "RAY_worker_niceness": "0",
    "REPORTER_UPDATE_INTERVAL_MS": "3600000",
}
# A single node without a dashboard need not wait for one, tell other nodes of its load, or scan log files.
SINGLE_NODE = {
    "RAY_DASHBOARD_STARTUP_TIMEOUT_S": "0",
    "RAY_raylet_report_resources_period_milliseconds": "1000",
    "RAY_gcs_pull_resource_loads_period_milliseconds": "60000",
    "RAY_LOG_TO_STDERR": "1",
}
_LONGEST_TEMP = 20  # Ray's sockets lie 84 bytes deeper, and a socket's path may have 104.
_OF_ANOTHER_CLUSTER = ("RAY_ADDRESS", "RAY_REDIS_ADDRESS", "RAY_JOB_CONFIG_JSON_ENV_VAR", "RAY_GCS_SERVER_PORT")


def resolve_address(name: object) -> str:
    """`local`, `auto` (left for Ray to find), or a HOST:PORT at which something listens."""
    if sys.platform == "win32":
        raise InputError(f"ray: {name!r} needs Linux or macOS; leave it out to use threads")
    if name == AUTO:
        context = _callers_context()
        name = (context and context.gcs_address) or os.environ.get("RAY_ADDRESS") or AUTO
    if name in (LOCAL, AUTO):
        return str(name)
    host, port = _split(name)
    try:
        socket.create_connection((host, port), timeout=5).close()
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"ray: no cluster answers at {name}: {cause}; is `ray start --head` running there?") from None
    return str(name)


def callers_runtime_env(name: str) -> dict[str, Any]:
    """For `auto`, that of the Ray which the caller's program has initialised. Its files are on the cluster already."""
    context = _callers_context() if name == AUTO else None
    return dict(context.runtime_env) if context else {}


def _callers_context() -> Any:
    ray = sys.modules.get("ray")
    return ray.get_runtime_context() if ray and ray.is_initialized() else None


def _split(address: object) -> tuple[str, int]:
    if "://" in str(address):
        raise InputError(f"ray: {address!r} is a URL; give the head's HOST:PORT, and run on a node of the cluster")
    try:
        parts = urlsplit(f"//{address}")
        if parts.hostname and parts.port and parts.netloc == address:
            return parts.hostname, parts.port
    except ValueError:
        pass
    raise InputError(f"ray: {address!r} is not a cluster; {suggest(address, [LOCAL, AUTO, 'HOST:PORT'])}")


def joining_environment(address: str) -> dict[str, str]:
    """For a driver of the user's cluster. Left alone, Ray swaps a loopback address for the machine's outside one."""
    host = "" if address == AUTO else _split(address)[0]
    try:
        loopback = ipaddress.ip_address(host).is_loopback
    except ValueError:
        loopback = host == "localhost"
    return {**_KEEPALIVE, **os.environ, **_ALWAYS, **_JOINING, **(_LOOPBACK if loopback else {})}


def private_environment(home: Path) -> dict[str, str]:
    """For a Ray that stays on loopback and keeps out of the user's home. `home` is from `make_home`."""
    from ...core._jit import CACHE_VARIABLE, cache_folder

    return {
        **{name: value for name, value in os.environ.items() if name not in _OF_ANOTHER_CLUSTER},
        **_ALWAYS,
        **_LOOPBACK,
        "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9/",
        **_LEAN,
        "HOME": str(home),
        "RAY_TMPDIR": str(home),
        "PYTHONUSERBASE": site.getuserbase(),
        CACHE_VARIABLE: str((cache_folder() or home).absolute()),
    }


def make_home() -> Path:
    """A folder for a private Ray. Without the file in it, Ray asks the cloud metadata addresses for the provider."""
    try:
        temp = tempfile.gettempdir()
        home = Path(tempfile.mkdtemp(prefix="tbf-", dir=temp if len(os.fsencode(temp)) <= _LONGEST_TEMP else "/tmp"))
        (home / "ray_bootstrap_config.yaml").write_text("{}\n")
    except OSError as error:
        raise InputError(f"ray {LOCAL}: cannot make its temporary folder: {error}") from None
    return home
