"""The bank, its loss and its harvests against plain decoding."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from helpers import MISCORRECTING as CODE
from tbfsearch import Cascade
from tbfsearch.decoding._decoder import OTHER_CODEWORD, STUCK, ZERO, run_decoder
from tbfsearch.decoding._patterns import Patterns
from tbfsearch.evaluators._noise import draw_weights
from tbfsearch.search._deadline import deadline_after
from tbfsearch.search.jobs._checkpoint import read_checkpoint, state_of, write_checkpoint
from tbfsearch.search.jobs._state import State
from tbfsearch.search.selection._bank import Bank, Sample, verdicts
from tbfsearch.search.selection._harvest import Harvest, Sampling, deposit, split
from tbfsearch.search.selection._loss import (
    DISCOUNT,
    MISCORRECTION,
    Objective,
    cascade_loss,
    later_stage_costs,
)
from tbfsearch.search.selection._snapshot import Snapshot
from tbfsearch.search.selection._strata import ByWeight
from tbfsearch.search.selection._thinning import Capacity
from tbfsearch.search.spaces._space import cascade_of
from tbfsearch.search.spaces._table import table_space

SPACE = table_space(3, {})
GENOMES, LIMITS = SPACE.seeds(np.random.default_rng(3), 5), np.array([3, 9, 2, 12, 5])
NOISE = ByWeight(CODE, (), ())
PATTERNS = draw_weights(CODE.n, np.arange(2, 7), np.full(5, 80), key=3)


@pytest.fixture
def ends():
    return SPACE.ends(CODE, GENOMES, 12, PATTERNS)


def test_the_ends_say_how_the_cascade_ends(ends):
    status = run_decoder(cascade_of(SPACE, GENOMES, LIMITS), CODE, PATTERNS).status
    assert set(status) == {ZERO, OTHER_CODEWORD, STUCK}
    assert np.array_equal(verdicts(ends, LIMITS)[0], np.array([1, -1, 0])[status])


@pytest.mark.parametrize("price", [MISCORRECTION, 1.0])
def test_the_loss_is_that_of_plain_decoding(ends, price):
    values, cascade = np.random.default_rng(4).random(len(PATTERNS)), cascade_of(SPACE, GENOMES, LIMITS)
    cover = sum(run_decoder(Cascade([stage]), CODE, PATTERNS).status == ZERO for stage in cascade.stages)
    wrong = run_decoder(cascade, CODE, PATTERNS).status == OTHER_CODEWORD
    assert cascade_loss(ends, LIMITS, values, price) == pytest.approx(values @ np.where(wrong, price, DISCOUNT**cover))


@pytest.mark.parametrize("slot", range(5))
@pytest.mark.parametrize("price", [MISCORRECTION, 1.0])
def test_costs_are_what_a_stage_changes_in_the_loss(ends, slot, price):
    prices, costs = later_stage_costs(ends, LIMITS, slot, np.ones(len(PATTERNS)), price)[0], []
    for end in (1, 0, -1):
        ends[slot] = end
        costs.append(np.array([cascade_loss(ends, LIMITS, alone, price) for alone in np.eye(len(PATTERNS))]))
    np.testing.assert_allclose(prices[:, :2].T, [costs[1] - costs[0], costs[2] - costs[0]], atol=1e-12)


@pytest.mark.parametrize("stages", [1, 5])
def test_thinned_harvests_estimate_the_failures_of_another_cascade_without_bias(stages):
    """With 5 stages the first is frozen, and the other cascade lacks the second. Alone, it has fewer iterations."""
    frozen, limits = stages > 1, LIMITS[:stages] + 3 * (stages == 1)
    other = np.array([3]) if stages == 1 else limits * [1, 0, 1, 1, 1]
    bank = Bank.empty(NOISE, stages - frozen, frozen, 0, 0)
    snapshot = Snapshot(GENOMES[:stages], limits, bank, NOISE, Objective.even(CODE.n + 1), 12, single_stage=not frozen)
    estimates = []
    for key in range(60):
        got = Sampling(np.array([3]), np.array([1500]), Capacity(40, 40), key)(CODE, SPACE, snapshot, deadline_after())
        after = replace(snapshot, bank=deposit(bank, [Harvest.unpacked(got, NOISE)]), limits=other)
        assert len(after.bank.sample) <= 80
        estimates.append(after.bank.rates(after.failing).rate[3])
    every = Patterns.of_lists(combinations(range(CODE.n), 3))
    cascade = cascade_of(SPACE, GENOMES[:stages][other > 0], other[other > 0])
    exact = (run_decoder(cascade, CODE, every).status != ZERO).mean()
    error = np.std(estimates) / np.sqrt(len(estimates))
    assert abs(np.mean(estimates) - exact) < 4 * error < exact / 4


def test_split_counts_add_up():
    rows = split(np.array([0, 1, 1000]), 3)
    assert rows.sum(0).tolist() == [0, 1, 1000]
    assert rows[:, 2].tolist() == [333, 334, 333]


def test_a_state_survives_its_file(ends, tmp_path):
    bank = replace(Bank.empty(NOISE, 5, False, 2, 1), sample=Sample.of(PATTERNS, ends))
    write_checkpoint(tmp_path, replace(State.starting_from(GENOMES, LIMITS), bank=bank, history=[{"round": 0}]))
    again = state_of(read_checkpoint(tmp_path))
    assert again.bank.sample.frames.lists() == PATTERNS.lists()
    assert np.array_equal(again.bank.sample.ends, ends)
    assert (again.history, again.best_missing, again.bank.enumerated_weight) == ([{"round": 0}], np.inf, 2)


def test_a_field_that_a_checkpoint_lacks_keeps_its_default(ends, tmp_path):
    bank = replace(Bank.empty(NOISE, 5, False, 2, 1), sample=Sample.of(PATTERNS, ends), complete=False)
    write_checkpoint(tmp_path, replace(State.starting_from(GENOMES, LIMITS), bank=bank, turn=7, round=3))
    stored = read_checkpoint(tmp_path)
    del stored["turn"], stored["bank.complete"]
    again = state_of(stored)
    assert (again.turn, again.round, again.bank.complete) == (0, 3, True)
