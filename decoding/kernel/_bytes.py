"""Vectors of one byte a lane, in a function that is being written: arithmetic that wraps, and look-ups in tables.

A *table* is a vector too. Each TABLE_SIZE lanes look their numbers up in their own part of it, as x86's byte shuffle
does, so the parts of a vector can follow different rules. ARM64 has an instruction of its own, and other CPUs without
AVX2 get the same from generic LLVM. With AVX-512 VBMI there are also *long tables*, which fill one, two or four vectors
and serve all lanes.
"""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

from llvmlite import binding, ir

from ._vectors import I8, I32, I64, Value, Width, has_feature, mask_bits, vector_width
from ._writer import FunctionWriter

TABLE_SIZE = 16
LONG_TABLE_SIZE = 64  # entries in each vector of a long table
_SHUFFLES = {32: "llvm.x86.avx2.pshuf.b", 64: "llvm.x86.avx512.pshuf.b.512"}  # by the bytes of a vector


class ByteWidth(NamedTuple):
    """A vector's width, and the `reach` of `permute`: a byte can move within its part of so many lanes."""

    width: Width
    reach: int

    @property
    def lanes(self) -> int:
        return self.width.bytes


def byte_width() -> ByteWidth:
    """The widest vectors in which the CPU can shuffle bytes, up to `vector_width`."""
    width = vector_width()
    if width.lanes == 512 and width.ternary and has_feature("avx512bw"):
        return ByteWidth(width, width.bytes if has_feature("avx512vbmi") else TABLE_SIZE)
    bits = 256 if width.lanes >= 256 and has_feature("avx2") else 128
    return ByteWidth(Width(bits, ternary=False), TABLE_SIZE)


def _is_arm64() -> bool:
    """Then the CPU has NEON, although LLVM cannot list its features on every system."""
    return bool(binding.get_process_triple().startswith(("aarch64", "arm64")))


class Bytes:
    """The operators emit instructions, and take a Python integer for the same byte in every lane."""

    def __init__(self, out: "ByteWriter", value: Value) -> None:
        self.out = out
        self.value = value

    def _emit(self, instruction: Callable[[Value, Value], Value], other: "Bytes | int") -> Value:
        return instruction(self.value, self.out.vector(other).value)

    def __add__(self, other: "Bytes | int") -> "Bytes":
        return Bytes(self.out, self._emit(self.out.builder.add, other))

    def __sub__(self, other: "Bytes | int") -> "Bytes":
        return Bytes(self.out, self._emit(self.out.builder.sub, other))

    def __and__(self, other: "Bytes | int") -> "Bytes":
        return Bytes(self.out, self._emit(self.out.builder.and_, other))

    def __or__(self, other: "Bytes | int") -> "Bytes":
        return Bytes(self.out, self._emit(self.out.builder.or_, other))

    def __xor__(self, other: "Bytes | int") -> "Bytes":
        return Bytes(self.out, self._emit(self.out.builder.xor, other))

    def __lshift__(self, bits: int) -> "Bytes":
        return Bytes(self.out, self._emit(self.out.builder.shl, bits))

    def __rshift__(self, bits: int) -> "Bytes":
        return Bytes(self.out, self._emit(self.out.builder.lshr, bits))

    def __invert__(self) -> "Bytes":
        return self ^ 0xFF

    def less(self, other: "Bytes | int") -> Value:
        """The condition that it is less, as a signed byte."""
        return self._emit(functools.partial(self.out.builder.icmp_signed, "<"), other)

    def below(self, other: "Bytes | int") -> Value:
        """The condition that it is less, as an unsigned byte."""
        return self._emit(functools.partial(self.out.builder.icmp_unsigned, "<"), other)

    def equal(self, other: "Bytes | int") -> Value:
        return self._emit(functools.partial(self.out.builder.icmp_unsigned, "=="), other)

    def nonzero(self) -> Value:
        return self._emit(functools.partial(self.out.builder.icmp_unsigned, "!="), 0)

    def minus_or_zero(self, other: "Bytes") -> "Bytes":
        """The difference of unsigned bytes, or 0 where that is negative."""
        return self._generic("usub.sat", other)

    def minus_saturated(self, other: "Bytes") -> "Bytes":
        """The difference of signed bytes, stopped at −128 and 127."""
        return self._generic("ssub.sat", other)

    def minimum(self, other: "Bytes") -> "Bytes":
        """Of unsigned bytes."""
        return self._generic("umin", other)

    def maximum(self, other: "Bytes") -> "Bytes":
        """Of unsigned bytes."""
        return self._generic("umax", other)

    def __abs__(self) -> "Bytes":
        """−128 stays as it is."""
        return self.out.where(self.less(0), self.out.vector(0) - self, self)

    def _generic(self, name: str, other: "Bytes") -> "Bytes":
        return self.out.intrinsic(f"llvm.{name}.v{self.out.lanes}i8", self, other)


