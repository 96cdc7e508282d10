"""The fully parallel decoder, which does an iteration a clock, and the update of one of its nodes."""

from collections.abc import Mapping

from ... import __version__
from ...codes._code import Code
from ...core._errors import NOTES
from ...decoding._cascade import Cascade
from .._source import columns_of, fill, in_comment, listed, rows_of
from .._vectors import FORMAT
from ._design import Design, Figures, NodeLogic, ParallelFamily
from ._text import cascade_sizes, case_lines, indented

_TOP, _INNER = "tbf_decoder", "tbf_syndrome_decoder"
_LONG_CODE = 500  # bits; at over 100 LUTs a bit, an energy decoder then outgrows a mid-sized FPGA
_FRAME_CLOCKS = 2  # one takes the word, and one raises `done`


def node_source(cascade: Cascade, families: Mapping[str, ParallelFamily]) -> str:
    return "\n".join([_title(cascade), *(family.node_modules(cascade) for family in families.values())])


def parallel_design(
    cascade: Cascade, code: Code, syndromes: bool, vector_file: str, families: Mapping[str, ParallelFamily]
) -> Design:
    """With `syndromes`, the nodes start at 0 and each check adds its bit of the syndrome."""
    given_bits = code.m if syndromes else code.n
    if code.n > _LONG_CODE:
        NOTES.warning(
            "this Verilog is fully parallel: %s port bits, and logic for each of %s nodes, which may not fit your "
            "device. Serial rules (`tbf search --rule serial`) export as a far smaller core, with AXI4-Stream ports",
            f"{given_bits + code.n:,}",
            f"{code.n:,}",
        )
    sizes = cascade_sizes(cascade)
    by_syndrome = syndromes or all(family.sees_only_flips for family in families.values())
    is_wrapped = by_syndrome and not syndromes
    received = "1'b0" if by_syndrome else "held[{}]"
    logic = {kind: family.node_logic(cascade, code, received) for kind, family in families.items()}
    decoder = fill(
        "decoder.v",
        **sizes,
        **_ports(code, by_syndrome),
        **_stage_settings(cascade, families),
        **_graph(code, by_syndrome, logic),
        role="Within the top module" if is_wrapped else "The top module",
        module=_INNER if is_wrapped else _TOP,
        name=in_comment(code.name),
        word=f"{code.n}'d0" if by_syndrome else "start || STAGES == 1 ? received : held",
        rules="\n".join([*_kind_flags(cascade, logic), *(part.shared for part in logic.values())]),
    )
    modules = [_title(cascade), *(part.modules for part in logic.values()), _variable_module(cascade, code, logic)]
    modules += [decoder, _word_decoder(cascade, code)] if is_wrapped else [decoder]
    figures = Figures(
        module=_TOP,
        bits=code.n,
        block=code.n,
        node_bits=code.n * (1 + sizes["memory_bits"]),
        check_bits=code.m,
        buffer_bits=given_bits + (code.m if is_wrapped else 0),
        iteration_clocks=1,
        frame_clocks=_FRAME_CLOCKS,
    )
    bench = fill("testbench.v", **sizes, **_ports(code, syndromes), vector_file=vector_file, format=FORMAT)
    return Design("\n".join(modules), bench, figures)


def _ports(code: Code, syndromes: bool) -> dict[str, object]:
    if syndromes:
        return {"n": code.n, "length": code.m, "given": "syndrome", "found": "correction"}
    return {"n": code.n, "length": code.n, "given": "received", "found": "decoded"}


def _word_decoder(cascade: Cascade, code: Code) -> str:
    """The top module around a decoder of syndromes."""
    parities = [
        f"assign syndrome[{check}] = {_parity([f'received[{variable}]' for variable in row])};"
        for check, row in enumerate(rows_of(code))
    ]
    return fill(
        "word_decoder.v",
        **cascade_sizes(cascade),
        n=code.n,
        m=code.m,
        name=in_comment(code.name),
        inner=_INNER,
        parities=indented(parities),
    )


