"""The Verilog modules of energy rules, and the logic that all nodes of a decoder share."""

from dataclasses import dataclass

from ...codes._code import Code
from ...decoding._cascade import Cascade
from ...decoding._classes import node_classes
from ...decoding._stage import Stage
from ...decoding._values import GREATEST
from ...decoding.energy._rule import ZONES, EnergyRule, NodeClass
from .._families import settings
from .._source import LARGEST_INTEGER, columns_of, fill, listed, stages_of
from ._design import NodeLogic, ParallelFamily
from ._energy_scale import RANKS_A_GROUP, Phase, Scale, byte_scale, scale_on
from ._text import bits_for, bits_of, cascade_sizes, case_labels, indented, padded_with_last, select, signed

_OR_INPUTS = 4  # of one gate of an OR tree, as in a LUT


@dataclass(frozen=True)
class _Layout:
    """The energy rules of a cascade by stage, their scale, and the sizes that the templates take."""

    rules: dict[int, EnergyRule]
    scale: Scale
    sizes: dict[str, int]


def _node_modules(cascade: Cascade) -> str:
    layout = _layout(cascade, None)
    return "\n".join([_modules(cascade, layout), fill("energy_node.v", **layout.sizes)])


def _node_logic(cascade: Cascade, code: Code, received: str) -> NodeLogic:
    layout = _layout(cascade, code)
    shared, connections = _wiring(layout, code, received)
    ports, update = fill("energy_ports.v", **layout.sizes), fill("energy_update.v", **layout.sizes)
    return NodeLogic(_modules(cascade, layout) + _marks_module(layout), shared, ports, connections, update)


def _start_memory(stage: Stage) -> int:
    assert isinstance(stage.rule, EnergyRule)
    return stage.rule.start


ENERGY: ParallelFamily = ParallelFamily(_node_modules, _node_logic, _start_memory)


def _layout(cascade: Cascade, code: Code | None) -> _Layout:
    rules, sizes = stages_of(cascade, EnergyRule), cascade_sizes(cascade)
    scale = scale_on(code, rules) if code else byte_scale(rules)
    check_bits = max(bits_for(max(rule.checks) - min(rule.checks) + 1) for rule in rules.values())
    bits = max(scale.bits, check_bits + 1)  # Verilog-2001 cannot widen a number by no bits
    memory_size = max(rule.memory_size for rule in rules.values())
    slack_size = max(len(rule.slack) for rule in rules.values())
    first = next(iter(rules.values())).classes[0]
    sizes |= {
        "bits": bits,
        "check_bits": check_bits,
        "origin": scale.origin,
        "memory_size": memory_size,
        "slack_size": slack_size,
        "phase_bits": bits_for(slack_size),
        "phases_bits": slack_size * len(Phase._fields) * bits,
        "bias_bits": memory_size * 2 * bits,
        "next_bits": memory_size * ZONES * sizes["memory_bits"],
        # The defaults of a node's parameters.
        "weight": min(first.weight or 3, GREATEST),
        "column": min(first.columns[0], LARGEST_INTEGER) if first.columns else 0,
    }
    return _Layout(rules, scale, sizes)


def _modules(cascade: Cascade, layout: _Layout) -> str:
    """The modules that hold the rules and update a node by one."""
    sizes, rules, biases = layout.sizes, [], []
    bits, memory = sizes["bits"], bits_of("memory", sizes["memory_bits"])
    for index, label in case_labels(cascade, list(layout.rules)).items():
        rule, offset = layout.rules[index], layout.scale.offsets[index]
        comment = f"// Stage {index}: {settings(cascade.stages[index])}, offset {offset}."
        rules += [comment, f"{label}: lookup = {{", *_shared_numbers(layout, index), "};"]
        biases += [comment, f"{label}: lookup = raised(", *_classes(rule, sizes)]
        biases += [f"    {offset} + WEIGHT * {min(rule.checks)}", ");"]
    return fill(
        "energy_rules.v",
        **sizes,
        lookup_bits=4 * sizes["check_bits"] + sizes["phases_bits"] + sizes["phase_bits"] + sizes["next_bits"],
        rules="\n".join(" " * 8 + line for line in rules),
        biases="\n".join(" " * 8 + line for line in biases),
        phase=select("phases", sizes["slack_size"], len(Phase._fields) * bits, bits_of("phase", sizes["phase_bits"])),
        own_bias=select("bias", 2 * sizes["memory_size"], bits, [*memory, "flipped"]),
        share=select("checks", 4, sizes["check_bits"], ["now", "earlier"], margin=16),
        next_row=select("next", sizes["memory_size"], ZONES * sizes["memory_bits"], memory),
        next_memory=select("row", ZONES, sizes["memory_bits"], ["flips", "odd_zone"]),
    )


