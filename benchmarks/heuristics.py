"""Take out each heuristic of the search in turn, and see what a short job loses.

    python benchmarks/heuristics.py [--seeds 4] [--jobs table energy] [--only NAME …]

A figure is the geometric mean, over the seeds, of the FER on fresh noise and of the CPU time, as a multiple of the
whole search's. ± is the standard error of the ratio. A dash says that every seed found the same decoder either way.
"""

import argparse
import math
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from unittest import mock

import numpy as np

import tbfsearch as tbf
from tbfsearch.search import _island, _race, _rounds, _schedule
from tbfsearch.search._run import run_plan
from tbfsearch.search.jobs._job import load_job
from tbfsearch.search.selection import _loss, _selector, _supply, _thinning
from tbfsearch.search.spaces._energy import EnergySpace
from tbfsearch.search.spaces._table import TableSpace

CODE = "tanner155"
NO_CREDIT = 1e-4
# Without these, filling the bank would take most of so short a search.
IN_PROPORTION = [(_supply, "_CHEAP_ENUMERATION", 1e6), (_schedule, "_LEAST_HARVEST_SHARE", 0.03)]
JOBS = {
    "table": {
        "objective": {"alpha": 0.02},
        "cascade": {"stages": 6, "iterations": 150},
        "proposer": {"islands": 1, "round": 500},
        "budget": {"evaluations": 6000},
    },
    "energy": {
        "objective": {"alpha": 0.04},
        "rule": {"kind": "energy"},
        "cascade": {"stages": 4, "iterations": 120},
        "proposer": {"islands": 1, "round": 400},
        "budget": {"evaluations": 4800},
    },
}


def unchanged(stages, *_):
    return stages


def add_up_uncompiled(verdict, correctors, importance, miscorrection):
    """The kernel has the discounts compiled in."""
    return (importance * np.where(verdict < 0, miscorrection, _loss.discounts(correctors))).sum()


# For each heuristic, the (owner, name, value) that turn it off.
HEURISTICS = {
    "racing": [(_race, "_DOUBT", 1e9)],
    "niches": [(TableSpace, "niche", 0), (EnergySpace, "niche", 0)],
    "cost of iterations": [(TableSpace, "iteration_slope", 0), (EnergySpace, "iteration_slope", 0)],
    "focus": [(TableSpace, "focus", EnergySpace.focus)],
    "migrants": [(_island, "_EMIGRANTS", 0)],
    "early seeds": [(_schedule, "_EARLY_ROUNDS", 0)],
    "growing rounds": [(_rounds, "round_size", lambda *_: 1.0)],
    "pools that grow as gains shrink": [(_schedule, "_LARGEST_POOL_FACTOR", 1)],
    "smaller harvests for a rich bank": [(_schedule, "_LEAST_HARVEST", 1)],
    "more than two winners": [(_schedule, "_MOST_WINNERS", 2)],
    "credit for a second corrector": [
        (_loss, "DISCOUNT", NO_CREDIT),
        (_selector, "DISCOUNT", NO_CREDIT),
        (_loss, "_DISCOUNTS", NO_CREDIT ** np.arange(len(_loss._DISCOUNTS))),
        (_loss, "_add_up", add_up_uncompiled),
    ],
    "cost of a first miscorrection": [(_loss, "_FIRST_MISCORRECTION", 1)],
    "cap on easy strata": [(_loss, "_MOST_AT_RISK", 0)],
    "thinning by correctors": [(_thinning, "_CORRECTOR_FACTOR", 1.0)],
    "several stages a round": [(_selector, "_FURTHER_GAIN", 1e9)],
    "dropping useless stages": [(_selector, "_drop_useless", unchanged)],
}


def search(job, seed, patches):
    """The stages found, and the CPU time."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        for patch in [*IN_PROPORTION, *patches]:
            stack.enter_context(mock.patch.object(*patch))
        began = time.process_time()
        run_plan(load_job(job, CODE, {"seed": seed}), folder, workers=1, closing=False)
        seconds = time.process_time() - began
        return tbf.load_decoder(folder / "decoder.json").stages, seconds


def score(job, stages):
    (point,) = tbf.fer(
        CODE, tbf.Cascade(stages), job["objective"]["alpha"], method="stratified", errors=1000, workers=1
    )
    return point.fer


def compare(job, names, seeds):
    search(job, 0, [])  # loads the kernels
    whole = [search(job, seed, []) for seed in range(seeds)]
    figures = np.log([(score(job, stages), seconds) for stages, seconds in whole])
    typical, seconds = np.exp(figures.mean(0))
    print(
        f"  {'the whole search':36}{typical:.3g} in {seconds:.1f} s; seeds scatter by {figures[:, 0].std(ddof=1):.0%}"
    )
    for name in names:
        runs = [search(job, seed, HEURISTICS[name]) for seed in range(seeds)]
        if all(run[0] == own[0] for run, own in zip(runs, whole, strict=True)):
            print(f"  without {name:36}-", flush=True)
            continue
        ratios = np.log([(score(job, stages), seconds) for stages, seconds in runs]) - figures
        ratio, time_ratio = np.exp(ratios.mean(0))
        error = ratio * ratios[:, 0].std(ddof=1) / math.sqrt(seeds)
        print(f"  without {name:36}{ratio:.2f} ± {error:.2f} in {time_ratio:.2f} of the time", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=list(JOBS))
    parser.add_argument("--only", nargs="+", choices=HEURISTICS, default=list(HEURISTICS), metavar="NAME")
    args = parser.parse_args()
    for name in args.jobs:
        print(name)
        compare(JOBS[name], args.only, args.seeds)


if __name__ == "__main__":
    main()
