"""Yosys's generic cells for fully parallel decoders of one code: the price of each kind of rule.

Run `python benchmarks/cells.py [--code CODE] [DECODER ...]`. On tanner155, an energy rule takes about a minute.
"""

import argparse
import re
import subprocess
import tempfile
from pathlib import Path

from tbfsearch import Cascade, EnergyRule, Stage, export, load_decoder

# Two bits a node, in quarters of an unsatisfied check. Like a rule from a search, it uses every kind of check and zone.
TYPICAL = {
    "checks": [0, -1, 3, 4],
    "classes": [{"bias": [[-4, -1], [0, 3]]}],
    "slack": [0, 1, 0, 2],
    "near": 2,
    "far": 3,
    "start": 1,
    "next": [[1, 0, 0, 1], [1, 1, 0, 0]],
}
DEFAULTS = [
    load_decoder("tbfa2"),
    Cascade([Stage(EnergyRule(**TYPICAL, lowest=8, highest=8))], "local energy rule"),
    Cascade([Stage(EnergyRule(**TYPICAL, lowest=3, highest=11))], "energy rule"),
]


def synthesize(decoder, code):
    """Cells, the flip-flops among them, and the cells on the longest path between flip-flops."""
    with tempfile.TemporaryDirectory() as folder:
        export(decoder, "verilog", Path(folder, "d.v"), code=code, vectors=1)
        script = "read_verilog d.v; synth -flatten -top tbf_decoder; tee -o log stat; tee -a log ltp -noff"
        subprocess.run(["yosys", "-q", "-p", script], cwd=folder, check=True)
        log = Path(folder, "log").read_text()
    flip_flops = sum(map(int, re.findall(r"^ +\$_S?DFF\w+ +(\d+)$", log, re.MULTILINE)))
    return int(re.search(r"Number of cells: +(\d+)", log)[1]), flip_flops, int(re.search(r"length=(\d+)", log)[1])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("decoders", nargs="*", type=load_decoder, default=DEFAULTS)
    parser.add_argument("--code", default="tanner155")
    args = parser.parse_args()
    print(f"{'decoder':24}{'cells':>10}{'flip-flops':>12}{'longest path':>14}")
    for decoder in args.decoders:
        cells, flip_flops, depth = synthesize(decoder, args.code)
        print(f"{decoder.name:24}{cells:>10,}{flip_flops:>12,}{depth:>14}", flush=True)


if __name__ == "__main__":
    main()