def _wiring(layout: _Layout, code: Code, received: str) -> tuple[str, list[str]]:
    """What the nodes of `tbf_decoder` share, and each node's connections to it."""
    classes = zip(*(node_classes(code, rule.classes).tolist() for rule in layout.rules.values()), strict=True)
    groups: dict[tuple[int, ...], int] = {}
    biases, connections = [], []
    for variable, (own_classes, checks) in enumerate(zip(classes, columns_of(code), strict=True)):
        own = len(checks), *own_classes
        if own not in groups:
            group = groups[own] = len(groups)
            biases += [
                f"    wire [{layout.sizes['bias_bits']}-1:0] bias{group};",
                f"    tbf_energy_bias #({len(checks)}, {variable}) group{group} (stage, bias{group});",
            ]
        connections.append(f"checks, bias{groups[own]}, next, levels, {received.format(variable)}, e{variable}")
    energies = [f"e{variable}" for variable in range(code.n)]
    rank = _rank(layout.scale, layout.sizes["bits"], energies)
    shared = fill("energy_shared.v", **layout.sizes, energies=listed(energies), rank=rank, biases="\n".join(biases))
    return shared, connections


def _rank(scale: Scale, bits: int, energies: list[str]) -> str:
    """The statements that find the frame's greatest energy, as far as any threshold depends on it."""
    if not scale.ranks:
        return f"    wire [{bits}-1:0] rank = 0;  // the greatest energy moves no threshold\n"
    terms, gates = [], []
    for first in range(0, len(energies), 2):
        one, other = energies[first], energies[min(first + 1, len(energies) - 1)]
        terms.append(f"marked{first}")
        gates.append(f"wire [RANKS:1] marked{first};")
        gates.append(f"tbf_energy_marks marks{first} ({one}, {other}, marked{first});")
    while len(terms) > 1:
        name = f"any{len(gates)}"
        gates.append(f"wire [RANKS:1] {name} = {' | '.join(terms[:_OR_INPUTS])};")
        terms = [*terms[_OR_INPUTS:], name]
    return fill(
        "energy_greatest.v", bits=bits, values=1 << bits, ranks=scale.ranks, gates=indented(gates), root=terms[0]
    )


def _marks_module(layout: _Layout) -> str:
    scale, bits = layout.scale, layout.sizes["bits"]
    if not scale.ranks:
        return ""
    uppers, first_upper = (1 << bits) // RANKS_A_GROUP, (scale.origin + 1) // RANKS_A_GROUP
    return "\n" + fill("energy_marks.v", bits=bits, ranks=scale.ranks, uppers=uppers, first_upper=first_upper)


def _shared_numbers(layout: _Layout, stage: int) -> list[str]:
    rule, sizes = layout.rules[stage], layout.sizes
    lines = {"checks": [f"{sizes['check_bits']}'d{value - min(rule.checks)}" for value in rule.checks]}
    for phase, slack in enumerate(padded_with_last(rule.slack, sizes["slack_size"])):
        numbers = layout.scale.phase(stage, rule, slack)
        lines[f"phase {phase}: ranks and bases"] = [_wrapped(number, sizes["bits"]) for number in numbers]
    lines["last phase"] = [f"{sizes['phase_bits']}'d{len(rule.slack) - 1}"]
    for memory, row in enumerate(padded_with_last(rule.next, sizes["memory_size"])):
        lines[f"next[{memory}]"] = [f"{sizes['memory_bits']}'d{value}" for value in row]
    last = list(lines)[-1]
    return [f"    {', '.join(items)}{' ' if key == last else ','}  // {key}" for key, items in lines.items()]


def _wrapped(number: int, bits: int) -> str:
    return f"{bits}'d{number % (1 << bits)}"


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
