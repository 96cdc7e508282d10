"""The shape of the core for one cascade and code: its block, its lanes, its pipeline and the widths of its numbers."""

import functools
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....codes._circulant import circulant_size, circulants, has_blocks, summed_circulant_size
from ....codes._code import Code, graph_of
from ....core._errors import InputError
from ....decoding._cascade import Cascade
from ....decoding.serial._classes import excess_range
from ....decoding.serial._rule import LOADS, SerialClass, SerialRule
from .._text import bits_for
from ._lanes import assign_lanes
from ._pipeline import place_registers

MOST_STAGES = 1 << 8  # m_axis_tuser has 8 bits for the stage
MOST_ITERATIONS = (1 << 16) - 1  # and 16 for the iterations
_FETCH_CLOCKS = 2  # from naming a block to reading its checks: the ROM, and a register after it
_TEST_CLOCKS = 2  # after a pass's last changes have landed: one to gather the syndrome, one to decide


class Circulant(NamedTuple):
    row: int
    shift: int


@dataclass(frozen=True)
class CoreLayout:
    cascade: Cascade
    code: Code
    rules: list[SerialRule]  # of each stage
    z: int
    blocks: list[dict[int, Circulant]]  # of each block of columns, by lane
    lane_rows: list[list[int]]  # the block rows that each lane is connected to
    registers: dict[str, int]  # after each step of the pipeline

    @property
    def classes(self) -> list[SerialClass]:
        """Those of all stages, in order. Their index is a node's `rule` in the Verilog."""
        return [entry for rule in self.rules for entry in rule.classes]

    @property
    def rows(self) -> list[int]:
        """The block rows that are not empty."""
        return sorted({row for rows in self.lane_rows for row in rows})

    @property
    def turns(self) -> list[int]:
        """Of each block: node i stands for its column (i + turn) mod Z, so that lane 0 needs no shift."""
        return [block[0].shift if 0 in block else 0 for block in self.blocks]

    @property
    def depth(self) -> int:
        return sum(self.registers.values())

    @property
    def at_nodes(self) -> int:
        """Clocks from naming a block until its checks reach the nodes."""
        return _FETCH_CLOCKS + sum(self.registers[step] for step in ("select", "half_rotate", "rotate"))

    @property
    def at_store(self) -> int:
        """And until its new states are stored."""
        return self.at_nodes + sum(self.registers[step] for step in ("lookup", "sum", "update"))

    @property
    def pass_clocks(self) -> int:
        """Of an iteration, or of the pass that starts a stage."""
        return len(self.blocks) + _FETCH_CLOCKS + self.depth + _TEST_CLOCKS

    @property
    def level_bits(self) -> int:
        return len(self.cascade.bounds).bit_length()

    @property
    def memory_bits(self) -> int:
        return bits_for(max(rule.memory_size for rule in self.rules))

    @property
    def cap(self) -> int:
        """The least load from which on no node can tell a check's loads apart."""
        return max(_flat_from(entry) + _greatest_doubt(entry) for entry in self.classes)

    @property
    def seen_bits(self) -> int:
        return max(self.cap, LOADS - 1).bit_length()

    @property
    def greatest_load(self) -> int:
        row_weight = int(np.bincount(graph_of(self.code).checks).max())
        return row_weight * max(map(_greatest_doubt, self.classes))

    @property
    def load_bits(self) -> int:
        return max(self.greatest_load.bit_length(), self.seen_bits + 1)

    @property
    def sign_bits(self) -> int:
        """Loads are stored less 2^`seen_bits`. So many top bits are all ones only if that leaves a negative number."""
        greatest = max(self.greatest_load - (1 << self.seen_bits), 0)
        return 1 + f"{greatest:0{self.load_bits}b}".index("0")

    @property
    def excess_bits(self) -> int:
        ranges = [excess_range(self.code, rule) for rule in self.rules]
        return 1 + bits_for(max(max(-least, greatest + 1) for least, greatest in ranges))


def core_layout(cascade: Cascade, code: Code) -> CoreLayout:
    """Raises InputError, with the reason, if the core cannot decode as the cascade does."""
    rules = _serial_rules(cascade)
    z = _block_size(cascade.name, rules[0], code)
    blocks, lane_rows = _wiring(code, z)
    registers = place_registers(rules[0].lag, len(blocks), bits_for(z))
    return CoreLayout(cascade, code, rules, z, blocks, lane_rows, registers)


