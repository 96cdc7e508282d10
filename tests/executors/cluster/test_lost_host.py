"""The driver's side of a lost host, with the relay played here. `tests/three_hosts.py` has the real thing."""

import pickle
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

from tbfsearch.executors._waits import Waits
from tbfsearch.executors.cluster._channel import Channel
from tbfsearch.executors.cluster._ray import RayExecutor


def test_a_lost_host_is_named_and_its_standstill_is_a_wait():
    lines = []
    driver, relay = map(Channel, socket.socketpair())
    with ThreadPoolExecutor(1) as thread, closing(driver), closing(relay):
        executor = RayExecutor(driver, "local", 1, Waits(lines.append))
        relay.send("cores", 2)
        results = thread.submit(list, executor.map(abs, (), [-1, -2], window=1))
        tasks = (message[2] for message in relay if message[0] == "task")
        relay.send("result", next(tasks), pickle.dumps((pickle.dumps(1), [])))
        stuck, before = next(tasks), executor.waited
        time.sleep(0.2)
        assert executor.waited == before
        relay.send("lost", "host3")
        time.sleep(0.2)
        relay.send("result", stuck, pickle.dumps((pickle.dumps(2), [])))
        assert results.result() == [1, 2]
        after = executor.waited
        time.sleep(0.01)
        assert executor.waited == after >= before + 0.4
    assert "Ray has lost a node on host3; its tasks run again on the others.\n" in lines
