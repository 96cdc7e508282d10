"""The growth against the definition: every graph is listed, and decoded by the reference decoder."""

import functools
from itertools import combinations, permutations, product

import numpy as np
import pytest

from tbfsearch import Cascade, Rule, Stage, load_decoder, traps
from tbfsearch.decoding._reference import reference_decode
from tbfsearch.decoding.table._examples import subgraph
from tbfsearch.decoding.table._published import parallel_bit_flipping, tbfa2


@functools.cache
def canonical(n, weight, checks):
    orders = product(permutations(range(weight)), permutations(range(weight, n)))
    return min(tuple(sorted(tuple(sorted((a + b)[v] for v in check)) for check in checks)) for a, b in orders)


@functools.cache
def all_graphs(n, weight, gamma, girth):
    """{shared checks: code} for every class of graphs with n nodes, of which the first `weight` are marked."""
    if n == 1:
        return {(): subgraph(1, (), gamma)}
    found = {}
    for shared in all_graphs(n - 1, min(weight, n - 1), gamma, girth):
        lone = [(v,) for v in range(n - 1) for _ in range(gamma - sum(v in check for check in shared))]
        checks = [*shared, *lone]
        choices = (chosen for size in range(gamma + 1) for chosen in combinations(range(len(checks)), size))
        grown = ([check + (n - 1,) * (c in chosen) for c, check in enumerate(checks)] for chosen in choices)
        for child in {tuple(sorted(check for check in each if len(check) > 1)) for each in grown}:
            if girth > 4 and any(len({*a} & {*b}) > 1 for a, b in combinations(child, 2)):
                continue
            code = subgraph(n, child, gamma)
            if (code.girth or girth) >= girth:
                key = canonical(n, weight, child)
                found[key] = subgraph(n, key, gamma)
    return found


def without(node, n, weight, checks):
    rest = (tuple(v - (v > node) for v in check if v != node) for check in checks)
    return canonical(n - 1, weight, tuple(check for check in rest if len(check) > 1))


def brute_force(cascade, weight, max_nodes, girth, min_distance):
    found, spoilt = set(), set()
    for n in range(weight, max_nodes + 1):
        words = np.array([word for word in product((0, 1), repeat=n) if 0 < sum(word) < min_distance]).reshape(-1, n)
        for checks, code in all_graphs(n, weight, cascade.gamma, girth).items():
            holds_one = any((n - 1, without(v, n, weight, checks)) in spoilt for v in range(weight, n))
            if holds_one or not (words @ code.matrix().T % 2).any(1).all():
                spoilt.add((n, checks))
            elif reference_decode(code, cascade, np.arange(n) < weight)[0].any():
                spoilt.add((n, checks))
                found.add((n, checks))
    return found


def compare(cascade, weight, max_nodes, girth, min_distance):
    """Returns the sizes of the trapping sets."""
    expected = brute_force(cascade, weight, max_nodes, girth, min_distance)
    options = {"weight": weight, "girth": girth, "min_distance": min_distance, "workers": 1}
    found = [graph for p in traps(cascade, max_nodes=max_nodes, **options).profiles for graph in p.trapping_sets]
    assert sorted((g.nodes, canonical(g.nodes, weight, g.checks)) for g in found) == sorted(expected)
    for limit in range(weight, max_nodes):
        if traps(cascade, max_nodes=limit, **options).complete:
            assert all(n <= limit for n, _ in expected)
    return [graph.nodes for graph in found]


@pytest.mark.parametrize(
    ("name", "case", "sizes"),
    [("tbfa1", (2, 5, 6, 1), {4}), ("tbfa2", (3, 6, 8, 1), {6}), ("parallel-bf", (3, 6, 8, 8), {4})],
)
def test_published_rules(name, case, sizes):
    assert set(compare(load_decoder(name), *case)) >= sizes


def mutant(rng, gamma):
    """A decent rule with random cells and a random start, so that it fails on some graphs and not on others."""
    table = (tbfa2() if gamma == 3 else parallel_bit_flipping(gamma)).table.copy()
    table[0, 0, 0, rng.choice([0, gamma])] = rng.choice(4, p=[0.6, 0.3, 0.05, 0.05])
    change = rng.random(table.shape) < 0.25
    table[change] = rng.integers(0, 4, change.sum())
    table[2:] = 3 - table[1::-1]
    starts = str(rng.choice(["strong", "weak"])), str(rng.choice(["previous", "new"]))
    return Stage(Rule(table), int(rng.integers(2, 14)), *starts)


@pytest.mark.parametrize(
    ("gamma", "case"),
    [(2, (2, 5, 4, 3)), (3, (1, 4, 4, 1)), (3, (2, 5, 6, 5)), (3, (1, 5, 8, 1)), (4, (2, 4, 6, 1))],
)
def test_random_cascades_with_every_start(gamma, case):
    rng, sizes = np.random.default_rng([gamma, *case]), []
    for _ in range(15):
        sizes += compare(Cascade([mutant(rng, gamma) for _ in range(rng.integers(1, 4))]), *case)
    assert case[1] in sizes
