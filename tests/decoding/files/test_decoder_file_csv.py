"""The CSV decoder file, as spreadsheets and people change it."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest

from tbfsearch import Cascade, InputError, export, load_decoder

SAMPLE = Path(__file__).parent / "samples" / "format1.csv"
TEXT = SAMPLE.read_text()
LINES = TEXT.splitlines()
ROW = "1,3,0,0,1,1,0w,0w,1w,1w,,,,\n"  # line 7


def load(tmp_path, text):
    (tmp_path / "d.csv").write_text(text)
    return load_decoder(tmp_path / "d.csv")


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\n" + TEXT.replace(",", ";"),
        TEXT.replace(",", "\t"),
        TEXT.replace(",", " , "),
        'My "rules {v2},,,\n' + TEXT.replace("\n", "\n\n,,,\n# a remark\n"),
        re.sub(r",+\n", "\n", TEXT),
        TEXT.replace(",12,", ",12.0,").replace(",30,", ",3.00E+01,"),
        TEXT.upper().replace("'=SAMPLE%3B", "'=sample%3B"),
        "\n".join([LINES[0], *sorted(LINES[1:], reverse=True)]),
        "\n".join(",".join(f'"{cell}"' for cell in reversed(line.split(","))) for line in LINES),
        "\n".join(f"remark,{line}" for line in LINES),
    ],
    ids=["semicolons", "tabs", "spaces", "title", "ragged", "decimals", "capitals", "sorted", "quoted", "extra"],
)
def test_other_spellings_change_nothing(tmp_path, text):
    cascade = load(tmp_path, text)
    assert (cascade, cascade.name) == (load_decoder(SAMPLE), "=sample; 1")


def test_an_edit_changes_one_cell_and_may_break_symmetry(tmp_path):
    rule = load(tmp_path, TEXT.replace(ROW, "1,3,0,0,1,1,1s,0w,1w,1w\n")).stages[0].rule
    assert np.argwhere(rule.table != load_decoder("tbfa2").stages[0].rule.table).tolist() == [[0, 0, 1, 1]]
    assert (rule.table[0, 0, 1, 1], rule.symmetric) == (3, False)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (ROW, "", "line 7: stage 0 has no row for (n_up, n_un, n_sp) = (0, 1, 1)"),
        (ROW, ROW * 2, "line 8: stage 0, (n_up, n_un, n_sp) = (0, 1, 1) repeats line 7"),
        (ROW, "1,3,0,0,1,1,0w,,1w,1w\n", "line 7: the cell in column 0w is empty"),
        (ROW, "1,3,0,0,1,1,0w,1,1w,1w\n", "line 7: column 0w: '1' is not known"),
        (ROW, "1,3,0,2,1,1,0w,0w,1w,1w\n", "line 7: stage 0, (n_up, n_un, n_sp) = (2, 1, 1) cannot occur"),
        (ROW, "1,3,0,0,1,1,0w,0w,1w,1w,9\n", "line 7: column max_iterations: '9' contradicts '30' on line 2"),
        (ROW, "1,3,0,0,1,1,0w,0w,1w,1w,,,,,x\n", "line 7: 15 cells, but the header has 14"),
        (ROW, "2" + ROW[1:], "line 7: format: 2 is not 1"),
        (ROW, "#REF!" + ROW[1:], "line 7: column format: '#REF!' is not a whole number"),
        (",12,", ",1.000,", "line 22: column max_iterations: '1.000' is not a whole number"),
        (",weak,", ",,", "line 22: the cell in column start_variables is empty"),
        ("\n1,3,1,", "\n1,3,2,", "line 22: stage 2 has no stage 1 before it"),
        (",1w,1s,max", ",1w,1w,max", "line 1: the column 1w is repeated"),
        ("start_checks", "start_check", "line 1: the column start_checks is missing"),
    ],
)
def test_messages_name_the_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=re.escape(f"d.csv: {message}")):
        load(tmp_path, TEXT.replace(old, new))


@pytest.mark.parametrize(
    "name",
    [
        "plain 1.5",
        "=1+1",
        "+1",
        "-1",
        "@A1",
        "\t=1",
        "a;=1",
        "a,=1",
        "a\r\n=1",
        '"',
        "'a",
        " a ",
        "",
        "%3B",
        "é\xa0字\0",
    ],
)
def test_names_survive_and_never_start_a_formula(tmp_path, name):
    [path] = export(Cascade(load_decoder("tbfa1").stages, name), "csv", tmp_path)
    assert load_decoder(path).name == name
    for separator in ",;\t":
        rows = list(csv.reader(path.read_text(encoding="utf-8").splitlines(), delimiter=separator))
        assert len(rows) == 21
        assert not any(cell.strip().startswith(tuple("=+-@")) for row in rows for cell in row)
