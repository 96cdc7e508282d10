"""Decoder files with energy stages, as JSON and as CSV."""

import json
import re
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from helpers import random_energy_rule, random_stage
from tbfsearch import Cascade, InputError, Stage, decode, export, load_decoder

SAMPLES = Path(__file__).parent / "samples"
JSON, CSV = ((SAMPLES / f"format2.{format}").read_text() for format in ("json", "csv"))
LINES = CSV.splitlines()


def load(tmp_path, text):
    (tmp_path / "d").write_text(text, encoding="utf-8")
    return load_decoder(tmp_path / "d")


@pytest.mark.parametrize("format", ["json", "csv"])
def test_format_2_is_still_read(format):
    cascade = load_decoder(SAMPLES / f"format2.{format}")
    first, second = (stage.rule for stage in cascade.stages)
    assert (cascade.name, cascade.max_iterations, first.memory_size, first.start) == ("=sample; 2", 340, 5, 4)
    assert [(each.weight, each.columns, each.bias) for each in second.classes] == [
        (None, (0, 31), ((-9, -6), (-2, 1))),
        (None, None, ((-8, -5), (0, 2))),
    ]
    assert (second.checks, second.slack) == ((0, -1, 5, 4), (0, 1, 0, 2, 3))
    assert (second.lowest, second.highest, second.near, second.far) == (3, 11, 2, 3)
    assert second.next == ((1, 0, 0, 1), (1, 1, 0, 0))


@pytest.mark.parametrize("format", ["json", "csv"])
@pytest.mark.parametrize("size", [1, 8])
def test_round_trip_of_both_kinds(tmp_path, format, size):
    rng = np.random.default_rng(size)
    rule = random_energy_rule(rng, [{"weight": 0}, {"weight": 4, "columns": [3, 9]}, {}], size, period=2 * size)
    cascade = Cascade([Stage(rule, 7), random_stage(rng, 4, symmetric=False), Stage(random_energy_rule(rng))], "-a, b")
    [path] = export(cascade, format, tmp_path / "told by content")
    assert (load_decoder(path), load_decoder(path).name) == (cascade, "-a, b")


