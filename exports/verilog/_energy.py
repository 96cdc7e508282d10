"""The Verilog modules of energy rules, and the logic that all nodes of a decoder share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

from ...codes._code import Code
from ...decoding._cascade import Cascade
from ...decoding.energy._classes import energy_range, node_classes
from ...decoding.energy._rule import GREATEST, LEAST, ZONES, EnergyRule, NodeClass
from .._source import LARGEST_INTEGER, columns_of, energy_stages, fill, listed, settings, table_stages
from ._text import bits_for, bits_of, cascade_sizes, case_labels, select, signed

_WIDE = 11  # signed bits that hold any threshold, with its offset and `near` or `far`
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class EnergyLayout:
    """The energy rules of a cascade by stage, with the offset of each, and the sizes that the templates take."""

    rules: dict[int, EnergyRule]
    offsets: dict[int, int]
    sizes: dict[str, int]

    @property
    def local(self) -> bool:
        return all(rule.local for rule in self.rules.values())


def energy_layout(cascade: Cascade, code: Code | None) -> EnergyLayout:
    """Energies get the fewest bits that hold their range on this code, and one value above it."""
    rules, sizes = energy_stages(cascade), cascade_sizes(cascade)
    ranges = {index: energy_range(code, rule) if code else (LEAST, GREATEST) for index, rule in rules.items()}
    bits = max(bits_for(greatest - least + 2) for least, greatest in ranges.values())
    half = 1 << bits - 1
    offsets = {index: max(min(0, least + half), greatest + 2 - half) for index, (least, greatest) in ranges.items()}
    memory_size = max(rule.memory_size for rule in rules.values())
    slack_size = max(len(rule.slack) for rule in rules.values())
    first = next(iter(rules.values())).classes[0]
    sizes |= {
        "bits": bits,
        "wide": _WIDE,
        "memory_size": memory_size,
        "slack_size": slack_size,
        "phase_bits": bits_for(slack_size),
        "slack_bits": slack_size * _WIDE,
        "bias_bits": memory_size * 2 * bits,
        "next_bits": memory_size * ZONES * sizes["memory_bits"],
        # The defaults of a node's parameters.
        "weight": cascade.gamma if table_stages(cascade) else min(first.weight or 3, GREATEST),
        "column": min(first.columns[0], LARGEST_INTEGER) if first.columns else 0,
    }
    return EnergyLayout(rules, offsets, sizes)


def energy_modules(cascade: Cascade, layout: EnergyLayout) -> str:
    """The modules that hold the rules and update a node by one."""
    sizes, rules, biases = layout.sizes, [], []
    bits, memory = sizes["bits"], bits_of("memory", sizes["memory_bits"])
    for index, label in case_labels(cascade, list(layout.rules)).items():
        rule, offset = layout.rules[index], layout.offsets[index]
        comment = f"// Stage {index}: {settings(cascade.stages[index])}{f', offset {offset}' * (offset != 0)}."
        rules += [comment, f"{label}: lookup = {{", *_shared_numbers(rule, offset, sizes), "};"]
        biases += [comment, f"{label}: lookup =", *_classes(rule, offset, sizes)]
    if layout.local:
        threshold = f"    wire signed [{_WIDE}-1:0] threshold = lowest;"
    else:
        slack = select("slacks", sizes["slack_size"], _WIDE, bits_of("phase", sizes["phase_bits"]))
        threshold = fill("energy_threshold.v", **sizes, slack=slack).rstrip()
    return fill(
        "energy_rules.v",
        **sizes,
        lookup_bits=4 * bits + sizes["slack_bits"] + sizes["phase_bits"] + 4 * _WIDE + sizes["next_bits"],
        rules="\n".join(" " * 8 + line for line in rules),
        biases="\n".join(" " * 8 + line for line in biases),
        bottom=signed(-(1 << bits - 1), _WIDE),
        top=signed((1 << bits - 1) - 1, _WIDE),
        threshold=threshold,
        own_bias=select("bias", 2 * sizes["memory_size"], bits, [*memory, "flipped"]),
        share=select("checks", 4, bits, ["now", "earlier"], indent=16),
        next_memory=select("next", ZONES * sizes["memory_size"], sizes["memory_bits"], [*memory, "flips", "odd_zone"]),
    )


def energy_wiring(layout: EnergyLayout, code: Code, received: str) -> tuple[str, list[str]]:
    """What the nodes of `tbf_decoder` share, and each node's connections to it."""
    classes = zip(*(node_classes(code, rule.classes).tolist() for rule in layout.rules.values()), strict=True)
    groups: dict[tuple[int, ...], int] = {}
    biases, connections = [], []
    for variable, (own, checks) in enumerate(zip(classes, columns_of(code), strict=True)):
        if own not in groups:
            group = groups[own] = len(groups)
            biases += [
                f"    wire [{layout.sizes['bias_bits']}-1:0] bias{group};",
                f"    tbf_energy_bias #({len(checks)}, {variable}) group{group} (stage, bias{group});",
            ]
        connections.append(f"checks, bias{groups[own]}, next, levels, {received.format(variable)}, e{variable}")
    energies, wire = [f"e{variable}" for variable in range(code.n)], f"    wire signed [{layout.sizes['bits']}-1:0]"
    greatest = f"{wire} greatest = 0;  // local rules need none" if layout.local else _maximum_tree(energies, wire)
    shared = fill(
        "energy_shared.v", **layout.sizes, energies=listed(energies), greatest=greatest, biases="\n".join(biases)
    )
    return shared, connections


