"""Compare the proposers at equal evaluations and at equal CPU time, for one table rule and for one serial rule.

    python benchmarks/proposers.py [--seconds S] [--evaluations N] [--seeds N]

The control is a cascade of four random first parents, neither bred nor chosen, and so has four times the iterations.
"""

import argparse
import statistics
import tempfile
import time

import numpy as np

import tbfsearch as tbf
from tbfsearch.search._run import run_plan
from tbfsearch.search.jobs._job import load_job
from tbfsearch.search.proposers._kinds import PROPOSERS
from tbfsearch.search.spaces._space import cascade_of

PROBLEMS = {"table": ("qc768", 0.0025), "serial": ("tanner155", 0.04)}
CONTROL_STAGES = 4


def job_of(family, flags):
    code, alpha = PROBLEMS[family]
    return load_job({"objective": {"alpha": alpha}, "cascade": {"stages": 1}, "rule": {"kind": family}}, code, flags)


def searched(family, flags):
    with tempfile.TemporaryDirectory() as folder:
        run_plan(job_of(family, flags | {"proposer.islands": 1}), folder, workers=1, closing=False)
        return tbf.load_decoder(folder), tbf.run_status(folder)["evaluations"]


def control(family, seed):
    job = job_of(family, {})
    genomes = job.space.seeds(np.random.default_rng(seed), CONTROL_STAGES)
    return cascade_of(job.space, genomes, np.full(CONTROL_STAGES, job.first_limit))


def error_rates(family, decoders):
    code, alpha = PROBLEMS[family]
    fers = [point.fer for point in tbf.fer(code, decoders, alpha, method="stratified", errors=400, seed=100, workers=1)]
    return f"{statistics.median(fers):.1e} ({min(fers):.1e} to {max(fers):.1e})"


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=5)
    parser.add_argument("--evaluations", type=int, default=600)
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    time.monotonic = time.process_time
    # At equal evaluations all get one round, and so the same pool.
    budgets = (
        {"budget.evaluations": args.evaluations, "proposer.round": 10 * args.evaluations},
        {"budget.minutes": args.seconds / 60},
    )
    print(f"| family | proposer | after {args.evaluations:,} rules | after {args.seconds:g} s | rules in that time |")
    for family in PROBLEMS:
        for name in PROPOSERS:
            cells = []
            for budget in budgets:
                runs = [searched(family, budget | {"proposer.name": name, "seed": s}) for s in range(args.seeds)]
                decoders, evaluations = zip(*runs, strict=True)
                cells.append(error_rates(family, decoders))
            print(f"| {family} | `{name}` | {' | '.join(cells)} | {statistics.median(evaluations):,.0f} |", flush=True)
        rates = error_rates(family, [control(family, seed) for seed in range(args.seeds)])
        print(f"| {family} | control | {rates} | | |", flush=True)


if __name__ == "__main__":
    main()
