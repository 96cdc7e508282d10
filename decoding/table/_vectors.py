"""Vector primitives: bit planes as LLVM values, and the compiler that turns them into a function that Numba can call.

A *plane* holds one bit for each lane in the CPU's widest vector register. Only generic LLVM operations are used, so
any CPU that Numba supports works. Going to LLVM directly compiles a sweep in milliseconds; Numba would take seconds.
"""

import functools
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numba
import numpy as np
from llvmlite import binding, ir
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic

from ...core._arrays import Array
from ...core._errors import check_choice

WIDTH_VARIABLE = "TBFSEARCH_VECTOR_BITS"
I8, I32, I64 = ir.IntType(8), ir.IntType(32), ir.IntType(64)
Value = Any  # an LLVM value


@functools.cache
def _cpu() -> tuple[str, str]:
    """The CPU's name and features, as Numba is set to see them."""
    name, features = numba.config.CPU_NAME or binding.get_host_cpu_name(), numba.config.CPU_FEATURES
    if features is None:
        try:
            features = binding.get_host_cpu_features().flatten()
        except RuntimeError:
            features = ""
    return name, features


def lane_count() -> int:
    """The frames decoded side by side: the bits of a vector register, unless the environment says otherwise."""
    if chosen := os.environ.get(WIDTH_VARIABLE):
        return int(check_choice(WIDTH_VARIABLE, chosen, ["128", "256", "512"]))
    return _widest()


@functools.cache
def _widest() -> int:
    features = _cpu()[1].split(",")
    return 512 if "+avx512f" in features else 256 if "+avx" in features else 128


