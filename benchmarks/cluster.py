"""How much sooner many cores reach the FER of a search on one, simulated from the CPU times of real tasks.

    python benchmarks/cluster.py [--seeds 0 1 2] [--islands 128] [--cores 64 256] [--fer F]

The job seeks energy rules for flash9k. First it runs for `--seconds` of one core, in several settings and with each of
`--one-core-seeds`. The best setting's median FER on fresh noise is the target; `--fer` skips that. Then it runs with
`--islands` until a round's cascade reaches the target. All cascades are scored on the same frames, which no search
sees: they differ too little to be told apart on separate samples. The tasks are replayed on so many cores:

- A task starts on the first free core once the driver has handed it out, and the driver takes results in order.
- The driver spends its own CPU time, and on top what Ray costs for each task and for each megabyte that travels.
  `benchmarks/ray_driver.py` measures those costs.
- Each core compiles a rule into its kernel for itself.

Start-up, the network, and cores that slow each other down are left out. It needs one real core, and no quiet machine.
"""

import argparse
import functools
import heapq
import statistics
import tempfile
import time
from collections import deque
from contextlib import ExitStack, nullcontext, suppress
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import numpy as np

import tbfsearch as tbf
from tbfsearch.decoding._decoder import ZERO, run_decoder
from tbfsearch.decoding.energy import _sweep
from tbfsearch.decoding.kernel import _compiling
from tbfsearch.evaluators._noise import draw_weights, stream, weight_probabilities
from tbfsearch.executors._executor import default_window
from tbfsearch.executors.cluster._task import dumps
from tbfsearch.search import _run
from tbfsearch.search.jobs._job import load_job
from tbfsearch.search.jobs._log import RunLog
from tbfsearch.search.spaces._space import cascade_of

CODE, ALPHA = "flash9k", 0.005
JOB = {"objective": {"alpha": ALPHA}, "rule": {"kind": "energy"}}
ONE_CORE_SETTINGS = {
    "one island": {"proposer.islands": 1},
    "one island, a population of 8": {"proposer.islands": 1, "proposer.population": 8},
    "four islands": {"proposer.islands": 4},
}
# Test frames have the weights of these channels. The noisier one finds the waterfall, and the other the floor.
TEST_FRAMES = {ALPHA: 700_000, 0.006: 300_000}
WORTH_SCORING = 1.05  # times the target; the training FER flatters, so a round with a higher one has not reached it
HEAVIEST_TEST = 85  # errors; heavier frames have a chance below 1e-7 at ALPHA


class Reached(Exception):
    pass


@dataclass(frozen=True)
class RayCosts:
    """In seconds. The first two keep the driver busy."""

    task: float
    megabyte: float
    latency: float  # from the driver to a free core and back


@dataclass(frozen=True)
class Event:
    """The driver shares data, hands out a task, or takes its result."""

    kind: str
    driver_seconds: float  # of CPU time so far
    megabytes: float
    task: int = 0


class Recorder:
    """An executor that claims to have so many `workers`, but runs each task in this thread when its result is due."""

    waited = 0.0

    def __init__(self, workers):
        self.workers = workers
        self.events = []
        self.task_seconds = {}
        self.work_seconds = 0.0  # their sum
        self.uncounted = time.thread_time()
        self._task = 0  # the one that is running
        self._compile_seconds = {}
        self._compiled_on = set()

    def map(self, function, shared, tasks, window=None):
        self._note("share", shared)
        flying = deque()
        for task in tasks:
            number = len(self.events)
            self._note("hand out", task, number)
            flying.append((number, task))
            if len(flying) >= (window or default_window(self.workers)):
                yield self._run(function, shared, *flying.popleft())
        while flying:
            yield self._run(function, shared, *flying.popleft())

    def _run(self, function, shared, number, task):
        self._task = number
        self.task_seconds[number] = 0.0
        began = time.thread_time()
        result = function(*shared, task)
        seconds = time.thread_time() - began
        self.task_seconds[number] += seconds
        self.work_seconds += self.task_seconds[number]
        self.uncounted += seconds
        self._note("take", result, number)
        return result

    def _note(self, kind, data, task=0):
        began = time.thread_time()
        self.events.append(Event(kind, began - self.uncounted, len(dumps(data)) / 1e6, task))
        self.uncounted += time.thread_time() - began  # Ray's costs include the pickling

    def seconds_alone(self):
        """On one core, without Ray."""
        return time.thread_time() - self.uncounted + self.work_seconds

    def seconds_on(self, cores, ray):
        clock, driver_seconds, free, ends = 0.0, 0.0, [0.0] * cores, {}
        for event in self.events:
            clock += event.driver_seconds - driver_seconds
            driver_seconds = event.driver_seconds
            if event.kind == "take":
                clock = max(clock, ends[event.task])
            clock += ray.megabyte * event.megabytes
            if event.kind == "hand out":
                clock += ray.task
                ends[event.task] = max(clock, free[0]) + ray.latency + self.task_seconds.get(event.task, 0)
                heapq.heapreplace(free, ends[event.task])
        return clock + time.thread_time() - self.uncounted - driver_seconds

    def compiling_on_each_core(self):
        """Patches that give each core its own count of the work on a rule, and charge it for compiling that rule."""
        compile_sweep = _sweep._compiled
        work_done = functools.cache(lambda core, rule: [0])

        def compiled(shape, width, rule):
            began = time.thread_time()
            sweep = compile_sweep(shape, width, rule)
            place = self._task % self.workers, rule
            if rule and place not in self._compiled_on:
                self._compiled_on.add(place)
                if rule in self._compile_seconds:
                    self.task_seconds[self._task] += self._compile_seconds[rule]
                self._compile_seconds.setdefault(rule, time.thread_time() - began)
            return sweep

        return [
            mock.patch.object(_sweep, "_compiled", compiled),
            mock.patch.object(_compiling, "_work_done", lambda rule: work_done(self._task % self.workers, rule)),
        ]


