"""Small codes, random decoders and a way to run `tbf`, for all tests."""

import json
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass
from io import StringIO

import numpy as np

from tbfsearch import EnergyRule, Rule, Stage, load_code
from tbfsearch.cli._main import main
from tbfsearch.codes._quasi_cyclic import expand
from tbfsearch.decoding._decoder import OTHER_CODEWORD, STUCK, ZERO
from tbfsearch.decoding._patterns import Patterns
from tbfsearch.decoding._reference import reference_decode

MISCORRECTING = expand(7, [[0, 0, 0, 0], [0, 1, 3, 2], [0, 2, 6, 4]])  # it has light codewords


def random_code(rng, n, m, gamma):
    """`gamma` is the column weight, or weights for the columns to take in turn."""
    h, weights = np.zeros((m, n), np.uint8), np.resize(gamma, n)
    for column in range(n):
        h[rng.choice(m, weights[column], replace=False), column] = 1
    return load_code(h)


def random_stage(rng, gamma, *, symmetric=True, limit=None, mutations=4):
    """Parallel bit flipping with some random cells, so that it decodes some words and not others."""
    state, n_up, n_un, n_sp = np.indices((4, gamma + 1, gamma + 1, gamma + 1))
    table = np.where(2 * (n_up + n_un) > gamma, 3 - state, state)
    possible = n_up + n_un + n_sp <= gamma
    change = rng.random(table.shape) < 2 * mutations / possible.sum()
    table[change] = rng.integers(0, 4, change.sum())
    if symmetric:
        table[2:] = 3 - table[1::-1]
    starts = str(rng.choice(["strong", "weak"])), str(rng.choice(["previous", "new"]))
    return Stage(Rule(table), limit or int(rng.integers(1, 12)), *starts)


def random_codewords(rng, code, count):
    """(count, n) codewords, by Gaussian elimination."""
    h, pivots = code.matrix(), []
    for column in range(code.n):
        row = len(pivots)
        ones = row + np.flatnonzero(h[row:, column])
        if len(ones):
            h[[row, ones[0]]] = h[[ones[0], row]]
            others = np.flatnonzero(h[:, column])
            h[others[others != row]] ^= h[row]
            pivots.append(column)
    words = rng.integers(0, 2, (count, code.n))
    words[:, pivots] = 0
    words[:, pivots] = words @ h[: len(pivots)].T % 2
    return words.astype(np.uint8)


def noisy_words(rng, code, count):
    """Zero and other codewords, with no errors, a few or many."""
    sent = random_codewords(rng, code, count) * (rng.random((count, 1)) < 0.4)
    return (sent ^ (rng.random((count, code.n)) < rng.choice([0, 0.02, 0.05, 0.2], (count, 1)))).astype(np.uint8)


def check_kernel(code, cascade, received):
    """The fast kernel against the reference decoder."""
    words, converged, iterations, stage = zip(*(reference_decode(code, cascade, w) for w in received), strict=True)
    status = np.where(converged, np.where(np.any(words, axis=1), OTHER_CODEWORD, ZERO), STUCK)
    for with_words in (False, True):
        outcome = cascade._run(code, Patterns.of_words(received), words=with_words)
        np.testing.assert_array_equal(outcome.status, status)
        np.testing.assert_array_equal(outcome.iterations, iterations)
        np.testing.assert_array_equal(outcome.stage, stage)
    np.testing.assert_array_equal(outcome.words, words)
    return outcome


def random_energy_rule(rng, classes=({},), size=4, period=2, unit=4):
    """GDBF with every number shaken, so that it decodes some words and not others. A check counts about `unit`."""
    lowest = int(rng.integers(-unit, 2 * unit))
    return EnergyRule(
        checks=np.array([0, 0, unit, unit]) + rng.integers(-(unit // 3), unit // 3 + 1, 4),
        classes=[{**each, "bias": rng.integers(-unit, 1, (size, 2)) + np.array([0, unit // 2])} for each in classes],
        slack=rng.integers(0, unit // 2 + 1, period),
        lowest=lowest,
        highest=lowest + int(rng.integers(1, 3 * unit + 1)),
        near=int(rng.integers(1, unit + 1)),
        far=int(rng.integers(1, unit + 1)),
        start=int(rng.integers(size)),
        next=rng.integers(0, size, (size, 4)),
    )


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def tbf(*words):
    """Run the command in this process."""
    with redirect_stdout(StringIO()) as out, redirect_stderr(StringIO()) as err:
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
    return Ran(status, out.getvalue(), err.getvalue())
