"""Decoding speed, as ratios within one run, on one core.

    python benchmarks/speed.py [--yardstick FOLDER] [--only SECTION ...]

FOLDER holds `yardstick.py` and `yardstick.c`, the hand-tuned C baseline; without it those ratios are left out. Every
time is the least of a few tries, and the baseline's results are checked against ours.
"""

import argparse
import importlib
import os
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock

import numpy as np

import tbfsearch as tbf
from tbfsearch.codes._code import graph_of
from tbfsearch.decoding._decoder import ZERO
from tbfsearch.decoding._patterns import Patterns
from tbfsearch.decoding.kernel._vectors import WIDTH_VARIABLE, lane_count
from tbfsearch.decoding.table import _sliced
from tbfsearch.evaluators import _noise, _orbits
from tbfsearch.evaluators._noise import draw_channel
from tbfsearch.search import _race
from tbfsearch.search._pool import Pool
from tbfsearch.search._scorers import Batch
from tbfsearch.search.spaces._seeds import threshold_genomes
from tbfsearch.search.spaces._table import space_of

HERE = Path(__file__).parent
QC768, TBFA2 = tbf.load_code("qc768"), tbf.load_decoder("tbfa2")
CHANNELS = ((0.0025, 2_000_000), (0.01, 200_000))


def timed(work, tries=4):
    times = []
    for _ in range(tries):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return min(times), result


@contextmanager
def never_compiled():
    with mock.patch.object(_sliced, "COMPILE_AFTER", np.inf):
        yield


def shuffled_noise(n, alpha, frames):
    """In the channel's own order, and as the padded rows that C takes."""
    patterns = draw_channel(n, alpha, frames, key=1).take(np.random.default_rng(1).permutation(frames))
    rows = np.full((frames, patterns.weights.max()), -1, np.int32)
    rows[np.arange(rows.shape[1]) < patterns.weights[:, None]] = patterns.positions
    return patterns, rows


def check_same(outcome, results, rows):
    ours = np.where(outcome.status == ZERO, outcome.iterations, outcome.status.astype(int) - 3)[: len(results)]
    noisy = rows[: len(results), 0] >= 0  # the bit-sliced baseline spends an iteration on a clean word
    if not np.array_equal(ours[noisy], results[noisy]):
        raise SystemExit("the baseline's results differ from ours")


def kernels(yardstick):
    for alpha, frames in CHANNELS:
        patterns, rows = shuffled_noise(QC768.n, alpha, frames)
        with never_compiled():
            generic, outcome = timed(lambda patterns=patterns: TBFA2._run(QC768, patterns))
        fixed, _ = timed(lambda patterns=patterns: TBFA2._run(QC768, patterns))
        whole = timed(lambda a=alpha, f=frames: tbf.fer(QC768, TBFA2, a, frames=10 * f, workers=1), 2)[0] / 10
        theirs = {}
        for kernel in ("generic", "fixed") if yardstick else ():
            arguments = yardstick.adjacency(QC768.matrix()), TBFA2.stages[0].rule.table.astype(int), rows, 30, kernel
            theirs[kernel], results = timed(lambda arguments=arguments: yardstick.decode(*arguments))
            check_same(outcome, results, rows)
        for what, ours, kernel in (
            ("new rule, no compile", generic, "generic"),
            ("rule compiled in", fixed, "fixed"),
            ("all of `tbf fer`", whole, "fixed"),
        ):
            ratio = f"  {theirs[kernel] / ours:.2f}× C {kernel}" if theirs else ""
            print(f"α = {alpha}, {what}: {frames / ours / 1e6:.2f} M frames/s{ratio}")


def cascade():
    whole = tbf.load_decoder("bfd2")
    first, all_stages = (
        timed(lambda decoder=decoder: tbf.fer(QC768, decoder, 0.0025, frames=40_000_000, workers=1), 3)[0]
        for decoder in (whole.stages[0], whole)
    )
    print(f"{len(whole.stages)} stages at α = 0.0025: {all_stages / first:.2f}× the time of the first alone")


