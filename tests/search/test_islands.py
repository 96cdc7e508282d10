"""Many islands on shared populations."""

from dataclasses import replace

import numpy as np
import pytest

from tbfsearch import load_decoder
from tbfsearch.search import _schedule
from tbfsearch.search._island import Goal, Population
from tbfsearch.search._run import run_plan
from tbfsearch.search._schedule import DEFAULT_ISLANDS, island_count, plan_round, round_size
from tbfsearch.search.jobs._job import load_job
from tbfsearch.search.jobs._state import State

JOB = {
    "objective": {"alpha": 0.17},  # so high that no light patterns are enumerated
    "rule": {"kind": "energy"},
    "cascade": {"stages": 3, "iterations": 30, "first_stage_rounds": 1},
}


def test_epochs_go_on_from_the_shared_best_and_alike_on_any_workers(tmp_path, monkeypatch):
    monkeypatch.setattr(_schedule, "_SHORTEST_EPOCH_NANOSECONDS", 0)
    monkeypatch.setattr(_schedule, "_DRIVER_NANOSECONDS", 0)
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
    plan = plan_round(job, start, islands, size=1, iteration_nanoseconds=900)
    epochs = [epoch for number in range(plan.epochs) for epoch in plan.epoch_of_each_island(number)]
    assert sum(evaluations for _, evaluations in epochs) == plan.evaluations
    assert plan.populations == min(islands, DEFAULT_ISLANDS)
    assert sum(map(plan.islands_of, range(plan.populations))) == islands


def test_only_a_budget_in_time_lets_the_workers_choose_the_islands():
    timed, counted = (load_job(JOB, "tanner155", {f"budget.{key}": 100}) for key in ("minutes", "evaluations"))
    assert [island_count(counted, workers, size=10) for workers in (1, 256)] == [4, 4]
    assert [island_count(timed, workers, size=10) for workers in (1, 256)] == [1, 256]
    assert island_count(timed, 256, size=1) == 128


@pytest.mark.parametrize(("islands", "members"), [(1, 24), (2, 12), (32, 3)])
def test_a_first_epoch_has_its_share_of_the_members_or_its_parents(islands, members):
    job = load_job(JOB, "tanner155", {})
    known = job.space.seeds(np.random.default_rng(0), 64)
    population = Population(Goal(stage=0, limit=10, pool_size=50, key=0), job, known, seed_share=0)
    assert population.next_epoch(30, islands, epochs=4).population_size == members


def test_the_later_rounds_of_many_islands_grow_only_once_those_of_few_have_caught_up():
    job = load_job(JOB, "tanner155", {})
    frozen = replace(State.starting_from(job.space.published()[:1], np.array([10])), frozen=True)
    states = [replace(frozen, revisits=passes * job.stages) for passes in (0, 2, 4)]
    assert [round_size(job, state, 4) for state in states] == pytest.approx([1, 1.5**2, 1.5**4])
    assert [round_size(job, state, 128) for state in states] == pytest.approx([4, 4, 1.5**4])


def test_islands_that_share_a_population_start_with_larger_rounds():
    job = load_job(JOB, "tanner155", {})
    start = State.starting_from(job.space.published()[:1], np.array([10]))
    sizes = [round_size(job, start, islands) / round_size(job, start) for islands in (4, 16, 64, 256)]
    assert sizes == pytest.approx([1, 2, 4, 4])
