import json

import numpy as np
import pandas as pd
import pytest

from tbfsearch import InputError
from tbfsearch.decoding._words import Shape, as_samples, read_samples, read_words

WORDS = np.array([[0, 1, 0, 0, 1], [1, 0, 0, 0, 0], [0, 0, 0, 0, 0]])
WRITERS = {
    "savetxt": np.savetxt,
    "csv with a title": lambda file, words: np.savetxt(file, words, "%.1f", ",", header="received words", comments=""),
    "save": np.save,
    "save of booleans": lambda file, words: np.save(file, words.astype(bool)),
}


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("words", [WORDS, WORDS[0]], ids=["several", "one"])
def test_words_from_numpy(tmp_path, writer, words):
    with (tmp_path / "w").open("wb") as file:
        WRITERS[writer](file, words)
    assert read_words(tmp_path / "w", Shape(5, 3)).tolist() == np.atleast_2d(words).tolist()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "holds no words"),
        ("# none\n\n", "holds no words"),
        ("0.0 1.0 0.1 0.0 0.0", "line 1: 0.1 at position 2 .*--soft"),
        ("0.0 1.0 1.0e+01 0.0 0.0", "line 1: 10 at position 2"),
        ("0.0 -1.0 1.0 0.0 0.0", "line 1: -1 at position 1 .*--soft"),
        (np.zeros((0, 5)), "holds no words"),
        (WORDS.T, "has 3 bits.*--syndromes.*transpose"),
        (WORDS / 2, "word 0: 0.5 at position 1"),
        (np.array([{}]), "pickled objects"),
    ],
)
def test_bad_files(tmp_path, content, message):
    with (tmp_path / "w").open("wb") as file:
        file.write(content.encode()) if isinstance(content, str) else np.save(file, content)
    with pytest.raises(InputError, match=message):
        read_words(tmp_path / "w", Shape(5, 3))


SAMPLES = [[0.5, -1.25, np.inf, 0, 3], [-np.inf, 2, 0.001, -7, 1]]


@pytest.mark.parametrize(
    "text",
    [
        "y1;y2;y3;y4;y5\n0,5;−1,25;Inf;0;3\n-Inf;2;1E-3;-7;1\n",
        "read 1: .5 -1.25 inf 0 +3\nread 2: -inf 2 1e-3 -7 1\n",
        "y = [0.5 -1.25 Inf 0 3; -Inf 2 0.001 -7 1];\n",
        json.dumps(SAMPLES),
    ],
)
def test_spellings_of_samples(tmp_path, text):
    (tmp_path / "y").write_bytes(text.encode())
    assert read_samples(tmp_path / "y", Shape(5, 3)).tolist() == SAMPLES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 -1 4 5\n1 2 3 NaN 5\n", "line 2: the value at position 3 is NaN"),
        ("nan nan nan nan nan\n1 2 -1 4 5\n", "line 1: the value at position 0 is NaN"),
        ("1,2,,4,5\n", "line 1: the value at position 2 is NaN or missing"),
        ("1 -2 x 4 5\n", "line 1: 'x' at position 2 is not a number"),
        ("1 -2 3 4\n", "line 1: the word has 4 values"),
        ("0,5\n-1,25\n2,0\n0,1\n3,5\n", "may be decimal commas"),
        ("1,250\t-3\t4\t5\t6\n", "may mean 1.250 or 1250"),
        ('"1,250",-300,4,5,6\n', "may mean 1.250 or 1250"),
        ("1 -2 3 4 5 6 7\n", "has 7 values, but the code's length is 5"),
    ],
)
def test_bad_samples(tmp_path, text, message):
    (tmp_path / "y").write_text(text)
    with pytest.raises(InputError, match=message):
        read_samples(tmp_path / "y", Shape(5, 3))


@pytest.mark.parametrize("options", [{}, {"index": False}, {"index": False, "header": False}])
def test_words_one_after_another_in_a_series(tmp_path, options):
    pd.Series(np.ravel(SAMPLES)).to_csv(tmp_path / "y", **options)
    assert read_samples(tmp_path / "y", Shape(5, 3)).tolist() == SAMPLES


def test_columns_that_are_not_named_alike_get_a_note(tmp_path):
    pd.DataFrame(np.transpose(SAMPLES), columns=["sent", "received"]).to_csv(tmp_path / "y")
    with pytest.warns(UserWarning, match="each of the columns sent, received is taken as a word"):
        assert read_samples(tmp_path / "y", Shape(5, 3)).tolist() == SAMPLES


def test_hard_bits_as_samples_are_refused(tmp_path):
    np.save(tmp_path / "y.npy", WORDS)
    with pytest.raises(InputError, match="leave out --soft"):
        read_samples(tmp_path / "y.npy", Shape(5, 3))


def test_samples_in_arrays():
    found = as_samples(np.array([3, -2, 0, 1, -128], np.int8), Shape(5, 3))
    assert (found.dtype, found.tolist()) == (np.float64, [[3, -2, 0, 1, -128]])
    with pytest.raises(InputError, match="word 1: the value at position 4 is NaN"):
        as_samples([[1] * 5, [1, 1, 1, 1, np.nan]], Shape(5, 3))
    with pytest.raises(InputError, match="real numbers, but these are of type complex128"):
        as_samples(np.ones(5, complex), Shape(5, 3))


def test_one_of_several_arrays(tmp_path):
    np.savez(tmp_path / "w.npz", sent=0 * WORDS, received=WORDS)
    with pytest.raises(InputError, match="sent, received; --words-variable NAME"):
        read_words(tmp_path / "w.npz", Shape(5, 3))
    assert np.array_equal(read_words(tmp_path / "w.npz", Shape(5, 3), "received"), WORDS)


def test_a_word_with_a_long_remark_is_not_dropped_as_a_title(tmp_path):
    (tmp_path / "w").write_text("0010000000 is the one that failed on Monday\n0000000001\n")
    with pytest.raises(InputError, match="line 1: may be a title, or a word"):
        read_words(tmp_path / "w", Shape(10, 3))


def test_columns_out_of_the_order_of_their_names_get_a_note(tmp_path):
    (tmp_path / "y").write_text("y1,y10,y2\n0.5,-1,2\n")
    with pytest.warns(UserWarning, match="not that of their names"):
        assert read_samples(tmp_path / "y", Shape(3, 2)).tolist() == [[0.5, -1, 2]]
