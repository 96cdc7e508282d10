"""The search's short cuts against plain decoding."""

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from tbfsearch import Cascade, load_code
from tbfsearch.codes._quasi_cyclic import expand
from tbfsearch.decoding._decoder import OTHER_CODEWORD, STUCK, ZERO
from tbfsearch.decoding._patterns import Patterns
from tbfsearch.evaluators._noise import draw_channel
from tbfsearch.search import _race
from tbfsearch.search._pareto import non_dominated
from tbfsearch.search._pool import Pool
from tbfsearch.search._race import Race
from tbfsearch.search._scorers import Batch
from tbfsearch.search.jobs._state import State
from tbfsearch.search.proposers._elite import Elite
from tbfsearch.search.selection._bank import MISCORRECTION, SPARE, Bank
from tbfsearch.search.selection._stock import _ends
from tbfsearch.search.selection._thaw import merit_order
from tbfsearch.search.spaces._seeds import threshold_genomes
from tbfsearch.search.spaces._table import space_of

SPACE = space_of(3, {})
SMALL = expand(7, [[0, 0, 0, 0], [0, 1, 3, 2], [0, 2, 6, 4]])  # light codewords, so miscorrections


def test_every_prefix_of_a_pool_estimates_the_whole_without_bias():
    rng = np.random.default_rng(0)
    values = rng.exponential(size=300) ** 2
    patterns, costs = Patterns.of_lists([[0]] * 300), np.c_[values, values, values]
    pools = [Pool.sample(patterns, costs, np.sqrt(values), 60, rng) for _ in range(1500)]
    for first in (8, 60):
        estimates = [(pool.costs[:first, 0] / pool.chances(first)).sum() for pool in pools]
        assert abs(np.mean(estimates) - values.sum()) < 4 * np.std(estimates) / np.sqrt(len(pools))


def test_a_race_gives_the_loss_of_plain_decoding():
    rng, patterns = np.random.default_rng(1), draw_channel(SMALL.n, 0.12, 200, key=1)
    costs, genomes = rng.random((200, 3)), threshold_genomes(SPACE, rng, 20)
    losses = Race(SMALL, SPACE, Pool.sample(patterns, costs, np.ones(200), 200, rng), 9)(Batch(genomes))["losses"]
    outcomes = [Cascade([SPACE.stage(genome, 9)])._run(SMALL, patterns) for genome in genomes]
    expected = [(np.c_[o.status == STUCK, o.status == OTHER_CODEWORD, o.iterations] * costs).sum() for o in outcomes]
    assert losses == pytest.approx(expected, rel=1e-5)


def test_hopeless_rules_are_dropped_after_a_few_patterns(monkeypatch):
    rng, code = np.random.default_rng(2), load_code("tanner155")
    pool = Pool.sample(draw_channel(155, 0.03, 1000, key=2), np.tile([1.0, 1, 0], (1000, 1)), np.ones(1000), 1000, rng)
    race, good = Race(code, SPACE, pool, 30), threshold_genomes(SPACE, rng, 40)
    first = race(Batch(good))
    best, decoded, heats = first["losses"].min(), [], _race._heats

    def counted(*arguments):
        costs = arguments[-2]
        costs[:] = np.nan
        finishers = heats(*arguments)
        decoded.append(np.isfinite(costs).sum())
        return finishers

    monkeypatch.setattr(_race, "_heats", counted)
    genomes = np.concatenate([good[[first["losses"].argmin()]], SPACE.random(rng, 300)])
    losses = race(Batch(genomes, 1.5 * best, first["pace"], best))["losses"]
    assert losses[0] == best
    assert (losses[1:] > 1.5 * best).all()
    assert 1000 + 300 * 8 <= sum(decoded) < 1000 + 300 * 12


@pytest.fixture
def banked():
    rng, patterns = np.random.default_rng(3), draw_channel(SMALL.n, 0.15, 400, key=3)
    patterns = patterns.take(np.flatnonzero(patterns.weights > 0))
    genomes, limits = threshold_genomes(SPACE, rng, 5), np.array([3, 9, 2, 12, 5])
    ends = _ends(SMALL, SPACE, genomes, 12, patterns)["ends"]
    return Bank(patterns, ends, np.ones(len(patterns)), np.ones(29), np.zeros(29), 0, 0, True), genomes, limits


