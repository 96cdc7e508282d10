"""The exported C and Verilog of energy rules against the reference decoder."""

import re
from itertools import pairwise

import numpy as np
import pytest
from export_helpers import GCC, NAMES, compare, random_energy_rule, reference_row, simulate

from helpers import random_code, random_stage
from tbfsearch import Cascade, EnergyRule, Stage, export, load_code
from tbfsearch.decoding._reference import cascade_steps

SELECTORS = [{"weight": 2, "columns": [0, 4]}, {"weight": 10**12}, {"weight": 3}, {"columns": [7, 10**12]}, {}]


def irregular_code(rng, weights=(1, 2, 2, 3, 2, 3, 4, 6, 3, 2, 5), m=8):
    """Its last row is empty."""
    h = np.zeros((m, len(weights)), np.uint8)
    for column, weight in enumerate(weights):
        h[rng.choice(m - 1, weight, replace=False), column] = 1
    return load_code(h)


def random_rows(rng, code, cascade, count):
    words = (rng.random((count, code.n)) < rng.random((count, 1)) / 2).astype(int)
    return [reference_row(code, cascade, "".join(map(str, word))) for word in words]


def check(run, folder, rng, code, cascade):
    rows = random_rows(rng, code, cascade, 120)
    compare(run, folder, code, cascade, rows)
    assert {row[2] for row in rows if row[3] != "0"} == {"0", "1"}


