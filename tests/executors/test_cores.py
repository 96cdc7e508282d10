"""The default number of workers under a CPU quota."""

import os

import pytest

from tbfsearch.executors import _cores
from tbfsearch.executors._open import open_executor

V1_PERIOD = {"cpu/cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("membership", "files", "workers"),
    [
        ("0::/", {"cpu.max": "400000 100000\n"}, 4),
        ("0::/", {"cpu.max": "250000 100000\n"}, 3),
        ("0::/", {"cpu.max": "10000 100000\n"}, 1),
        ("0::/", {"cpu.max": "9900000 100000\n"}, 64),
        ("0::/", {"cpu.max": "max 100000\n"}, 64),
        ("0::/pod/job", {"pod/cpu.max": "200000 100000\n", "pod/job/cpu.max": "800000 100000\n"}, 2),
        ("0::/job", {"other/cpu.max": "200000 100000\n"}, 64),
        ("3:cpuset:/\n2:cpu,cpuacct:/docker/1f\n0::/", {"cpu/cpu.cfs_quota_us": "500000\n", **V1_PERIOD}, 5),
        ("2:cpu:/", {"cpu/cpu.cfs_quota_us": "-1\n", **V1_PERIOD}, 64),
        (None, {}, 64),
    ],
)
def test_the_default_follows_the_quota(membership, files, workers, tmp_path, monkeypatch):
    for name, text in {**files, **({"membership": membership} if membership else {})}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(_cores, "MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(_cores, "CGROUPS", tmp_path)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    with open_executor() as executor:
        assert executor.workers == workers
