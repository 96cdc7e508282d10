"""Runs `core_bench.py` on an exported core, with the reference decoder's results."""

import json
from pathlib import Path

import numpy as np
from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

from tbfsearch.decoding._reference import reference_decode

TESTS = 4  # in core_bench.py


def beats(planes, block):
    """Words of bits as a number for each block: the first word's bits lowest, and the first column in bit 0."""
    bits = np.hstack([np.reshape(plane, (-1, block)) for plane in planes]).astype(np.uint8)
    return [int.from_bytes(np.packbits(row, bitorder="little").tobytes(), "little") for row in bits]


def frame_case(code, cascade, figures, received, levels):
    word, converged, iterations, stage = reference_decode(code, cascade, received, levels=levels)
    level_planes = [levels >> bit & 1 for bit in range(len(cascade.bounds).bit_length())]
    return {
        "given": beats([received, *level_planes], figures.block),
        "decoded": beats([word], figures.block),
        "status": int(converged | stage << 8 | iterations << 16),
        "clocks": int(figures.frame_clocks + (iterations + stage) * figures.iteration_clocks),
    }


def run_bench(source: Path, figures, frames, repeated=8):
    """`frames` are from `frame_case`. The quickest `repeated` of them are sent again, with pauses."""
    folder = source.parent
    pause = figures.frame_clocks // 4 + 4
    patience = 2 * max(frame["clocks"] for frame in frames) + 20 * figures.frame_clocks * pause
    cases = {"frames": frames, "block": figures.block, "repeated": repeated, "pause": pause, "patience": patience}
    (folder / "cases.json").write_text(json.dumps(cases))
    runner = get_runner("icarus")
    runner.build(sources=[source], hdl_toplevel="tbf_core", build_dir=folder, always=True, timescale=("1ns", "1ns"))
    results = runner.test("core_bench", "tbf_core", build_dir=folder, seed=0)
    assert get_results(results) == (TESTS, 0)
