"""What every family of rules must do, and that no other module knows one."""

import ast
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from serial_rules import random_serial_rule
from toy_family import TINY_CODE, ToyFamily, ToyRule, enter_toy_family

from helpers import MISCORRECTING as CODE
from helpers import check_kernel, noisy_words, random_codewords, random_energy_rule, random_stage
from tbfsearch import (
    Cascade,
    EnergyRule,
    Rule,
    SerialRule,
    Stage,
    decode,
    export,
    fer,
    load_code,
    load_decoder,
    run_search,
)
from tbfsearch.decoding._decoder import stored_bits
from tbfsearch.decoding._families import FAMILIES
from tbfsearch.decoding._reference import reference_decode
from tbfsearch.evaluators._exhaustive import orbits_of
from tbfsearch.exports._families import EXPORTS
from tbfsearch.exports.verilog import _families as verilog
from tbfsearch.reports.run._families import PICTURES
from tbfsearch.search.families import _families as searched

ROOT = Path(__file__).parent.parent.parent
RANDOM_STAGES = {
    "table": lambda rng: random_stage(rng, 3, limit=4),
    "energy": lambda rng: Stage(random_energy_rule(rng), 4),
    "serial": lambda rng: Stage(random_serial_rule(rng), 4),
    "toy": lambda rng: Stage(ToyRule((3, *rng.integers(2, 4, 2).tolist())), 4),
}
RANDOM_RULES_WITH_CLASSES = {"energy": random_energy_rule, "serial": random_serial_rule}


def test_every_layer_and_this_test_have_every_family():
    for table in searched.FAMILIES, EXPORTS, verilog.FAMILIES, PICTURES, RULE_CLASSES.values():
        assert set(table) == set(FAMILIES) == set(RANDOM_STAGES) - {"toy"}
    assert set(RANDOM_RULES_WITH_CLASSES) == {kind for kind, family in FAMILIES.items() if family.class_keys}


@pytest.fixture(params=RANDOM_STAGES)
def cascade(request, monkeypatch):
    enter_toy_family(monkeypatch, ToyFamily)
    rng = np.random.default_rng(1)
    return Cascade([RANDOM_STAGES[request.param](rng) for _ in range(2)])


@pytest.fixture(scope="module")
def words():
    return noisy_words(np.random.default_rng(0), CODE, 40)


def ends(code, cascade, words):
    decoded, *rest = zip(*(reference_decode(code, cascade, word) for word in words), strict=True)
    return np.array(decoded), rest


def test_the_kernel_equals_the_reference(cascade, words):
    assert set(check_kernel(CODE, cascade, words).stage) == {0, 1}


@pytest.mark.parametrize("kind", RANDOM_RULES_WITH_CLASSES)
@pytest.mark.parametrize("position", [0, 1, 2])
def test_classes_that_match_no_node_change_nothing(kind, position, words):
    used = [{"columns": (0, 14)}, {}]
    unused = 4 * [{"weight": 9}, {"columns": (CODE.n, CODE.n + 5)}]
    rule = RANDOM_RULES_WITH_CLASSES[kind](np.random.default_rng(4), used + unused)
    keys = FAMILIES[kind].keys_of(rule)
    used, unused = keys["classes"][:2], keys["classes"][2:]

    def outcome(classes):
        stage = Stage(FAMILIES[kind].rule_of(keys | {"classes": classes}), 4)
        return check_kernel(CODE, Cascade([stage]), words)

    plain, padded = outcome(used), outcome(used[:position] + unused + used[position:])
    assert (padded.words == plain.words).all()
    assert (padded.iterations == plain.iterations).all()


def test_a_trace_ends_at_the_result(cascade, words):
    for result in decode(CODE, cascade, words[:10], trace=True):
        last = result.trace[-1]
        assert "".join(state[0] for state in last.states) == result.word
        assert (not last.unsatisfied, last.stage) == (result.converged, result.stage)


def test_only_the_syndrome_matters(cascade, words):
    """So the all-zero codeword stands for all others."""
    decoded, rest = ends(CODE, cascade, words)
    sent = random_codewords(np.random.default_rng(2), CODE, len(words))
    shifted, shifted_rest = ends(CODE, cascade, words ^ sent)
    assert (shifted ^ sent == decoded).all()
    assert shifted_rest == rest
    corrections = decode(CODE, cascade, words @ CODE.matrix().T % 2, syndromes=True)
    assert [each.word for each in corrections] == ["".join(map(str, row)) for row in decoded ^ words]


