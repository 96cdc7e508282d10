"""Compare the proposers at equal time and at equal evaluations: one rule for qc768 at α = 0.0025, one worker a run.

python benchmarks/proposers.py [--seconds S] [--evaluations N] [--seeds N] [--at-once N]
"""

import argparse
import statistics
import tempfile
from concurrent.futures import ProcessPoolExecutor

import tbfsearch as tbf

PROPOSERS = ("random", "tpe", "nsga2", "evolution")


def run(job):
    with tempfile.TemporaryDirectory() as folder:
        found = tbf.run_search(job, code="qc768", alpha=0.0025, stages=1, islands=1, out=folder, workers=1)
    (point,) = tbf.fer("qc768", found.decoder, 0.0025, method="stratified", errors=2000, seed=100, workers=1)
    return point.fer, found.evaluations


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--evaluations", type=int, default=1000)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--at-once", type=int, default=2)
    args = parser.parse_args()
    # At equal evaluations all get the same rounds, and so the same seed rules and pools.
    budgets = {
        f"{args.evaluations:,} rules": ({"evaluations": args.evaluations}, {"round": args.evaluations}),
        f"{args.seconds:g} s": ({"minutes": args.seconds / 60}, {}),
    }
    with ProcessPoolExecutor(args.at_once) as pool:
        for title, (budget, rounds) in budgets.items():
            for name in PROPOSERS if all(budget.values()) else ():
                job = {"budget": budget, "proposer": {"name": name, **rounds}}
                fers, evaluations = zip(
                    *pool.map(run, [job | {"seed": seed} for seed in range(args.seeds)]), strict=True
                )
                print(
                    f"{title}, {name}: median FER {statistics.median(fers):.1e} ({min(fers):.1e} to {max(fers):.1e}), "
                    f"{statistics.median(evaluations):,.0f} rules scored",
                    flush=True,
                )


if __name__ == "__main__":
    main()