def search(recorder, flags, after_round):
    """The decoder found. The search's clock is the CPU time of one core. `after_round` gets each round's cascade."""
    job = load_job(JOB, CODE, {"proposer.islands": recorder.workers} | flags)
    record = RunLog.record

    def recording(log, state, action, figures):
        state = record(log, state, action, figures)
        if "fer" in figures:
            after_round(cascade_of(job.space, state.genomes, state.limits), state.history[-1])
        return state

    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        stack.enter_context(mock.patch.object(_run, "open_executor", return_value=nullcontext(recorder)))
        stack.enter_context(mock.patch.object(RunLog, "record", recording))
        stack.enter_context(mock.patch.object(RunLog, "_clock", recorder.seconds_alone))
        for patch in recorder.compiling_on_each_core():
            stack.enter_context(patch)
        _run.run_plan(job, folder, closing=False)
        return tbf.load_decoder(folder / "decoder.json")


def fresh_fer(cascade):
    """The FER at ALPHA, from frames that are the same for every cascade."""
    code = tbf.load_code(CODE)
    chances = weight_probabilities(code.n, ALPHA)
    expected = sum(frames * weight_probabilities(code.n, alpha) for alpha, frames in TEST_FRAMES.items())
    counts = np.rint(expected[: HEAVIEST_TEST + 1]).astype(int)
    fer = 0.0
    for weight in np.flatnonzero(counts):
        frames = draw_weights(code.n, np.array([weight]), counts[[weight]], stream("cluster test", int(weight)))
        fer += chances[weight] * np.mean(run_decoder(cascade, code, frames).status != ZERO)
    return fer


def show_round(entry, times):
    print(f"    {entry['action']}, {entry['stages']} stages, training FER {entry['fer']:.2e}: {times}", flush=True)


def on_one_core(setting, seed, args):
    recorder = Recorder(1)

    def after_round(_, entry):
        if args.rounds:
            show_round(entry, f"{recorder.seconds_alone():.1f} s")

    flags = ONE_CORE_SETTINGS[setting] | {"seed": seed, "budget.minutes": args.seconds / 60}
    cascade = search(recorder, flags, after_round)
    seconds, fer = recorder.seconds_alone(), fresh_fer(cascade)
    print(f"seed {seed}, one core, {setting}: FER {fer:.2e} in {seconds:.0f} s", flush=True)
    return fer


def best_on_one_core(args):
    medians = []
    for setting in args.settings:
        medians.append(statistics.median(on_one_core(setting, seed, args) for seed in args.one_core_seeds))
        print(f"one core, {setting}: a median FER of {medians[-1]:.2e}", flush=True)
    return min(medians)


def on_many_cores(seed, target, args):
    """The seconds to the target on each number of cores; endless if `--most-work` does not reach it."""
    recorder, ray = Recorder(args.islands), RayCosts(args.task_ms / 1e3, args.megabyte_ms / 1e3, args.latency_ms / 1e3)
    reached = [float("inf")] * len(args.cores)

    def after_round(cascade, entry):
        began, work = time.thread_time(), recorder.seconds_alone()
        seconds = [recorder.seconds_on(cores, ray) for cores in args.cores]
        times = ", ".join(f"{each:.1f} s on {cores}" for each, cores in zip(seconds, args.cores, strict=True))
        times += f"; {work:.0f} s of work"
        if args.rounds:
            show_round(entry, times)
        is_last = work >= args.most_work * args.seconds
        if entry["fer"] <= WORTH_SCORING * target or is_last:
            fer = fresh_fer(cascade)
            print(f"seed {seed}, {args.islands} islands: FER {fer:.2e} in {times}", flush=True)
            if fer <= target:
                reached[:] = seconds
            if fer <= target or is_last:
                raise Reached
        recorder.uncounted += time.thread_time() - began

    with suppress(Reached):
        search(recorder, {"seed": seed, "budget.evaluations": 10**9}, after_round)
    return reached


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--one-core-seeds", type=int, nargs="+", default=range(6), help="the settings differ little")
    parser.add_argument("--settings", nargs="+", choices=ONE_CORE_SETTINGS, default=ONE_CORE_SETTINGS, metavar="NAME")
    parser.add_argument("--seconds", type=float, default=180, help="of the search on one core")
    parser.add_argument("--fer", type=float, help="what that search reaches, if it is known")
    parser.add_argument("--islands", type=int, default=128)
    parser.add_argument("--cores", type=int, nargs="*", default=[64, 256])
    parser.add_argument("--most-work", type=float, default=6, help="of many cores, over that of the one")
    parser.add_argument("--task-ms", type=float, default=1.57, help="of the driver's CPU time, for each task")
    parser.add_argument("--megabyte-ms", type=float, default=4.87, help="the same for each megabyte")
    parser.add_argument("--latency-ms", type=float, default=3.91, help="that Ray adds to a task")
    parser.add_argument("--rounds", action="store_true", help="show each round")
    args = parser.parse_args()

    warm_up = {"budget.evaluations": 60, "cascade.stages": 2, "proposer.round": 20}
    search(Recorder(1), warm_up, lambda *_: None)
    target = args.fer or best_on_one_core(args)
    print(f"the target is a FER of {target:.2e}")
    if args.cores:
        times = [on_many_cores(seed, target, args) for seed in args.seeds]
        for cores, seconds in zip(args.cores, zip(*times, strict=True), strict=True):
            median = statistics.median(seconds)
            print(f"{cores} cores: {median:.1f} s, {args.seconds / median:.1f} times as fast as one")


if __name__ == "__main__":
    main()
