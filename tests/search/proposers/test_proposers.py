import numpy as np
import pytest

from tbfsearch import InputError, Round, load_code
from tbfsearch.executors._threads import Threads
from tbfsearch.search.proposers._elite import Elite
from tbfsearch.search.proposers._evolution import Evolution
from tbfsearch.search.proposers._kinds import PROPOSERS
from tbfsearch.search.proposers._proposer import Assignment
from tbfsearch.search.scoring._breed import Breeding, scoring_here, scoring_on
from tbfsearch.search.spaces._energy import energy_space
from tbfsearch.search.spaces._table import table_space

SPACES = {"table": table_space(3, {}), "energy": energy_space(load_code("tanner155"), 2, False, 1)}


def bred(name, space, folder, evaluations, scoring=scoring_here):
    """The loss is the distance from a genome that the parents lie near."""
    rng = np.random.default_rng(0)
    goal = space.random(rng, 1)[0]
    parents = np.where(rng.random((24, len(goal))) < 0.5, space.random(rng, 24), goal)

    def scorer(batch):
        return {"losses": np.abs(batch.genomes.astype(float) - goal).sum(1)}

    round = Round(space=space, rng=rng, parents=parents, focus=np.ones(len(goal)))
    breeding = Breeding(PROPOSERS[name].make(round, Assignment(24, evaluations, study=folder / name)), space, 24)
    breeding.run(scoring(scorer), evaluations, 6, lambda: False)
    return breeding


@pytest.mark.parametrize("space", SPACES.values(), ids=SPACES)
def test_cmaes_starts_at_the_first_parent(space, tmp_path):
    breeding = bred("cmaes", space, tmp_path, 48)
    genomes = breeding.genomes(list(breeding.losses)).astype(int)
    distances = np.abs(genomes - genomes[0]).sum(1)
    assert np.median(distances[24:]) < 0.7 * np.median(distances[1:24])


@pytest.mark.parametrize("space", SPACES.values(), ids=SPACES)
@pytest.mark.parametrize("name", ["evolution", "nsga2"])
def test_a_proposer_breeds_from_its_parents(name, space, tmp_path):
    """Random search gives the best parent, since no uniform genome comes near."""
    assert bred(name, space, tmp_path, 200).elite.losses[0] < bred("random", space, tmp_path, 200).elite.losses[0]


@pytest.mark.parametrize("space", SPACES.values(), ids=SPACES)
def test_evolution_fills_a_batch_with_genomes_that_it_has_not_been_told_of(space):
    rng = np.random.default_rng(0)
    evolution = Evolution(
        Round(space=space, rng=rng, parents=space.seeds(rng, 2), focus=np.ones(len(space.allowed))), Assignment(2, 180)
    )
    asked = []
    for _ in range(6):
        asked.append(evolution.ask(30))
        evolution.tell(asked[-1], np.full(len(asked[-1]), len(asked), float))  # so the parents stay the best
    assert len(np.unique(np.concatenate(asked), axis=0)) == 2 + 5 * 30


def test_the_number_of_tasks_in_a_batch_changes_nothing(tmp_path):
    with Threads(2) as threads:
        one, five = (
            bred("evolution", SPACES["table"], tmp_path, 100, lambda scorer, p=parts: scoring_on(threads, scorer, p))
            for parts in (1, 5)
        )
    assert one.losses == five.losses
    assert len(one.losses) == 100


def test_a_gene_out_of_its_range_is_named():
    class TooNear:
        def ask(self, count):
            return np.where(np.array(space.names) == "near", 20, 0)[None]

    space = SPACES["energy"]
    with pytest.raises(InputError, match="it set near to 20"):
        Breeding(TooNear(), space, 2).run(scoring_here(None), 1, 1, lambda: False)


def test_the_elite_keeps_one_genome_a_niche():
    elite = Elite(3, 10, niche=2)
    elite.add(np.array([[0] * 10, [1] + [0] * 9, [2] * 10], np.uint8), np.array([2.0, 1.0, 3.0]))
    assert elite.losses.tolist() == [1, 3]
