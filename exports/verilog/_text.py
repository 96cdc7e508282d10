"""Pieces of Verilog, and the sizes that all modules share."""

from collections.abc import Iterable, Sequence
from textwrap import indent
from typing import TypeVar

from ...decoding._cascade import Cascade

_Item = TypeVar("_Item")


def bits_for(count: int) -> int:
    """The width of a number from 0 to `count` − 1."""
    return max(1, (count - 1).bit_length())


def cascade_sizes(cascade: Cascade) -> dict[str, int]:
    return {
        "stages": len(cascade.stages),
        "last_stage": len(cascade.stages) - 1,
        "stage_bits": bits_for(len(cascade.stages)),
        "limit_bits": max(stage.max_iterations for stage in cascade.stages).bit_length(),
        "iteration_bits": cascade.max_iterations.bit_length(),
        "memory_bits": bits_for(max(stage.rule.memory_size for stage in cascade.stages)),
    }


def case_labels(cascade: Cascade, indices: Sequence[int]) -> dict[int, str]:
    """The labels of these stages in a `case`. The last is the default, so that no latch is inferred."""
    return {index: f"{bits_for(len(cascade.stages))}'d{index}" for index in indices} | {indices[-1]: "default"}


def signed(value: int, bits: int) -> str:
    """A literal of the value, wrapped into this many bits."""
    half = 1 << bits - 1
    value = (value + half) % (2 * half) - half
    return f"{'-' * (value < 0)}{bits}'sd{abs(value)}"


def unsigned(values: Iterable[int], bits: int) -> str:
    """A concatenation of literals."""
    return "{" + ", ".join(f"{bits}'d{value}" for value in values) + "}"


def select(name: str, count: int, width: int, index_bits: Sequence[str]) -> str:
    """One of the `count` items of a vector, from the left, by the bits of its index, highest first."""

    def choose(first: int, bits: Sequence[str]) -> list[str]:
        if not bits:
            return [f"{name}[{(count - 1 - first) * width} +: {width}]"]
        upper = first + (1 << len(bits) - 1)
        if upper >= count:
            return choose(first, bits[1:])
        one, zero = choose(upper, bits[1:]), choose(first, bits[1:])
        if len(bits) == 1:
            return [f"{bits[0]} ? {one[0]} : {zero[0]}"]
        lines = [bits[0]]
        for sign, (head, *rest) in ("?", one), (":", zero):
            lines += [f"{sign} {head}", *(f"  {line}" for line in rest)]
        return lines

    return indented(choose(0, index_bits), 2)


def bits_of(name: str, count: int) -> list[str]:
    return [f"{name}[{bit}]" for bit in reversed(range(count))]


def case_lines(statements: Sequence[str]) -> list[str]:
    """The items of a `case` that runs statement i for the number i. The last is the default."""
    labels = [f"{bits_for(len(statements))}'d{number}" for number in range(len(statements) - 1)]
    return [f"{label}: {statement}" for label, statement in zip([*labels, "default"], statements, strict=True)]


def indented(lines: Iterable[str], levels: int = 1) -> str:
    return indent("\n".join(lines), "    " * levels)


def padded_with_last(items: Sequence[_Item], size: int) -> list[_Item]:
    return [*items, *[items[-1]] * (size - len(items))]