def scalar_decoder():
    import ctypes

    with tempfile.TemporaryDirectory() as folder:
        build = ["gcc", "-O3", "-march=native", "-shared", "-fPIC", "-DGAMMA=4", HERE / "scalar.c", "-o"]
        subprocess.run([*build, f"{folder}/scalar.so"], check=True)
        library = ctypes.CDLL(f"{folder}/scalar.so")

    def decode(code, table, rows):
        results = np.empty(len(rows), np.int32)
        arrays = [ctypes.c_void_p(array.ctypes.data) for array in (graph_of(code).checks, table, rows, results)]
        library.decode(code.n, code.m, len(rows), rows.shape[1], 30, *arrays)
        return results

    return decode


def widths(yardstick):
    """γ = 4, and γ = 3 with narrower vectors, against plain scalar C. The rule is not compiled in."""
    code, space = tbf.make_code(column_weight=4, row_weight=8, circulant=128, girth=6), space_of(4, {})
    patterns, rows = shuffled_noise(code.n, 0.02, 100_000)
    rules = [
        tbf.Cascade([tbf.Stage(space.stage(g).rule)]) for g in threshold_genomes(space, np.random.default_rng(1), 50)
    ]
    rule = min(rules, key=lambda rule: rule._run(code, patterns.between(0, 500)).iterations.sum())
    scalar = scalar_decoder()
    cases = [("γ = 4", code, rule, patterns, rows, lambda r: scalar(code, rule.stages[0].rule.table, r))]
    for alpha, frames in CHANNELS if yardstick else ():
        table, checks = TBFA2.stages[0].rule.table, yardstick.adjacency(QC768.matrix())
        noise = shuffled_noise(QC768.n, alpha, frames // 2)
        cases.append(
            (
                f"qc768, α = {alpha}",
                QC768,
                TBFA2,
                *noise,
                lambda r, t=table, c=checks: yardstick.decode(c, t, r, 30, "scalar"),
            )
        )
    for name, graph, decoder, patterns, rows, plain in cases:
        few = rows[: len(rows) // 20]
        slow, results = timed(lambda plain=plain, few=few: plain(few), 2)
        for bits in sorted({lane_count(), 256, 128}, reverse=True):
            with never_compiled(), mock.patch.dict(os.environ, {WIDTH_VARIABLE: str(bits)}):
                fast, outcome = timed(lambda d=decoder, g=graph, p=patterns: d._run(g, p), 3)
            check_same(outcome, results, rows)
            print(f"{name}, {bits}-bit vectors: {20 * slow / fast:.0f}× scalar C")


def peak_megabytes(*words):
    script = "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True); "
    script += "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)"
    command = [sys.executable, "-c", script, sys.executable, "-m", "tbfsearch", *map(str, words)]
    return float(subprocess.run(command, check=True, capture_output=True).stdout)


def lengths():
    base = None
    for code in (QC768, *(tbf.make_code(row_weight=12, circulant=size) for size in (667, 2667))):
        patterns = draw_channel(code.n, 0.005, 200_000_000 // code.n, key=1)
        with never_compiled():
            generic, outcome = timed(lambda code=code, patterns=patterns: TBFA2._run(code, patterns), 3)
        fixed, _ = timed(lambda code=code, patterns=patterns: TBFA2._run(code, patterns), 3)
        each = np.array([generic, fixed]) / outcome.iterations.sum() / code.n
        base = each if base is None else base
        with tempfile.TemporaryDirectory() as folder:
            tbf.save_code(code, f"{folder}/h.alist")
            command = "fer", f"{folder}/h.alist", "tbfa2", "--alpha", 0.001, "--workers", 1, "--frames"
            peaks = [peak_megabytes(*command, bits // code.n) for bits in (5 * 10**9, 5 * 10**10)]
        print(
            f"n = {code.n}: {each[0] * 1e12:.0f} ps a bit and iteration ({each[0] / base[0]:.2f}× qc768), compiled in "
            f"{each[1] * 1e12:.0f} ({each[1] / base[1]:.2f}×); "
            f"peak {peaks[0]:.0f} MB, and {peaks[1]:.0f} MB for 10× the frames"
        )


@contextmanager
def kernel_clock():
    """Yields a function that gives the CPU seconds spent so far in kernels, and in the whole process."""
    spent = [0.0]

    def clocked(kernel):
        def call(*arguments):
            began = time.thread_time()
            result = kernel(*arguments)
            spent[0] += time.thread_time() - began
            return result

        return call

    with ExitStack() as stack:
        for module, name in (
            (_sliced, "run_lanes"),
            (_race, "_heats"),
            (_orbits, "_walk"),
            (_noise, "_fill_positions"),
        ):
            stack.enter_context(mock.patch.object(module, name, clocked(getattr(module, name))))
        yield lambda: (spent[0], time.process_time())


def search_share(job, folder):
    """The part of a search's CPU time, the driver's included, that goes to decoding, noise and orbits."""
    with kernel_clock() as clock:
        marks, before = [], np.array([time.thread_time(), time.process_time()])
        result = tbf.run_search(job, out=folder, progress=lambda line: "fresh noise" in line or marks.append(clock()))
    driver = np.divide(*([time.thread_time(), time.process_time()] - before))
    marks = np.array(marks)
    late = marks[marks[:, 1].searchsorted(marks[-1, 1] - np.ptp(marks[:, 1]) / 4)]
    whole, last = (np.divide(*(marks[-1] - first)) for first in (marks[0], late))
    rate = result.evaluations / result.seconds
    print(f"search {job}: {whole:.0%} in kernels, {last:.0%} in its last quarter; {rate:,.0f} rules/s on all cores")
    print(f"search {job}: {driver:.1%} in the driver, which could so feed {1 / driver:.0f} cores at most")


def search(jobs):
    for job in jobs:
        with tempfile.TemporaryDirectory() as warm_up, tempfile.TemporaryDirectory() as folder:
            tbf.run_search(job, out=warm_up, evaluations=3000, stages=2)
            search_share(job, folder)
    few = draw_channel(QC768.n, 0.015, 36, key=1)
    space, rng = space_of(3, {}), np.random.default_rng(1)
    pool = Pool.sample(Patterns.join([few]), np.tile([1.0, 1, 0], (36, 1)), np.ones(36), 36, rng)
    race, batch = _race.Race(QC768, space, pool, 30), Batch(threshold_genomes(space, rng, 2000))
    with kernel_clock() as clock:
        before = np.array(clock())
        race(batch)
        inside, seconds = clock() - before
    print(f"36 patterns, 2,000 rules: {inside / seconds:.0%} in kernels; {2000 / seconds:,.0f} rules/s")


def start_up():
    for words in (["--help"], ["fer", "qc768", "tbfa1", "--alpha", "0.005", "--frames", "10000"]):
        command = [sys.executable, "-m", "tbfsearch", *words]
        seconds, _ = timed(lambda command=command: subprocess.run(command, check=True, capture_output=True), 3)
        print(f"tbf {' '.join(words)}: {seconds:.2f} s")


def ldpc():
    subprocess.run([sys.executable, HERE / "rivals.py"], check=True)


SECTIONS = {section.__name__: section for section in (kernels, cascade, widths, lengths, search, start_up, ldpc)}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--yardstick", type=Path, default=HERE.parent.parent / "shared" / "yardstick")
    parser.add_argument("--jobs", nargs="+", default=["demo", "tanner-t5"], help="the searches to profile")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
    args = parser.parse_args()
    yardstick = None
    if (args.yardstick / "yardstick.py").exists():
        sys.path.append(str(args.yardstick))
        yardstick = importlib.import_module("yardstick")
    print(f"{lane_count()} lanes" + ("" if yardstick else "; no yardstick found, so no ratios against it"))
    arguments = {"kernels": [yardstick], "widths": [yardstick], "search": [args.jobs]}
    for name in args.only:
        SECTIONS[name](*arguments.get(name, []))


if __name__ == "__main__":
    main()
