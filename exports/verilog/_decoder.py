"""The files of the Verilog export: the update of one node, or a fully parallel decoder and its test bench."""

from typing import NamedTuple

from ... import __version__
from ...codes._code import Code
from ...decoding._cascade import Cascade
from ...decoding._stage import Stage
from ...decoding.energy._rule import EnergyRule
from .._source import columns_of, energy_stages, fill, in_comment, listed, table_stages
from .._vectors import FORMAT
from ._energy import energy_layout, energy_modules, energy_wiring
from ._table import table_modules, table_sizes
from ._text import cascade_sizes

_TABLE_PORTS = """
    input  wire is_table,
    input  wire [%d-1:0] rule,"""
# In a mixed cascade, a table rule keeps "weak" in the memory's lowest bit.
_TABLE_UPDATE = """
    wire [1:0] next_state;
    tbf_next_state table_update (rule, {value, value ^ memory[0]}, unsatisfied, is_new, next_state);
    wire [%d:0] by_table = {^next_state, next_state[1]};
"""


class _Variables(NamedTuple):
    """What the rule families bring to a decoder."""

    modules: list[str]  # up to and with `tbf_variable`
    shared: str  # within `tbf_decoder`
    connections: list[str]  # of each node to `shared`


def node_verilog(cascade: Cascade) -> str:
    parts = [_title(cascade)]
    if table_stages(cascade):
        parts += [table_modules(cascade), fill("table_node.v", **table_sizes(cascade))]
    if energy_stages(cascade):
        layout = energy_layout(cascade, None)
        parts += [energy_modules(cascade, layout), fill("energy_node.v", **layout.sizes)]
    return "\n".join(parts)


def decoder_verilog(cascade: Cascade, code: Code, syndromes: bool = False) -> str:
    """With `syndromes`, the nodes start at 0 and each check adds its bit of the syndrome."""
    columns = columns_of(code)
    rows: list[list[str]] = [[f"held[{check}]"] * syndromes for check in range(code.m)]
    for variable, column in enumerate(columns):
        for check in column:
            rows[check].append(f"v{variable}")
    stages, sizes, has_energy = cascade.stages[::-1], cascade_sizes(cascade), bool(energy_stages(cascade))
    received = "1'b0" if syndromes else "held[{}]"
    variables = _energy_variables(cascade, code, received) if has_energy else _table_variables(cascade, code)
    top = fill(
        "decoder.v",
        **sizes,
        name=in_comment(code.name),
        **_ports(code, syndromes),
        word=f"{code.n}'d0" if syndromes else "start || STAGES == 1 ? received : held",
        limits=listed(f"{sizes['limit_bits']}'d{stage.max_iterations}" for stage in stages),
        start_memory=listed(f"{sizes['memory_bits']}'d{_start_memory(stage)}" for stage in stages),
        start_new="".join("01"[stage.start_checks == "new"] for stage in stages),
        values=listed(f"v{variable}" for variable in reversed(range(code.n))),
        unsatisfied=listed(f"u{check}" for check in range(code.m)),
        is_new=listed(f"n{check}" for check in range(code.m)),
        checks="\n".join(_check(check, row or ["1'b0"]) for check, row in enumerate(rows)),
        rules=variables.shared,
        variables="\n".join(_variable(v, columns[v], variables.connections[v], has_energy) for v in range(code.n)),
    )
    return "\n".join([_title(cascade), *variables.modules, top])


def testbench_verilog(cascade: Cascade, code: Code, vector_file: str, syndromes: bool) -> str:
    ports = _ports(code, syndromes)
    return fill("testbench.v", **cascade_sizes(cascade), **ports, vector_file=vector_file, format=FORMAT)


def _ports(code: Code, syndromes: bool) -> dict[str, object]:
    if syndromes:
        return {"n": code.n, "length": code.m, "given": "syndrome", "found": "correction"}
    return {"n": code.n, "length": code.n, "given": "received", "found": "decoded"}


def _title(cascade: Cascade) -> str:
    return f"// The bit flipping decoder {in_comment(cascade.name)}, exported by tbfsearch {__version__}.\n"


def _start_memory(stage: Stage) -> int:
    return stage.rule.start if isinstance(stage.rule, EnergyRule) else int(stage.start_variables == "weak")


def _table_variables(cascade: Cascade, code: Code) -> _Variables:
    modules = [table_modules(cascade), fill("table_variable.v", **table_sizes(cascade))]
    return _Variables(modules, _shared_tables(cascade), ["rule"] * code.n)


def _shared_tables(cascade: Cascade) -> str:
    return f"    wire [{table_sizes(cascade)['rule_bits']}-1:0] rule;\n    tbf_rules rules (stage, rule);\n"


def _energy_variables(cascade: Cascade, code: Code, received: str) -> _Variables:
    """The nodes of a mixed cascade have the logic of both families, and one set of registers.

    `received` is a node's received bit, with {} for its index.
    """
    layout = energy_layout(cascade, code)
    modules, (shared, connections) = [energy_modules(cascade, layout)], energy_wiring(layout, code, received)
    parts = {"table_ports": "", "table_update": "", "following": "{next_memory, next_value}"}
    if tables := table_stages(cascade):
        modules.append(table_modules(cascade))
        parts = {
            "table_ports": _TABLE_PORTS % table_sizes(cascade)["rule_bits"],
            "table_update": _TABLE_UPDATE % layout.sizes["memory_bits"],
            "following": f"is_table ? by_table : {parts['following']}",
        }
        count = len(cascade.stages)
        flags = "".join("01"[index in tables] for index in reversed(range(count)))
        kinds = f"    localparam [STAGES-1:0] IS_TABLE = {count}'b{flags};\n    wire is_table = IS_TABLE[stage];\n"
        shared = f"{kinds}{_shared_tables(cascade)}\n{shared}"
        connections = [f"is_table, rule, {own}" for own in connections]
    return _Variables([*modules, fill("energy_variable.v", **layout.sizes, **parts)], shared, connections)


def _check(index: int, values: list[str]) -> str:
    return f"    tbf_check check{index} (clk, first, start_new, ^{{{', '.join(values)}}}, u{index}, n{index});"


def _variable(index: int, checks: list[int], connections: str, any_weight: bool) -> str:
    flags = ", ".join("{" + ", ".join(f"{kind}{check}" for check in checks) + "}" for kind in "un")
    ports = f"clk, load, load_memory, word[{index}], step, {connections}, {flags}, v{index}"
    return f"    tbf_variable{f' #({len(checks)})' * any_weight} variable{index} ({ports});"
