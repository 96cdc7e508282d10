"""`tbf export` as a command, its LaTeX, and `tbf show`."""

import os
import re

import numpy as np
import pytest
from export_helpers import random_energy_rule

from helpers import random_stage, tbf
from tbfsearch import Cascade, EnergyRule, Stage, export, load_decoder, show


@pytest.mark.parametrize("format", ["json", "csv"])
def test_an_export_is_taken_as_a_decoder(tmp_path, format):
    ran = tbf("export", "tbfa2", "--format", format, "--iterations", 7, "--out", tmp_path, "--json")
    assert ran.json == {"files": [str(tmp_path / f"tbf_decoder.{format}")]}
    assert load_decoder(ran.json["files"][0]) == load_decoder("tbfa2", iterations=7)


def test_verilog_with_a_code_is_three_files_that_follow_the_seed(tmp_path):
    def vectors(seed):
        words = "--code", "tanner155", "--vectors", 3, "--seed", seed, "--out", tmp_path / 'a "b".v'
        assert tbf("export", "tbfa1", "--format", "verilog", *words).status == 0
        return (tmp_path / "a__b__vectors.txt").read_text()

    assert vectors(1) == vectors(1) != vectors(2)
    assert sorted(path.name for path in tmp_path.iterdir()) == ['a "b".v', "a__b__tb.v", "a__b__vectors.txt"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--format", "verylog"], "'verylog' is not known; did you mean 'verilog'?"),
        (["--format", "c", "--code", "tanner155"], "for column weight 4, but tanner155 has column weight 3"),
        (["--format", "verilog", "--vectors", "0"], "vectors: 0 is not"),
        (["--format", "c", "--out", ""], "out: '' is not a path"),
    ],
)
def test_bad_options_write_nothing(tmp_path, words, message):
    Cascade([random_stage(np.random.default_rng(0), 4)]).save(tmp_path / "d.json")
    ran = tbf("export", tmp_path / "d.json", "--out", tmp_path / "out", *words)
    assert ran.status == 2
    assert message in ran.err
    assert not (tmp_path / "out").exists()


def test_a_device_cannot_take_three_files():
    ran = tbf("export", "tbfa1", "--format", "verilog", "--code", "tanner155", "--out", os.devnull)
    assert ran.status == 2
    assert "is three files" in ran.err


def test_latex_holds_every_cell(tmp_path):
    stage = random_stage(np.random.default_rng(0), 8, symmetric=False, mutations=200)
    [path] = export(stage, "latex", tmp_path)
    rows = re.findall(r"^(\d) & (\d) & (\d) & (.*) \\\\$", path.read_text(), re.MULTILINE)
    assert len({row[:3] for row in rows}) == 165
    for *counts, cells in rows:
        states = [["$0_s$", "$0_w$", "$1_w$", "$1_s$"].index(cell) for cell in cells.split(" & ")]
        assert states == stage.rule.table[:, *map(int, counts)].tolist()


def test_a_name_stays_text_in_latex(tmp_path):
    [path] = export(Cascade(load_decoder("tbfa1").stages, "\\x{a}_5%\n\n$&#^^5c é α 字"), "latex", tmp_path)
    escaped = r"\texttt{\char92}x\{a\}\_5\% \$\&\#\texttt{\char94}\texttt{\char94}5c \'{e} $\alpha$ [U+5B57]"
    assert rf"\caption{{Decoder {escaped}, stage 0.}}\label{{tab:x-a-5-5c-stage-0}}" in path.read_text()


def test_each_latex_table_has_one_caption_and_a_label_of_its_own(tmp_path):
    long_table = random_stage(np.random.default_rng(0), 5)
    two_classes = load_decoder("bb288-serial").stages[0]
    text = export(Cascade([long_table, two_classes], "my rules"), "latex", tmp_path)[0].read_text()
    labels = ["tab:my-rules-stage-0", "tab:my-rules-stage-1-class-0", "tab:my-rules-stage-1-class-1"]
    assert re.findall(r"\\caption\{.*\}\\label\{(.*)\}", text) == labels
    assert r"Table~\ref{tab:my-rules-stage-0} (continued)" in text


def test_show_prints_f1():
    lines = [line.split() for line in tbf("show", "tbfa1").out.splitlines()]
    assert ["1", "1", "0", "|", "0w", "1s", "0s", "1w"] in lines
    assert sum("|" in line for line in lines) == 21


def test_show_marks_the_cells_in_which_tbfa2_differs_from_tbfa1():
    text = tbf("show", "tbfa2", "--against", "tbfa1").out
    assert "different in 6 of 80 cells" in text
    assert [" ".join(line.split()) for line in text.splitlines() if "[" in line] == [
        "0 1 1 | 0w [0s] 0w [1w] 1w [0w] 1w [1s]",
        "0 1 2 | 0s 0w [1w] 1w [0w] 1s",
    ]
    [difference] = tbf("show", "tbfa2", "--against", "tbfa1", "--json").json["against"]["differences"]
    assert len(difference["cells"]) == 6
    assert difference["cells"][0] == {"state": 0, "n_up": 0, "n_un": 1, "n_sp": 1, "value": 1, "other": 0}


