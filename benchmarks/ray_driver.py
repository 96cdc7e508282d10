"""Measure the driver's CPU time a task on Ray, and from it how many cores one driver can feed.

Run `python benchmarks/ray_driver.py`. The journal, the executor and the relay's loop run in this one process, so its
CPU time is their whole cost. The loop is told of a cluster of each size in turn and keeps that many tasks in flight;
two real workers on a private Ray answer them at once. It batches them as it would tasks of 1.5 s.
"""

import argparse
import itertools
import os
import shutil
import socket
import time
from contextlib import closing
from queue import SimpleQueue
from threading import Thread

import numpy as np
import psutil

from tbfsearch import load_code
from tbfsearch.executors._executor import default_window
from tbfsearch.executors._journal import Journaled
from tbfsearch.executors.cluster._channel import Channel
from tbfsearch.executors.cluster._entry import installation, make_entry
from tbfsearch.executors.cluster._process import private_home
from tbfsearch.executors.cluster._ray import RayExecutor
from tbfsearch.executors.cluster._settings import make_home, private_environment

TASK_SECONDS = 1.5


def answer(code, pool, task):
    return {"losses": task[1].sum(1, dtype=np.float64), "counts": np.full(16, task[0])}


def connect(cores):
    """An executor whose relay is a thread, and believes that there are `cores` cores."""
    from tbfsearch.executors.cluster._crews import Tasks
    from tbfsearch.executors.cluster._dispatch import Dispatcher

    class AsIfSlow(Dispatcher):
        def _batch_size(self, call):
            call.seconds = TASK_SECONDS
            return super()._batch_size(call)

    def listen():
        for message in relay:
            events.put(message)

    def count_cores():
        while True:
            events.put(("cores", cores))
            time.sleep(2)

    driver, relay = map(Channel, socket.socketpair())
    events = SimpleQueue()
    for job in (listen, count_cores, AsIfSlow(relay, events, None, Tasks(make_entry(installation(), []))).serve):
        Thread(target=job, daemon=True).start()
    executor = RayExecutor(driver, "local", cores)
    executor.wait_until_joined()
    return executor


def measure(cores, tasks, journal):
    """CPU seconds a task once the window is full, and resident megabytes after a tenth of the tasks and after all."""
    rng = np.random.default_rng(0)
    shared = load_code("qc768"), rng.integers(0, 768, (100_000, 6), np.int32)
    endless = ((number, rng.integers(0, 4, (24, 42), np.uint8)) for number in itertools.count())
    marks = []
    with Journaled(connect(cores), journal) as executor, closing(executor.map(answer, shared, endless)) as results:
        for count in (default_window(cores) + 500, tasks // 10, tasks - tasks // 10):
            for _ in itertools.islice(results, count):
                pass
            marks.append((time.process_time(), psutil.Process().memory_info().rss / 1e6))
    return (marks[2][0] - marks[0][0]) / tasks, marks[1][1], marks[2][1]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--tasks", type=int, default=20_000)
    parser.add_argument("--cores", type=int, nargs="+", default=[100, 1000])
    args = parser.parse_args()
    home = make_home(private_home())
    os.environ.update(private_environment(home))  # Ray reads it on import.
    import ray

    from tbfsearch.executors.cluster._relay import start_private_ray

    try:
        start_private_ray(2)
        print(f"cluster  CPU a task  cores fed at {TASK_SECONDS} s  memory at a tenth  at the end")
        for cores in args.cores:
            cost, early, late = measure(cores, args.tasks, home / f"journal-{cores}")
            print(f"{cores:7}  {cost * 1e3:7.3f} ms  {TASK_SECONDS / cost:18,.0f}  {early:14.0f} MB  {late:7.0f} MB")
    finally:
        ray.shutdown()
        shutil.rmtree(home)


if __name__ == "__main__":
    main()