class ByteWriter(FunctionWriter):
    """Writes a function on `Bytes`. A *condition* is an LLVM vector of Booleans."""

    def __init__(self, width: ByteWidth, arguments: int) -> None:
        super().__init__(width.width, arguments)
        self.lanes = width.lanes
        self.reach = width.reach
        self.type = ir.VectorType(I8, self.lanes)

    def vector(self, value: Bytes | int) -> Bytes:
        return self.table([value] * TABLE_SIZE) if isinstance(value, int) else value

    def table(self, entries: Sequence[int]) -> Bytes:
        """A constant table."""
        return Bytes(self, ir.Constant(self.type, list(entries) * (self.lanes // TABLE_SIZE)))

    def load(self, address: Value, index: int = 0) -> Bytes:
        return Bytes(self, self.builder.load(self.pointer(address, index * self.lanes, self.type), align=self.lanes))

    def store(self, vector: Bytes, address: Value, index: int = 0) -> None:
        self.builder.store(vector.value, self.pointer(address, index * self.lanes, self.type), align=self.lanes)

    def load_all(self, address: Value, count: int) -> list[Bytes]:
        return [self.load(address, index) for index in range(count)]

    def store_all(self, vectors: Sequence[Bytes], address: Value) -> None:
        for index, vector in enumerate(vectors):
            self.store(vector, address, index)

    def load_run(self, address: Value, length: int) -> Value:
        """So many bytes at any address, as an LLVM vector."""
        return self.builder.load(self.pointer(address, 0, ir.VectorType(I8, length)), align=1)

    def store_run(self, run: Value, address: Value) -> None:
        self.builder.store(run, self.pointer(address, 0, run.type), align=1)

    def condition(self, lanes: Value) -> Value:
        """From a 64-bit integer with a bit a lane."""
        bits = self.builder.trunc(lanes, ir.IntType(self.lanes))
        return self.builder.bitcast(bits, ir.VectorType(ir.IntType(1), self.lanes))

    def store_lanes(self, condition: Value, address: Value, index: int) -> None:
        """As item `index` of an array of uint64, with a bit a lane."""
        self.builder.store(mask_bits(self.builder, condition), self.pointer(address, 8 * index, I64))

    def where(self, condition: Value, yes: Bytes | int, no: Bytes | int) -> Bytes:
        return Bytes(self, self.builder.select(condition, self.vector(yes).value, self.vector(no).value))

    def look_up(self, table: Bytes, index: Bytes) -> Bytes:
        """The entry that the low four bits of each lane name; 0 in the lanes that are negative."""
        if self.lanes in _SHUFFLES:
            return self.intrinsic(_SHUFFLES[self.lanes], table, index)
        if _is_arm64():  # its instruction gives 0 for any index past the table, so only the sign may stay above it
            return self.intrinsic("llvm.aarch64.neon.tbl1.v16i8", table, index & (0x80 | TABLE_SIZE - 1))
        return self.where(index.less(0), 0, self._gather(table, index & (TABLE_SIZE - 1)))

    def unless_negative(self, number: Bytes, bits: int) -> Bytes:
        """These bits, but 0 in the lanes where the number is negative."""
        if self.lanes in _SHUFFLES:
            return self.look_up(self.vector(bits), number)  # one instruction
        return self.where(number.less(0), 0, bits)

    def look_up_long(self, table: Sequence[Bytes], index: Bytes) -> Bytes:
        """The entry of a long table that each lane names, modulo the table's size."""
        if len(table) == 1:
            return self.permute(table[0], index)
        if len(table) == 2:
            return self.intrinsic("llvm.x86.avx512.vpermi2var.qi.512", table[0], index, table[1])
        return self.where(index.less(0), self.look_up_long(table[2:], index), self.look_up_long(table[:2], index))

    def permute(self, vector: Bytes, sources: Bytes) -> Bytes:
        """Each lane takes the byte of the lane that it names, which must be within the `reach`."""
        if self.reach > TABLE_SIZE:
            return self.intrinsic("llvm.x86.avx512.permvar.qi.512", vector, sources)
        return self.look_up(vector, sources)

    def shuffle(self, first: Value, second: Value, lanes: Sequence[int]) -> Value:
        """Fixed lanes of two LLVM vectors of any length, counted through both."""
        return self.builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(I32, len(lanes)), list(lanes)))

    def _gather(self, table: Bytes, index: Bytes) -> Bytes:
        """Lane by lane, in the form that LLVM turns into one instruction where the CPU has one."""
        emit = self.builder
        found = ir.Constant(self.type, ir.Undefined)
        for lane in map(I32, range(self.lanes)):
            entry = emit.extract_element(table.value, emit.extract_element(index.value, lane))
            found = emit.insert_element(found, entry, lane)
        return Bytes(self, found)

    def intrinsic(self, name: str, *operands: Bytes) -> Bytes:
        module = self.builder.module
        if name not in module.globals:
            ir.Function(module, ir.FunctionType(self.type, [self.type] * len(operands)), name)
        return Bytes(self, self.builder.call(module.globals[name], [operand.value for operand in operands]))