@pytest.mark.parametrize(
    ("sizes", "options"),
    [
        ([1], {}),
        ([2], {"shift": 100}),
        ([8], {"scale": 6, "shift": -20}),
        ([3, 1, 5, 2], {"shift": -110}),
        ([4, 2], {"local": True}),
    ],
)
def test_cascades_on_an_irregular_code(run, tmp_path, sizes, options):
    rng = np.random.default_rng(sizes)
    rules = [random_energy_rule(rng, size, SELECTORS[index:], **options) for index, size in enumerate(sizes)]
    cascade = Cascade([Stage(rule, 20 // len(sizes)) for rule in rules], NAMES)
    check(run, tmp_path, rng, irregular_code(rng), cascade)
    assert ("tbf_energy_marks" not in (tmp_path / "d.v").read_text()) == options.get("local", False)


@pytest.mark.parametrize(("order", "symmetric"), [("TETLT", True), ("ETE", False)])
def test_mixed_cascades(run, tmp_path, order, symmetric):
    rng = np.random.default_rng(len(order))
    stages = [
        random_stage(rng, 3, symmetric=symmetric, limit=2)
        if kind == "T"
        else Stage(random_energy_rule(rng, index + 2, SELECTORS, shift=30 * index, local=kind == "L"), 4)
        for index, kind in enumerate(order)
    ]
    check(run, tmp_path, rng, random_code(rng, 11, 8, 3), Cascade(stages))


@pytest.mark.parametrize("seed", range(8))
def test_random_cascades_of_short_stages_on_words_and_syndromes(run, tmp_path, seed):
    """Stages change every few clocks, where what a node keeps of the clock before must not count."""
    rng = np.random.default_rng(seed)
    code = random_code(rng, 40, 24, 3) if seed % 3 == 0 else irregular_code(rng)
    stages = []
    for _ in range(1 + seed % 8):
        options = {"scale": int(rng.integers(1, 4)), "shift": int(rng.integers(-30, 30)), "local": rng.random() < 0.25}
        stages.append(Stage(random_energy_rule(rng, int(rng.integers(1, 9)), **options), int(rng.integers(1, 5))))
    export(Cascade(stages), "verilog", tmp_path / "d.v", code=code, vectors=15, syndromes=seed % 2 == 1)
    assert simulate(run).stdout == "PASS: 15 words\n"
    assert run("verilator", "--lint-only", "d.v").stderr == ""


@pytest.mark.parametrize(("lowest", "highest", "step"), [(-128, 127, 127), (127, 127, 1), (-128, -128, 127)])
def test_energies_and_levels_at_the_ends_of_the_byte(run, tmp_path, lowest, highest, step):
    rng = np.random.default_rng(0)
    rule = EnergyRule(
        **{"checks": [-42, -42, 42, 42], "classes": [{"bias": [[-2, 1], [1, -2], [0, 0]]}], "slack": [0, 127, 3]},
        **{"lowest": lowest, "highest": highest, "near": step, "far": step, "start": 1},
        next=[[1, 2, 0, 1], [0, 1, 2, 0], [2, 0, 1, 2]],
    )
    code, cascade = random_code(rng, 9, 6, 3), Cascade([Stage(rule, 7)])
    compare(run, tmp_path, code, cascade, random_rows(rng, code, cascade, 60))


def test_the_vectors_of_an_irregular_code_are_noisy_codewords(run, tmp_path):
    rng = np.random.default_rng(1)
    code = irregular_code(rng, [2, 3, 32] + [1, 2, 3] * 20, 40)
    *_, vectors = export(random_energy_rule(rng, 2), "verilog", tmp_path / "d.v", code=code, vectors=5)
    received = vectors.read_text().splitlines()[3].split()[0]  # the first that is not from the hunt
    assert "1" in received
    assert not (code.matrix() @ np.array(list(received), int) % 2).any()
    assert simulate(run).stdout == "PASS: 5 words\n"


def test_every_node_of_a_longer_code_reaches_the_roots_of_the_or_trees(run, tmp_path):
    *_, vectors = export("tanner-t6-energy", "verilog", tmp_path / "d.v", code="tanner155", vectors=20)
    assert "5" in {line.split()[-1] for line in vectors.read_text().splitlines()[1:]}  # the last stage
    assert simulate(run).stdout == "PASS: 20 words\n"
    inputs = re.findall(r"tbf_energy_marks gate\d+ \(e(\d+), e(\d+),", (tmp_path / "d.v").read_text())
    assert {int(node) for pair in inputs for node in pair} == set(range(155))


def test_the_node_without_a_code_follows_the_reference(run, tmp_path):
    rng = np.random.default_rng(2)
    code = irregular_code(rng)
    cascade = Cascade([Stage(random_energy_rule(rng, size, SELECTORS, scale=4), 9) for size in (5, 3)])
    export(cascade, "verilog", tmp_path / "d.v")
    word, columns = np.arange(code.n) % 3 == 0, [np.flatnonzero(column) for column in code.matrix().T]
    steps, lines, expected = list(cascade_steps(code, cascade, word)), [], []
    for now, then in ((a, b) for a, b in pairwise(steps) if a.stage == b.stage):
        phase = now.iteration % len(cascade.stages[now.stage].rule.slack)
        for v, checks in enumerate(columns):
            values, memory, unsatisfied, is_new, energy = now.values, now.states, now.unsatisfied, now.new, now.energies
            flags = (
                f"{len(checks)}'b" + "".join(str(int(bit)) for bit in each[checks]) for each in (unsatisfied, is_new)
            )
            greatest, node = f"{'-' * (int(energy.max()) < 0)}8'sd{abs(energy.max())}", len(lines)
            lines.append(f"""
                wire signed [7:0] e{node}; wire v{node}; wire [2:0] m{node};
                tbf_energy_node #(.WEIGHT({len(checks)}), .COLUMN({v})) node{node} (
                    1'd{now.stage}, PHASE'd{phase}, {greatest}, 1'd{int(word[v])}, 1'd{int(values[v])}, 3'd{memory[v]},
                    {", ".join(flags)}, e{node}, v{node}, m{node});
                initial #{node + 1} $display("%0d %0d %0d", e{node}, v{node}, m{node});""")
            expected.append(f"{energy[v]} {int(then.values[v])} {then.states[v]}")
    phase_bits = max(1, (max(len(stage.rule.slack) for stage in cascade.stages) - 1).bit_length())
    (tmp_path / "d_tb.v").write_text(f"module bench; {''.join(lines)} endmodule".replace("PHASE", str(phase_bits)))
    assert steps[-1].stage == 1
    assert simulate(run).stdout.splitlines() == expected


def test_yosys_elaborates_a_mixed_cascade_and_its_netlist_passes_the_test_bench(run, tmp_path):
    rng = np.random.default_rng(3)
    energy = [Stage(random_energy_rule(rng, size, SELECTORS, shift=-40), 5) for size in (3, 2)]
    cascade = Cascade([energy[0], random_stage(rng, 3, limit=2), energy[1]])
    export(cascade, "verilog", tmp_path / "d.v", code=random_code(rng, 5, 5, 3), vectors=50)
    export(cascade, "verilog", tmp_path / "node.v")
    for name, top in [("node.v", "tbf_energy_node"), ("d.v", "tbf_decoder")]:
        assert run("verilator", "--lint-only", "--top-module", top, name).stderr == ""
        script = f"read_verilog {name}; prep -flatten -top {top}; check -assert; write_verilog -noattr {name}"
        log = run("yosys", "-p", script).stdout
        assert not re.search(r"^Warning|\$_DLATCH_\w+ +\d+$", log, re.MULTILINE)
        assert not re.search(r"^ +\$(mul|macc|shl|shr) +\d+$", log, re.MULTILINE)
    run("iverilog", "-o", "sim", "d.v", "d_tb.v")
    assert run("vvp", "-n", "sim").stdout == "PASS: 50 words\n"


def test_c_without_a_code_takes_any_matrix_and_refuses_a_node_without_a_class(run, tmp_path):
    rng = np.random.default_rng(4)
    code = irregular_code(rng)
    cascade = Cascade([Stage(random_energy_rule(rng, 2, [{"columns": [0, code.n]}]), 9)])
    export(cascade, "c", tmp_path / "d.c")
    starts, checks = np.cumsum([0, *code.matrix().sum(0).tolist(), 1]), [*np.nonzero(code.matrix().T)[1], 0]
    (tmp_path / "main.c").write_text(f"""
        #define TBF_DECLARATIONS_ONLY
        #include "d.c"
        #include <stdio.h>
        int main(void) {{
            static const uint32_t starts[] = {{{", ".join(map(str, starts))}}};
            static const uint32_t checks[] = {{{", ".join(map(str, checks))}}};
            uint8_t word[12] = {{[3] = 1, [7] = 1}}, work[TBF_WORK_BYTES(12, 8)];
            tbf_result result = tbf_decode_columns(11, 8, starts, checks, word, word, work);
            for (int v = 0; v < 11; v++) printf("%d", word[v]);
            printf(" %d %d %d", result.converged, (int)result.iterations, result.stage);
            printf(" %d", tbf_decode_columns(12, 8, starts, checks, word, word, work).stage);
        }}""")
    run(*GCC, "-O2", "-o", "d", "d.c", "main.c")
    assert run(tmp_path / "d").stdout.split() == [*reference_row(code, cascade, "00010001000")[1:], "-1"]
