import functools
import itertools
import resource
import subprocess
import sys
import tracemalloc
from contextlib import closing
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import PurePosixPath

import numpy as np
import pytest

from tbfsearch import InputError, load_decoder
from tbfsearch.executors._journal import Journaled, digest
from tbfsearch.executors._open import open_run
from tbfsearch.executors._records import HEADER
from tbfsearch.executors._threads import Threads

ran = []


def scale(factor, task):
    ran.append(task)
    return {"value": np.array([factor * task])}


def cube(factor, task):
    return {"value": np.array([factor * task**3])}


def run(path, tasks, function=scale, factor=3, window=None):
    ran.clear()
    with closing(Threads(2)) as threads, Journaled(threads, path) as journal:
        return [int(result["value"][0]) for result in journal.map(function, (factor,), tasks, window)]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "journal.bin"


def test_stored_results_are_not_computed_again(path):
    assert run(path, range(5)) == [0, 3, 6, 9, 12]
    assert run(path, range(7)) == [0, 3, 6, 9, 12, 15, 18]
    assert sorted(ran) == [5, 6]
    assert run(path, range(3), factor=4) == [0, 4, 8]
    assert run(path, range(3), function=cube) == [0, 3, 24]


@pytest.mark.parametrize("window", [1, 2, 5, 40])
@pytest.mark.parametrize("share", [0, 0.2, 0.5, 0.8, 1])
def test_the_window_is_exact_whatever_is_stored(path, window, share):
    stored = np.flatnonzero(np.random.default_rng(window).random(30) < share).tolist()
    run(path, stored)
    ran.clear()
    seen, seen_at_read = [], []

    def tasks():
        for task in range(30):
            seen_at_read.append(len(seen))
            yield task

    with closing(Threads(2)) as threads, Journaled(threads, path) as journal:
        for result in journal.map(scale, (3,), tasks(), window):
            seen.append(int(result["value"][0]))
    assert seen == list(range(0, 90, 3))
    assert seen_at_read == [max(0, task - window + 1) for task in range(30)]
    assert sorted(ran + stored) == list(range(30))


def test_arrays_come_back_alike_and_writable(path):
    arrays = {
        "scalar": np.array(2.5),
        "empty": np.zeros((0, 3), np.int32),
        "strided": np.arange(24, dtype=np.uint16).reshape(4, 6).T[::2],
        "flags": np.array([True, False]),
        "text\n": np.array(["α", "two"]),
        "records": np.array([(1, 2.0)], [("a", "i2"), ("b", "f4")]),
    }
    source = [arrays]
    for _ in range(2):
        with closing(Threads(1)) as threads, Journaled(threads, path) as journal:
            (result,) = journal.map(lambda task: source.pop(), (), [0])
    assert list(result) == list(arrays)
    for name, array in arrays.items():
        np.testing.assert_array_equal(result[name], array, strict=True)
        assert result[name].flags.writeable


def test_a_file_torn_at_any_byte_resumes(path, caplog):
    run(path, range(3))
    whole = path.read_bytes()
    size = (len(whole) - len(HEADER)) // 3
    for kept in range(1, size):
        path.write_bytes(whole[: len(HEADER) + 2 * size + kept])
        caplog.clear()
        assert run(path, range(3)) == [0, 3, 6]
        assert ran == [2]
        assert caplog.messages == [f"{path}: cut off a torn last record ({kept} bytes); its task runs again"]
        assert path.read_bytes() == whole


def test_a_damaged_byte_costs_one_record(path, caplog):
    run(path, range(3))
    whole = path.read_bytes()
    size = (len(whole) - len(HEADER)) // 3
    for place in range(len(HEADER) + size, len(HEADER) + 2 * size):
        path.write_bytes(whole[:place] + bytes([whole[place] ^ 0x10]) + whole[place + 1 :])
        assert run(path, range(3)) == [0, 3, 6]
        assert ran == [1]
    assert "damaged bytes" in caplog.text


