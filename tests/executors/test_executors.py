"""One contract for every executor, and then what a cluster survives. Most tests share two Ray start-ups."""

import itertools
import math
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, closing, nullcontext
from dataclasses import dataclass
from unittest.mock import Mock

import numpy as np
import psutil
import pytest
from numba import cloudpickle
from ray_cluster import free_port, loopback_cluster

from helpers import tbf
from tbfsearch import InputError, __version__, fer, load_decoder, run_search
from tbfsearch.executors import _open
from tbfsearch.executors._open import open_executor
from tbfsearch.executors.cluster import _ray, _task

cloudpickle.register_pickle_by_value(sys.modules[__name__])  # As if this were the user's script.


@pytest.fixture(scope="module")
def cluster():
    with loopback_cluster() as cluster:
        yield cluster


@pytest.fixture(scope="module")
def opened(request):
    """Opens each executor once."""
    executors = {}
    with ExitStack() as stack:

        def get(name):
            if name not in executors:
                ray = request.getfixturevalue("cluster").address if name == "cluster" else {"local": name}.get(name)
                executors[name] = stack.enter_context(open_executor(2, ray))
            return executors[name]

        yield get


@pytest.fixture(params=["threads", "local", "cluster"])
def executor(request, opened):
    return opened(request.param)


def call(function, task):
    return {"value": np.asarray(function(task))}


def pick(array, task):
    return {"value": array[task : task + 1]}


def values(results):
    return [result["value"].item() for result in results]


def test_results_come_in_the_order_of_their_tasks(executor):
    def square(task):
        time.sleep(0.02 * (task % 3 == 0))
        return task**2

    assert executor.workers == 2
    assert values(executor.map(call, (square,), range(40))) == [task**2 for task in range(40)]
    assert values(executor.map(call, (square,), [])) == []


@pytest.mark.parametrize("window", [1, 3, 8])
def test_the_window_is_exact(executor, window):
    seen = []
    for result in executor.map(call, (int,), (len(seen) for _ in range(25)), window):
        seen.append(result["value"].item())
    assert seen == [max(0, task - window + 1) for task in range(25)]


def test_endless_calls_interleave_and_can_be_abandoned(executor):
    with (
        closing(executor.map(call, (int,), itertools.count())) as first,
        closing(executor.map(call, (abs,), itertools.count(-100))) as second,
    ):
        assert values(next(results) for results in [first, second] * 3) == [0, 100, 1, 99, 2, 98]
    assert values(executor.map(call, (int,), [7])) == [7]


@pytest.mark.parametrize("kind", [InputError, ZeroDivisionError])
def test_an_error_arrives_as_itself_in_its_turn(executor, kind):
    def fail(task):
        if task == 2:
            raise kind("alpha: 7 is too large")
        return task

    results = executor.map(call, (fail,), range(9))
    assert values(itertools.islice(results, 2)) == [0, 1]
    with pytest.raises(kind) as raised:
        next(results)
    assert (raised.type, str(raised.value)) == (kind, "alpha: 7 is too large")


def test_compiling_is_a_wait_and_work_is_none(executor):
    def compile_slowly(task):
        import numba

        @numba.extending.overload(placeholder := lambda: None)
        def slow_to_type():
            time.sleep(task)
            return lambda: 1

        return numba.njit(lambda: placeholder())()

    values(executor.map(call, (time.sleep,), [0.05] * 4))
    before = executor.waited
    assert values(executor.map(call, (compile_slowly,), [0.3])) == [1]
    assert executor.waited > before + 0.3
    before = executor.waited
    values(executor.map(call, (time.sleep,), [0.05]))
    assert executor.waited == before


def test_a_shared_array_changed_in_place_is_not_stale(executor):
    array = np.arange(50_000)
    assert values(executor.map(pick, (array,), [3])) == [3]
    array[3] = -1
    assert values(executor.map(pick, (array,), [3])) == [-1]


def test_arrays_are_as_writable_as_they_were(executor):
    def flags(free, fixed, task):
        return {"value": np.array([array.flags.writeable for array in (free, fixed, task)])}

    fixed = np.ones(50_000)
    fixed.flags.writeable = False
    (result,) = executor.map(flags, (np.zeros(50_000), fixed), [np.zeros(3)])
    assert result["value"].tolist() == [True, False, True]
    assert result["value"].flags.writeable


def test_small_and_large_shared_items_keep_their_places(executor):
    def sizes(*arguments):
        return {"value": np.array([len(argument) for argument in arguments])}

    lengths = [60_000, 0, 70_000, 3, 60_000]
    (result,) = executor.map(sizes, tuple(bytes(length) for length in lengths), ["task"])
    assert result["value"].tolist() == [*lengths, 4]


