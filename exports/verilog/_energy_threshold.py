"""The logic that finds a fully parallel decoder's threshold from the energies of all its nodes."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping

from .._source import fill, listed
from ._energy_rules import Layout
from ._energy_scale import RANKS_A_GROUP
from ._text import indented, padded_with_last

_OR_INPUTS = 4  # of one gate of an OR tree, as in a LUT
_MOST_BRANCHES = 8  # at the roots: two levels of LUTs then merge them for a rank and for the exact one above it


def threshold_modules(layout: Layout) -> str:
    scale, sizes = layout.scale, _sizes(layout)
    toggles = fill("energy_toggles.v", **sizes, thresholds=_threshold_items(layout))
    if not scale.ranks:
        return toggles
    uppers, first_upper = (1 << scale.bits) // RANKS_A_GROUP, (scale.origin + 1) // RANKS_A_GROUP
    groups = math.ceil(scale.ranks / RANKS_A_GROUP)
    return "\n".join([toggles, fill("energy_trees.v", **sizes, uppers=uppers, first_upper=first_upper, groups=groups)])


def threshold_statements(layout: Layout, energies: Mapping[str, set[int]]) -> str:
    """Within `tbf_decoder`. They set the wire `threshold`, from the wires `energies`, each with its node's checks."""
    scale, phase_bits = layout.scale, layout.sizes["phase_bits"]
    last_phases = layout.case_items(lambda rule: f"{phase_bits}'d{len(rule.slack) - 1}", "last_phase_of", levels=3)
    phase = fill("energy_phase.v", **_sizes(layout), last_phases=last_phases)
    if not scale.ranks:
        return phase + f"    wire [{scale.bits}-1:0] threshold = toggles;  // the greatest energy does not move it"
    gates, branches = _or_trees(energies, scale.ranks)
    roots = [
        f"wire [{scale.bits}-1:0] threshold;",
        f"tbf_energy_threshold #({len(branches)}) roots ({{{', '.join(branches)}}}, toggles, threshold);",
    ]
    return phase + indented(["// An OR tree for each rank above 0.", *gates, *roots])


def _sizes(layout: Layout) -> dict[str, int]:
    scale = layout.scale
    return layout.sizes | {"origin": scale.origin, "ranks": scale.ranks, "list_bits": (scale.ranks + 1) * scale.bits}


def _or_trees(energies: Mapping[str, set[int]], ranks: int) -> tuple[list[str], list[str]]:
    """The statements that merge the nodes' marks, and the wires that are left for the roots."""
    statements: list[str] = []

    def gates(module: str, inputs: int, wires: Mapping[str, set[int]]) -> dict[str, set[int]]:
        outputs = {}
        for group in _neighbourhoods(wires, inputs):
            number = len(statements) // 2
            statements.append(f"wire [{ranks}:1] marked{number};")
            statements.append(f"{module} gate{number} ({', '.join(padded_with_last(group, inputs))}, marked{number});")
            outputs[f"marked{number}"] = set().union(*(wires[wire] for wire in group))
        return outputs

    pairs = gates("tbf_energy_marks", 2, energies)
    branches = gates("tbf_energy_any", _OR_INPUTS, pairs)
    while len(branches) > _MOST_BRANCHES:
        branches = gates("tbf_energy_any", _OR_INPUTS, branches)
    return statements, list(branches)


def _neighbourhoods(checks_of: Mapping[str, set[int]], size: int) -> list[list[str]]:
    """Groups of wires that share many checks. A placer keeps their nodes together, and so close to their gate."""
    wires_of = defaultdict(list)
    for wire, checks in checks_of.items():
        for check in checks:
            wires_of[check].append(wire)
    free, groups = dict.fromkeys(checks_of), []
    while free:
        group: list[str] = []
        shared: Counter[str] = Counter()
        while free and len(group) < size:
            chosen = max((wire for wire in shared if wire in free), key=shared.__getitem__, default=next(iter(free)))
            del free[chosen]
            group.append(chosen)
            shared.update(wire for check in sorted(checks_of[chosen]) for wire in wires_of[check])
        groups.append(group)
    return groups


def _threshold_items(layout: Layout) -> str:
    """Of a `case` over {stage, phase}: one for each slack of each stage. The last is the default."""
    sizes, scale = layout.sizes, layout.scale
    slacks = [(index, slack) for index, rule in layout.rules.items() for slack in dict.fromkeys(rule.slack)]
    lines = []
    for index, slack in slacks:
        rule = layout.rules[index]
        phases = [phase for phase, own in enumerate(rule.slack) if own == slack]
        labels = ", ".join(f"{{{sizes['stage_bits']}'d{index}, {sizes['phase_bits']}'d{phase}}}" for phase in phases)
        thresholds = [f"{scale.bits}'d{threshold}" for threshold in scale.thresholds(index, rule, slack)]
        lines.append(f"        // Stage {index}: lowest {rule.lowest}, highest {rule.highest}, slack {slack}.")
        lines.append(f"        {'default' if (index, slack) == slacks[-1] else labels}: lookup = {{")
        lines += [listed(thresholds, indent=12), "        };"]
    return "\n".join(lines)
