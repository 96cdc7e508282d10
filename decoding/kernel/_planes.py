"""Planes: vectors of one bit a lane, and Boolean logic on them, in a function that is being written.

Each plane remembers itself as a truth table over at most three earlier planes. That folds constants away, so the same
source serves a rule that is read at run time and one that is compiled in. And on a CPU with an instruction for any
function of three inputs, it merges neighbouring gates into one.
"""

import functools
import itertools
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir

from ._vectors import I32, I64, Value

Gate = Callable[..., Any]  # written with &, |, ^ and ~ alone
_INPUTS, _TRUE = (0xF0, 0xCC, 0xAA), 0xFF  # truth tables, numbered as by x86's vpternlog
_TWO_INPUTS: tuple[Gate, ...] = operator.and_, operator.or_, operator.xor, lambda a, b: ~a & b, lambda a, b: a & ~b
_SIMPLE = {gate(*_INPUTS[:2]): gate for gate in _TWO_INPUTS}  # on some CPUs these run beside vpternlog


class Plane:
    """`value` is the function `table` of `inputs`. The operators emit instructions."""

    def __init__(
        self, logic: "Logic", value: Value, inputs: tuple["Plane", ...] | None = None, table: int = _INPUTS[0]
    ) -> None:
        self.logic, self.value, self.table = logic, value, table
        self.inputs = (self,) if inputs is None else inputs
        self.block, self.number = logic.builder.block, next(logic.numbers)

    def __and__(self, other: "Plane") -> "Plane":
        return self.logic.apply(operator.and_, self, other)

    def __or__(self, other: "Plane") -> "Plane":
        return self.logic.apply(operator.or_, self, other)

    def __xor__(self, other: "Plane") -> "Plane":
        return self.logic.apply(operator.xor, self, other)

    def __invert__(self) -> "Plane":
        return self.logic.apply(operator.invert, self)


def choose(condition: Plane, yes: Plane, no: Plane) -> Plane:
    return condition.logic.apply(lambda c, y, n: c & y | ~c & n, condition, yes, no)


def majority(a: Plane, b: Plane, c: Plane) -> Plane:
    return a.logic.apply(lambda a, b, c: (a ^ b) & c | a & b, a, b, c)


def parity(a: Plane, b: Plane, c: Plane) -> Plane:
    return a.logic.apply(lambda a, b, c: a ^ b ^ c, a, b, c)


class Logic:
    """Emits the gates of one function. `ternary` says that the CPU has vpternlog for this many lanes."""

    def __init__(self, builder: Value, lanes: int, ternary: bool) -> None:
        self.builder, self.numbers = builder, itertools.count()
        self.type = ir.VectorType(I64, lanes // 64)
        self.zero = Plane(self, ir.Constant(self.type, None), (), 0)
        self.ones = Plane(self, ir.Constant(self.type, [-1] * (lanes // 64)), (), _TRUE)
        self._known: dict[tuple[object, ...], Plane] = {}
        self._ternary = None
        if ternary:
            kind = ir.FunctionType(self.type, [self.type] * 3 + [I32])
            self._ternary = ir.Function(builder.module, kind, f"llvm.x86.avx512.pternlog.q.{lanes}")

    def apply(self, gate: Gate, *operands: Plane) -> Plane:
        """The gate of up to three planes."""
        inputs, table = self._merge(gate, operands)
        if not inputs:
            return self.ones if table else self.zero
        if table == _INPUTS[0]:
            return inputs[0]
        key = self.builder.block, table, *inputs
        if key not in self._known:
            if len(inputs) == 2 and table in _SIMPLE:
                value = _SIMPLE[table](*(_Gates(self, plane.value) for plane in inputs)).value
            elif self._ternary:
                values = [plane.value for plane in (*inputs, inputs[-1], inputs[-1])[:3]]
                value = self.builder.call(self._ternary, [*values, I32(table)])
            else:
                value = gate(*(_Gates(self, operand.value) for operand in operands)).value
            self._known[key] = Plane(self, value, inputs, table)
        return self._known[key]

    def _merge(self, gate: Gate, operands: tuple[Plane, ...]) -> tuple[tuple[Plane, ...], int]:
        """The gate as a truth table, with as many operands replaced by their own inputs as three inputs allow."""
        choices = []
        for plane in operands:
            merged, whole = (plane.inputs, plane.table), ((plane,), _INPUTS[0])
            # What was computed before a loop stays there.
            in_reach = plane.block is self.builder.block
            choices.append([merged] if len(plane.inputs) < 2 else [merged, whole] if in_reach else [whole])
        for forms in itertools.product(*choices):
            inputs = sorted({plane for own, _ in forms for plane in own}, key=lambda plane: plane.number)
            if len(inputs) <= len(_INPUTS):
                break
        tables = [_compose(table, tuple(_INPUTS[inputs.index(plane)] for plane in own)) for own, table in forms]
        used, table = _without_unused(gate(*tables) & _TRUE)
        return tuple(inputs[index] for index in used), table


@functools.cache
def _compose(table: int, inputs: tuple[int, ...]) -> int:
    """The truth table of a function whose inputs are themselves given as truth tables."""
    a, b, c = (*inputs, 0, 0, 0)[:3]
    return sum((table >> (4 * (a >> row & 1) + 2 * (b >> row & 1) + (c >> row & 1)) & 1) << row for row in range(8))


@functools.cache
def _without_unused(table: int) -> tuple[tuple[int, ...], int]:
    """The inputs that a function depends on, and its truth table over them alone."""
    used = tuple(i for i, mask in enumerate(_INPUTS) if (table & mask) >> (4 >> i) != table & ~mask)
    return used, _compose(table, tuple(_INPUTS[used.index(i)] if i in used else 0 for i in range(3)))


class _Gates:
    """An LLVM value whose operators emit plain two-input instructions."""

    def __init__(self, logic: Logic, value: Value) -> None:
        self.logic, self.value = logic, value

    def __and__(self, other: "_Gates") -> "_Gates":
        return _Gates(self.logic, self.logic.builder.and_(self.value, other.value))

    def __or__(self, other: "_Gates") -> "_Gates":
        return _Gates(self.logic, self.logic.builder.or_(self.value, other.value))

    def __xor__(self, other: "_Gates") -> "_Gates":
        return _Gates(self.logic, self.logic.builder.xor(self.value, other.value))

    def __invert__(self) -> "_Gates":
        return self ^ _Gates(self.logic, self.logic.ones.value)
