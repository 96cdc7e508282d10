"""The JSON decoder file, and what it shares with the CSV."""

import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import random_stage
from tbfsearch import Cascade, InputError, Stage, export, load_decoder
from tbfsearch.decoding.files._json import from_json

SAMPLES = Path(__file__).parent / "samples"  # written by the first release; never regenerate them
TEXT = (SAMPLES / "format1.json").read_text()


def load(tmp_path, text):
    (tmp_path / "d.txt").write_text(text)
    return load_decoder(tmp_path / "d.txt")


@pytest.mark.parametrize("format", ["json", "csv"])
def test_format_1_is_still_read(format):
    cascade = load_decoder(SAMPLES / f"format1.{format}")
    second = Stage(load_decoder("tbfa1").stages[0].rule, 12, "weak", "new")
    assert cascade.stages == (*load_decoder("tbfa2").stages, second)
    assert cascade.name == "=sample; 1"


@pytest.mark.parametrize("format", ["json", "csv"])
@pytest.mark.parametrize("gamma", range(2, 9))
def test_round_trip(tmp_path, format, gamma):
    rng = np.random.default_rng(gamma)
    cascade = Cascade([random_stage(rng, gamma, symmetric=False, mutations=100) for _ in range(3)])
    [path] = export(cascade, format, tmp_path / "told by content")
    assert load_decoder(path) == cascade


@pytest.mark.parametrize("format", ["json", "csv"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_encodings_line_ends_and_a_title_change_nothing(tmp_path, format, encoding):
    sample = SAMPLES / f"format1.{format}"
    (tmp_path / "d").write_text("My rules, été\n\n" + sample.read_text(), encoding=encoding, newline="\r\n")
    assert load_decoder(tmp_path / "d") == load_decoder(sample)


@pytest.mark.parametrize("format", ["json", "csv"])
def test_damaged_files_give_only_our_error(tmp_path, format):
    rng, whole = np.random.default_rng(0), (SAMPLES / f"format1.{format}").read_bytes()
    for _ in range(400):
        start = rng.integers(len(whole))
        junk = bytes(rng.choice(list(b'019-.,;"\n\r{}[]ew\0\xff'), rng.integers(4)).tolist())
        (tmp_path / "d").write_bytes(whole[:start] + junk + whole[start + rng.choice([0, 1, 30, 5000]) :])
        with suppress(InputError):
            load_decoder(tmp_path / "d")


def test_a_limit_may_have_a_decimal_point(tmp_path):
    assert load(tmp_path, TEXT.replace(":12,", ":12.0,")).max_iterations == 42


def test_extra_keys_are_welcome_and_top_level_ones_are_kept(tmp_path):
    extra = {"name": "mine", "stats": {}, "start_time": 1, "mean_iterations": 2.5, "iterations_used": 3, "n_up": 0}
    table = json.loads(TEXT)["stages"][0]["table"]
    cascade = load(tmp_path, json.dumps({"format": 1, "stages": [{"table": table, **extra}], **extra}, indent=1))
    assert cascade == load_decoder("tbfa2")
    cascade.save(tmp_path / "again.json")
    again = load_decoder(tmp_path / "again.json")
    assert {"name": again.name, **again.notes} == extra


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 5', "format: 5 is not 1, 2, 3 or 4"),
        ('"format": 1,', "", 'it needs "format": 1'),
        ('"gamma": 3', '"gamma": 4', "gamma: 4, but the tables are for column weight 3"),
        ('"gamma": 3,', '"gamma": 3', "line 5: not valid JSON"),
        ('"max_iterations":12', '"max_iterations":0', "stage 1: max_iterations: 0 is not"),
        ('"max_iterations":12', '"max_iter":12', "stage 1: 'max_iter' is not known; did you mean 'max_iterations'"),
        ('"max_iterations":12', '"iterations":12', "did you mean 'max_iterations'"),
        ('"max_iterations":12', '"max_iterations":12,"max_iterations":9', "'max_iterations' is given twice"),
        ("start_checks", "start_chekcs", "did you mean 'start_checks'"),
        ('"weak"', '"week"', "stage 1: start_variables: 'week' is not known"),
        ("[[[[0,", "[[[[4,", r"stage 0: table: cell \[0, 0, 0, 0\] holds 4"),
        ("[[[[0,", "[[[[", "stage 0: table: its rows differ in length"),
        pytest.param("[[[[", "[" * 100_000, "nested too deeply", id="deep"),
        pytest.param(TEXT, "", "neither a JSON object nor CSV", id="empty"),
    ],
)
def test_messages(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"d.txt: .*{message}"):
        load(tmp_path, TEXT.replace(old, new))


@settings(derandomize=True, deadline=None, database=None, max_examples=150)
@given(
    st.sampled_from(["format", "name", "gamma", "stages", "table", "max_iterations", "start_checks", "cell"]),
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats() | st.text("0s{"),
        lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.just("table"), inner),
        max_leaves=4,
    ),
)
def test_a_value_of_any_type_gives_only_our_error(key, value):
    document = json.loads(TEXT)
    stage = document["stages"][0]
    if key == "cell":
        stage["table"][0][0][0][0] = value
    else:
        (stage if key in stage else document)[key] = value
    with suppress(InputError):
        Cascade(*from_json(json.dumps(document), "d"))