def _maximum_tree(names: list[str], wire: str) -> str:
    """⌈log₂ n⌉ levels of comparators."""
    lines, level = ["    // The maximum tree."], 0
    while len(names) > 1:
        level += 1
        pairs = list(zip(names[::2], names[1::2], strict=False))
        winners = [f"max{level}_{place}" for place in range(len(pairs))]
        lines += [f"{wire} {name} = {a} > {b} ? {a} : {b};" for name, (a, b) in zip(winners, pairs, strict=True)]
        names = winners + names[2 * len(pairs) :]
    return "\n".join([*lines, f"{wire} greatest = {names[0]};"])


def _shared_numbers(rule: EnergyRule, offset: int, sizes: dict[str, int]) -> list[str]:
    def wide(*values: int) -> list[str]:
        return [signed(value, _WIDE) for value in values]

    lines = {
        "checks": [signed(value, sizes["bits"]) for value in rule.checks],
        "slack": wide(*_padded(rule.slack, sizes["slack_size"])),
        "last phase": [f"{sizes['phase_bits']}'d{len(rule.slack) - 1}"],
        "lowest, highest, near, far": wide(rule.lowest - offset, rule.highest - offset, rule.near, rule.far),
    }
    for memory, row in enumerate(_padded(rule.next, sizes["memory_size"])):
        lines[f"next[{memory}]"] = [f"{sizes['memory_bits']}'d{value}" for value in row]
    last = list(lines)[-1]
    return [f"    {', '.join(items)}{' ' if key == last else ','}  // {key}" for key, items in lines.items()]


def _classes(rule: EnergyRule, offset: int, sizes: dict[str, int]) -> list[str]:
    lines: list[str] = []
    for entry in rule.classes:
        rows = _padded(entry.bias, sizes["memory_size"])
        bias = "{" + ",  ".join(", ".join(signed(value - offset, sizes["bits"]) for value in row) for row in rows) + "}"
        if not (condition := _condition(entry)):
            return [*lines, f"    {bias};"]
        lines.append(f"    {condition} ? {bias} :")
    return [*lines, f"    {sizes['bias_bits']}'bx;"]


def _condition(entry: NodeClass) -> str:
    tests = [] if entry.weight is None else [("WEIGHT ==", entry.weight)]
    tests += zip(("COLUMN >=", "COLUMN <"), entry.columns or (), strict=False)
    return " && ".join(f"{test} {min(number, LARGEST_INTEGER)}" for test, number in tests)


def _padded(items: Sequence[_Item], size: int) -> list[_Item]:
    return [*items, *[items[-1]] * (size - len(items))]
