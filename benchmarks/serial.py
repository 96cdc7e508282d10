"""The speed of serial rules, as ratios within one run, on one core.

    python benchmarks/serial.py [--only SECTION ...] [--bits 256] [--ethernet MATRIX]

The baseline is `yardsticks/serial.c`, at the same vector width; it needs gcc and AVX2. It is timed on decoding alone,
and its results are checked against ours. The rules are those in `rules/`. Times are CPU times. Both sides of a ratio
take turns, and each figure is the median over the turns.
"""

import argparse
import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from unittest import mock

import numpy as np
import yardsticks
from speed import check_same, peak_megabytes, shuffled_noise, take_turns

import tbfsearch as tbf
from tbfsearch.codes._circulant import circulant_size
from tbfsearch.decoding._decoder import run_decoder
from tbfsearch.decoding._patterns import Patterns
from tbfsearch.decoding.kernel._bytes import byte_width
from tbfsearch.decoding.kernel._vectors import WIDTH_VARIABLE
from tbfsearch.evaluators._channels import Gaussian
from tbfsearch.evaluators._noise import draw_channel
from tbfsearch.search.spaces._serial import serial_space

RULES = Path(__file__).with_name("rules")
TRIES = 7
FER_TIMES = 20  # a run of `fer` begins with small batches, so it gets this many times the frames
CHILDREN = 16  # the rules in one call of a search


def decoder_for(name):
    return tbf.load_decoder(RULES / f"{name}.json")


def compare(title, code, decoder, frames, rows, **channel):
    """`frames` and `rows` are the same noise, for us and for the baseline."""
    ours = partial(run_decoder, decoder, code, frames)
    theirs = partial(yardsticks.serial(code, decoder.stages[0]), rows)
    check_same(ours(), theirs(), rows)
    fer = partial(tbf.fer, code, decoder, **channel, frames=FER_TIMES * len(frames), workers=1)
    times = take_turns([theirs, ours, theirs, fer, theirs], TRIES)
    for what, column, frames_times in ("decoding", 1, 1), ("all of `tbf fer`", 3, FER_TIMES):
        seconds = times[:, column] / frames_times
        ratios = (times[:, column - 1] + times[:, column + 1]) / 2 / seconds
        speed = f"{len(frames) * code.n / np.median(seconds) / 1e9:.2f} Gb/s"
        print(f"{title}, {what}: {speed}, {np.median(ratios):.2f}× C ({ratios.min():.2f} to {ratios.max():.2f})")


def hard(args):
    for name, alpha, frames in ("irisc3", 0.03, 30_000), ("flash9k", 0.005, 4000):
        code = tbf.load_code(name)
        compare(f"{name}, α = {alpha}", code, decoder_for(name), *shuffled_noise(code.n, alpha, frames), alpha=alpha)


def heavy_rows(args):
    """A rule whose nodes start with a doubt of 2, so that every frame needs two bytes a check."""
    code, decoder = tbf.load_code("flash36k"), tbf.Cascade(tbf.load_decoder("flash36k-serial").stages[1:])
    compare("flash36k, α = 0.005, heavy rows", code, decoder, *shuffled_noise(code.n, 0.005, 256), alpha=0.005)


def soft(args):
    if not args.ethernet:
        print("soft reads: --ethernet names the matrix of IEEE 802.3an")
        return
    code, decoder = tbf.load_code(args.ethernet), decoder_for("ethernet")
    levels = Gaussian.at_ebn0(4.0, code.k / code.n).on(code, decoder.bounds).draw(5000, 1)
    compare("802.3an, 4.0 dB, 8 levels", code, decoder, levels, levels.symbols, ebn0=4.0)


def picoseconds(cases):
    """The time of a bit and an iteration, for each turn and each (code, decoder, frames)."""
    runs = [partial(run_decoder, decoder, code, frames) for code, decoder, frames in cases]
    updates = [run().iterations.sum() * code.n for run, (code, _, _) in zip(runs, cases, strict=True)]
    return take_turns(runs, 3 * TRIES) / updates * 1e12


def print_pair(times, first, second):
    one, other = np.median(times, axis=0)
    ratio = np.median(times[:, 1] / times[:, 0])
    print(f"a bit and an iteration: {one:.0f} ps {first}, {other:.0f} ps {second} ({ratio:.2f}×)")