def test_only_a_decoder_with_an_energy_stage_is_written_as_format_2(tmp_path):
    table, energy = load_decoder("tbfa1").stages[0], load_decoder(SAMPLES / "format2.json").stages[0]
    for stages, version in ([table], 1), ([table, energy], 2):
        Cascade(stages).save(tmp_path / "d.json")
        document = json.loads((tmp_path / "d.json").read_text())
        assert (document["format"], "kind" in document["stages"][0]) == (version, False)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[-2, 1]]", "[-2]]", "stage 1: classes[0].bias[1]: its length is 1, but must be 2"),
        ("[-8, -5], ", "", "stage 1: classes[1].bias: its length is 1, but must be 2"),
        ("[-8, -5]", "[-8, 128]", "stage 1: classes[1].bias[0][1]: 128 is not a whole number from -128 to 127"),
        ("[1, 0, 0, 1]", "[1, 0, 0, 2]", "stage 1: next[0][3]: 2 is not a whole number from 0 to 1"),
        ('"start": 4', '"start": 5', "stage 0: start: 5 is not a whole number from 0 to 4"),
        ('"near": 2', '"near": 0', "stage 1: near: 0 is not"),
        ('"far": 3', '"far": 1.5', "stage 1: far: 1.5 is not"),
        ('"far": 3', '"far": true', "stage 1: far: True is not"),
        ('"far": 3', '"fra": 3', "stage 1: far: the key is missing"),
        ('"far": 3', '"far": 3, "far": 4', "the key 'far' is given twice"),
        ('"slack": [0]', '"slack": 0', "stage 0: slack: 0 is not a list"),
        ('"slack": [0]', '"slack": [-1]', "stage 0: slack[0]: -1 is not"),
        ('"slack": [0]', f'"slack": {[0] * 17}', "stage 0: slack: its length is 17, but must be 1 to 16"),
        ('"weight"', '"wieght"', "stage 0: classes[0]: 'wieght' is not known; did you mean 'weight'?"),
        ("[0, 31]", "[31, 31]", "stage 1: classes[0].columns[1]: 31 is not a whole number of at least 32"),
        ('"energy"', '"enrgy"', "stage 0: kind: 'enrgy' is not known; did you mean 'energy'?"),
        ('"kind": "energy", ', "", 'stage 0: it needs a "table", or "kind": "energy"'),
        ('"format": 2', '"format": 1', 'stage 0: kind: an energy stage needs "format": 2'),
        ('"start": 4', '"start": 4, "start_checks": "new"', "stage 0: start_checks: it is for table rules"),
        ('"weight": 3', '"weight": 4', "stage 0: classes: none matches variable node 0 of tanner155"),
        (', {"bias": [[-8, -5], [0, 2]]}', "", "stage 1: classes: none matches variable node 31 of tanner155"),
        ("-1, 5, 4]", "-1, 42, 4]", "stage 1: checks and classes[1].bias: the energy could overflow, as it can be 128"),
        (
            "-1, 5, 4]",
            "-40, 5, 4]",
            "stage 1: checks and classes[0].bias: the energy could overflow, as it can be -129",
        ),
    ],
)
def test_messages_name_the_stage_and_the_key(tmp_path, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        decode("tanner155", load(tmp_path, JSON.replace(old, new)), "0" * 155)


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\n" + CSV.replace(",", ";"),
        CSV.replace(",", " \t"),
        "My rules,,,\n" + CSV.replace("\n", "\n\n,,,\n# a remark\n"),
        re.sub(r",+\n", "\n", CSV),
        CSV.replace(",-5,", ",−5.00,").replace(",300,", ",3.00E+02,"),
        CSV.upper().replace("'=SAMPLE%3B", "'=sample%3B"),
        "\n".join([LINES[0], *sorted(LINES[1:], reverse=True)]),
        "\n".join(",".join(f'"{cell}"' for cell in reversed(line.split(","))) for line in LINES),
        "\n".join(f"remark,{line}" for line in LINES),
    ],
    ids=["semicolons", "tabs", "title", "ragged", "decimals", "capitals", "sorted", "quoted", "extra"],
)
def test_other_spellings_of_the_csv_change_nothing(tmp_path, text):
    cascade = load(tmp_path, text)
    assert (cascade, cascade.name) == (load_decoder(SAMPLES / "format2.json"), "=sample; 2")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("bias[3],-4,-3", "bias[3],-4,", "line 10: stage 0: classes[0].bias[3]: its length is 1"),
        ("bias[3],-4,-3", "bias[3],,-3", "line 10: stage 0: classes[0].bias[3]: the cell in column value_0 is empty"),
        ("bias[3],-4,-3", "bias[3],-4,x", "line 10: stage 0: classes[0].bias[3][1]: 'x' is not a whole number"),
        ("bias[3],", "bias[2],", "line 10: stage 0: classes[0].bias[2]: it repeats line 9"),
        ("bias[4],", "bias[5],", "line 11: stage 0: classes[0].bias[5]: it is not known, or a row with a lower index"),
        ("0,start,4", "0,start,7", "line 17: stage 0: start: 7 is not a whole number from 0 to 4"),
        ("0,start,4,", "0,start,4,1", "line 17: stage 0: start: [4, 1] is not a whole number"),
        ("0,near,", "0,naer,", "line 15: stage 0: naer: it is not known; did you mean 'near'?"),
        ("2,1,far,3,,,,\n", "", "stage 1: far: the key is missing"),
        ("2,1,max_iterations,40,,,,\n", "", "stage 1: max_iterations: its row is missing"),
        ("value_4\n", "\n", "a cell stands in a column that has no name"),
        ("\n2,1,", "\n2,2,", "line 23: stage 2 has no stage 1 before it"),
        ("\n2,", "\n5,", "line 2: format: 5 is not 2"),
    ],
)
def test_csv_messages_name_the_line_too(tmp_path, old, new, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(tmp_path, CSV.replace(old, new))


@pytest.mark.parametrize("text", [JSON, CSV], ids=["json", "csv"])
def test_a_damaged_file_gives_our_error_or_a_decoder_that_can_be_saved(tmp_path, text):
    rng, pieces, loaded = np.random.default_rng(0), re.split(r"(\W)", text), 0
    for _ in range(200):
        damaged = list(pieces)
        damaged[rng.integers(len(pieces))] = rng.choice(["", "[]", "null", "1e400", "{}", "table", *pieces[::40]])
        with suppress(InputError):
            cascade = load(tmp_path, "".join(damaged))
            cascade.save(tmp_path / "again")
            loaded += 1
            assert load_decoder(tmp_path / "again") == cascade
    assert 0 < loaded < 200
