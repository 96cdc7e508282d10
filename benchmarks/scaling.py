"""Wall time of one job on one thread, two threads and a local Ray, start-up included; or the driver's memory.

    python benchmarks/scaling.py [--memory] [--only JOB …] [--scale S]

At scale 1 each job takes about two minutes on two cores. A shared machine's speed drifts by more than the differences
sought, so the three commands take turns of a second or two, frozen in between, and each counts only its own turns.
`--memory` runs the job on two threads, and then one ten times as long.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress

import psutil
from speed import peak_megabytes

JOBS = {
    "fer": (["fer", "qc768", "tbfa2", "--alpha", "0.0025", "--frames"], 3e9),
    "demo": (["search", "demo", "--evaluations"], 480_000),
    "bfd2": (["search", "bfd2", "--evaluations"], 700_000),
}
# Flags, and the seconds of a turn, such that all end at about the same time.
SETUPS = [(["--workers", "1"], 1.9), (["--workers", "2"], 1.0), (["--workers", "2", "--ray", "local"], 1.05)]


class Run:
    def __init__(self, process):
        self.process, self.seconds = process, 0.0
        self._family = [psutil.Process(process.pid)]
        self._signal(psutil.Process.suspend)

    def take_turn(self, seconds):
        began = time.perf_counter()
        self.thaw()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(seconds)
        if self.process.returncode is None:
            self._family[1:] = self._family[0].children(recursive=True)
            self._signal(psutil.Process.suspend)
        self.seconds += time.perf_counter() - began
        if self.process.returncode:
            raise SystemExit(f"failed with status {self.process.returncode}: {' '.join(self.process.args)}")

    def thaw(self):
        self._signal(psutil.Process.resume)

    def _signal(self, send):
        for member in self._family:
            with suppress(psutil.NoSuchProcess):
                send(member)


@contextmanager
def started(job, size, flags):
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-P", "-m", "tbfsearch", *JOBS[job][0], str(int(size)), "--out", folder, *flags]
        # In our group, a frozen process would be hung up on if the shell that started us ended.
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, process_group=0)
        try:
            yield process
        finally:
            process.kill()
            process.wait()


def speed(job, size):
    with ExitStack() as stack:
        runs = []
        for flags, _ in SETUPS:
            runs.append(Run(stack.enter_context(started(job, size, flags))))
            stack.callback(runs[-1].thaw)
        while any(run.process.returncode is None for run in runs):
            for run, (_, seconds) in zip(runs, SETUPS, strict=True):
                if run.process.returncode is None:
                    run.take_turn(seconds)
    one, two, ray = (run.seconds for run in runs)
    print(f"{job}: 2 threads are {one / two:.2f}× one, and Ray is {two / ray:.2f}× threads", end=" ")
    print(f"({one:.0f} s, {two:.0f} s, {ray:.0f} s)", flush=True)


def memory(job, size):
    for length in (size, 10 * size):
        began = time.perf_counter()
        with tempfile.TemporaryDirectory() as folder:
            peak = peak_megabytes(*JOBS[job][0], int(length), "--out", folder, "--workers", 2)
        print(f"{job}: a peak of {peak:.0f} MB in {time.perf_counter() - began:.0f} s", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--scale", type=float, default=1)
    parser.add_argument("--only", nargs="+", choices=JOBS, default=JOBS)
    parser.add_argument("--memory", action="store_true")
    args = parser.parse_args()
    for job in args.only:
        with started(job, JOBS[job][1] / 50, []) as warming:  # so that no timed run compiles a kernel
            warming.wait()
        (memory if args.memory else speed)(job, JOBS[job][1] * args.scale)


if __name__ == "__main__":
    main()
