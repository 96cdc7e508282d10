"""Systematic encoding, and getting a message back from `decode`."""

import numpy as np
import pytest

from helpers import random_code, tbf
from tbfsearch import InputError, decode, encode, load_code


def test_any_matrix_gives_codewords_that_hold_their_messages():
    rng = np.random.default_rng(0)
    for _ in range(40):
        h = random_code(rng, int(rng.integers(30, 90)), int(rng.integers(4, 25)), [2, 4]).matrix()  # rows add up to 0
        h = np.vstack([h, h[:2], 0 * h[0]])[:, rng.integers(0, h.shape[1], h.shape[1])]
        code = load_code(h)
        messages = rng.integers(0, 2, (5, code.k))
        encoded = encode(code, messages)
        assert not (encoded.words @ h.T % 2).any()
        assert np.array_equal(encoded.words[:, encoded.positions], messages)


def test_a_standard_code_begins_with_its_message():
    assert encode("wifi648", "1" * 324).positions.tolist() == list(range(324))


def test_random_words_follow_the_seed_and_not_their_number():
    words = encode("tanner155", random=40, seed=1).words
    assert 0.45 < words.mean() < 0.55
    assert np.array_equal(encode("tanner155", random=3, seed=1).words, words[:3])
    assert not np.array_equal(encode("tanner155", random=3, seed=2).words, words[:3])


def test_messages_come_back_through_noise(tmp_path):
    messages = np.random.default_rng(2).integers(0, 2, (3, 64))
    texts = ["".join(map(str, message)) for message in messages]
    np.savetxt(tmp_path / "messages.csv", messages, "%d", ",")
    encoded = tbf("encode", "tanner155", tmp_path / "messages.csv", "--json").json
    assert ["".join(word[i] for i in encoded["positions"]) for word in encoded["words"]] == texts
    printed = tbf("encode", "tanner155", tmp_path / "messages.csv")
    assert printed.out.split() == encoded["words"]
    assert "does not allow the message to be the first 64 bits" in printed.err
    (tmp_path / "received").write_text("".join(f"{1 - int(word[0])}{word[1:]}\n" for word in encoded["words"]))
    command = "decode", "tanner155", "tbfa1", tmp_path / "received", "--message"
    assert [result["message"] for result in tbf(*command, "--json").json["results"]] == texts
    assert [line.split()[-1] for line in tbf(*command).out.splitlines()] == ["message", *texts]
    assert len(tbf("encode", "tanner155", "--random", 4).out.split()) == 4


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"messages": "0" * 62}, "the message has 62 bits, but the code has k = 64"),
        ({"messages": [2] * 64}, "message 0: 2 at position 0 is not 0 or 1$"),
        ({}, "either messages, or"),
        ({"messages": "0" * 64, "random": 1}, "not both"),
        ({"random": 0}, "random: 0"),
        ({"code": np.eye(3, dtype=int), "random": 1}, "no information bits"),
        ({"code": load_code([[0, 1]], circulant=70_000), "random": 1}, "above the encoder's limit"),
    ],
)
def test_bad_input_is_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        encode(**{"code": "tanner155"} | arguments)


def test_a_correction_has_no_message():
    with pytest.raises(InputError, match="leave out --message or --syndromes"):
        decode("tanner155", "tbfa1", "0" * 93, syndromes=True, message=True)