def test_the_bank_knows_how_the_cascade_ends(banked):
    bank, genomes, limits = banked
    status = SPACE._cascade(genomes, limits)._run(SMALL, bank.patterns).status
    assert set(status) == {ZERO, OTHER_CODEWORD, STUCK}
    assert np.array_equal(bank.verdicts(limits)[0], np.array([1, -1, 0])[status])
    bank.freeze(limits[0])
    assert bank.lost.sum() + (bank.verdicts(limits)[0] < 0).sum() == (status == OTHER_CODEWORD).sum()


@pytest.mark.parametrize("stage", range(5))
def test_stakes_are_what_a_stage_changes_in_the_loss(banked, stage):
    bank, _, limits = banked
    stakes, costs = bank.stakes(limits, stage), []
    for end in (1, 0, -1):
        bank.ends[stage] = end
        costs.append(np.array([bank.loss(limits, alone) for alone in np.eye(len(bank))]))
    np.testing.assert_allclose(stakes, [costs[1] - costs[0], costs[2] - costs[0]], atol=1e-12)


def test_the_banks_loss_and_margins_are_those_of_plain_decoding(banked):
    bank, genomes, limits = banked
    worth = np.random.default_rng(4).random(len(bank))

    def corrected(limits):
        stages = [SPACE.stage(genome, limit) for genome, limit in zip(genomes, limits, strict=True)]
        return np.array([Cascade([stage])._run(SMALL, bank.patterns).status == ZERO for stage in stages])

    limits = np.clip(limits, 3, 10)
    now, more, fewer = corrected(limits), corrected(limits + 2), corrected(limits - 2)
    cover, wrong = now.sum(0), SPACE._cascade(genomes, limits)._run(SMALL, bank.patterns).status == OTHER_CODEWORD
    assert bank.loss(limits, worth) == pytest.approx(worth @ np.where(wrong, MISCORRECTION, SPARE**cover))
    at_stake = worth * SPARE**cover * (cover <= 2)
    gains, losses = bank.margins(limits, worth, 2)
    assert gains.any()
    assert losses.any()
    assert gains == pytest.approx((more & ~now) @ at_stake)
    assert losses == pytest.approx((now & ~fewer) @ at_stake / SPARE)


def test_the_loss_does_not_depend_on_the_threads_of_blas():
    rng, size = np.random.default_rng(5), 50_000
    ends, worths = rng.integers(-1, 9, (3, size), np.int16), rng.random((10, size))
    bank, losses = Bank(Patterns.of_lists([[0]] * size), ends, np.ones(size), np.ones(2), np.zeros(2), 0, 0, True), []
    for threads in (1, 2):
        with threadpool_limits(threads):
            losses.append([bank.loss(np.full(3, 4), worth) for worth in worths])
    assert losses[0] == losses[1]


def test_a_state_survives_its_file(banked):
    state = State.starting_from(banked[1][0], 30)
    assert State.from_bytes(state.to_bytes()).bank is None
    state.bank, state.history = banked[0], [{"round": 0}]
    again = State.from_bytes(state.to_bytes())
    assert again.bank.patterns.lists() == state.bank.patterns.lists()
    assert np.array_equal(again.bank.ends, state.bank.ends)
    assert (again.history, again.best_missing) == ([{"round": 0}], np.inf)


def test_stages_are_sorted_by_what_they_add():
    ends = np.array([[1, 0, 0, 0], [1, 1, 0, 9], [0, 0, 2, 0], [1, 1, 1, -1]])
    assert merit_order(ends, np.array([5, 5, 5, 5]), np.ones(4)).tolist() == [1, 2, 0, 3]


def test_the_elite_keeps_one_genome_a_niche():
    elite = Elite(3, 10)
    elite.add(np.array([[0] * 10, [1] + [0] * 9, [2] * 10], np.uint8), np.array([2.0, 1.0, 3.0]))
    assert elite.losses.tolist() == [1, 3]


def test_the_front_has_what_nothing_beats():
    assert non_dominated(np.array([[2, 2], [1, 3], [2, 3], [3, 1], [2, 2]])) == [1, 0, 3]
