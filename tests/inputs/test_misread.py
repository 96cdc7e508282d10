"""Files that invite a wrong reading: each gives the right value, or a message that names the cause."""

from pathlib import Path

import numpy as np
import pytest

from helpers import tbf
from tbfsearch import InputError, decode, load_code
from tbfsearch.evaluators._channel_table import measured_channel

SENT = [
    "001011000011100001001101110000100001101101100101000001101101110101111001010111",
    "001011100011001000110110010001110011101100111000101100001110100101110011011011",
    "001011110011111111110110001100001110011110111100100011011001100110001010110111",
]
COUNTS = np.array([[38200, 8700], [951400, 140]])
pytestmark = pytest.mark.filterwarnings("ignore::tbfsearch.codes.formats._reading.MatrixNote")


@pytest.fixture(autouse=True)
def _among_the_files(monkeypatch):
    monkeypatch.chdir(Path(__file__).parent / "misread")


@pytest.mark.parametrize("name", ["percent", "named_levels", "remark_column", "first_row_remark"])
def test_a_channel_is_read(name):
    table = measured_channel(f"channel_{name}.csv").table
    np.testing.assert_allclose(table, COUNTS / COUNTS.sum(), atol=1e-6 if name == "percent" else 0)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("quoted_thousands", "line 2: '38,200' may have a thousands separator"),
        ("point_thousands", "line 2: '38.200' may have a thousands separator"),
        ("error_rate", "error_rate holds rates, but correct holds counts"),
        ("count_rber", "its columns are level, count, rber; .* known names are right, correct"),
        ("count_llr", "its columns are level, count, LLR; .* known names"),
        ("total_fbc", "its columns are level, cells, FBC; .* not the total"),
        ("signed_bins", "voltage bins .* add up the two bins"),
        ("two_conditions", "the column level repeats"),
    ],
)
def test_a_channel_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        measured_channel(f"channel_{name}.csv")


def test_a_channel_with_rows_for_each_sign_gets_a_note():
    with pytest.warns(UserWarning, match="reliability falls and rises again"):
        assert measured_channel("channel_unfolded_bins.csv").alpha == pytest.approx(8840 / COUNTS.sum())


def run_decode(command):
    file, *flags = command.split()
    return tbf("decode", "code.alist", "layered-min-sum", file, *flags, "--json")


@pytest.mark.parametrize(
    "command",
    [
        "samples_offset_binary.csv --offset 128 --scale 32",
        "samples_int8_scale.txt --scale 32",
        "samples_int8_scale.txt --sigma 0.25",
        "samples_raw.f32 --dtype float32",
        "samples_raw.i8 --dtype int8 --sigma 0.25",
        "samples_stream.txt --soft",
        "llr_other_sign.txt --sigma 0.62 --positive-is-one",
    ],
)
def test_samples_are_decoded(command):
    ran = run_decode(command)
    assert [(result["word"], result["converged"]) for result in ran.json["results"]] == [(w, True) for w in SENT]
    assert "median" not in ran.err


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("samples_offset_binary.csv --soft", 0, "no value is negative"),
        ("samples_twos_complement.txt --soft", 0, "no value is negative"),
        ("samples_readmemb.mem --soft", 0, "no value is negative"),
        ("samples_probabilities.csv --sigma 0.62", 0, "no value is negative"),
        ("samples_int8_scale.txt --offset 200", 0, "no value is positive"),
        ("samples_int8_scale.txt --soft", 0, "median size of 30"),
        ("samples_stream.txt --soft --words-variable y", 0, "--words-variable y has no effect"),
        ("samples_time_column.csv --soft", 2, "only rises, as a column of times does"),
        ("samples_iq_columns.csv --soft", 2, "I, Q hold complex samples"),
        ("samples_complex.npy --soft", 2, "take the real part"),
        ("samples_punctured_column.txt --soft", 2, "has 65 values, but the code's length is 78; write 0 for each"),
        ("samples_raw.f32 --soft", 2, "raw numbers, give --dtype"),
        ("samples_raw.i8 --sigma 0.25", 2, "raw numbers, give --dtype"),
        ("samples_raw.i8 --dtype float32", 2, "234 bytes are not a whole number of float32"),
        ("samples_raw.i8 --dtype int16", 2, "has 117 values"),
        ("samples_raw.i8 --dtype uint8", 2, "with --offset"),
        ("samples_raw.i8 --dtype byte", 2, "valid: int8"),
        ("samples_raw.i8 --dtype int8 --syndromes", 2, "cannot be soft"),
        ("samples_stream.txt --dtype int8", 2, "is text"),
        ("samples_complex.npy --dtype float64", 2, "not raw numbers"),
        ("samples_stream.txt --scale -1", 2, "--positive-is-one"),
        ("samples_stream.txt --offset nan", 2, "offset: nan"),
    ],
)
def test_samples_get_a_message(command, status, message):
    ran = run_decode(command)
    assert (ran.status, message in ran.err) == (status, True), ran.err


def test_stored_values_in_python():
    stored = np.loadtxt("samples_offset_binary.csv", np.uint8, delimiter=",")
    for values, options in ((stored, {"offset": 128}), (255 - stored, {"offset": 127, "positive_is_one": True})):
        assert [each.word for each in decode("code.alist", "layered-min-sum", values, scale=32, **options)] == SENT


ADDRESSES = {"length": 64, "circulant": 8}


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("dvb_index_base.txt", ADDRESSES | {"index_base": 1}),
        ("dvb_count_first.txt", ADDRESSES | {"skip_columns": 1}),
        ("dvb_count_zero_padded.h", ADDRESSES | {"skip_columns": 1}),
        ("dvb_flat_array.h", ADDRESSES),
        ("nr_sets_untitled.txt", {"circulant": 20, "format": "blocks"}),
        ("nr_sets_named.csv", {"circulant": 20}),
    ],
)
def test_a_matrix_is_read(file, options):
    assert load_code(file, **options) == load_code(f"{Path(file).stem}.truth.alist")


@pytest.mark.parametrize(
    ("file", "options", "cause"),
    [
        ("dvb_count_first.txt", ADDRESSES, "the number of its addresses; give --skip-columns 1"),
        ("dvb_count_zero_padded.h", ADDRESSES, "the number of its addresses; give --skip-columns 1"),
        ("nr_sets_untitled.txt", {"circulant": 20}, "eight sets of 5G; give --matrix-format blocks"),
        ("sums_in_tab_cells.tsv", {"circulant": 19}, r"'9, 11' holds several shifts; .* a\+b"),
        ("sums_nested.txt", {"circulant": 19}, r"several shifts as a\+b"),
    ],
)
def test_a_matrix_is_refused(file, options, cause):
    with pytest.raises(InputError, match=cause):
        load_code(file, **options)


def test_sums_written_as_the_message_says(tmp_path):
    (tmp_path / "h").write_text(Path("sums_in_tab_cells.tsv").read_text().replace(", ", "+"))
    assert load_code(tmp_path / "h", circulant=19) == load_code("sums_in_tab_cells.truth.alist")


def test_a_point_by_es_n0():
    ran = tbf("fer", "code.alist", "layered-min-sum", "--esn0", 1, "--frames", 200, "--workers", 1, "--json")
    assert ran.json["points"][0]["sigma"] == pytest.approx(0.6302, abs=1e-4)