def why_one_column(layout: CoreLayout) -> str | None:
    """The cause, if the core has a single node."""
    code = layout.code
    if layout.z > 1:
        return None
    if (size := circulant_size(code)) > 1:
        return f'{layout.cascade.name} has a lag and a "block" of 1; a "block" of {size} would suit {code.name}'
    if (size := summed_circulant_size(code)) > 1:
        cause = f"{code.name} has sums of circulants of size {size}, so two columns of such a block share a check"
    elif _ends_in_staircase(code):
        cause = (
            f"the parity columns of {code.name} form a staircase, as in DVB-S2, so each shares a check with the next"
        )
    else:
        cause = f"{code.name} has no circulants in this order of its rows and columns"
    return f"{cause}. It takes Z a clock only if each Z × Z block of the matrix is zero or one shifted identity"


def _ends_in_staircase(code: Code) -> bool:
    """Whether the last m columns have the checks (0, 1), (1, 2) and so on, and the very last has one."""
    graph = graph_of(code)
    return np.array_equal(graph.checks[graph.variables >= code.n - code.m], np.arange(1, 2 * code.m) // 2)


def _serial_rules(cascade: Cascade) -> list[SerialRule]:
    rules: list[SerialRule] = []
    for index, stage in enumerate(cascade.stages):
        rule = stage.rule
        assert isinstance(rule, SerialRule)
        rules.append(rule)
        if (rule.block, rule.lag) != (rules[0].block, rules[0].lag):
            raise InputError(
                f"{cascade.name}: stage {index} has block {rule.block} and lag {rule.lag}, but stage 0 has block "
                f"{rules[0].block} and lag {rules[0].lag}; the core has one pipeline, so all stages must share both"
            )
    if len(rules) > MOST_STAGES or cascade.max_iterations > MOST_ITERATIONS:
        raise InputError(
            f"{cascade.name} has {len(rules):,} stages and {cascade.max_iterations:,} iterations in all, but the "
            f"core's m_axis_tuser can report at most {MOST_STAGES} stages and {MOST_ITERATIONS:,} iterations"
        )
    return rules


def _block_size(name: str, rule: SerialRule, code: Code) -> int:
    """Without lag, blocks whose nodes share no check decode as single nodes do, so the core may take its own size."""
    if rule.lag == 0 and not _shares_checks(code, rule.block):
        return circulant_size(code)
    if has_blocks(code, rule.block):
        return rule.block
    size = circulant_size(code)
    raise InputError(
        f"{name} has block {rule.block} and lag {rule.lag}, but {code.name} is not made of shifted identity matrices "
        f'of size {rule.block}: its circulant size is {size}. Set "block": {size} in the decoder file and measure it '
        f"again, or breed a rule for this code with `tbf search --rule serial --lag {rule.lag}`"
    )


def _shares_checks(code: Code, block: int) -> bool:
    """Whether two nodes of one block of columns have a check in common."""
    graph = graph_of(code)
    pairs = graph.variables.astype(np.int64) // block * code.m + graph.checks
    return len(np.unique(pairs)) < len(pairs)


@functools.lru_cache(maxsize=2)
def _wiring(code: Code, z: int) -> tuple[list[dict[int, Circulant]], list[list[int]]]:
    found = circulants(code, z)
    spans = [slice(first, stop) for first, stop in pairwise(found.column_start.tolist())]
    assigned = assign_lanes([found.rows[span] for span in spans])
    blocks = []
    for span, lanes in zip(spans, assigned, strict=True):
        entries = map(Circulant, found.rows[span].tolist(), found.shifts[span].tolist())
        blocks.append(dict(zip(lanes.tolist(), entries, strict=True)))
    lane_count = max(map(len, blocks))
    lane_rows = [sorted({block[lane].row for block in blocks if lane in block}) for lane in range(lane_count)]
    return blocks, lane_rows


def _greatest_doubt(entry: SerialClass) -> int:
    return max(map(max, entry.doubt))


def _flat_from(entry: SerialClass) -> int:
    """The first load from which on both rows of `checks` stay as they are."""
    return next(load for load in range(LOADS) if all(len(set(row[load:])) == 1 for row in entry.checks))
