"""What each architecture gives for a cascade and a code, and what a rule family brings to the fully parallel one."""

from collections.abc import Callable
from typing import NamedTuple

from ...codes._code import Code
from ...decoding._cascade import Cascade
from ...decoding._stage import Stage


class Figures(NamedTuple):
    """What a design stores and spends, known before any synthesis. Pipeline and control registers are left out."""

    module: str
    bits: int  # of a frame
    block: int  # the columns that it updates in one clock
    node_bits: int
    check_bits: int
    buffer_bits: int  # frames as they were read, and results that wait to leave
    iteration_clocks: int
    frame_clocks: int  # that a frame takes besides its iterations, if it ends in the first stage

    @property
    def stored_bits(self) -> int:
        return self.node_bits + self.check_bits + self.buffer_bits

    def bits_per_clock(self, mean_iterations: float) -> float:
        """Code bits, with frames back to back."""
        return self.bits / (self.frame_clocks + mean_iterations * self.iteration_clocks)


class Design(NamedTuple):
    source: str
    testbench: str
    figures: Figures


class NodeLogic(NamedTuple):
    """One family's part of a fully parallel decoder."""

    modules: str
    shared: str  # statements within `tbf_decoder`
    ports: str  # that `tbf_variable` gains
    connections: list[str]  # of those ports, for each node
    update: str  # statements within `tbf_variable`, which set the wire `by_KIND` to the next {memory, value}


class ParallelFamily(NamedTuple):
    """A family whose nodes all update at once. Each function sees to the family's own stages of a cascade."""

    node_modules: Callable[[Cascade], str]  # the update of one node, without a code
    node_logic: Callable[[Cascade, Code, str], NodeLogic]  # the string is a node's received bit, with {} for its index
    start_memory: Callable[[Stage], int]
    sees_only_flips: bool  # whether its rules see of a node's value only if it differs from the received bit


class CoreFamily(NamedTuple):
    """A family with an architecture of its own, which takes no stage of another."""

    design: Callable[[Cascade, Code, bool, str], Design]  # given `syndromes`, and the name of the vector file
