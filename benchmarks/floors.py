"""The rare method against rates that are known: `python benchmarks/floors.py`, in about seven minutes.

Each point is measured with 20 seeds. A floor is exact if a certificate counts every failure of the lightest weight, at
an α so low that heavier ones add under 1%. Such rates, and the sampled ones, are worked out anew with `--truths`.
"""

import argparse
import statistics
import time
from typing import Any, NamedTuple
from unittest import mock

import tbfsearch as tbf
from tbfsearch.cli._points import print_frame_errors
from tbfsearch.codes._quasi_cyclic import expand
from tbfsearch.decoding.serial import _kernel

SHORT = expand(7, [[0, 0, 0, 0], [0, 1, 3, 2], [0, 2, 6, 4]], "n = 28")  # its light codewords cause miscorrections


class Point(NamedTuple):
    """`known_by` is a method of `fer`, or the weight of a certificate. `truth` is an estimate and its interval."""

    code: Any
    decoder: str
    noise: dict[str, float]
    frames: float
    known_by: str | int
    truth: tuple[float, float, float]
    errors: int = 1000  # for the truth


POINTS = [
    Point("tanner155", "tbfa1", {"alpha": 1e-5}, 2e5, 4, (4.179e-17, 4.179e-17, 4.22e-17)),
    Point("tanner155", "tanner-t5", {"alpha": 1e-5}, 3e5, 6, (4.516e-24, 4.516e-24, 4.561e-24)),
    Point(SHORT, "min-sum", {"alpha": 1e-5}, 1e5, 3, (2.519e-13, 2.519e-13, 2.545e-13)),
    Point("bb72", "min-sum", {"alpha": 1e-5}, 1e5, 3, (6.5e-12, 6.5e-12, 6.565e-12)),
    Point("tanner155", "tbfa2", {"alpha": 0.003}, 2e5, "stratified", (4.89e-7, 4.67e-7, 5.12e-7)),
    Point("tanner155", "pgdbf", {"alpha": 0.01}, 2e5, "direct", (3.4e-5, 3.21e-5, 3.6e-5)),
    Point("tanner155", "min-sum", {"rber": 0.05}, 1e5, "direct", (5.7e-6, 4.32e-6, 7.39e-6), 57),
    Point("qc768", "bfd2", {"alpha": 0.0025}, 6e4, "stratified", (9.2e-8, 9.2e-8, 9.2e-8), 100),
    Point("flash9k", "flash9k-soft", {"rber": 0.012}, 5e4, "direct", (9.0e-5, 7.7e-5, 1.04e-4), 170),
    Point("flash9k", "flash9k-core", {"alpha": 0.004}, 2e5, "direct", (5.7e-7, 4.4e-7, 7.2e-7), 70),
]


def true_rate(point: Point) -> tuple[float, float, float]:
    if isinstance(point.known_by, str):
        [found] = tbf.fer(point.code, point.decoder, **point.noise, method=point.known_by, errors=point.errors)
        return found.fer, found.low, found.high
    alpha, n = point.noise["alpha"], tbf.load_code(point.code).n
    counts = tbf.certify(point.code, point.decoder, point.known_by).weights
    print(f"{sum(count.miscorrections for count in counts)} of {sum(count.failures for count in counts)} miscorrected")
    rate = sum(count.failures * alpha**count.weight * (1 - alpha) ** (n - count.weight) for count in counts)
    return rate, rate, 1.01 * rate


def validate(point: Point, seeds: int) -> str:
    """An interval holds the truth if it meets the truth's own."""
    began = time.process_time()
    options = {**point.noise, "method": "rare", "frames": int(point.frames), "errors": 100, "workers": 1}
    found = [tbf.fer(point.code, point.decoder, **options, seed=seed)[0] for seed in range(seeds)]
    truth, low, high = point.truth
    cells = [
        f"{truth:.2e}",
        f"{statistics.median(each.fer for each in found) / truth:.2f}",
        sum(each.low <= high and low <= each.high for each in found),
        sum(not each.settled for each in found),
        sum(each.at_least > high for each in found),
        f"{(time.process_time() - began) / seeds:.1f}",
    ]
    return " | ".join(map(str, cells))


def time_a_curve() -> None:
    """The floor of `flash9k-core` at the default precision, and the share of that time that the kernel has."""
    decode_all, spent = _kernel.decode_all, []

    def timed(*arguments: Any) -> None:
        began = time.thread_time()
        decode_all(*arguments)
        spent.append(time.thread_time() - began)

    began = time.process_time()
    with mock.patch.object(_kernel, "decode_all", timed):
        print_frame_errors(tbf.fer("flash9k", "flash9k-core", [0.001, 0.002, 0.003, 0.004], method="rare", workers=1))
    seconds = time.process_time() - began
    print(f"{seconds:.0f} s of one core, {sum(spent) / seconds:.0%} of it in the kernel")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--only", type=int, nargs="+", default=range(len(POINTS)), help="points, counted from 0")
    parser.add_argument("--truths", action="store_true")
    parser.add_argument("--speed", action="store_true", help="time a curve instead")
    args = parser.parse_args()
    if args.speed:
        time_a_curve()
        return
    print("point | truth | median over truth | intervals that hold it | unsettled | lower bounds above it | seconds")
    for point in (POINTS[index] for index in args.only):
        result = true_rate(point) if args.truths else validate(point, args.seeds)
        print(f"{tbf.load_code(point.code).name}, {point.decoder}, {point.noise} | {result}", flush=True)


if __name__ == "__main__":
    main()
