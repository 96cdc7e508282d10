"""An energy rule in a sweep that is being written: its numbers as planes, and its thresholds."""

import functools
import operator
from collections.abc import Sequence

from ..kernel._numbers import Number, add, constant, greater_of, lesser_of, look_up, subtract
from ..kernel._planes import Plane
from ..kernel._syndrome import RULE
from ..kernel._vectors import Value
from ..kernel._writer import Writer
from ._encoding import LEVEL_BITS, LEVEL_ZERO, Shape


class RulePlanes:
    """The fields of `Shape`: constants if the rule's `bits` are compiled in, or else loaded where they are used."""

    def __init__(self, out: Writer, shape: Shape, control: Value, bits: bytes | None) -> None:
        self._out, self._shape, self._control, self._bits = out, shape, control, bits
        self._first, first = {}, 0
        for name, (count, length) in shape.fields.items():
            self._first[name], first = first, first + count * length

    def plane(self, name: str, item: int, bit: int, run: Value = None) -> Plane:
        """One bit of a field's number. The numbers of "bias" are counted within a `run`."""
        out, length = self._out, self._shape.fields[name][1]
        index, a_run = self._first[name] + item * length + bit, 2 * self._shape.memory_size * length
        if self._bits is not None:
            return out.ones if self._bits[index + (run.constant * a_run if run else 0)] else out.zero
        return out.load(out.record(self._control, run, a_run) if run else self._control, RULE + index)

    def numbers(self, name: str) -> list[Number]:
        count, length = self._shape.fields[name]
        return [[self.plane(name, item, bit) for bit in range(length)] for item in range(count)]

    def look_up(self, name: str, items: Sequence[int], index: Number, run: Value = None) -> Number:
        """The field's number `items[index]`."""

        def item(bit: int, which: int) -> Plane:
            return self.plane(name, items[which], bit, run)

        return [look_up(functools.partial(item, bit), len(items), index) for bit in range(self._shape.fields[name][1])]

    def threshold(self, greatest: Number, slack: Number) -> Number:
        """The threshold plus LEVEL_ZERO, as are the bounds."""
        out, (lowest, highest) = self._out, self.numbers("bounds")
        raised = add(out, [greatest, constant(out, LEVEL_ZERO, LEVEL_BITS)], LEVEL_BITS)
        return greater_of(lowest, lesser_of(highest, subtract(out, raised, slack)))

    def levels(self, threshold: Number) -> list[Number]:
        """The energies at which zones 1, 2 and 3 begin, clipped to the bits of an energy."""
        out, bits, (near, far) = self._out, self._shape.energy_bits, self.numbers("margins")
        levels = []
        for *digits, positive in subtract(out, threshold, near), threshold, add(out, [threshold, far], LEVEL_BITS):
            beyond = functools.reduce(operator.or_, digits[bits:], out.zero)
            levels.append([positive & (digit | beyond) for digit in digits[:bits]])
        return levels
