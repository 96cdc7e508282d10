"""The exported C and Verilog that take syndromes, against the reference decoder."""

import numpy as np
import pytest
from export_helpers import GCC, random_energy_rule, simulate

from helpers import random_code, random_stage, tbf
from tbfsearch import Cascade, InputError, Stage, export
from tbfsearch.decoding._reference import reference_decode


@pytest.mark.parametrize(("order", "n", "m"), [("T", 11, 8), ("E", 7, 9), ("ETE", 11, 8)])
def test_c_and_verilog(run, tmp_path, order, n, m):
    rng = np.random.default_rng(1)
    code = random_code(rng, n, m, 3)
    cascade = Cascade(
        [random_stage(rng, 3, limit=3) if kind == "T" else Stage(random_energy_rule(rng, 4), 4) for kind in order]
    )
    export(cascade, "verilog", tmp_path / "d.v", code=code, vectors=80, syndromes=True)
    assert simulate(run).stdout == "PASS: 80 words\n"

    rows = [line.split() for line in (tmp_path / "d_vectors.txt").read_text().splitlines()[1:]]
    assert {row[2] for row in rows if row[3] != "0"} == {"0", "1"}
    for syndrome, *results in rows:
        word, *rest = reference_decode(code, cascade, np.zeros(n, np.uint8), np.array(list(syndrome), int))
        assert results == ["".join(map(str, word)), *(str(int(each)) for each in rest)]

    export(cascade, "c", tmp_path / "d.c", code=code, syndromes=True)
    run(*GCC, "-DTBF_MAIN", "-o", "d", "d.c")
    printed = run(tmp_path / "d", stdin="\n".join(row[0] for row in rows)).stdout
    assert [line.split() for line in printed.splitlines()] == [row[1:] for row in rows]


def test_it_needs_a_code(tmp_path):
    with pytest.raises(InputError, match="with --code"):
        export("tbfa1", "verilog", tmp_path, syndromes=True)
    tbf("export", "tbfa1", "--format", "verilog", "--code", "bb72", "--syndromes", "--out", tmp_path / "d.v")
    assert "[36-1:0] syndrome" in (tmp_path / "d.v").read_text()