@pytest.mark.parametrize(("content", "message"), [(b"notes", "not a tbf"), (b"tbfsearch journal 12\n", "format 12")])
def test_other_files_are_refused_and_left_alone(path, content, message):
    path.write_bytes(content)
    with pytest.raises(InputError, match=message):
        run(path, range(3))
    assert path.read_bytes() == content


def test_running_out_of_space_damages_nothing(path, caplog):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (500, limits[1]))
    try:
        with pytest.raises(InputError, match=r"journal\.bin: cannot be written: .*so far are kept"):
            run(path, range(20))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert run(path, range(20)) == list(range(0, 60, 3))
    assert sorted(ran) == list(range(7, 20))
    assert not caplog.messages


def test_clear_forgets_and_the_file_stays_usable(path):
    run(path, range(3))
    with closing(Threads(1)) as threads, Journaled(threads, path) as journal:
        journal.clear()
        assert path.read_bytes() == HEADER
        ran.clear()
        list(journal.map(scale, (3,), [1]))
        assert ran == [1]
    assert run(path, range(3)) == [0, 3, 6]
    assert sorted(ran) == [0, 2]


def test_new_records_take_no_memory(path):
    with closing(Threads(1)) as threads, Journaled(threads, path) as journal:
        tracemalloc.start()
        with closing(journal.map(cube, (1,), itertools.count())) as results:
            sizes = [tracemalloc.get_traced_memory()[0] for i in range(3001) if next(results) and i in (300, 3000)]
        tracemalloc.stop()
    assert sizes[1] - sizes[0] < 30_000


def test_open_run_resumes_only_with_a_folder(tmp_path):
    for out, expected in [(tmp_path, [1, 2]), (tmp_path, []), (None, [1, 2])]:
        ran.clear()
        with open_run(1, None, out, "fer", {"seed": 1}) as executor:
            assert [result["value"][0] for result in executor.map(scale, (5,), [1, 2])] == [5, 10]
        assert ran == expected


@dataclass
class Point:
    x: int
    label: str = field(default="", compare=False)


def test_different_values_have_different_digests():
    zeros = [np.zeros(4, np.int32), np.zeros(4, np.float32), np.zeros((2, 2), np.int32), np.zeros((0, 2)), np.zeros(0)]
    values = [None, False, True, 0, 1, -1, 2**70, 1.0, 0.1, "1", b"1", "", (), ((),), (1, 2), ((1,), 2), ("ab", "c")]
    values += [("a", "bc"), {}, {"a": 1}, {"a": 2}, {1}, range(2), Point(1), Point(2), Point, scale, cube, *zeros]
    values += [functools.partial(scale, 1), functools.partial(scale, 2), np.array(1), np.eye(2)[::-1], np.eye(2)]
    assert len({digest(value) for value in values}) == len(values)


def test_equal_values_have_one_digest():
    grid = np.arange(6).reshape(2, 3)
    assert digest([np.int64(3), np.float64(0.5), np.True_, grid.T]) == digest((3, 0.5, True, grid.T.copy()))
    assert digest({"a": 1, "b": Point(1, "x")}) == digest({"b": Point(1, "y"), "a": 1})
    with pytest.raises(TypeError, match="no stable digest"):
        digest(np.array([object()]))


def test_digests_are_the_same_in_another_process():
    value = "({'a', 'b', 'c'}, {'x': 0.5}, np.arange(3), np.sum)"
    script = f"import numpy as np; from tbfsearch.executors._journal import digest; print(digest({value}))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == digest(eval(value))


def test_digests_are_those_that_run_folders_hold():
    values = [None, True, np.False_, -3, np.int8(4), 0.1, np.float32(2), "é", np.str_("a"), b"x", np.bytes_(b"y")]
    values += [np.complex64(1), np.arange(6, dtype="<i4").reshape(2, 3).T, {"a": {1, 2}}, range(3), Fraction(1, 3)]
    values += [PurePosixPath("a"), functools.partial(max, 1)]
    assert digest(values) == "d1fe001122034d94a1496b790b2ca1f5"
    assert digest(load_decoder("tbfa2")) == "7d1a06645206c957698b73dabfdab0fa"
