"""Many islands on shared populations."""

import numpy as np
import pytest

from tbfsearch import load_decoder
from tbfsearch.search import _epochs
from tbfsearch.search._epochs import Goal, Population
from tbfsearch.search._run import run_plan
from tbfsearch.search._schedule import DEFAULT_ISLANDS, island_count, plan_round
from tbfsearch.search.jobs._job import load_job
from tbfsearch.search.jobs._state import State

JOB = {
    "objective": {"alpha": 0.17},  # so high that no light patterns are enumerated
    "rule": {"kind": "energy"},
    "cascade": {"stages": 3, "iterations": 30, "first_stage_rounds": 1},
}


def test_epochs_go_on_from_the_shared_best_and_alike_on_any_workers(tmp_path, monkeypatch):
    monkeypatch.setattr(_epochs, "_SHORTEST_EPOCH_NANOSECONDS", 0)
    next_epoch, epochs = Population.next_epoch, []

    def noted(*arguments, **options):
        epochs.append(next_epoch(*arguments, **options))
        return epochs[-1]

    def search(workers):
        epochs.clear()
        flags = {"proposer.islands": 8, "proposer.round": 1000, "budget.evaluations": 2000}
        run_plan(load_job(JOB, "tanner155", flags), tmp_path / str(workers), workers=workers, closing=False)
        leaders = [epoch.scored.genomes[0].tolist() for epoch in epochs if epoch.scored]
        return load_decoder(tmp_path / str(workers)), leaders

    monkeypatch.setattr(Population, "next_epoch", noted)
    decoder, leaders = search(1)
    assert len(leaders) >= 16
    assert sum(epoch.evaluations for epoch in epochs) == 2000
    assert search(5) == (decoder, leaders)


@pytest.mark.parametrize("islands", [1, 3, 5, 64, 1000])
@pytest.mark.parametrize("budget", [7, 10**9])
def test_the_epochs_of_a_round_add_up_to_its_evaluations(islands, budget):
    job = load_job(JOB, "tanner155", {"budget.evaluations": budget})
    start = State.starting_from(job.space.published()[:1], np.array([10]))
    plan = plan_round(job, start, islands, size=1, iteration_nanoseconds=900).epochs
    epochs = [epoch for number in range(plan.count) for epoch in plan.of_each_island(number)]
    assert sum(evaluations for _, evaluations in epochs) == plan.evaluations
    assert plan.populations == min(islands, DEFAULT_ISLANDS)
    assert sum(map(plan.islands_of, range(plan.populations))) == islands


def test_only_a_budget_in_time_lets_the_workers_choose_the_islands():
    timed, counted = (load_job(JOB, "tanner155", {f"budget.{key}": 100}) for key in ("minutes", "evaluations"))
    assert [island_count(counted, workers) for workers in (1, 256)] == [4, 4]
    assert [island_count(timed, workers) for workers in (1, 256)] == [1, 256]


@pytest.mark.parametrize(("islands", "members"), [(1, 24), (2, 12), (32, 3)])
def test_a_first_epoch_has_its_share_of_the_members_or_its_parents(islands, members):
    job = load_job(JOB, "tanner155", {})
    known = job.space.seeds(np.random.default_rng(0), 64)
    population = Population(Goal(stage=0, limit=10, pool_size=50, key=0), job.proposer, 24, 1, known, early=False)
    assert population.next_epoch(30, islands, epochs=4).members == members