def test_show_compares_settings_and_lengths():
    [stage] = load_decoder("tbfa1").stages
    three = Cascade([stage, Stage(stage.rule, 9, "weak"), stage], "a\033[2Jb")
    text = show(three, against=Cascade([stage, stage], "two"))
    assert "Against stage 1: the same rule; max_iterations 9 [30]; start_variables weak [strong]" in text
    assert "two has no stage 2" in text
    assert "\033" not in text
    assert show(three, against="tbfa1").count("Against stage 0") == 3
    assert "the same decoder" in show(stage, against="tbfa1")


def test_show_needs_one_column_weight(tmp_path):
    Cascade([random_stage(np.random.default_rng(0), 4, mutations=0)], "mine").save(tmp_path / "d.json")
    assert "the same rule" in tbf("show", tmp_path / "d.json", "--against", "parallel-bf").out
    ran = tbf("show", tmp_path / "d.json", "--against", "tbfa1")
    assert (ran.status, ran.err) == (2, "tbf: against: tbfa1 is for column weight 3, but mine for 4\n")


KEYS = {"checks": [0, 1, 2, 3], "slack": [0, 2], "lowest": -4, "highest": 9, "near": 1, "far": 5, "start": 1}
KEYS |= {
    "classes": [{"weight": 3, "columns": [0, 9], "bias": [[-5, -4], [-3, -2]]}],
    "next": [[1, 1, 0, 0], [1, 0, 1, 0]],
}


def test_show_prints_every_number_of_an_energy_rule():
    lines = [" ".join(line.split()) for line in show(Stage(EnergyRule(**KEYS), 7)).splitlines()]
    assert lines[lines.index("") + 1 :] == [
        "Stage 0: energy rule, at most 7 iterations, memory starts at 1",
        "Checks: previously satisfied 0, newly satisfied 1, newly unsatisfied 2, previously unsatisfied 3",
        "Threshold: slack 0 2, lowest -4, highest 9, near 1, far 5",
        "memory | 0 1",
        "bias, weight 3 in columns 0 to 8, as received | -5 -3",
        "bias, weight 3 in columns 0 to 8, flipped | -4 -2",
        "next memory, zone 0 (stays) | 1 1",
        "next memory, zone 1 (stays) | 1 0",
        "next memory, zone 2 (flips) | 0 1",
        "next memory, zone 3 (flips) | 0 0",
    ]


def test_show_compares_energy_rules_of_other_shapes_and_other_kinds(tmp_path):
    classes = [{"bias": [[0, 0]] * 3}, {"weight": 3, "columns": [0, 9], "bias": [[-5, -4], [-3, 7], [0, 0]]}]
    other = EnergyRule(**KEYS | {"far": 6, "classes": classes, "next": [*KEYS["next"], [2, 2, 2, 2]]})
    Cascade([Stage(EnergyRule(**KEYS)), *load_decoder("tbfa1").stages]).save(own := tmp_path / "own.json")
    Cascade([Stage(other)]).save(theirs := tmp_path / "other.json")
    document = tbf("show", own, "--against", theirs, "--json").json
    assert (document["format"], document["symmetric"], document["against"]["equal"]) == (2, True, False)
    energy, table = document["against"]["differences"]
    assert energy["cells"] == [{"key": "bias", "class": 0, "flipped": 1, "memory": 1, "value": -2, "other": 7}]
    assert [change["setting"] for change in energy["settings"]] == ["far", "memory_size", "classes"]
    assert (table["settings"], table["cells"]) == ([{"setting": "kind", "value": "table", "other": "energy"}], [])
    text = show(own, against=theirs)
    assert all(part in text for part in ("far 5 [6]", "-2 [7]", "a different rule; kind table [energy]"))
    assert "7 [-2]" in show(theirs, against=own)
    assert "kind energy [table]" in show(theirs, against="parallel-bf")
    assert "the same decoder" in show(own, against=own)


def test_latex_holds_every_number_of_an_energy_rule(tmp_path):
    rule = random_energy_rule(np.random.default_rng(0), 8, [{"columns": [i, i + 1]} for i in range(24)])
    text = export(rule, "latex", tmp_path)[0].read_text()
    rows = [re.findall(r"\$(-?\d+)\$", line) for line in text.splitlines() if line.startswith(("bias", "next"))]
    tables = [*(entry.bias for entry in rule.classes), rule.next]
    assert np.array(rows, int).tolist() == np.hstack(tables).T.tolist()
    assert "(continued)" in text
    text = export(EnergyRule(**KEYS), "latex", tmp_path)[0].read_text()
    assert "slack~$(0, 2)$, lowest~$-4$, highest~$9$, near~$1$, far~$5$" in text
    assert "newly satisfied~$1$, newly unsatisfied~$2$" in text
