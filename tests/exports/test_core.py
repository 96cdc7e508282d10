"""The core of serial rules against the reference decoder, and as the field's tools see it."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from core_helpers import frame_case, run_bench
from export_helpers import NAMES, simulate

from helpers import random_code, random_codewords, tbf
from tbfsearch import Cascade, InputError, SerialRule, Stage, export, load_code, load_decoder
from tbfsearch.codes._circulant import circulants
from tbfsearch.exports._export import export_with_figures
from tbfsearch.exports.verilog.serial._lanes import assign_lanes
from tbfsearch.exports.verilog.serial._pipeline import place_registers


def quasi_cyclic(rng, z, weights, rows):
    """Block column j has `weights[j]` circulants, in random block rows. One more block row is empty."""
    h = np.zeros(((rows + 1) * z, len(weights) * z), np.uint8)
    for column, weight in enumerate(weights):
        for row in rng.choice(rows, weight, replace=False):
            h[row * z : row * z + z, column * z : column * z + z] = np.roll(np.eye(z), rng.integers(z), 1)
    return load_code(h)


def random_class(rng, size, levels, *, doubts=(0, 3), flat_from=7, scale=1):
    """Near majority logic, so that it decodes some words, with chance in every table."""
    checks = scale * np.array([rng.integers(-4, -1, 8), rng.integers(2, 6, 8)])
    checks[:, flat_from:] = checks[:, [flat_from]]
    cuts = np.sort(scale * rng.integers(-12, 8, rng.integers(1, 8)))
    return {
        "checks": checks,
        "bias": scale * rng.integers(-2, 2, (size, 2)),
        "channel": scale * rng.integers(0, 4, levels),
        "doubt": rng.integers(doubts[0], doubts[1] + 1, (size, 2)),
        "start": rng.integers(0, size, levels),
        "cuts": cuts,
        "next": rng.integers(0, size, (size, len(cuts) + 1)),
    }


def random_cascade(rng, sizes, *, block=1, lag=0, levels=1, selectors=({},), limit=3, **options):
    """A stage for each memory size. Of a soft cascade, the second stage sees the received bit alone."""
    stages = []
    for index, size in enumerate(sizes):
        own_levels = 1 if index == 1 else levels
        classes = [selector | random_class(rng, size, own_levels, **options) for selector in selectors[index // 2 :]]
        thresholds = rng.integers(-2, 4, rng.choice([1, 2, 3, 16]))
        stages.append(Stage(SerialRule(classes=classes, thresholds=thresholds, block=block, lag=lag), limit))
    return Cascade(stages, NAMES, bounds=range(1, levels))


def exported(folder, cascade, code, vectors=1):
    return export_with_figures(cascade, "verilog", folder / "d.v", code, vectors, 0, False).figures


def lint(run):
    assert run("verilator", "--lint-only", "-Wall", "--default-language", "1364-2001", "d.v").stderr == ""


INSIDE_A_BLOCK = [{"columns": [2, 9]}, {"weight": 2}, {}]
BY_WEIGHT = [{"weight": 3}, {}]
IRREGULAR = [3, 2, 4, 1, 3, 2, 3]


@pytest.mark.parametrize(
    ("z", "weights", "rows", "sizes", "options"),
    [
        (5, IRREGULAR, 5, [4, 3, 8], {"block": 5, "lag": 2, "levels": 3, "selectors": INSIDE_A_BLOCK}),
        (8, [3] * 8, 4, [4], {"block": 8, "lag": 6, "limit": 5}),
        (1, IRREGULAR * 2, 9, [2, 4], {"levels": 8, "selectors": BY_WEIGHT}),
    ],
    ids=["classes and three levels", "the usual lag", "no circulants and no lag"],
)
def test_with_cocotb(run, tmp_path, z, weights, rows, sizes, options):
    run("iverilog", "-V", check=False)
    rng = np.random.default_rng([z, 1])
    code, cascade = quasi_cyclic(rng, z, weights, rows), random_cascade(rng, sizes, **options)
    figures = exported(tmp_path, cascade, code)
    assert figures.block == z
    words = random_codewords(rng, code, 12) ^ (rng.random((12, code.n)) < np.linspace(0, 0.2, 12)[:, None])
    levels = rng.integers(0, len(cascade.bounds) + 1, words.shape)
    frames = [frame_case(code, cascade, figures, *read) for read in zip(words, levels, strict=True)]
    assert {frame["status"] & 1 for frame in frames if frame["status"] >> 16} == {0, 1}
    run_bench(tmp_path / "d.v", figures, frames)
    lint(run)


@pytest.mark.parametrize("lag", [0, 1, 2, 3, 4, 5, 7, 8, 9, 10**9])
def test_every_depth_of_the_pipeline(run, tmp_path, lag):
    rng = np.random.default_rng(lag)
    z = int(rng.integers(3, 7))
    code = quasi_cyclic(rng, z, rng.integers(1, 4, 12), 7)
    options = {"levels": 1 + lag % 4, "selectors": BY_WEIGHT, "doubts": (0, 1 + lag % 3), "flat_from": 7 - lag % 5}
    cascade = random_cascade(rng, rng.integers(1, 9, 2), block=z, lag=lag, limit=2, **options)
    figures = exported(tmp_path, cascade, code, vectors=8)
    assert figures.iteration_clocks == 12 + 4 + min(lag, 11)
    assert simulate(run, "+stalls").stdout == "PASS: 8 words\n"


@pytest.mark.parametrize(
    ("z", "weights", "rows", "options"),
    [
        (2, [2] * 90, 2, {"doubts": (3, 3), "limit": 1}),
        (1, [2] * 21, 2, {"doubts": (3, 3)}),
        (1, [2] * 16, 2, {"doubts": (3, 3)}),
        (2, [2] * 6, 2, {"doubts": (2, 3), "limit": 18}),
        (3, [3] * 4, 4, {"scale": 6, "levels": 2}),
        (3, [2, 1, 2, 1], 3, {"doubts": (0, 0), "flat_from": 0}),
        (4, [1], 1, {"block": 4, "lag": 3}),
    ],
    ids=[
        "loads of nine bits",
        "loads of 63",
        "loads of 48",
        "all thresholds",
        "a whole byte",
        "no doubts",
        "one block",
    ],
)
def test_extreme_sizes(run, tmp_path, z, weights, rows, options):
    rng = np.random.default_rng(z)
    exported(tmp_path, random_cascade(rng, [2, 1], **options), quasi_cyclic(rng, z, weights, rows), vectors=6)
    assert simulate(run).stdout.endswith("PASS: 6 words\n")
    lint(run)


def test_yosys_finds_rams_but_no_multiplier_or_latch_and_its_netlist_passes_the_test_bench(run, tmp_path):
    rng = np.random.default_rng(0)
    cascade = random_cascade(rng, [3, 2], block=3, lag=1, levels=2, selectors=BY_WEIGHT, limit=2)
    exported(tmp_path, cascade, quasi_cyclic(rng, 3, [2, 3, 2, 2], 4), vectors=5)
    script = "read_verilog d.v; prep -flatten -top tbf_core; check -assert; tee -o cells stat; "
    log = run("yosys", "-p", script + "select -assert-count 3 t:$mem_v2 r:WR_PORTS=1 %i; write_verilog -noattr d.v")
    assert not re.search("^Warning", log.stdout, re.MULTILINE)
    assert "$add" in (tmp_path / "cells").read_text()
    assert not re.search(r"\$(mul|div|mod|macc|a?dlatch)", (tmp_path / "cells").read_text())
    run("iverilog", "-o", "sim", "d.v", "d_tb.v")
    assert run("vvp", "-n", "sim").stdout.endswith("PASS: 5 words\n")


def test_the_test_bench_notices_each_wrong_field_and_a_damaged_file(run, tmp_path):
    rng = np.random.default_rng(0)
    exported(tmp_path, random_cascade(rng, [2]), quasi_cyclic(rng, 3, [2] * 4, 3))
    header, line = (tmp_path / "d_vectors.txt").read_text().splitlines()
    assert simulate(run).stdout == "PASS: 1 words\n"
    damaged = [header, "tbf-vectors 2 1\n" + line, "", f"{header}\n2{line[1:]}", f"{header}\n{line[:-2]}"]
    for field in range(1, 5):
        row = line.split()
        row[field] = row[field][:-1] + "10"[int(row[field][-1])]
        damaged.append(f"{header}\n{' '.join(row)}")
    for text in damaged:
        (tmp_path / "other.txt").write_text(text + "\n")
        ran = run("vvp", "-n", "sim", "+vectors=other.txt", check=False)
        assert ran.returncode != 0
        assert ran.stdout.count("FAIL") == 1
        assert "PASS" not in ran.stdout
    assert "cannot read absent" in run("vvp", "-n", "sim", "+vectors=absent", check=False).stdout


def test_what_the_core_cannot_do_is_refused_with_the_reason(tmp_path):
    rng = np.random.default_rng(0)

    def stage(**options):
        return random_cascade(rng, [2], **options).stages[0]

    for stages, options, reason in [
        ([stage(), *load_decoder("tbfa1").stages], {}, r"mixes serial rules \(stage 0\) with table rules \(stage 1\)"),
        ([*load_decoder("tbfa1").stages, stage()], {}, r"mixes serial rules \(stage 1\) with table rules \(stage 0\)"),
        ([stage(block=31, lag=1), stage(block=31)], {}, "stage 1 has block 31 and lag 0, but stage 0 has .* lag 1"),
        ([stage(block=5, lag=1)], {}, 'its circulant size is 31. Set "block": 31'),
        ([stage(block=62)], {}, "shifted identity matrices of size 62"),
        ([stage()] * 257, {}, "at most 256 stages"),
        ([replace(stage(), max_iterations=65_536)], {}, "65,535 iterations"),
        ([stage()], {"syndromes": True}, "--syndromes: the core"),
        ([stage()], {"code": None}, "--code: .* a core for one code"),
    ]:
        with pytest.raises(InputError, match=reason):
            export(Cascade(stages), "verilog", tmp_path / "d.v", **{"code": "tanner155", **options})
    assert not list(tmp_path.iterdir())


def test_a_lag_of_single_nodes_gets_a_block_of_one_even_with_circulants(run, tmp_path):
    rng = np.random.default_rng(0)
    figures = exported(tmp_path, random_cascade(rng, [4], lag=3), quasi_cyclic(rng, 3, [2, 3] * 3, 4), vectors=8)
    assert figures.block == 1
    assert simulate(run).stdout.endswith("PASS: 8 words\n")


def circulant(*shifts):
    return sum(np.roll(np.eye(7, dtype=int), shift, 1) for shift in shifts)


@pytest.mark.parametrize(
    ("blocks", "lag", "cause"),
    [
        ([circulant(0, 1), circulant(2, 5)], 0, "sums of circulants of size 7"),
        ([circulant(0, 3), np.eye(7, dtype=int) + np.eye(7, k=-1, dtype=int)], 0, "staircase, as in DVB-S2"),
        ([circulant(0, 1), circulant(0)[::-1]], 0, "no circulants"),
        ([circulant(0), circulant(2)], 1, 'a "block" of 7 would suit'),
        ([circulant(0), circulant(2)], 0, None),
    ],
)
def test_a_core_of_one_column_a_clock_says_why(tmp_path, caplog, blocks, lag, cause):
    cascade = random_cascade(np.random.default_rng(0), [2], lag=lag)
    figures = exported(tmp_path, cascade, load_code(np.hstack(blocks)))
    notes = [line for line in caplog.messages if "one column a clock" in line]
    assert (figures.block, [cause in line for line in notes]) == ((1, [True]) if cause else (7, []))


def test_the_command_prints_the_figures_and_points_long_parallel_decoders_to_serial_rules(tmp_path):
    rng = np.random.default_rng(0)
    random_cascade(rng, [4], block=31, lag=2, doubts=(3, 3)).save(tmp_path / "d.json")
    np.save(tmp_path / "long.npy", random_code(rng, 501, 100, 3).matrix())
    words = ["--format", "verilog", "--out", tmp_path / "d.v", "--vectors", "1"]

    ran = tbf("export", tmp_path / "d.json", *words, "--code", "tanner155", "--mean-iterations", "1.5", "--json")
    hardware = json.loads(ran.out)["hardware"]
    assert hardware["stored_bits"] == 155 * 3 + 93 * (1 + 5) + 155 * 4
    assert hardware["iteration_clocks"] == 5 + 2 + 4
    assert hardware["bits_per_clock"] == pytest.approx(155 / (2.5 * 11 + 1))

    ran = tbf("export", "tbfa1", *words, "--code", "tanner155")
    assert "22.14 at a mean of 5 iterations" in ran.out
    assert "serial" not in ran.err
    assert "--rule serial" in tbf("export", "tbfa1", *words, "--code", tmp_path / "long.npy").err


def test_lanes_need_fewer_connections_than_rows_in_order():
    rows = circulants(load_code("flash9k")).rows.reshape(144, 5)
    lanes = np.array(assign_lanes(list(rows)))
    assert (np.sort(lanes) == np.arange(5)).all()
    assert len(np.unique(rows * 5 + np.arange(5))) == 49
    assert len(np.unique(rows * 5 + lanes)) <= 38


def test_one_register_halves_the_loop_and_six_follow_each_whole_step():
    assert {step for step, count in place_registers(1, 144, 6).items() if count} == {"sum"}
    assert [step for step, count in place_registers(6, 144, 6).items() if not count] == ["half_rotate", "half_return"]
