"""The files of the core, and what it stores and spends."""

from ....codes._code import Code
from ....core._errors import NOTES, InputError
from ....decoding._cascade import Cascade
from ..._source import fill, in_comment
from ..._vectors import FORMAT
from .._design import CoreFamily, Design, Figures
from .._text import bits_for, indented
from ._code_tables import choice_bits, circulant_table, class_table, wiring
from ._layout import CoreLayout, core_layout, why_one_column
from ._rule_tables import control_tables, node_tables

_BANKS = 2  # of each stream's buffer
_SLACK_CLOCKS = 100  # for the test bench's patience with a short frame's pauses


def _design(cascade: Cascade, code: Code, syndromes: bool, vector_file: str) -> Design:
    if syndromes:
        raise InputError("--syndromes: the core of serial rules takes received words alone; --format c takes syndromes")
    layout = core_layout(cascade, code)
    if cause := why_one_column(layout):
        NOTES.warning("the core takes one column a clock, since %s", cause)
    sizes = _sizes(layout)
    passes = cascade.max_iterations + len(cascade.stages)
    patience = 2 * (passes + 2) * layout.pass_clocks + _SLACK_CLOCKS
    bench = fill("core_testbench.v", **sizes, patience=min(patience, 2**31 - 2), vector_file=vector_file, format=FORMAT)
    return Design(_source(layout, sizes), bench, _figures(layout))


SERIAL = CoreFamily(_design)


def _figures(layout: CoreLayout) -> Figures:
    code = layout.code
    read_bits = 1 + layout.level_bits
    return Figures(
        module="tbf_core",
        bits=code.n,
        block=layout.z,
        node_bits=code.n * (1 + layout.memory_bits),
        check_bits=len(layout.rows) * layout.z * (1 + layout.load_bits),
        buffer_bits=_BANKS * code.n * (read_bits + 1),
        iteration_clocks=layout.pass_clocks,
        frame_clocks=layout.pass_clocks + 1,
    )


def _sizes(layout: CoreLayout) -> dict[str, object]:
    """The numbers that several templates take."""
    stages, blocks, lanes = len(layout.rules), len(layout.blocks), len(layout.lane_rows)
    always_used = [all(lane in block for block in layout.blocks) for lane in reversed(range(lanes))]
    return {
        "z": layout.z,
        "shift_bits": bits_for(layout.z),
        "blocks": blocks,
        "block_bits": bits_for(blocks),
        "last_block": blocks - 1,
        "rows": len(layout.rows),
        "lanes": lanes,
        "always_used": f"{lanes}'b{''.join('01'[flag] for flag in always_used)}",
        "choice_bits": choice_bits(layout),
        "stage_bits": bits_for(stages),
        "last_stage": stages - 1,
        "iteration_bits": layout.cascade.max_iterations.bit_length(),
        "read_level_bits": layout.level_bits,
        "input_bits": _whole_bytes(layout.z * (1 + layout.level_bits)),
        "output_bits": _whole_bytes(layout.z),
        "memory_bits": layout.memory_bits,
        "load_bits": layout.load_bits,
        "seen_bits": layout.seen_bits,
        "sign_bits": layout.sign_bits,
        "cap": layout.cap,
        "excess_bits": layout.excess_bits,
        "half": 1 << layout.excess_bits - 1,
        "depth": layout.depth,
        "at_nodes": layout.at_nodes,
        "at_store": layout.at_store,
        **{f"{step}_clocks": count for step, count in layout.registers.items()},
    }


def _source(layout: CoreLayout, sizes: dict[str, object]) -> str:
    node, classes = node_tables(layout), class_table(layout)
    shared = sizes | classes | {"rule_bits": node["rule_bits"]}
    modules = [
        fill("core_parts.v"),
        fill("core_switches.v", **sizes),
        fill("core_streams.v"),
        fill("core_code.v", **shared, circulants=circulant_table(layout)),
        fill("core_control.v", **sizes, **control_tables(layout)),
        fill("core_checks.v", **sizes),
        fill("core_node.v", **sizes, **node),
    ]
    level = ", ".join(f"reads[{plane}*Z+z]" for plane in range(layout.level_bits, 0, -1))
    checks = [f"seen{lane}[z*CHECK_BITS +: CHECK_BITS]" for lane in reversed(range(len(layout.lane_rows)))]
    return fill(
        "core.v",
        **shared,
        decoder=in_comment(layout.cascade.name),
        code=in_comment(layout.code.name),
        modules="\n".join(modules),
        padding=indented(_padding(layout)),
        wiring=wiring(layout),
        level=f"{{{level}}}" if level else "1'b0",
        node_checks=indented([",\n".join(checks)], 5),
    )


def _padding(layout: CoreLayout) -> list[str]:
    """What becomes of the bits that fill `tdata` up to whole bytes."""
    given, lines = layout.z * (1 + layout.level_bits), []
    if given < _whole_bytes(given):
        lines.append(f"wire unused_padding = |s_axis_tdata[{_whole_bytes(given) - 1}:{given}];")
    if layout.z < _whole_bytes(layout.z):
        lines.append(f"assign m_axis_tdata[{_whole_bytes(layout.z) - 1}:{layout.z}] = 0;")
    return lines


def _whole_bytes(bits: int) -> int:
    return -(-bits // 8) * 8
