"""What a search's driver costs, and how a search would scale, simulated from the times of its real tasks.

    python benchmarks/islands.py driver [JOB …] [--seed S]
    python benchmarks/islands.py cluster [--islands 1 64] [--fer 2.9e-7]

`driver` gives the driver's share of the CPU time of whole searches on threads, after a warm-up that loads the kernels.

`cluster` runs `demo` with each number of islands until its FER, on fresh noise, is at most `--fer`. It records the CPU
time of every task and of the driver, and replays them: a task starts on the first free core once the driver has handed
it out, takes `--latency` longer, and the driver waits for each result in order. Start-up and the network are left out.
"""

import argparse
import heapq
import tempfile
import time
from contextlib import closing, contextmanager, suppress
from unittest import mock

import tbfsearch as tbf
from tbfsearch.executors._threads import Threads
from tbfsearch.search import _rounds, _run
from tbfsearch.search.spaces._space import cascade_of

ALPHA = 0.0025  # of `demo`


class Reached(Exception):
    pass


def driver_share(job, seed):
    with tempfile.TemporaryDirectory() as warm_up, tempfile.TemporaryDirectory() as folder:
        tbf.run_search(job, out=warm_up, evaluations=30_000, stages=3)
        driver, whole = time.thread_time(), time.process_time()
        found = tbf.run_search(job, out=folder, seed=seed)
        driver, whole = time.thread_time() - driver, time.process_time() - whole
    fer = "".join(f", FER {p.fer:.2e} ({p.low:.2e} to {p.high:.2e})" for p in found.points[:1])
    print(f"{job}: the driver took {driver:.2f} s of {whole:.0f} s, {driver / whole:.2%}", end="; ")
    print(f"{len(found.decoder.stages)} stages in {found.seconds:.0f} s{fer}", flush=True)


class Recorder(Threads):
    """It claims to have `cores` workers, so that the search cuts its tasks as it would there.

    `events` has (the driver's CPU time, a task's number, whether it is handed out or taken back).
    """

    def __init__(self, cores):
        super().__init__(cores)
        self.events, self.seconds, self.uncounted, self._real = [], {}, time.thread_time(), Threads(2)

    def note(self, number, handed_out):
        self.events.append((time.thread_time() - self.uncounted, number, handed_out))

    def map(self, function, shared, tasks, window=None):
        def numbered():
            for task in tasks:
                self.note(number := len(self.events), True)
                yield number, task

        def timed(*arguments):
            (number, task), began = arguments[-1], time.thread_time()
            result = function(*arguments[:-1], task)
            self.seconds[number] = time.thread_time() - began
            return number, result

        for number, result in self._real.map(timed, shared, numbered(), window):
            self.note(number, False)
            yield result

    def replay(self, cores, latency):
        """The wall time on so many cores, beside the driver's own. A single core runs the driver too."""
        if cores == 1:
            return self.events[-1][0] + sum(self.seconds.values())
        clock, driver, free, ends = 0.0, 0.0, [0.0] * cores, {}
        for now, number, handed_out in self.events:
            clock, driver = clock + now - driver, now
            if handed_out:
                ends[number] = max(clock, free[0]) + latency + self.seconds[number]
                heapq.heapreplace(free, ends[number])
            else:
                clock = max(clock, ends.get(number, 0))
        return clock


def record(islands, target, seed):
    """The record up to the first round whose cascade reaches the target on fresh noise."""
    recorder, one_round, reached = Recorder(islands), _rounds.Search._round, []

    @contextmanager
    def executor(*_):
        with closing(recorder):
            yield recorder

    def checked_round(search, *arguments):
        state, action, figures = one_round(search, *arguments)
        if figures["fer"] <= target:  # the training FER flatters, so no earlier round can have reached it
            began, cascade = time.thread_time(), cascade_of(search._job.space, state.genomes, state.limits)
            (point,) = tbf.fer("qc768", cascade, ALPHA, method="stratified", errors=400, seed=99)
            recorder.uncounted += time.thread_time() - began
            if point.fer <= target:
                reached.append(f"FER {point.fer:.2e} after {state.round + 1} rounds, with {len(state.genomes)} stages")
                recorder.note(None, False)
                raise Reached
        return state, action, figures

    patches = (
        mock.patch.object(_run, "open_executor", executor),
        mock.patch.object(_rounds.Search, "_round", checked_round),
    )
    with patches[0], patches[1], tempfile.TemporaryDirectory() as folder, suppress(Reached):
        tbf.run_search("demo", out=folder, islands=islands, evaluations=10**9, seed=seed)
    return recorder, reached[0]


def cluster(counts, target, latency, seed):
    with tempfile.TemporaryDirectory() as warm_up:
        tbf.run_search("demo", out=warm_up, evaluations=30_000, stages=3)
    for islands in counts:
        recorder, outcome = record(islands, target, seed)
        times = {cores: recorder.replay(cores, latency) for cores in (1, 16, 64, 256)}
        print(f"{islands} islands: {outcome}; the driver took {recorder.events[-1][0]:.1f} s")
        print(
            "  " + ", ".join(f"{cores} cores {t:.1f} s ({times[1] / t:.1f}×)" for cores, t in times.items()), flush=True
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["driver", "cluster"])
    parser.add_argument("jobs", nargs="*", default=["demo", "tanner-t5"])
    parser.add_argument("--islands", type=int, nargs="+", default=[1, 64])
    parser.add_argument("--fer", type=float, default=2.9e-7)
    parser.add_argument("--latency", type=float, default=0.005, help="seconds that Ray adds to a task")
    parser.add_argument("--seed", type=int, help="instead of the job's")
    args = parser.parse_args()
    if args.what == "cluster":
        cluster(args.islands, args.fer, args.latency, args.seed)
    for job in args.jobs if args.what == "driver" else ():
        driver_share(job, args.seed)


if __name__ == "__main__":
    main()
