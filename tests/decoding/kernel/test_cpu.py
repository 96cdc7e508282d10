"""Machine code is written for the CPU that Numba is set to see, and writing it is a wait."""

import ctypes
import re

import numba
import numpy as np
import pytest
from llvmlite import binding

from tbfsearch.decoding.kernel import _vectors, _writer
from tbfsearch.decoding.kernel._bytes import TABLE_SIZE, ByteWidth, ByteWriter, byte_width
from tbfsearch.executors._waits import Waits, counting_compilation


def adder():
    out = ByteWriter(byte_width(), 1)
    [address] = out.arguments
    out.store(out.load(address) + out.load(address, 1), address)
    return out


@pytest.fixture
def enable_avx(monkeypatch):
    def forget():
        for function in _vectors.cpu, _vectors.has_feature, _vectors._widest:
            function.cache_clear()

    def enable(value):
        monkeypatch.setattr(numba.config, "ENABLE_AVX", value)
        forget()

    monkeypatch.delenv(_vectors.WIDTH_VARIABLE, raising=False)
    monkeypatch.setattr(numba.config, "CPU_FEATURES", None)
    yield enable
    forget()


@pytest.mark.skipif(not _vectors.has_feature("avx2"), reason="needs a CPU with AVX2")
@pytest.mark.parametrize("enabled", [0, 1])
def test_numba_enable_avx(enable_avx, enabled):
    enable_avx(enabled)
    out = adder()
    out.builder.ret_void()
    machine = _writer._machine(out.width.ternary)
    assembly = machine.emit_assembly(binding.parse_assembly(str(out.builder.module)))
    assert "paddb" in assembly
    assert ("vpaddb" in assembly) == enabled
    assert (_vectors.lane_count() > 128) == enabled


def looking_up(width):
    out = ByteWriter(width, 1)
    [address] = out.arguments
    out.store(out.look_up(out.load(address), out.load(address, 1)), address, 2)
    return out


@pytest.mark.parametrize("bits", ["128", "256", "512"])
def test_a_look_up_takes_four_bits_and_the_sign(monkeypatch, bits):
    monkeypatch.setenv(_vectors.WIDTH_VARIABLE, bits)
    width = byte_width()
    compiled = looking_up(width).compile()
    table, index, found = memory = _vectors.aligned(3 * width.lanes, np.uint8).reshape(3, -1)
    table[:] = 100 + np.arange(width.lanes)
    for number in range(256):
        index[:] = number
        ctypes.CFUNCTYPE(None, ctypes.c_int64)(compiled.address)(memory.ctypes.data)
        assert (found == table[number % TABLE_SIZE :: TABLE_SIZE].repeat(TABLE_SIZE) * (number < 128)).all()


@pytest.mark.parametrize("triple", ["aarch64-unknown-linux-gnu", "arm64-apple-darwin"])
def test_a_look_up_is_one_instruction_on_arm64(monkeypatch, triple):
    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    try:
        machine = binding.Target.from_triple(triple).create_target_machine(opt=2)
    except RuntimeError:
        pytest.skip("this LLVM cannot compile for ARM64")
    monkeypatch.setattr(binding, "get_process_triple", lambda: triple)
    out = looking_up(ByteWidth(_vectors.Width(128, ternary=False), TABLE_SIZE))
    out.builder.ret_void()
    assembly = machine.emit_assembly(binding.parse_assembly(str(out.builder.module)))
    instructions = re.findall(r"^\t([a-z]+)", assembly, re.MULTILINE)
    assert instructions.count("tbl") == 1
    assert len(instructions) < 10


def test_compiling_a_sweep_is_left_out_of_a_budget():
    waits = Waits()
    with counting_compilation(waits):
        adder().compile()
    assert waits.seconds > 0
