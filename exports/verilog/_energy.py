"""What energy rules bring to the fully parallel decoder: the checks' shares, the nodes' energies, and their wiring."""

from ...codes._code import Code
from ...decoding._cascade import Cascade
from ...decoding._classes import node_classes
from ...decoding._stage import Stage
from ...decoding.energy._rule import EnergyRule
from .._source import columns_of, fill, listed
from ._design import NodeLogic, ParallelFamily
from ._energy_rules import Layout, layout_of, node_modules, rule_modules
from ._energy_threshold import threshold_modules, threshold_statements
from ._text import indented


def _node_logic(cascade: Cascade, code: Code, received: str) -> NodeLogic:
    layout = layout_of(cascade, code)
    return NodeLogic(
        modules="\n".join([rule_modules(layout), fill("energy_memory.v", **layout.sizes), threshold_modules(layout)]),
        shared=_shared(layout, code, received),
        ports=fill("energy_ports.v", **layout.sizes),
        connections=[f"next_table, e{variable}, threshold, m{variable}" for variable in range(code.n)],
        update=fill("energy_update.v", **layout.sizes),
    )


def _start_memory(stage: Stage) -> int:
    assert isinstance(stage.rule, EnergyRule)
    return stage.rule.start


ENERGY: ParallelFamily = ParallelFamily(node_modules, _node_logic, _start_memory, sees_only_flips=True)


def _shared(layout: Layout, code: Code, received: str) -> str:
    checks, variables = range(code.m), range(code.n)
    shares = [f"tbf_energy_share share{c} (checks, u{c}, earlier[{c}], s{c});" for c in checks]
    energies = {f"e{variable}": set(own) for variable, own in enumerate(columns_of(code))}
    return fill(
        "energy_shared.v",
        **layout.sizes,
        m=code.m,
        table=layout.stage_table,
        unsatisfied=listed(f"u{check}" for check in reversed(checks)),
        shares=listed(f"s{check}" for check in checks),
        share_instances=indented(shares),
        memories=listed(f"m{variable}" for variable in variables),
        energies=listed(energies),
        sum_instances=indented(_sums(layout, code, received)),
        threshold=threshold_statements(layout, energies),
    )


def _sums(layout: Layout, code: Code, received: str) -> list[str]:
    """Nodes that are alike get the same parameters, so that synthesis maps their module only once."""
    classes = zip(*(node_classes(code, rule.classes).tolist() for rule in layout.rules.values()), strict=True)
    first_columns: dict[tuple[int, ...], int] = {}
    instances = []
    for variable, (own_classes, checks) in enumerate(zip(classes, columns_of(code), strict=True)):
        column = first_columns.setdefault((len(checks), *own_classes), variable)
        flipped = f"v{variable} ^ {received.format(variable)}"
        shares = "{" + ", ".join(f"s{check}" for check in checks) + "}"
        ports = f"stage, m{variable}, {flipped}, {shares}, e{variable}"
        instances.append(f"tbf_energy_sum #({len(checks)}, {column}) sum{variable} ({ports});")
    return instances