def lengths(args):
    codes = tbf.load_code("flash9k"), tbf.load_code("flash36k")
    cases = [(code, decoder_for("flash9k"), draw_channel(code.n, 0.005, 40_000_000 // code.n, 1)) for code in codes]
    print_pair(picoseconds(cases), "on flash9k", "on flash36k")


def lag(args):
    code, [stage] = tbf.load_code("flash9k"), decoder_for("flash9k").stages
    late = replace(stage, rule=replace(stage.rule, block=circulant_size(code), lag=4))
    noise = draw_channel(code.n, 0.005, 2000, 1)
    cases = [(code, tbf.Cascade([each]), noise) for each in (stage, late)]
    print_pair(picoseconds(cases), "on flash9k", "with lag 4")


def portable(args):
    """The code for CPUs without AVX2, as LLVM compiles it for this one."""
    code = tbf.load_code("flash9k")
    run = partial(run_decoder, decoder_for("flash9k"), code, draw_channel(code.n, 0.005, 1000, 1))
    narrow = mock.patch.dict(os.environ, {WIDTH_VARIABLE: "128"})(run)
    times = take_turns([run, narrow], 3 * TRIES) / (run().iterations.sum() * code.n) * 1e12
    print_pair(times, "on flash9k", "with 128-bit vectors")


def calls(args):
    """New rules on a few hard frames, as a search decodes them. A call without errors shows the fixed cost."""
    rng = np.random.default_rng(1)
    for name, rule, alpha, sizes in (
        ("irisc3", "irisc3", 0.062, (32, 64, 256)),
        ("flash9k", "flash9k", 0.0068, (32, 64)),
        ("flash36k", "flash9k", 0.0072, (32,)),
    ):
        code, [stage] = tbf.load_code(name), decoder_for(rule).stages
        space = serial_space(code, bits=3, column_groups=1, bounds=(), lag=0)
        steps = rng.standard_normal((CHILDREN, len(space.directions))) @ space.directions
        children = np.clip(np.rint(space.genome(stage) + steps), 0, space.allowed.sum(1) - 1).astype(np.uint8)
        call = partial(space.ends, code, children, stage.max_iterations)
        fixed = np.median(take_turns([partial(call, Patterns.of_lists([[]]))], 3 * TRIES))
        print(f"{name}, {CHILDREN} rules, a call without errors: {fixed * 1e3:.2f} ms")
        for frames in sizes:
            noise = draw_channel(code.n, alpha, frames, 1).take(rng.permutation(frames))
            ends = call(noise)
            updates = np.where(ends, abs(ends), stage.max_iterations).sum() * code.n
            seconds = np.median(take_turns([partial(call, noise)], TRIES))
            times = f"{seconds * 1e3:.1f} ms, {seconds / updates * 1e12:.0f} ps a bit and iteration"
            print(f"{name}, {CHILDREN} rules × {frames} frames, {(ends <= 0).mean():.0%} failing: {times}")


def memory(args):
    """The peak of the whole command, with one worker."""
    if not args.ethernet:
        print("memory: --ethernet names the matrix of IEEE 802.3an")
        return
    fer = "fer", args.ethernet, RULES / "ethernet.json", "--ebn0", 4.4, "--workers", 1, "--frames"
    few, many = (peak_megabytes(*fer, frames) for frames in (60_000, 600_000))
    print(f"802.3an, `tbf fer` with soft reads: {few:.0f} MB, and {many:.0f} MB for 10× the frames")


SECTIONS = {section.__name__: section for section in (hard, heavy_rows, soft, lengths, lag, portable, calls, memory)}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
    parser.add_argument("--bits", choices=["256"], help="hold an AVX-512 CPU to AVX2, for us and for the baseline")
    parser.add_argument("--ethernet", metavar="MATRIX", help="a file with the 2048-column matrix of IEEE 802.3an")
    args = parser.parse_args()
    if args.bits:
        os.environ[WIDTH_VARIABLE] = args.bits
    print(f"{byte_width().width.lanes}-bit vectors")
    for name in args.only:
        SECTIONS[name](args)


if __name__ == "__main__":
    main()
