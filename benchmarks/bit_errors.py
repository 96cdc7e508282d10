"""How often the interval of the bit error rate holds: `python benchmarks/bit_errors.py`."""

from functools import partial

import numpy as np

import tbfsearch as tbf

RUNS = 100
CASES = [("tanner155", "tbfa1", 0.02), ("qc768", "tbfa2", 0.005)]
STOPS = [{"frames": 2048}, {"errors": 100}]
TRUTH_ERRORS = 30_000


def main():
    for code, decoder, alpha in CASES:
        measure = partial(tbf.fer, tbf.load_code(code), tbf.load_decoder(decoder), alpha, workers=1)
        truth = measure(errors=TRUTH_ERRORS, seed=RUNS)[0].ber
        for method in "direct", "stratified":
            for stop in STOPS:
                points = [measure(method=method, seed=seed, **stop)[0] for seed in range(RUNS)]
                covered = np.mean([point.ber_low <= truth <= point.ber_high for point in points])
                error = np.mean([point.ber for point in points]) / truth - 1
                print(f"{decoder} on {code}, {method}, {stop}: covered {covered:.1%}, mean error {error:+.1%}")


if __name__ == "__main__":
    main()
