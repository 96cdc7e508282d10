"""Pools and races against plain decoding."""

import numpy as np
import pytest

from helpers import MISCORRECTING
from tbfsearch import Cascade, load_code
from tbfsearch.decoding._decoder import OTHER_CODEWORD, STUCK, run_decoder
from tbfsearch.decoding._patterns import Patterns
from tbfsearch.evaluators._noise import draw_channel
from tbfsearch.search._pareto import non_dominated
from tbfsearch.search.scoring._breed import Proposals
from tbfsearch.search.scoring._race import Race
from tbfsearch.search.selection._pool import Pool
from tbfsearch.search.spaces._energy import energy_space
from tbfsearch.search.spaces._table import TableSpace, table_space

SPACE = table_space(3, {})


def test_every_prefix_of_a_pool_estimates_the_whole_without_bias():
    rng = np.random.default_rng(0)
    values = rng.exponential(size=300) ** 2
    patterns, costs = Patterns.of_lists([[0]] * 300), np.c_[values, values, values]
    pools = [Pool.sample(patterns.take, costs, np.sqrt(values), 60, rng) for _ in range(1500)]
    for first in (8, 60):
        estimates = [pool.costs[:first, 0] @ np.maximum(pool.ranks[first] / pool.priority[:first], 1) for pool in pools]
        assert abs(np.mean(estimates) - values.sum()) < 4 * np.std(estimates) / np.sqrt(len(pools))


@pytest.mark.parametrize("space", [SPACE, energy_space(MISCORRECTING, 3, False, 2)], ids=["table", "energy"])
def test_a_race_gives_the_loss_of_plain_decoding(space):
    rng, patterns = np.random.default_rng(1), draw_channel(MISCORRECTING.n, 0.12, 200, key=1)
    patterns = patterns.take(np.flatnonzero(patterns.weights > 0))
    costs, genomes = rng.random((len(patterns), 3)), space.seeds(rng, 12)
    pool = Pool.sample(patterns.take, costs, np.ones(len(patterns)), 200, rng)
    outcomes = [run_decoder(Cascade([space.stage(genome, 9)]), MISCORRECTING, patterns) for genome in genomes]
    expected = [(np.c_[o.status == STUCK, o.status == OTHER_CODEWORD, o.iterations] * costs).sum() for o in outcomes]
    assert Race(MISCORRECTING, space, pool, 9)(Proposals(genomes))["losses"] == pytest.approx(expected, rel=1e-5)


def test_hopeless_rules_are_dropped_after_a_few_patterns(monkeypatch):
    rng, code = np.random.default_rng(2), load_code("tanner155")
    pool = Pool.sample(
        draw_channel(155, 0.03, 1000, key=2).take, np.tile([1.0, 1, 0], (1000, 1)), np.ones(1000), 1000, rng
    )
    race, good = Race(code, SPACE, pool, 30), SPACE.seeds(rng, 40)
    first = race(Proposals(good))
    best, decoded, ends = first["losses"].min(), [], TableSpace.ends

    def counted(*arguments):
        decoded.append((found := ends(*arguments)).size)
        return found

    monkeypatch.setattr(TableSpace, "ends", counted)
    genomes = np.concatenate([good[[first["losses"].argmin()]], SPACE.random(rng, 300)])
    losses = race(Proposals(genomes, 1.5 * best, best, first["leader_costs"]))["losses"]
    assert losses[0] == best
    assert (losses[1:] > 1.5 * best).all()
    assert 1000 + 300 * 8 <= sum(decoded) < 1000 + 300 * 12


def test_the_front_has_what_nothing_beats():
    assert non_dominated(np.array([[2, 2], [1, 3], [2, 3], [3, 1], [2, 2]])) == [1, 0, 3]
