"""What an Optuna user brings: a study of their own, or a sampler."""

import pickle
import subprocess
import sys
from functools import partial

import optuna
import pytest
from optuna.samplers import CmaEsSampler, NSGAIISampler, RandomSampler, TPESampler
from optuna.storages.journal import JournalFileBackend, JournalStorage

from tbfsearch import InputError, OptunaObjective, fer, load_decoder, run_search, run_status
from tbfsearch.search._run import run_plan
from tbfsearch.search.jobs._job import load_job

SMALL = {"code": "tanner155", "objective": {"alpha": 0.1}, "cascade": {"stages": 2, "iterations": 20}}
SMALL |= {"proposer": {"round": 30, "population": 4}, "budget": {"evaluations": 45}}
ANOTHER_PROCESS = """
import sys, optuna, tbfsearch
objective = tbfsearch.OptunaObjective("tanner155", 0.03, frames=2000)
study = optuna.load_study(study_name="mine", storage=sys.argv[1])
study.enqueue_trial(study.trials[0].params)
study.optimize(objective, n_trials=2)
"""


def first_trial(objective):
    study = optuna.create_study()
    objective.enqueue_published(study)
    study.optimize(objective, n_trials=1)
    return study.trials[0]


@pytest.mark.parametrize(
    ("rule", "point"),
    [
        ("table", {"alpha": 0.015}),
        ("energy", {"alpha": 0.02}),
        ("serial", {"alpha": 0.04}),
        ("serial", {"ebn0": 3.5}),
        ("table", {"ebn0": 7}),
    ],
    ids=str,
)
def test_the_objective_is_the_fer_that_sampling_gives(rule, point):
    objective = OptunaObjective("tanner155", rule=rule, frames=20_000, **point)
    trial = first_trial(objective)
    (direct,) = fer("tanner155", objective.decoder(trial), errors=400, workers=1, **point)
    assert trial.value == pytest.approx(direct.fer, rel=0.3)
    assert objective.decoder(trial).stages == (objective.stage(trial),)
    assert pickle.loads(pickle.dumps(objective))(trial) == trial.value


def test_the_published_rules_are_enqueued_once():
    objective, study = OptunaObjective("tanner155", 0.02, frames=100), optuna.create_study()
    for _ in range(2):
        objective.enqueue_published(study)
    study.optimize(objective, n_trials=len(study.trials))
    published = [load_decoder(name).stages[0] for name in ("tbfa1", "tbfa2")]
    assert [objective.stage(trial) for trial in study.trials][:2] == published
    assert len(study.trials) == 3


def test_a_pruner_stops_hopeless_rules_and_another_process_gets_the_same_values(tmp_path):
    objective, storage = OptunaObjective("tanner155", 0.03, frames=2000), f"sqlite:///{tmp_path / 'study.db'}"
    pruner = optuna.pruners.MedianPruner(n_startup_trials=2)
    study = optuna.create_study(study_name="mine", storage=storage, pruner=pruner, sampler=RandomSampler(0))
    objective.enqueue_published(study)
    study.optimize(objective, n_trials=5)
    assert [len(trial.intermediate_values) for trial in study.trials] == [5, 5, 1, 1, 1]
    subprocess.run([sys.executable, "-c", ANOTHER_PROCESS, storage], check=True, capture_output=True)
    assert study.trials[5].value == study.trials[0].value


def test_it_can_be_one_of_several_objectives():
    objective = OptunaObjective("tanner155", 0.03, frames=100)
    study = optuna.create_study(directions=["minimize", "minimize"])
    study.optimize(lambda trial: (objective(trial), trial.number), n_trials=1)
    assert study.trials[0].values == [objective(study.trials[0]), 0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({}, "one point"), ({"alpha": [0.01, 0.02]}, "one point"), ({"alpha": 0.02, "bit": 3}, "did you mean 'bits'")],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        OptunaObjective("tanner155", **arguments)


def trials_of(folder):
    storages = [JournalStorage(JournalFileBackend(str(path))) for path in sorted(folder.glob("optuna/*.journal"))]
    return [optuna.load_study(study_name="tbfsearch", storage=storage).trials for storage in storages]


@pytest.mark.parametrize(
    ("rule", "sampler"),
    [
        ("table", RandomSampler(1)),
        ("table", CmaEsSampler(seed=1)),
        ("table", NSGAIISampler(population_size=4, seed=1)),  # it holds a lock
        ("energy", lambda: TPESampler(seed=1)),
        ("energy", RandomSampler),
        ("serial", partial(NSGAIISampler, population_size=2, mutation_prob=0.001)),  # it often repeats a rule
    ],
)
def test_any_sampler_proposes_and_all_counts_of_its_rules_agree(rule, sampler, tmp_path):
    lines = []
    job = load_job(SMALL, None, {"rule.kind": rule}, proposer=sampler)
    run_plan(job, tmp_path, workers=1, progress=lines.append, own_proposer=sampler, closing=False)
    shown = [line for line in lines if line.endswith("rules scored")][-1]
    assert sum(map(len, trials_of(tmp_path))) == run_status(tmp_path)["evaluations"] == int(shown.split()[-3]) == 45


def test_a_seeded_sampler_repeats_its_run_but_not_its_rounds(tmp_path):
    sampler = RandomSampler(1)
    for folder in "ab":
        job = load_job(SMALL, None, {}, proposer=sampler)
        run_plan(job, tmp_path / folder, workers=1, own_proposer=sampler, closing=False)
    first, second = ([[trial.params for trial in trials] for trials in trials_of(tmp_path / f)] for f in "ab")
    assert first == second
    assert not any(first[0][-1] in later for later in first[1:])


@pytest.mark.parametrize("proposer", [7, optuna.pruners.NopPruner(), lambda: None])
def test_what_is_no_proposer_is_refused_before_a_folder_is_made(proposer, tmp_path):
    with pytest.raises(InputError, match="an Optuna sampler"):
        run_search(SMALL, out=tmp_path / "run", proposer=proposer)
    assert not (tmp_path / "run").exists()
