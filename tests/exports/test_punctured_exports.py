import numpy as np
import pytest
from export_helpers import GCC

from tbfsearch import Cascade, decode, encode, export, load_code
from tbfsearch.search.spaces._serial import serial_space


@pytest.mark.parametrize("bounds", [(), (0.6,)])
def test_the_c_takes_words_as_they_are_sent(run, tmp_path, bounds):
    code = load_code("tanner155", puncture="0:5,100:110", shorten="40:44")
    space = serial_space(code, bits=3, column_groups=1, bounds=bounds, lag=0)
    decoder = Cascade([space.stage(space.published()[0])], bounds=bounds)
    samples = np.random.default_rng(0).normal(1 - 2.0 * encode(code, random=40).words, 0.55)
    words = samples if bounds else (samples < 0).astype(int)
    export(decoder, "c", tmp_path / "d.c", code=code)
    run(*GCC, "-DTBF_MAIN", "-o", "d", "d.c")
    printed = run(tmp_path / "d", stdin="\n".join(" ".join(map(str, word)) for word in words.tolist())).stdout
    results = decode(code, decoder, words, soft=bool(bounds))
    assert any(result.converged for result in results)
    assert printed.splitlines() == [f"{r.word} {r.converged:d} {r.iterations} {r.stage}" for r in results]