def test_its_automorphisms_preserve_the_outcome(cascade, words):
    decoded, rest = ends(CODE, cascade, words)
    group = orbits_of(CODE, cascade).group
    for image in group[:: -1 - len(group) // 5]:
        moved, moved_rest = ends(CODE, cascade, words[:, image])
        assert (moved == decoded[:, image]).all()
        assert moved_rest == rest


def test_columns_are_reorderable_if_the_family_says_so(cascade, words):
    """The toy family could say so, but keeps the safe default."""
    kind = cascade.stages[0].rule.kind
    order = np.random.default_rng(3).permutation(CODE.n)
    reordered = ends(load_code(CODE.matrix()[:, order]), cascade, words[:, order])[0]
    alike = (reordered == ends(CODE, cascade, words)[0][:, order]).all()
    assert alike == (FAMILIES[kind].reorderable or kind == "toy")


@pytest.mark.parametrize("format", ["json", "csv"])
def test_a_file_comes_back(tmp_path, cascade, format):
    for each in cascade, replace(cascade, stages=[*load_decoder("tbfa2").stages, *cascade.stages], bounds=[1]):
        [path] = export(each, format, tmp_path)
        assert load_decoder(path) == each


def test_it_stores_at_least_the_word_and_the_syndrome(cascade):
    nodes, checks, edges = stored_bits(cascade, CODE)
    assert nodes >= 2 * CODE.n
    assert checks >= CODE.m
    assert edges == 0


def test_a_toy_family_is_measured_and_searched(monkeypatch, tmp_path):
    enter_toy_family(monkeypatch)
    [toy] = fer(CODE, Stage(ToyRule((2, 2, 2)), 3), 0.05, errors=100, workers=1)
    [table] = fer(CODE, load_decoder("parallel-bf", iterations=3), 0.05, errors=100, workers=1)
    assert (toy.frames, toy.failures) == (table.frames, table.failures)

    job = {"rule": {"kind": "toy"}, "objective": {"alpha": 0.05}, "proposer": {"round": 10}}
    run = run_search(job, code=TINY_CODE, out=tmp_path, evaluations=40, workers=1)
    assert load_decoder(run.path) == run.decoder
    [start] = fer(TINY_CODE, Stage(ToyRule((1, 1, 1)), 3), 0.05, errors=100, workers=1)
    assert run.improved
    assert run.points[0].high < start.low


RULE_CLASSES = {each.__name__: each.kind for each in (Rule, EnergyRule, SerialRule)}
# The modules that are one family's own although their paths do not say so.
OWN = {
    "decoding/__init__.py": "the public names",
    "search/__init__.py": "the public names",
    "decoding/files/_csv.py": "format 1 has columns for table rules",
    "decoding/_stage.py": "a `Stage` takes a bare table, and has a table rule's start options",
    "evaluators/trapping/": "trapping sets are those of table rules",
    "reports/paper/": "the paper is about table rules",
}


def test_only_its_own_modules_and_the_tables_know_a_family():
    strangers = []
    for layer in "decoding", "evaluators", "search", "exports", "reports", "cli":
        for path in (ROOT / layer).rglob("*.py"):
            name = path.relative_to(ROOT).as_posix()
            if path.stem != "_families" and not name.startswith(tuple(OWN)):
                known = families_known_by(ast.parse(path.read_text(encoding="utf-8")))
                strangers += [(name, kind) for kind in known - first_words(name)]
    assert strangers == []


def first_words(path):
    """Of each folder and file in a path or a module's name, as "table" in "_table_csv"."""
    return set(re.findall(r"(?:^|[./])_?([a-z]+)", path))


def families_known_by(tree):
    """Those whose modules, rule or helpers it imports, and those whose name it has as a string."""
    words = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and "formats" not in (node.module or ""):  # matrices have other tables
            words |= first_words(node.module or "")
            for name in (alias.name for alias in node.names):
                words |= first_words(name) if name.startswith("_") else {RULE_CLASSES.get(name)}
                words |= set(re.findall(r"^(\w+)_(?:rule|stages)$", name))
        elif isinstance(node, ast.Constant):
            words.add(node.value)
    return words & set(FAMILIES)


@pytest.mark.parametrize(
    "source",
    [
        "from ..decoding.serial._rule import LOADS",
        "from ..decoding import SerialRule",
        "from . import _serial",
        "default = 'serial' if soft else None",
    ],
)
def test_each_way_to_know_a_family_is_seen(source):
    assert families_known_by(ast.parse(source)) == {"serial"}
