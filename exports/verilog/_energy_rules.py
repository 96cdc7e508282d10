"""The Verilog modules that hold a cascade's energy rules as tables, and the update of one node without a code."""

from collections.abc import Callable
from dataclasses import dataclass

from ...codes._code import Code
from ...decoding._cascade import Cascade
from ...decoding._values import GREATEST
from ...decoding.energy._rule import ZONES, EnergyRule, NodeClass
from .._families import settings
from .._source import LARGEST_INTEGER, fill, stages_of
from ._energy_scale import BYTE_OFFSET, Scale, byte_scale, scale_on
from ._text import bits_for, bits_of, cascade_sizes, case_labels, indented, padded_with_last, select, signed, unsigned


@dataclass(frozen=True)
class Layout:
    """The energy rules of a cascade by stage, their scale, and the sizes that the templates take."""

    cascade: Cascade
    rules: dict[int, EnergyRule]
    scale: Scale
    sizes: dict[str, int]

    @property
    def stage_table(self) -> str:
        """The stage, widened to the number of a table `next`."""
        return "stage" if self.sizes["table_bits"] == self.sizes["stage_bits"] else "{1'b0, stage}"

    def case_items(self, value: Callable[[EnergyRule], str], function: str = "lookup", levels: int = 2) -> str:
        """Of a `case` over the stages, which sets a function's result to a value of the stage's rule."""
        labels = case_labels(self.cascade, list(self.rules))
        return indented((f"{labels[index]}: {function} = {value(rule)};" for index, rule in self.rules.items()), levels)


def layout_of(cascade: Cascade, code: Code | None) -> Layout:
    rules, sizes = stages_of(cascade, EnergyRule), cascade_sizes(cascade)
    scale = scale_on(code, rules) if code else byte_scale(rules)
    memory_size = max(rule.memory_size for rule in rules.values())
    slack_size = max(len(rule.slack) for rule in rules.values())
    first = next(iter(rules.values())).classes[0]
    sizes |= {
        "bits": scale.bits,
        "check_bits": scale.check_bits,
        "memory_size": memory_size,
        "table_bits": bits_for(sizes["stages"] + 1),
        "slack_size": slack_size,
        "phase_bits": bits_for(slack_size),
        "bias_bits": memory_size * 2 * scale.bits,
        "next_bits": memory_size * ZONES * sizes["memory_bits"],
        # The defaults of a node's parameters.
        "weight": min(first.weight or 3, GREATEST),
        "column": min(first.columns[0], LARGEST_INTEGER) if first.columns else 0,
    }
    return Layout(cascade, rules, scale, sizes)


def node_modules(cascade: Cascade) -> str:
    layout = layout_of(cascade, None)
    sizes = layout.sizes

    def bounds(rule: EnergyRule) -> str:
        highest = max(rule.lowest, rule.highest)  # where they cross, lowest holds
        slack = padded_with_last(rule.slack, sizes["slack_size"])
        return unsigned([rule.lowest + BYTE_OFFSET, highest + BYTE_OFFSET, *slack], sizes["bits"])

    slack = select("slacks", sizes["slack_size"], sizes["bits"], bits_of("phase", sizes["phase_bits"]))
    node = fill("energy_node.v", **sizes, bounds=layout.case_items(bounds), slack=slack, table=layout.stage_table)
    return "\n".join([rule_modules(layout), node])


def rule_modules(layout: Layout) -> str:
    """All of a node's update but the threshold."""
    sizes = layout.sizes
    memory = bits_of("memory", sizes["memory_bits"])

    def checks(rule: EnergyRule) -> str:
        return unsigned([value - min(rule.checks) for value in rule.checks], sizes["check_bits"])

    def margins(rule: EnergyRule) -> str:
        return unsigned([(1 << sizes["bits"]) - rule.near, rule.far], sizes["bits"])

    return fill(
        "energy_rules.v",
        **sizes,
        checks=layout.case_items(checks),
        biases=_bias_items(layout),
        margins=layout.case_items(margins),
        next=_next_items(layout),
        share=select("checks", 4, sizes["check_bits"], ["now", "earlier"]),
        own_bias=select("biases", 2 * sizes["memory_size"], sizes["bits"], [*memory, "flipped"]),
        next_row=select("next", sizes["memory_size"], ZONES * sizes["memory_bits"], memory),
        next_memory=select("row", ZONES, sizes["memory_bits"], bits_of("zone", bits_for(ZONES))),
    )


def _next_items(layout: Layout) -> str:
    """A table for each stage, and by default one that keeps the memory."""
    sizes = layout.sizes
    tables = {f"{sizes['table_bits']}'d{index}": rule.next for index, rule in layout.rules.items()}
    tables["default"] = tuple((memory,) * ZONES for memory in range(sizes["memory_size"]))
    lines = []
    for label, table in tables.items():
        rows = [unsigned(row, sizes["memory_bits"]) for row in padded_with_last(table, sizes["memory_size"])]
        lines += [f"{label}: lookup = {{", "    " + ",\n    ".join(rows), "};"]
    return indented(lines, 2)


def _bias_items(layout: Layout) -> str:
    lines = []
    for index, label in case_labels(layout.cascade, list(layout.rules)).items():
        rule, offset = layout.rules[index], layout.scale.offsets[index]
        lines.append(f"// Stage {index}: {settings(layout.cascade.stages[index])}, offset {offset}.")
        lines += [f"{label}: lookup = raised(", *_classes(rule, layout.sizes)]
        lines += [f"    {offset} + WEIGHT * {min(rule.checks)}", ");"]
    return indented(lines, 2)


def _classes(rule: EnergyRule, sizes: dict[str, int]) -> list[str]:
    lines: list[str] = []
    for entry in rule.classes:
        rows = padded_with_last(entry.bias, sizes["memory_size"])
        bias = "{" + ",  ".join(", ".join(signed(value, sizes["bits"]) for value in row) for row in rows) + "}"
        if not (condition := _condition(entry)):
            return [*lines, f"    {bias},"]
        lines.append(f"    {condition} ? {bias} :")
    return [*lines, f"    {sizes['bias_bits']}'bx,"]


def _condition(entry: NodeClass) -> str:
    tests = [] if entry.weight is None else [("WEIGHT ==", entry.weight)]
    tests += zip(("COLUMN >=", "COLUMN <"), entry.columns or (), strict=False)
    return " && ".join(f"{test} {min(number, LARGEST_INTEGER)}" for test, number in tests)