def _title(cascade: Cascade) -> str:
    return f"// The bit flipping decoder {in_comment(cascade.name)}, exported by tbfsearch {__version__}.\n"


def _stage_settings(cascade: Cascade, families: Mapping[str, ParallelFamily]) -> dict[str, str]:
    """The items of each `case` over the stages."""
    sizes, stages = cascade_sizes(cascade), cascade.stages
    limits = [f"limit_of = {sizes['limit_bits']}'d{stage.max_iterations};" for stage in stages]
    memories = [families[stage.rule.kind].start_memory(stage) for stage in stages]
    return {
        "limits": indented(case_lines(limits), 3),
        "start_memory": indented(case_lines([f"memory_of = {sizes['memory_bits']}'d{m};" for m in memories]), 3),
        "start_new": "".join("01"[stage.start_checks == "new"] for stage in reversed(stages)),
    }


def _later_kinds(logic: Mapping[str, NodeLogic]) -> list[str]:
    """A node has the logic of every family, and one set of registers. All but the first family need a flag."""
    return list(logic)[1:]


def _kind_flags(cascade: Cascade, logic: Mapping[str, NodeLogic]) -> list[str]:
    lines = []
    for kind in _later_kinds(logic):
        flags = "".join("01"[stage.rule.kind == kind] for stage in reversed(cascade.stages))
        lines.append(f"    localparam [STAGES-1:0] IS_{kind.upper()} = {len(flags)}'b{flags};")
        lines.append(f"    wire is_{kind} = IS_{kind.upper()}[stage];\n")
    return lines


def _variable_module(cascade: Cascade, code: Code, logic: Mapping[str, NodeLogic]) -> str:
    flags = [f"    input  wire is_{kind},\n" for kind in _later_kinds(logic)]
    choices = [f"is_{kind} ? by_{kind} : " for kind in _later_kinds(logic)]
    return fill(
        "variable.v",
        **cascade_sizes(cascade),
        weight=code.column_weights[0],
        ports="".join([*flags, *(part.ports for part in logic.values())]),
        updates="\n".join(part.update for part in logic.values()),
        following="".join([*choices, f"by_{next(iter(logic))}"]),
    )


def _graph(code: Code, syndromes: bool, logic: Mapping[str, NodeLogic]) -> dict[str, str]:
    """The wires and instances of the checks and the variable nodes."""
    rows = [[f"held[{check}]"] * syndromes + [f"v{v}" for v in row] for check, row in enumerate(rows_of(code))]
    flags, variables = [f"is_{kind}" for kind in _later_kinds(logic)], []
    for variable, checks in enumerate(columns_of(code)):
        connections = [*flags, *(part.connections[variable] for part in logic.values())]
        variables.append(_variable(variable, checks, ", ".join(connections)))
    return {
        "values": listed(f"v{variable}" for variable in reversed(range(code.n))),
        "unsatisfied": listed(f"u{check}" for check in range(code.m)),
        "is_new": listed(f"n{check}" for check in range(code.m)),
        "checks": "\n".join(_check(check, row) for check, row in enumerate(rows)),
        "variables": "\n".join(variables),
    }


def _parity(bits: list[str]) -> str:
    return "^{" + ", ".join(bits or ["1'b0"]) + "}"


def _check(index: int, values: list[str]) -> str:
    return f"    tbf_check check{index} (clk, first, start_new, {_parity(values)}, u{index}, n{index});"


def _variable(index: int, checks: list[int], connections: str) -> str:
    flags = ", ".join("{" + ", ".join(f"{kind}{check}" for check in checks) + "}" for kind in "un")
    ports = f"clk, load, load_memory, word[{index}], step, {connections}, {flags}, v{index}"
    return f"    tbf_variable #({len(checks)}) variable{index} ({ports});"
