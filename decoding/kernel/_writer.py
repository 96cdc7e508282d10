"""Write a function on vectors, and compile it for Numba to call.

Going to LLVM directly compiles a sweep in milliseconds; Numba would take seconds.
"""

import functools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numba
import numpy as np
from llvmlite import binding, ir
from numba.extending import intrinsic

from ...core._arrays import Array
from ...core._jit import COMPILER_LOCK, inline
from ._planes import Logic, Plane
from ._vectors import I32, I64, Value, Width, cpu, mask_bits, spread


@dataclass(frozen=True)
class Compiled:
    """Machine code. Its address is valid for as long as this object lives."""

    address: int
    engine: object


class FunctionWriter:
    """Writes one function whose arguments are all 64-bit integers: counts, or the addresses of arrays."""

    def __init__(self, width: Width, arguments: int) -> None:
        function = ir.Function(ir.Module(), ir.FunctionType(ir.VoidType(), [I64] * arguments), "kernel")
        self.builder = ir.IRBuilder(function.append_basic_block())
        self.width = width
        self.arguments = function.args

    def at(self, base: Value, index: Value, size: int = 1) -> Value:
        """The address of item `index` in an array of items of `size` bytes."""
        return self.builder.add(base, self.builder.mul(index, I64(size)))

    def record(self, base: Value, index: Value, vectors: int = 1) -> Value:
        """The address of item `index` in an array with so many vectors an item."""
        return self.at(base, index, vectors * self.width.bytes)

    def pointer(self, address: Value, offset: int, kind: Value) -> Value:
        return self.builder.inttoptr(self.builder.add(address, I64(offset)), kind.as_pointer())

    def integer(self, address: Value, index: int) -> Value:
        """Item `index` of an array of uint32."""
        return self.builder.zext(self.builder.load(self.pointer(address, 4 * index, I32)), I64)

    def repeat(
        self, first: Value, stop: Value, carried: Sequence[Value], body: Callable[[Value, list[Value]], list[Value]]
    ) -> list[Value]:
        """Run `carried = body(i, carried)` on LLVM values for i = first … stop − 1, which must be at least once."""
        emit = self.builder
        before, loop = emit.block, emit.append_basic_block()
        emit.branch(loop)
        emit.position_at_end(loop)
        index, phis = emit.phi(I64), [emit.phi(value.type) for value in carried]
        results, following = body(index, phis), emit.add(index, I64(1))
        for phi, start, later in zip([index, *phis], [first, *carried], [following, *results], strict=True):
            phi.add_incoming(start, before)
            phi.add_incoming(later, emit.block)
        after = emit.append_basic_block()
        emit.cbranch(emit.icmp_signed("<", following, stop), loop, after)
        emit.position_at_end(after)
        return results

    def each(self, count: Value, body: Callable[[Value], object]) -> None:
        """Run `body(i)` for i = 0 … count − 1, which must be at least once."""

        def carrying_nothing(index: Value, nothing: list[Value]) -> list[Value]:
            body(index)
            return nothing

        self.repeat(I64(0), count, [], carrying_nothing)

    def switch(self, number: Value, cases: Mapping[int, Callable[[], object]]) -> None:
        """Run `cases[number]()`."""
        emit = self.builder
        after = emit.append_basic_block()
        jump = emit.switch(number, after)
        for index, case in cases.items():
            block = emit.append_basic_block()
            jump.add_case(I64(index), block)
            emit.position_at_end(block)
            case()
            emit.branch(after)
        emit.position_at_end(after)

    def compile(self) -> Compiled:
        self.builder.ret_void()
        text, ternary = str(self.builder.module), self.width.ternary
        with COMPILER_LOCK:
            with binding.create_context() as context, binding.parse_assembly(text, context) as module:
                code = _shared_machine(ternary).emit_object(module)
            # The engine only loads the code. One that compiled it would hold on to a megabyte.
            engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _machine(ternary))
            engine.add_object_file(binding.ObjectFileRef.from_data(code))
            engine.finalize_object()
            return Compiled(engine.get_function_address("kernel"), engine)


class Writer(FunctionWriter, Logic):
    """Writes a function on planes."""

    def __init__(self, width: Width, arguments: int) -> None:
        FunctionWriter.__init__(self, width, arguments)
        Logic.__init__(self, self.builder, width.lanes, width.ternary)

    def load(self, address: Value, index: int = 0) -> Plane:
        pointer = self.pointer(address, index * self.width.bytes, self.type)
        return Plane(self, self.builder.load(pointer, align=self.width.bytes))

    def store(self, plane: Plane, address: Value, index: int = 0) -> None:
        pointer = self.pointer(address, index * self.width.bytes, self.type)
        self.builder.store(plane.value, pointer, align=self.width.bytes)

    def load_all(self, address: Value, count: int, first: int = 0) -> list[Plane]:
        return [self.load(address, first + index) for index in range(count)]

    def store_all(self, planes: Sequence[Plane], address: Value, first: int = 0) -> None:
        for index, plane in enumerate(planes):
            self.store(plane, address, first + index)

    def lanes_equal(self, address: Value, number: Value) -> Plane:
        """The lanes whose item in an array of int32 equals `number`."""
        kind, emit = ir.VectorType(I32, 64), self.builder
        everywhere, plane = spread(emit, emit.trunc(number, I32), kind), self.zero.value
        for word in range(self.width.lanes // 64):
            items = emit.load(self.pointer(address, 4 * 64 * word, kind), align=4)
            plane = emit.insert_element(plane, mask_bits(emit, emit.icmp_signed("==", items, everywhere)), I32(word))
        return Plane(self, plane)

    def loop(
        self, first: Value, stop: Value, carried: Sequence[Plane], body: Callable[[Value, list[Plane]], list[Plane]]
    ) -> list[Plane]:
        """`repeat`, with planes carried."""

        def on_values(index: Value, values: list[Value]) -> list[Value]:
            results[:] = body(index, [Plane(self, value) for value in values])
            return [plane.value for plane in results]

        results: list[Plane] = []
        self.repeat(first, stop, [plane.value for plane in carried], on_values)
        return results


def _machine(avx512: bool) -> Value:
    name, features = cpu()
    if not avx512:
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


call = intrinsic(_call)


@inline
def address_of(array: Array) -> np.int64:
    """In Numba: an array as an argument of `call`."""
    return np.int64(array.ctypes.data)
