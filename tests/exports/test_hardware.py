"""The exported C and Verilog against the reference decoder."""

import re
from dataclasses import replace
from itertools import cycle, product

import numpy as np
import pytest
from export_helpers import GCC, NAMES, compare, reference_row, simulate

from helpers import random_code, random_stage
from tbfsearch import Cascade, Rule, Stage, export, load_code, load_decoder
from tbfsearch.decoding._reference import reference_decode


def random_cascade(rng, gamma, count, *, symmetric):
    """It has every pair of start options. Its limits are low, as simulation is slow."""
    starts = cycle(product(["strong", "weak"], ["previous", "new"]))
    limits = [2, 1, 1, 2] + [1] * count
    rules = [random_stage(rng, gamma, symmetric=symmetric, mutations=gamma + 2 * index).rule for index in range(4)]
    rules += [random_stage(rng, gamma, symmetric=symmetric).rule for _ in range(4, count)]
    return Cascade([Stage(rule, limit, *next(starts)) for rule, limit in zip(rules, limits, strict=False)], NAMES)


@pytest.mark.parametrize(
    ("gamma", "stages", "symmetric", "seed"),  # the seeds give cascades whose later stages correct some words
    [
        (2, 4, False, 0),
        (3, 5, True, 6),
        (4, 4, False, 7),
        (5, 4, True, 5),
        (6, 4, False, 25),
        (7, 4, True, 28),
        (8, 4, False, 45),
        (3, 55, False, 14),
    ],
)
def test_c_and_verilog_match_the_reference_on_all_1024_words(run, tmp_path, gamma, stages, symmetric, seed):
    rng = np.random.default_rng([gamma, seed])
    code = replace(random_code(rng, 10, gamma + 2, gamma), name=NAMES)
    cascade = random_cascade(rng, gamma, stages, symmetric=symmetric)
    assert all(stage.rule.symmetric for stage in cascade.stages) == symmetric
    rows = [reference_row(code, cascade, f"{word:010b}") for word in range(1024)]
    compare(run, tmp_path, code, cascade, rows)
    endings = {(row[2], int(row[4])) for row in rows}
    assert {("1", 0), ("0", stages - 1)} <= endings
    assert any(converged == "1" and stage > 0 for converged, stage in endings)


def test_the_vectors_are_the_reference_results_on_noisy_codewords(run, tmp_path):
    code, cascade = load_code("tanner155"), load_decoder("tbfa2", iterations=8)
    *_, vectors = export(cascade, "verilog", tmp_path / "d.v", code=code, vectors=30, seed=1)
    rows = [line.split() for line in vectors.read_text().splitlines()[1:]]
    assert rows == [reference_row(code, cascade, row[0]) for row in rows]
    compare(run, tmp_path, code, cascade, rows)
    assert {row[2] for row in rows} == {"0", "1"}
    assert [row[2:] for row in rows[:3]] == [["1", "7", "0"], ["0", "8", "0"], ["1", "0", "0"]]  # hard ones first
    assert 50 < rows[0][0].count("1") < 105


def test_the_test_bench_notices_each_wrong_field_and_a_damaged_file(run, tmp_path):
    export("tbfa1", "verilog", tmp_path / "d.v", code=random_code(np.random.default_rng(0), 12, 9, 3), vectors=1)
    header, line = (tmp_path / "d_vectors.txt").read_text().splitlines()
    assert simulate(run).stdout == "PASS: 1 words\n"
    damaged = [header, "tbf-vectors 2 1\n" + line, ""]
    for field in range(1, 5):
        row = line.split()
        row[field] = "10"[int(row[field][0])] + row[field][1:]
        damaged.append(f"{header}\n{' '.join(row)}")
    assert "$fatal" not in (tmp_path / "d_tb.v").read_text()
    for text in damaged:
        (tmp_path / "other.txt").write_text(text + "\n")
        ran = run("vvp", "-n", "sim", "+vectors=other.txt", check=False)
        assert ran.returncode != 0
        assert ran.stdout.count("FAIL") == 1
        assert "PASS" not in ran.stdout
    assert "cannot read absent" in run("vvp", "-n", "sim", "+vectors=absent", check=False).stdout


