"""A Ray cluster on loopback, with a home, a token and ports of its own, so that several can run side by side.

As a program, it runs a command on two nodes and kills one of them midway. The cluster's address is in `RAY_ADDRESS`:

    python tests/ray_cluster.py --kill-after 60 tbf search demo --ray auto --out demo-run
"""

import argparse
import ctypes
import importlib.util
import os
import secrets
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest import mock

from tbfsearch.executors.cluster._process import end_session
from tbfsearch.executors.cluster._settings import make_home, private_environment

STORE_BYTES = 200 << 20

# `ray start --address` will not run under the setting that keeps Ray on loopback, so this starts the node it would.
# Ray has no public way to do that.
NODE = """
import signal, sys
from ray._private.node import Node
from ray._private.parameter import RayParams

address, store, ready = sys.argv[1:]
node = Node(RayParams(gcs_address=address, num_cpus=1, object_store_memory=int(store), include_log_monitor=False))
open(ready, "w").close()
signal.pause()
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def _die_with_parent():
    pr_set_pdeathsig = 1
    ctypes.CDLL(None).prctl(pr_set_pdeathsig, signal.SIGKILL)


class Cluster:
    """Each node has one core and is a session of its own, which `kill` ends at a stroke. `nodes[0]` is the head."""

    def __init__(self, home):
        self.home, self.nodes = home, []
        self.address = f"127.0.0.1:{free_port()}"
        self.dashboard = f"http://127.0.0.1:{free_port()}"
        paths = [str(Path(__file__).parent), *filter(None, [os.environ.get("PYTHONPATH")])]
        self.environment = {**private_environment(home), "PYTHONPATH": os.pathsep.join(paths)}

    def start_head(self, dashboard=False, cores=1):
        options = {
            "port": self.address.rpartition(":")[2],
            "num-cpus": cores,
            "object-store-memory": STORE_BYTES,
            "temp-dir": self.home,
            "include-dashboard": dashboard,
            "dashboard-port": self.dashboard.rpartition(":")[2],
            "dashboard-agent-listen-port": free_port(),
            "min-worker-port": 0,
            "max-worker-port": 0,
        }
        if importlib.util.find_spec("grpc"):  # then Ray starts a client server, by default on a fixed port
            options["ray-client-server-port"] = free_port()
        words = ["-m", "ray.scripts.scripts", "start", "--head", "--block"]
        return self._start([*words, *(f"--{k}={v}" for k, v in options.items())], self.home / "ray_current_cluster")

    def add_node(self, **variables):
        ready = self.home / f"ready-{len(self.nodes)}"
        return self._start(["-c", NODE, self.address, str(STORE_BYTES), str(ready)], ready, **variables)

    def kill(self, node):
        if node.returncode is None:
            end_session(node.pid)
            node.wait()

    def _start(self, words, ready, **variables):
        log = self.home / f"node-{len(self.nodes)}.log"
        with log.open("w") as output:
            node = subprocess.Popen(
                [sys.executable, "-P", *words],
                env={**self.environment, **variables},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                start_new_session=True,
                preexec_fn=_die_with_parent if sys.platform == "linux" else None,
            )
        self.nodes.append(node)
        while not ready.exists():
            assert node.poll() is None, log.read_text()
            time.sleep(0.05)
        return node


@contextmanager
def loopback_cluster(nodes=2, dashboard=False, head_cores=1):
    """Inside the block, this process and its children hold the token for `ray=cluster.address`."""
    with mock.patch.dict(os.environ, RAY_AUTH_MODE="token", RAY_AUTH_TOKEN=secrets.token_hex(32)):
        cluster = Cluster(make_home())
        try:
            cluster.start_head(dashboard, head_cores)
            for _ in range(nodes - 1):
                cluster.add_node()
            yield cluster
        finally:
            for node in cluster.nodes:
                cluster.kill(node)
            shutil.rmtree(cluster.home)


def main():
    parser = argparse.ArgumentParser(description="Run a command beside a loopback cluster of two one-core nodes.")
    parser.add_argument("--kill-after", type=float, metavar="SECONDS", help="when to kill the second node")
    parser.add_argument("command", nargs=argparse.REMAINDER)
    args = parser.parse_args()
    if not args.command:
        parser.error("give a command")
    with (
        loopback_cluster() as cluster,
        subprocess.Popen(args.command, env={**os.environ, "RAY_ADDRESS": cluster.address}) as command,
    ):
        with suppress(subprocess.TimeoutExpired):
            return command.wait(args.kill_after)
        cluster.kill(cluster.nodes[1])
        print(f"killed the second node after {args.kill_after:g} s", file=sys.stderr)
        return command.wait()


if __name__ == "__main__":
    sys.exit(main())