def planes(count: int, lanes: int) -> Array:
    """`count` zeroed planes as one flat uint64 array that starts on a cache line."""
    raw = np.zeros(count * lanes // 64 + 8, np.uint64)
    skip = -raw.ctypes.data % 64 // 8
    return raw[skip : skip + count * lanes // 64]


class Plane:
    """A plane in the function being written. `&`, `|`, `^` and `~` emit instructions, and fold constants away."""

    def __init__(self, writer: "Writer", value: Value) -> None:
        self.writer, self.value = writer, value

    def __and__(self, other: "Plane") -> "Plane":
        zero = self.writer.zero
        return zero if zero in (self, other) else self._emit("and_", other, neutral=self.writer.ones)

    def __or__(self, other: "Plane") -> "Plane":
        return self._emit("or_", other, neutral=self.writer.zero)

    def __xor__(self, other: "Plane") -> "Plane":
        return self._emit("xor", other, neutral=self.writer.zero)

    def __invert__(self) -> "Plane":
        return self ^ self.writer.ones

    def _emit(self, operation: str, other: "Plane", neutral: "Plane") -> "Plane":
        if neutral in (self, other):
            return other if self is neutral else self
        return Plane(self.writer, getattr(self.writer.builder, operation)(self.value, other.value))


@dataclass(frozen=True)
class Compiled:
    """Machine code. Its address is valid for as long as this object lives."""

    address: int
    engine: object


class Writer:
    """Writes one function whose arguments are all 64-bit integers: counts, or the addresses of arrays."""

    def __init__(self, lanes: int, arguments: int) -> None:
        self.lanes = lanes
        self._type = ir.VectorType(I64, lanes // 64)
        self._module = ir.Module()
        function = ir.Function(self._module, ir.FunctionType(ir.VoidType(), [I64] * arguments), "kernel")
        self.arguments = function.args
        self.builder = ir.IRBuilder(function.append_basic_block())
        self.zero, self.ones = (Plane(self, ir.Constant(self._type, [word] * (lanes // 64))) for word in (0, -1))

    def at(self, base: Value, index: Value, size: int) -> Value:
        """The address of item `index` in an array of items of `size` bytes."""
        return self.builder.add(base, self.builder.mul(index, I64(size)))

    def _pointer(self, address: Value, offset: int, kind: Value) -> Value:
        return self.builder.inttoptr(self.builder.add(address, I64(offset)), kind.as_pointer())

    def integer(self, address: Value, index: int) -> Value:
        """Item `index` of an array of uint32."""
        return self.builder.zext(self.builder.load(self._pointer(address, 4 * index, I32)), I64)

    def load(self, address: Value, index: int = 0) -> Plane:
        pointer = self._pointer(address, index * self.lanes // 8, self._type)
        return Plane(self, self.builder.load(pointer, align=self.lanes // 8))

    def store(self, plane: Plane, address: Value, index: int = 0) -> None:
        pointer = self._pointer(address, index * self.lanes // 8, self._type)
        self.builder.store(plane.value, pointer, align=self.lanes // 8)

    def lanes_equal(self, address: Value, number: Value) -> Plane:
        """The lanes whose item in an array of int32 equals `number`."""
        kind, emit = ir.VectorType(I32, 64), self.builder
        first = emit.insert_element(ir.Constant(kind, None), emit.trunc(number, I32), I32(0))
        everywhere = emit.shuffle_vector(first, first, ir.Constant(kind, None))
        plane = self.zero.value
        for word in range(self.lanes // 64):
            items = emit.load(self._pointer(address, 4 * 64 * word, kind), align=4)
            plane = emit.insert_element(plane, emit.bitcast(emit.icmp_signed("==", items, everywhere), I64), I32(word))
        return Plane(self, plane)

    def any_of(self, count: Value, body: Callable[[Value], Plane]) -> Plane:
        """Run `body(i)` for i = 0 … count − 1, where count ≥ 1, and OR together what it returns."""
        emit = self.builder
        before, loop, after = emit.block, emit.append_basic_block(), emit.append_basic_block()
        emit.branch(loop)
        emit.position_at_end(loop)
        index, so_far = emit.phi(I64), emit.phi(self._type)
        total, following = Plane(self, so_far) | body(index), emit.add(index, I64(1))
        for phi, first, later in ((index, I64(0), following), (so_far, self.zero.value, total.value)):
            phi.add_incoming(first, before)
            phi.add_incoming(later, loop)
        emit.cbranch(emit.icmp_signed("<", following, count), loop, after)
        emit.position_at_end(after)
        return total

    def compile(self) -> Compiled:
        self.builder.ret_void()
        with global_compiler_lock:
            with binding.create_context() as context, binding.parse_assembly(str(self._module), context) as module:
                code = _shared_machine(self.lanes).emit_object(module)
            # The engine only loads the code. One that compiled it would hold on to a megabyte.
            engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _machine(self.lanes))
            engine.add_object_file(binding.ObjectFileRef.from_data(code))
            engine.finalize_object()
            return Compiled(engine.get_function_address("kernel"), engine)


def _machine(lanes: int) -> Value:
    name, features = _cpu()
    if lanes < 512:  # a narrower width means the instruction set of that width too
        features = features.replace("+avx512", "-avx512").replace("+avx10", "-avx10")
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    target = binding.Target.from_triple(binding.get_process_triple())
    return target.create_target_machine(cpu=name, features=features, opt=2, jit=True)


_shared_machine = functools.cache(_machine)


def _call(_: Value, address: Value, arguments: Value) -> Value:
    """In Numba: `call(compiled.address, (integer, …))`."""

    def emit(context: Value, builder: Value, signature: Value, values: Sequence[Value]) -> Value:
        kind = ir.FunctionType(ir.VoidType(), [I64] * len(arguments))
        unpacked = [builder.extract_value(values[1], i) for i in range(len(arguments))]
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), unpacked)
        return context.get_dummy_value()

    return numba.void(address, arguments), emit


def _lowest_bit(_: Value, word: Value) -> Value:
    """In Numba: the position of the lowest 1 in a uint64 that is not 0."""
    return numba.uint64(word), lambda context, builder, signature, values: builder.cttz(values[0], ir.IntType(1)(1))


call, lowest_bit = intrinsic(_call), intrinsic(_lowest_bit)
