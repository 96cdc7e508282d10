"""Simulates the core of serial rules on a long code, which takes too long for the tests.

    python benchmarks/core_simulation.py cocotb DECODER CODE --alpha A [--iterations N]
    python benchmarks/core_simulation.py clocks DECODER CODE --alpha A [--frames N]

`cocotb` runs the tests of tests/core_bench.py on Icarus, against the reference decoder. `clocks` runs the export's own
test bench on Verilator, against the kernel, and counts the clocks. The frames are random codewords with Gaussian noise
that makes a share A of the bits wrong, which for hard reads is the binary symmetric channel.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import NormalDist

import numpy as np

from tbfsearch import decode, load_code, load_decoder
from tbfsearch.exports._export import export_with_figures
from tbfsearch.exports._vectors import FORMAT, digits, shortened_encoder

# Multiples of A. The first two frames end soon, so the tests of pauses and resets repeat them. The last one fails.
COCOTB_NOISE = [0.05, 0.2, 1, 1, 3]


def noisy_samples(code, rates, seed):
    rng, encoder = np.random.default_rng(seed), shortened_encoder(code)
    signs = np.array([1.0 - 2 * encoder.random_codeword(rng) for _ in rates])
    sigmas = np.array([-1 / NormalDist().inv_cdf(rate) for rate in rates])
    return signs + sigmas[:, None] * rng.standard_normal(signs.shape)


def read(cascade, samples):
    """The received bits and their levels."""
    return (samples < 0).astype(np.uint8), np.searchsorted(cascade.bounds, abs(samples), side="right")


def run_cocotb(source, figures, code, cascade, args):
    sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
    from core_helpers import frame_case, run_bench

    samples = noisy_samples(code, [args.alpha * factor for factor in COCOTB_NOISE], args.seed)
    frames = [frame_case(code, cascade, figures, *read(cascade, frame)) for frame in samples]
    run_bench(source, figures, frames, repeated=2)
    failures = sum(not frame["status"] & 1 for frame in frames)
    print(f"PASS: frames of {[frame['status'] >> 16 for frame in frames]} iterations, of which {failures} failed")


def count_clocks(source, figures, code, cascade, args):
    samples = noisy_samples(code, [args.alpha] * (1 + args.frames), args.seed)  # counting starts after the first
    results = decode(code, cascade, samples, soft=True)
    lines = [f"tbf-vectors {FORMAT} {len(results)}"]
    for received, levels, result in zip(*read(cascade, samples), results, strict=True):
        outcome = f"{result.word} {int(result.converged)} {result.iterations} {result.stage}"
        lines.append(f"{digits(2 * levels + received)} {outcome}")
    folder = source.parent
    (folder / "d_vectors.txt").write_text("\n".join(lines) + "\n")

    build = ["verilator", "--binary", "--top-module", "tbf_testbench", "-MAKEFLAGS", "OPT_FAST=-O0", "d.v", "d_tb.v"]
    subprocess.run(build, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    ran = subprocess.run(["obj_dir/Vtbf_testbench"], cwd=folder, capture_output=True, text=True)
    if ran.returncode or "PASS" not in ran.stdout:
        raise SystemExit(ran.stdout + ran.stderr)

    clocks = int(re.search(r"(\d+) clocks", ran.stdout)[1])
    iterations = np.array([result.iterations for result in results[1:]])
    error = iterations.std() / np.sqrt(args.frames)
    print(f"PASS: {args.frames:,} frames in {clocks:,} clocks, {iterations.mean():.2f} ± {error:.2f} iterations each")
    promised = figures.bits_per_clock(iterations.mean())
    print(f"{args.frames * code.n / clocks:.3f} bits a clock; the export gives {promised:.3f} at that mean")


def main():
    modes = {"cocotb": run_cocotb, "clocks": count_clocks}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("mode", choices=modes)
    parser.add_argument("decoder")
    parser.add_argument("code", type=load_code)
    parser.add_argument("--alpha", type=float, required=True)
    parser.add_argument("--iterations", type=int, help="a smaller limit, which shortens the frame that fails")
    parser.add_argument("--frames", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    cascade = load_decoder(args.decoder, iterations=args.iterations)
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "d.v")
        figures = export_with_figures(cascade, "verilog", source, args.code, 1, 0, False).figures
        modes[args.mode](source, figures, args.code, cascade, args)


if __name__ == "__main__":
    main()