def test_a_call_outlives_the_cache_of_shared_items(executor):
    with closing(executor.map(pick, (np.arange(50_000),), itertools.count(), 1)) as long:
        assert values([next(long)]) == [0]
        for item in [*range(_task.KEPT_ITEMS + 2), 0]:
            assert values(executor.map(pick, (np.full(5000, item),), [0])) == [item]
        assert values([next(long)]) == [1]


@dataclass(frozen=True)
class Pool:
    patterns: np.ndarray
    tasks: list


def test_a_worker_builds_a_shared_item_once(opened):
    def count(pool, task):
        pool.tasks.append(task)
        return {"value": np.array(len(pool.tasks))}

    pool = Pool(np.arange(50_000), [])
    counts = [value for _ in range(4) for value in values(opened("local").map(count, (pool,), range(10)))]
    assert len(counts) == 40
    assert counts.count(1) <= 2


def test_a_worker_keeps_only_the_items_that_it_used_last(monkeypatch):
    monkeypatch.setattr(_task, "_items", {})
    for item in range(3 * _task.KEPT_ITEMS):
        items = [(b"pow", pickle.dumps(pow)), (b"%d" % item, None)]
        content, _ = pickle.loads(_task.run_task(pickle.dumps(1), pickle.dumps(items), pickle.dumps(item)))
        assert pickle.loads(content) == item
    assert len(_task._items) == _task.KEPT_ITEMS
    assert b"pow" in _task._items


def test_what_cannot_be_pickled_is_refused(opened):
    with pytest.raises(InputError, match="lock: cannot be sent to Ray's workers"):
        next(opened("local").map(call, (threading.Lock(),), [0]))


def test_tasks_start_in_order_and_abandoned_ones_never(opened, tmp_path):
    def start(task):
        (tmp_path / str(task)).touch()
        time.sleep(0.3)
        return task

    with closing(opened("local").map(call, (start,), range(50), 50)) as results:
        assert values([next(results)]) == [0]
    assert values(opened("local").map(call, (start,), [50, 51])) == [50, 51]
    started = sorted(int(file.name) for file in tmp_path.iterdir())[:-2]
    assert started == list(range(len(started)))
    assert len(started) < 25


def test_one_worker_of_a_larger_cluster_runs_one_task_at_a_time(cluster):
    def interval(task):
        start = time.time()
        time.sleep(0.1)
        return start, time.time()

    with open_executor(1, cluster.address) as executor:
        times = np.concatenate([result["value"] for result in executor.map(call, (interval,), range(6))])
    assert (executor.workers, times.tolist()) == (1, sorted(times))


def test_auto_with_a_local_address_uses_every_core(monkeypatch):
    monkeypatch.setenv("RAY_ADDRESS", "local")
    monkeypatch.setattr(_ray, "core_count", lambda: 3)
    with open_executor(ray="auto") as executor:
        assert executor.workers == 3


def test_private_workers_use_the_callers_kernel_cache(opened):
    from tbfsearch.core._jit import cache_folder

    def folders(task):
        from tbfsearch.core._jit import cache_folder

        return [str(cache_folder()), os.environ["HOME"]]

    (result,) = opened("local").map(call, (folders,), [0])
    assert result["value"][0] == str(cache_folder())
    assert result["value"][1] != os.environ["HOME"]


@pytest.mark.parametrize("name", ["local", "cluster"])
def test_a_killed_worker_changes_nothing(opened, name, tmp_path):
    def die_once(array, task):
        if task == 5 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return pick(array, task)

    array = np.arange(40_000)
    assert values(opened(name).map(die_once, (array,), range(20), 1)) == list(range(20))
    assert (tmp_path / "died").exists()


def test_a_task_that_always_kills_its_worker_is_reported():
    with pytest.raises(InputError, match="worker died 6 times"), open_executor(1, "local") as executor:
        values(executor.map(call, (lambda task: os.kill(os.getpid(), signal.SIGKILL),), [0]))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("locl", "did you mean 'local'"),
        ("", "is not a cluster"),
        ("127.0.0.1:99999", "is not a cluster"),
        ("ray://127.0.0.1:10001", "is a URL"),
        ("127.0.0.1:{port}", "no cluster answers at 127.0.0.1:.*refused"),
    ],
)
def test_a_bad_address_is_refused(name, message):
    with pytest.raises(InputError, match=message), open_executor(ray=name.format(port=free_port())):
        pass


