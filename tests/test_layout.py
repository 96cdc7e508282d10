"""The shape of the source: one-way layers, no import circles, and no folder in another's private members."""

import ast
import tomllib
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parent.parent
LAYERS = ["core", "codes", "executors", "decoding", "evaluators", "search", "exports", "reports", "cli"]
TREES = {
    path.relative_to(ROOT).with_suffix("").parts: ast.parse(path.read_text(encoding="utf-8"))
    for layer in LAYERS
    for path in (ROOT / layer).rglob("*.py")
}


def nodes(tree, kind):
    return [node for node in ast.walk(tree) if isinstance(node, kind)]


def imports(module):
    """(module, name) for each relative import, also inside functions."""
    for node in nodes(TREES[module], ast.ImportFrom):
        source = (*module[: -node.level], *(node.module.split(".") if node.module else ()))
        for alias in node.names if node.level else ():
            if (*source, alias.name) in TREES:
                yield (*source, alias.name), ""
            elif source:
                yield source if source in TREES else (*source, "__init__"), alias.name


def is_private(name):
    return name.startswith("_") and not name.endswith("__")


def test_imports_have_no_circles():
    graph = {module: {source for source, _ in imports(module)} for module in TREES}
    assert set(TopologicalSorter(graph).static_order()) == set(TREES)


def test_a_layer_imports_only_those_below_it():
    pairs = {(module[0], source[0]) for module in TREES for source, _ in imports(module)}
    assert [pair for pair in pairs if LAYERS.index(pair[0]) < LAYERS.index(pair[1])] == []


def test_no_module_imports_a_private_name():
    assert [(module, name) for module in TREES for _, name in imports(module) if is_private(name)] == []


def test_private_members_are_used_only_in_the_layer_that_defines_them():
    defined, used = set(), set()
    for (layer, *_), tree in TREES.items():
        defined |= {(layer, node.name) for node in nodes(tree, ast.FunctionDef)}
        defined |= {(layer, node.id) for node in nodes(tree, ast.Name) if isinstance(node.ctx, ast.Store)}
        for node in nodes(tree, ast.Attribute):
            (defined if isinstance(node.ctx, ast.Store) else used).add((layer, node.attr))
    of_the_standard_library = {"_asdict", "_replace", "_fields", "_exit"}
    assert [use for use in used - defined if is_private(use[1]) and use[1] not in of_the_standard_library] == []


def test_every_folder_is_packaged():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert {".".join(("tbfsearch", *module[:-1])) for module in TREES} <= set(listed)
