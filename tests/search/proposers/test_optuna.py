import inspect
import logging
import sys

import numpy as np
import optuna
import pytest

from tbfsearch import Round
from tbfsearch.search.proposers._optuna import OptunaProposer
from tbfsearch.search.proposers._proposer import Assignment
from tbfsearch.search.spaces._table import table_space

SPACE = table_space(2, {})


def proposer(method, path):
    rng = np.random.default_rng(0)
    round = Round(space=SPACE, rng=rng, parents=SPACE.random(rng, 2), focus=np.ones(len(SPACE.allowed)))
    return OptunaProposer(round, Assignment(2, 100, study=path), method)


def run(proposer, batches):
    for _ in range(batches):
        genomes = proposer.ask(2)
        proposer.tell(genomes, genomes.sum(1, dtype=float))


def test_nsga2_resumes_after_more_generations_than_the_stack_has_room_for(tmp_path):
    run(proposer("nsga2", tmp_path / "study"), 40)
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack(0)) + 70)  # Optuna takes two frames for each generation that it looks back
    try:
        resumed = proposer("nsga2", tmp_path / "study")
        run(resumed, 1)
    finally:
        sys.setrecursionlimit(limit)
    assert len(resumed.earlier[0]) == len(np.unique(resumed.earlier[0], axis=0)) > 50


@pytest.mark.parametrize("method", ["tpe", "nsga2", "cmaes"])
def test_optunas_log_is_quiet_and_keeps_its_level(method, tmp_path, caplog):
    logger = logging.getLogger("optuna")
    logger.addHandler(caplog.handler)
    try:
        with caplog.at_level(logging.INFO, "optuna"):
            run(proposer(method, tmp_path / "study"), 2)
            assert optuna.logging.get_verbosity() == logging.INFO
    finally:
        logger.removeHandler(caplog.handler)
    assert caplog.messages == []
