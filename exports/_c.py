"""A cascade as one C99 file."""

from collections.abc import Sequence

from ..codes._code import Code, graph_of
from ..decoding._cascade import Cascade
from ..decoding._stage import Stage
from ..decoding.energy._rule import EnergyRule, NodeClass
from ..decoding.table._rule import STATES, Rule
from ._source import LARGEST_INTEGER, columns_of, energy_stages, fill, in_comment, listed, settings, table_stages

_APPLY_TABLE = "tbf_apply_table_rule(&tbf_table_rules[stage->rule], frame);"
_APPLY_ENERGY = "tbf_apply_energy_rule(&tbf_energy_rules[stage->rule], frame, i);"
_APPLY_EITHER = f"\n{' ' * 12}".join(["if (stage->is_energy)", f"    {_APPLY_ENERGY}", "else", f"    {_APPLY_TABLE}"])
_READS_WORDS = {"given": "word", "found": "word", "length": "TBF_N", "decode": "tbf_decode"}
_READS_SYNDROMES = {"given": "syndrome", "found": "correction", "length": "TBF_M", "decode": "tbf_decode_syndrome"}


def to_c(cascade: Cascade, code: Code | None, syndromes: bool = False) -> str:
    """A decoder that takes the matrix at run time and, with `code`, wrappers and a program for that code.

    The program reads words, or `syndromes`.
    """
    tables, energies = table_stages(cascade), energy_stages(cascade)
    families = {"table": _table_rules(tables)} if tables else {}
    families |= {"energy": _energy_rules(energies)} if energies else {}
    places = {index: place for rules in (tables, energies) for place, index in enumerate(rules)}
    text = fill(
        "decoder.c",
        name=in_comment(cascade.name),
        count=len(cascade.stages),
        declarations=fill("table.h", gamma=cascade.gamma) if tables else "",
        column="frame->starts ? frame->starts[v] : v * TBF_GAMMA" if tables else "frame->starts[v]",
        rules="\n".join(families.values()),
        stages="\n".join(_stage(index, stage, places[index]) for index, stage in enumerate(cascade.stages)),
        fits=" && ".join(f"tbf_{family}_rules_fit(frame)" for family in families),
        update=_APPLY_EITHER if tables and energies else _APPLY_TABLE if tables else _APPLY_ENERGY,
    )
    if code is None:
        return text
    starts = listed(graph_of(code).column_start.tolist(), indent=4)
    checks = "\n".join(f"    {', '.join(map(str, column))}," for column in columns_of(code))
    matrix = {"name": in_comment(code.name), "n": code.n, "m": code.m, "starts": starts, "checks": checks}
    return text + "\n" + fill("code.c", **matrix, **(_READS_SYNDROMES if syndromes else _READS_WORDS))


def _stage(index: int, stage: Stage, place: int) -> str:
    if is_energy := isinstance(stage.rule, EnergyRule):
        start = [stage.rule.start << 2, stage.rule.start << 2 | 2]
    else:
        start = [1, 2] if stage.start_variables == "weak" else [0, 3]
    entry = _braces([stage.max_iterations, start, int(stage.start_checks == "new"), int(is_energy), place])
    return f"    {entry}, /* {index}: {settings(stage)} */"


def _table_rules(rules: dict[int, Rule]) -> str:
    lines = []
    for index, rule in rules.items():
        lines += [f"    /* Stage {index}. */", "    {{"]
        for state, block in zip(STATES, rule.table.tolist(), strict=True):
            planes = ",\n         ".join(_braces(plane).replace(" ", "") for plane in block)
            lines += [f"        /* from {state} */", f"        {{{planes}}},"]
        lines.append("    }},")
    return fill("table.c", rules="\n".join(lines))


def _energy_rules(rules: dict[int, EnergyRule]) -> str:
    entries: list[str] = []
    classes: list[str] = []
    for index, rule in rules.items():
        entries += [
            f"    /* Stage {index}. */",
            f"    {{.checks = {_braces(rule.checks)},",
            f"     .slack = {_braces(rule.slack)}, .slack_count = {len(rule.slack)},",
            f"     .lowest = {rule.lowest}, .highest = {rule.highest}, .near_by = {rule.near}, .far_by = {rule.far},",
            f"     .next = {_braces(rule.next)}, .first_class = {len(classes)}, .class_count = {len(rule.classes)}}},",
        ]
        classes += [f"    {_class(entry)}, /* stage {index} */" for entry in rule.classes]
    return fill(
        "energy.c",
        memory_size=max(rule.memory_size for rule in rules.values()),
        slack_size=max(len(rule.slack) for rule in rules.values()),
        classes="\n".join(classes),
        rules="\n".join(entries),
    )


def _class(entry: NodeClass) -> str:
    numbers = -1 if entry.weight is None else entry.weight, *(entry.columns or (0, LARGEST_INTEGER))
    return _braces([*(min(number, LARGEST_INTEGER) for number in numbers), entry.bias])


def _braces(items: Sequence[object]) -> str:
    return "{" + ", ".join(_braces(item) if isinstance(item, Sequence) else str(item) for item in items) + "}"