def test_the_commands_give_the_same_results_everywhere(opened, tmp_path, monkeypatch):
    def outcome(name, executor):
        stand_in = Mock(return_value=nullcontext(executor))  # `--ray` would cost a start-up for each command.
        monkeypatch.setattr(_open, "Threads", stand_in)
        points = tbf("fer", "tanner155", "tbfa1", "--alpha", 0.03, "--frames", 300_000, "--seed", 1, "--json")
        soft = tbf("fer", "tanner155", "layered-min-sum", "--ebn0", 3, "--bounds", 0.5, "--frames", 5000, "--json")
        weights = tbf("certify", "tanner155", "parallel-bf", "--weight", 4, "--json")
        job = ["--code", "tanner155", "--alpha", 0.02, "--stages", 2, "--evaluations", 600, "--seed", 1]
        found = tbf("search", *job, "--out", tmp_path / name, "--json")
        assert stand_in.call_count >= 3
        return points.json["points"] + soft.json["points"], weights.json["weights"], load_decoder(found.json["decoder"])

    executors = {name: opened(name) for name in ("threads", "local", "cluster")}
    with open_executor(1) as single:
        expected = points, weights, _ = outcome("single", single)
    assert 0 < points[0]["failures"] < points[0]["frames"] == 300_000
    assert weights[3]["patterns"] == math.comb(155, 4) > weights[3]["failures"] > 0
    for name, executor in executors.items():
        assert outcome(name, executor) == expected, name


def test_a_soft_search_and_the_floor_of_its_decoder_are_the_same_on_a_cluster(opened, tmp_path, monkeypatch):
    def outcome(name):
        monkeypatch.setattr(_open, "Threads", Mock(return_value=nullcontext(executors[name])))
        job = {"code": "tanner155", "cascade": {"stages": 2, "iterations": 24}, "proposer": {"round": 200}}
        found = run_search(job, ebn0=2.5, levels=2, evaluations=300, out=tmp_path / name)
        rare = fer("tanner155", found.decoder, ebn0=6, method="rare", frames=20_000)
        return found.decoder, found.points, found.rivals, found.lightest, rare

    executors = {name: opened(name) for name in ("threads", "cluster")}
    expected = decoder, *_ = outcome("threads")
    assert (len(decoder.stages), len(decoder.bounds)) == (2, 1)
    assert outcome("cluster") == expected


CALLER = """
import json, os, sys, time
import ray
from ray.autoscaler.sdk import request_resources
from ray.autoscaler.v2.sdk import get_cluster_status
from ray.autoscaler.v2.utils import is_autoscaler_v2
from ray.experimental.internal_kv import _internal_kv_get
from tbfsearch.executors._open import open_executor

def cores_asked_for():
    if not is_autoscaler_v2():
        return len(json.loads(_internal_kv_get(b"autoscaler_resource_request") or "[]"))
    demands = get_cluster_status(sys.argv[1]).resource_demands.cluster_constraint_demand
    return sum(bundle.count for demand in demands for bundle in demand.bundles_by_count)

def unplaced_tasks(executor):
    results = executor.map(time.sleep, (), [0] + [100] * 9)
    next(results)
    time.sleep(3)  # Nodes report their queues once a second.
    demands = get_cluster_status(sys.argv[1]).resource_demands.ray_task_actor_demand
    return sum(bundle.count for demand in demands for bundle in demand.bundles_by_count)

ray.init(sys.argv[1], runtime_env={"env_vars": {"COLOUR": "green"}, "working_dir": sys.argv[2]})
request_resources(num_cpus=7)
with open_executor(ray="auto") as executor:
    print(executor.workers, ray.get(ray.put("before")))
    print(*executor.map(lambda task: f"{os.environ.get('COLOUR')} {os.path.exists('shipped.txt')}", (), [0]))
    print(unplaced_tasks(executor))
print(ray.get(ray.put("after")))
with open_executor(3, ray="auto") as executor:
    print(unplaced_tasks(executor))
print(cores_asked_for())
"""


@pytest.fixture(scope="module")
def caller(cluster, tmp_path_factory):
    """The lines that a program prints which has initialised Ray itself."""
    folder = tmp_path_factory.mktemp("working")
    (folder / "shipped.txt").touch()
    words = [sys.executable, "-c", CALLER, cluster.address, folder]
    return subprocess.check_output(words, env=cluster.environment, text=True).splitlines()


def test_the_callers_own_ray_is_used_and_left_running(caller):
    assert (caller[0], caller[3]) == ("2 before", "after")


def test_tasks_run_in_the_callers_runtime_environment(caller):
    assert caller[1] == "green True"


def test_only_workers_beyond_the_cores_give_an_autoscaler_cause_to_grow(caller):
    assert (caller[2], caller[4]) == ("0", "1")


