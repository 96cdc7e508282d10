"""The trapping-set figures of docs/trapping-sets.md, and the checks that are too slow for the tests.

python benchmarks/trapping_sets.py
"""

import time
from collections import Counter
from itertools import combinations

import igraph
import numpy as np

from tbfsearch import Rule, Stage, load_code, load_decoder, traps
from tbfsearch.decoding._reference import reference_decode
from tbfsearch.decoding.table._examples import subgraph
from tbfsearch.decoding.table._reference import stage_steps
from tbfsearch.evaluators.trapping._proposition import (
    check_proposition,
    keeps_proposition,
    rules_correcting_weight_four,
)
from tbfsearch.evaluators.trapping._score import trap_loss

NAMES = ("tbfa1", "tbfa2")


def timed(function, *args, **options):
    start = time.process_time()
    return function(*args, **options), time.process_time() - start


def extensions(n, shared, girth):
    """The shared checks of every graph with one more node."""
    checks = [*shared, *((v,) for v in range(n) if sum(v in check for check in shared) < 3)]
    apart = tanner(n, checks).distances(range(n, n + len(checks)), range(n, n + len(checks)))
    for size in range(4):
        for chosen in combinations(range(len(checks)), size):
            if all(apart[a][b] + 2 >= girth for a, b in combinations(chosen, 2)):
                grown = (check + (n,) * (c in chosen) for c, check in enumerate(checks))
                yield [check for check in grown if len(check) > 1]


def tanner(n, checks):
    return igraph.Graph(n + len(checks), [(v, n + c) for c, check in enumerate(checks) for v in check])


def classes(n, weight, graphs):
    kept = []
    for checks in graphs:
        graph, colours = tanner(n, checks), [0] * weight + [1] * (n - weight) + [2] * len(checks)
        if not any(colours == c and graph.isomorphic_vf2(g, colours, c) for _, g, c in kept):
            kept.append((checks, graph, colours))
    return [checks for checks, _, _ in kept]


def plain_growth(stage, weight, girth):
    """The largest graph reached and the failing graphs, by the reference decoder and VF2, with none of the kernels."""
    level, failures = [[]], []
    for n in range(1, weight):
        level = classes(n + 1, n + 1, (child for checks in level for child in extensions(n, checks, girth)))
    n, candidates = weight, level
    while True:
        level = []
        for checks in candidates:
            code = subgraph(n, checks)
            corrupt = np.array([step.states >= 2 for step in stage_steps(code, stage, np.arange(n) < weight)])
            turns = corrupt.argmax(0)
            if not corrupt[:, -1].any() or turns[-1] < turns.max():
                continue
            if corrupt[-1].any():
                failures.append(code)
            else:
                level.append(checks)
        if not level:
            return n - 1, failures
        candidates = [child for checks in classes(n, weight, level) for child in extensions(n, checks, girth)]
        n += 1


def regular_code_around(graph, rng, m=48, row_weight=6):
    """A (3, 6)-regular code of girth 6 that holds the graph, or None if this try gets stuck."""
    columns = [tuple(np.flatnonzero(column)) for column in graph.code().matrix().T]
    while len(columns) < m * row_weight // 3:
        room = row_weight - np.bincount(np.ravel(columns), minlength=m)
        pairs = {pair for column in columns for pair in combinations(column, 2)}
        rows = []
        for row in np.argsort(-room - 2 * rng.random(m)):
            if len(rows) < 3 and room[row] and not any((min(row, r), max(row, r)) in pairs for r in rows):
                rows.append(row)
        if len(rows) < 3:
            return None
        columns.append(tuple(sorted(rows)))
    h = np.zeros((m, len(columns)), np.uint8)
    h[np.array(columns).T, np.arange(len(columns))] = 1
    return load_code(h)


def counterexample_in_a_regular_code(graph):
    """With column weight 3 all codewords have even weight, so distinct sums of two columns prove distance 6."""
    rng = np.random.default_rng(0)
    while True:
        code = regular_code_around(graph, rng)
        if code is None:
            continue
        sums = [(a ^ b).tobytes() for a, b in combinations(code.matrix().T, 2)]
        word = np.arange(code.n) < graph.errors
        decoders = [load_decoder(name, iterations=1000) for name in NAMES]
        if len(set(sums)) == len(sums) and all(reference_decode(code, d, word)[0].any() for d in decoders):
            return code


def main():
    traps("tbfa1", weight=3, max_nodes=7, girth=8)  # compile
    for name in NAMES:
        for girth in (6, 8, 10, 12, 14, 16):
            verdict, seconds = timed(check_proposition, name, girth)
            print(
                f"Proposition 1, {name}, girth {girth}: {verdict.status} ({seconds:.2f} s)",
                verdict.counterexample or "",
            )
        for girth in (8, 10, 12):
            runs = [plain_growth(load_decoder(name).stages[0], weight, girth) for weight in range(1, girth // 2)]
            failures = {(code.n, code.k, *code.row_weights) for _, codes in runs for code in codes}
            print(f"  plain growth, girth {girth}: ends at {max(n for n, _ in runs)} nodes;", end=" ")
            print(f"failing graphs (n, k, row weights): {sorted(failures)}")

    code = counterexample_in_a_regular_code(check_proposition("tbfa1", 6).counterexample)
    print(f"Both fail on 2 errors in 1,000 iterations: ({code.n}, {code.k}) code, girth {code.girth},", end=" ")
    print(f"row weights {code.row_weights}, minimum distance at least 6")

    kept, seconds = timed(lambda: Counter(map(keeps_proposition, rules_correcting_weight_four())))
    print(f"Rules that correct the weight-four example, by whether they keep girth 8: {dict(kept)} ({seconds:.1f} s)")

    for nodes in (9, 10, 11, 12):
        found, seconds = timed(traps, "tbfa2", weight=4, max_nodes=nodes, girth=8, min_distance=10, workers=1)
        total = sum(len(profile.trapping_sets) for profile in found.profiles)
        print(f"tbfa2, 4 errors, {nodes} nodes: {total:,} sets ({seconds:.2f} s); apart: {found.profiles[0].sizes}")

    rng, times = np.random.default_rng(0), []
    for _ in range(1000):
        table = load_decoder("tbfa2").stages[0].rule.table.copy()
        for _ in range(rng.integers(1, 60)):
            table[rng.integers(2), *rng.integers(0, 4, 3)] = rng.integers(4)
        table[2:] = 3 - table[1::-1]
        times.append(timed(trap_loss, Stage(Rule(table)), 3, 12, 8, 8)[1])
    print(f"Score of 1,000 mutants of tbfa2: median {np.median(times) * 1e3:.2f} ms, worst {max(times) * 1e3:.0f} ms")


if __name__ == "__main__":
    main()
