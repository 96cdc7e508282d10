import warnings

import numpy as np
import pytest

from tbfsearch import InputError, code_info, decode, encode, load_code, save_code
from tbfsearch.codes._puncturing import punctured_of
from tbfsearch.executors._digest import digest

TABLE = "4 2 5\n0 1 2 3\n4 3 1 0\n0 1 1 0\n"


def written(folder, text):
    (folder / "code.txt").write_text(text)
    return folder / "code.txt"


def test_ranges_count_the_columns_before_shortening():
    code = load_code("wifi648", puncture="640:648, 20:25,25,22:24", shorten=[(0, 10), (100, 110)])
    assert np.array_equal(code.matrix(), np.delete(load_code("wifi648").matrix(), np.r_[:10, 100:110], axis=1))
    info = code_info(code)
    assert (info["n"], info["k"], info["sent"], info["punctured"]) == (628, 304, 614, [[10, 16], [620, 628]])


def test_puncturing_is_part_of_a_codes_identity():
    plain, one, other = (load_code("tanner155", puncture=ranges) for ranges in ([], "0:3", "0:4"))
    assert plain == load_code("tanner155")
    assert plain != one != other
    assert len({digest(code) for code in (plain, one, other)}) == 3
    assert load_code(one, puncture="3") == other


@pytest.mark.parametrize(
    ("code", "options", "message"),
    [
        ("tanner155", {"puncture": "0-5"}, "'0-5' is not a range"),
        ("tanner155", {"puncture": [0, 5]}, "0 is not a range"),
        ("tanner155", {"shorten": "150:156"}, "not within the columns 0:155"),
        ("tanner155", {"shorten": "5:5"}, "holds no column"),
        ("tanner155", {"puncture": "0:5", "shorten": "4:9"}, "both have column 4"),
        ("tanner155", {"puncture": "0:155"}, "no bit"),
        ("tanner155", {"puncture": "file"}, "marks no such columns"),
        ("bb72", {"puncture": "0:5"}, "for classical codes"),
        ("bb72", {"shorten": "0:5"}, "for classical codes"),
    ],
)
def test_bad_ranges_are_refused(code, options, message):
    with pytest.raises(InputError, match=message):
        load_code(code, **options)


@pytest.mark.parametrize(
    ("text", "ranges"), [(TABLE, ((0, 5), (15, 20))), ("puncture [2]: 0 1\n1 1 0 1\n0 1 1 1\n", ((0, 2),))]
)
def test_a_files_own_line_counts_only_when_asked_for(tmp_path, text, ranges):
    with pytest.warns(UserWarning, match="ignored without --puncture file"):
        assert punctured_of(load_code(written(tmp_path, text))) == ()
    with warnings.catch_warnings(action="error"):
        assert punctured_of(load_code(written(tmp_path, text), puncture="file")) == ranges


def test_a_5g_base_graph_shows_by_its_sizes():
    shifts = np.full((42, 52), -1)
    shifts.flat[np.arange(197) * 11] = 0
    with pytest.warns(UserWarning, match="first 2Z columns, 0:12, is ignored without --puncture"):
        load_code(shifts, circulant=6)
    assert punctured_of(load_code(shifts, circulant=6, puncture="file,300:312")) == ((0, 12), (300, 312))


def test_saving_keeps_the_puncturing_or_says_that_it_cannot(tmp_path):
    code = load_code(written(tmp_path, TABLE), puncture="file")
    save_code(code, tmp_path / "a.qc")
    assert load_code(tmp_path / "a.qc", puncture="file") == code
    with pytest.warns(UserWarning, match="--puncture 0:5,15:20"):
        save_code(code, tmp_path / "a.alist")
    with pytest.warns(UserWarning, match="--puncture 0:3"):
        save_code(load_code("tanner155", puncture="0:3"), tmp_path / "b.qc")


def test_messages_come_back_from_words_as_they_are_sent():
    code = load_code("wifi648", puncture="0:27,600:610", shorten="300:324")
    messages = np.random.default_rng(0).integers(0, 2, (5, 300))
    words = encode(code, messages).words
    whole = encode("wifi648", np.pad(messages, ((0, 0), (0, 24)))).words
    assert np.array_equal(words, np.delete(whole, np.r_[:27, 300:324, 600:610], axis=1))
    for results in (
        decode(code, "min-sum", words, message=True),
        decode(code, "bp", 4 - 8.0 * words, sigma=0.7, message=True),
    ):
        assert [list(map(int, result.message)) for result in results] == messages.tolist()
    with pytest.raises(InputError, match="587 of the code's 624 bits are sent"):
        decode(code, "min-sum", "0" * 624)