@pytest.mark.parametrize(("gamma", "symmetric"), [(2, True), (3, False), (4, False), (5, True)])
def test_the_node_update_gives_every_cell_for_every_input(run, tmp_path, gamma, symmetric):
    rng = np.random.default_rng(gamma)
    tables = rng.integers(0, 4, (2, 4, *[gamma + 1] * 3))
    if symmetric:
        tables[:, 2:] = 3 - tables[:, 1::-1]
    export(Cascade([Stage(Rule(table)) for table in tables], NAMES), "verilog", tmp_path / "d.v")
    (tmp_path / "d_tb.v").write_text(f"""
        module bench;
            reg stage; reg [1:0] state; reg [{gamma - 1}:0] unsatisfied, is_new; wire [1:0] next; integer i;
            tbf_node node (.stage(stage), .state(state), .unsatisfied(unsatisfied), .is_new(is_new), .next_state(next));
            initial for (i = 0; i < {8 * 4**gamma}; i = i + 1) begin
                {{stage, state, unsatisfied, is_new}} = i;
                #1 $write("%0d", next);
            end
        endmodule""")
    expected = [
        tables[stage, state, (bad & ~new).bit_count(), (bad & new).bit_count(), gamma - (bad | new).bit_count()]
        for stage, state, bad, new in product(range(2), range(4), range(2**gamma), range(2**gamma))
    ]
    assert simulate(run).stdout == "".join(map(str, expected))


def test_yosys_synthesizes_without_latches_and_its_netlist_passes_the_test_bench(run, tmp_path):
    rng = np.random.default_rng(3)
    h = random_code(rng, 5, 4, 3).matrix()
    h = np.vstack([h, np.zeros((1, 5), np.uint8)])  # an empty row
    cascade = random_cascade(rng, 3, 5, symmetric=True)
    export(cascade, "verilog", tmp_path / "d.v", code=h, vectors=50)
    export(cascade, "verilog", tmp_path / "node.v")
    for name, top in [("node.v", "tbf_node"), ("d.v", "tbf_decoder")]:
        script = f"read_verilog {name}; synth -flatten -top {top}; check -assert; write_verilog -noattr {name}"
        log = run("yosys", "-p", script).stdout
        assert not re.search(r"^Warning|\$_DLATCH_\w+ +\d+$", log, re.MULTILINE)
    run("iverilog", "-o", "sim", "d.v", "d_tb.v")
    assert run("vvp", "-n", "sim").stdout == "PASS: 50 words\n"


def test_c_without_a_code_takes_the_matrix_at_run_time(run, tmp_path):
    code = load_code("tanner155")
    export("tbfa1", "c", tmp_path / "d.c")
    checks = ", ".join(map(str, np.nonzero(code.matrix().T)[1]))
    (tmp_path / "main.c").write_text(f"""
        #define TBF_DECLARATIONS_ONLY
        #include "d.c"
        #include <stdio.h>
        int main(void) {{
            static const uint32_t checks[] = {{{checks}}};
            uint8_t received[155] = {{[3] = 1, [70] = 1, [140] = 1}}, decoded[155], work[TBF_WORK_BYTES(155, 93)];
            tbf_result result = tbf_decode_matrix(155, 93, checks, received, decoded, work);
            for (int v = 0; v < 155; v++) printf("%d", decoded[v]);
            printf(" %d %d %d", result.converged, (int)result.iterations, result.stage);
        }}""")
    run(*GCC, "-O2", "-o", "d", "d.c", "main.c")
    _, _, iterations, _ = reference_decode(code, load_decoder("tbfa1"), np.isin(range(155), [3, 70, 140]))
    assert run(tmp_path / "d").stdout == f"{'0' * 155} 1 {iterations} 0"


def test_the_c_program_names_a_bad_line(run, tmp_path):
    export("tbfa1", "c", tmp_path / "d.c", code="tanner155")
    run(*GCC, "-DTBF_MAIN", "-o", "d", "d.c")
    for text, message in [("\r\n" + "0" * 156, "line 2: the word has 156 bits, not 155"), ("012", "line 1: the byte")]:
        ran = run(tmp_path / "d", stdin=text, check=False)
        assert ran.returncode == 2
        assert message in ran.stderr