def test_another_jobs_request_to_the_autoscaler_stays(caller):
    assert caller[5] == "7"


def test_leaving_a_cluster_frees_its_cores(opened, cluster, tmp_path):
    def hold(task):
        (tmp_path / str(task)).touch()
        time.sleep(1000 * (task > 0))
        return task

    with open_executor(ray=cluster.address) as leaving, closing(leaving.map(call, (hold,), range(9))) as results:
        next(results)
        while len(list(tmp_path.iterdir())) < 3:
            time.sleep(0.05)
    assert values(opened("cluster").map(call, (int,), [7])) == [7]


def test_a_wrong_token_is_refused(cluster, monkeypatch):
    monkeypatch.setenv("RAY_AUTH_TOKEN", "0" * 64)
    with pytest.raises(InputError, match="AuthenticationError"), open_executor(ray=cluster.address):
        pass


def test_the_limit_on_joining_leaves_out_the_import_of_ray(cluster, monkeypatch, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import time; time.sleep(6)")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(_ray, "SILENCE_SECONDS", 5)
    with open_executor(ray=cluster.address) as executor:
        assert executor.workers == 2


def test_a_port_that_is_not_a_head_is_reported(monkeypatch):
    monkeypatch.setattr(_ray, "SILENCE_SECONDS", 1)
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"127.0.0.1:{server.getsockname()[1]}"
        with pytest.raises(InputError, match="cannot join within 1 s"), open_executor(ray=address):
            pass


def test_a_run_waits_for_cores_and_ends_if_the_memory_monitor_kills_every_attempt(monkeypatch, caplog):
    monkeypatch.setenv("RAY_task_oom_retry_delay_base_ms", "1")

    def add_a_node_when_asked(line):
        if line.startswith("waiting for a node to join") and len(empty.nodes) == 1:
            waited = executor.waited
            time.sleep(0.1)
            assert executor.waited >= waited + 0.1
            empty.add_node(RAY_memory_usage_threshold="0.0001")

    with (
        loopback_cluster(nodes=1, head_cores=0) as empty,
        open_executor(ray=empty.address, progress=add_a_node_when_asked) as executor,
    ):
        assert "the cluster has no cores" in caplog.text
        with pytest.raises(InputError, match="its node is short of memory"):
            values(executor.map(call, (time.sleep,), [100]))


# The tests below take the cluster apart, step by step.


def test_a_killed_node_changes_nothing(opened, cluster, tmp_path):
    doomed = cluster.nodes[1]
    session = doomed.pid

    def large(task):
        if os.getsid(0) == session and task > 10:
            (tmp_path / "running").touch()
            time.sleep(100)
        time.sleep(0.02)
        return np.full(50_000, task)

    def kill():
        while not (tmp_path / "running").exists():
            time.sleep(0.01)
        cluster.kill(doomed)

    threading.Thread(target=kill, daemon=True).start()
    tasks = itertools.takewhile(lambda task: task < 40 or doomed.returncode is None, itertools.count())
    means = [result["value"].mean() for result in opened("cluster").map(call, (large,), tasks)]
    assert means == list(range(max(40, len(means))))
    assert doomed.returncode == -signal.SIGKILL


def test_a_node_that_joins_with_another_version_is_refused(opened, cluster, tmp_path):
    executor = opened("cluster")
    (tmp_path / "tbfsearch").mkdir()
    (tmp_path / "tbfsearch" / "__init__.py").write_text("__version__ = '0.0.1'")
    node = cluster.add_node(PYTHONPATH=str(tmp_path))
    try:
        with pytest.raises(InputError, match=f"has tbfsearch 0.0.1, but the driver has tbfsearch {__version__};"):
            values(executor.map(call, (lambda task: time.sleep(0.05),), itertools.count(), 1))
        (tmp_path / "tbfsearch" / "__init__.py").write_text("raise ModuleNotFoundError('tbfsearch')")
        with pytest.raises(InputError, match="has no tbfsearch"), open_executor(ray=cluster.address) as executor:
            values(executor.map(call, (lambda task: time.sleep(0.05),), itertools.count()))
    finally:
        cluster.kill(node)


def test_a_silent_head_is_reported(cluster, monkeypatch):
    (store,) = [child for child in psutil.Process(cluster.nodes[0].pid).children() if child.name() == "gcs_server"]
    monkeypatch.setattr(_ray, "SILENCE_SECONDS", 5)
    with open_executor(ray=cluster.address) as executor:
        store.suspend()
        with pytest.raises(InputError, match="the head node has not answered"):
            values(executor.map(call, (lambda task: time.sleep(0.05),), itertools.count()))
