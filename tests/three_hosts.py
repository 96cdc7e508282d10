"""What a host costs that goes silent, as in a power cut, during `tbf fer` and during `tbf search`.

    python tests/three_hosts.py [fer] [search]

The hosts are network namespaces with no route out: a head without cores, and two nodes of one core. Once both work, the
third host's link goes down. The run must then stand still for less than two minutes, name the host, and end with the
result that threads give. This takes some minutes, mostly idle, and needs Linux with `unshare` and `ip`.
"""

import argparse
import itertools
import json
import os
import secrets
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from tbfsearch.executors.cluster._settings import make_home, private_environment

LIMIT_SECONDS = 120
HEAD = "10.77.0.1:6379"
COMMANDS = {
    "fer": "fer tanner155 layered-bp --alpha 0.04 --frames 6000000 --errors 1000000",
    "search": "search --code tanner155 --rule serial --alpha 0.05 --stages 2 --evaluations 12000",
}
# The program runs in namespaces of its own, so its processes, links and mounts end with it.
ISOLATED = "unshare --user --map-root-user --net --mount --pid --fork --kill-child --mount-proc"
START_HEAD = """-m ray.scripts.scripts start --head --node-ip-address 10.77.0.1 --num-cpus 0 --num-gpus 0
    --resources {"TPU":0} --include-dashboard false --object-store-memory 200000000 --temp-dir"""
# Ray refuses `ray start --address` under the settings of `private_environment`.
NODE = """
import signal, sys
from ray._private.node import Node
from ray._private.parameter import RayParams

head, address, folder = sys.argv[1:]
resources = dict(num_cpus=1, num_gpus=0, resources={"TPU": 0}, object_store_memory=200 << 20)
node = Node(RayParams(gcs_address=head, node_ip_address=address, temp_dir=folder, **resources))
print("joined", flush=True)
signal.pause()
"""


def run(line):
    subprocess.run(line.split(), check=True)


class Host:
    def __init__(self, number, home):
        self.name, self.address, self.home = f"host{number}", f"10.77.0.{number}", home
        self.environment = private_environment(home)
        run(f"ip netns add {self.name}")
        run(f"ip link add {self.name} type veth peer name eth netns {self.name}")
        run(f"ip link set {self.name} master switch up")
        run(f"ip -n {self.name} address add {self.address}/24 dev eth")
        run(f"ip -n {self.name} link set eth up")
        run(f"ip -n {self.name} link set lo up")

    def python(self, *words, **streams):
        named = ["unshare", "--uts", "sh", "-c", f'hostname {self.name} && exec "$@"', "-"]
        command = ["ip", "netns", "exec", self.name, *named, sys.executable, "-P", *words]
        return subprocess.Popen(command, env=self.environment, text=True, **streams)

    def join(self):
        self.node = self.python("-c", NODE, HEAD, self.address, self.home, stdout=subprocess.PIPE)
        assert self.node.stdout.readline() == "joined\n"

    def is_working(self):
        """Ray names a worker's process after its task."""
        with suppress(psutil.Error):
            return any(
                "tbfsearch_task" in "".join(each.cmdline()) for each in psutil.Process(self.node.pid).children(True)
            )
        return False

    def cut_off(self):
        run(f"ip link set {self.name} down")


def start_cluster(folder):
    run("mount -t tmpfs tmpfs /run")  # where `ip` keeps the names of namespaces
    run("mount -t sysfs sysfs /sys")
    run("ip link add switch up type bridge")
    os.environ.update(RAY_AUTH_MODE="token", RAY_AUTH_TOKEN=secrets.token_hex(32))
    tempfile.tempdir = "/run"
    head, *nodes = hosts = [Host(number, make_home()) for number in (1, 2, 3)]
    names = ["127.0.0.1 localhost", *(f"{host.address} {host.name}" for host in hosts)]
    (folder / "hosts").write_text("\n".join(names) + "\n")
    run(f"mount --bind {folder / 'hosts'} /etc/hosts")
    assert head.python(*START_HEAD.split(), head.home, stdout=subprocess.DEVNULL).wait() == 0
    for node in nodes:
        node.join()
    return hosts


def results(printed):
    """What does not depend on the clock or the folder."""
    return {key: value for key, value in json.loads(printed).items() if key not in ("seconds", "decoder")}


def longest_standstill(command, journal, doomed):
    """Cut the host off in a task, once results flow, and time the longest pause in the journal from then on."""

    def pauses():
        stamp, changed = None, time.monotonic()
        while command.poll() is None:
            time.sleep(0.05)
            if journal.exists() and stamp != (stamp := journal.stat().st_mtime_ns):
                yield time.monotonic() - changed
                changed = time.monotonic()
            assert time.monotonic() - changed < LIMIT_SECONDS, f"the run has stood still for {LIMIT_SECONDS} s"

    while_it_works = (pause for pause in pauses() if doomed.is_working())
    assert len(list(itertools.islice(while_it_works, 12))) == 12, "the run ended before the cut"
    doomed.cut_off()
    return max(pauses())


def check(name, folder):
    head, _, doomed = start_cluster(folder)
    words = ["-m", "tbfsearch", *COMMANDS[name].split(), "--json", "--out"]
    on_threads = head.python(*words, folder / "threads", "--workers", "1", stdout=subprocess.PIPE).communicate()[0]
    out, progress = folder / "out.json", folder / "progress.txt"
    with out.open("w") as stdout, progress.open("w") as stderr:
        command = head.python(*words, folder / "ray", "--ray", HEAD, stdout=stdout, stderr=stderr)
    try:
        seconds = longest_standstill(command, folder / "ray" / "journal.bin", doomed)
    finally:
        print(progress.read_text(), end="")
    print(f"{name}: stood still for {seconds:.0f} s")
    assert command.returncode == 0
    assert results(out.read_text()) == results(on_threads), "the result is not that of threads"
    assert doomed.name in progress.read_text(), "the progress does not name the lost host"
    print(f"{name}: named the host, and ended with the result of threads")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", default=list(COMMANDS))
    names = parser.parse_args().names
    if os.getpid() == 1 and os.environ.get("THREE_HOSTS_FOLDER"):
        return check(*names, Path(os.environ["THREE_HOSTS_FOLDER"]))
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            command = [*ISOLATED.split(), sys.executable, __file__, name]
            subprocess.run(command, env={**os.environ, "THREE_HOSTS_FOLDER": folder}, check=True)


if __name__ == "__main__":
    main()
