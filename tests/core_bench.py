"""The cocotb tests of `tbf_core`. They run inside the simulator, on the frames that `core_helpers.run_bench` wrote."""

import json
import logging
import random
from itertools import pairwise
from pathlib import Path

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge, RisingEdge, with_timeout
from cocotbext.axi import AxiStreamBus, AxiStreamFrame, AxiStreamSink, AxiStreamSource

PERIOD = 2  # steps of the simulator
CASES = json.loads(Path("cases.json").read_text())
FRAMES = CASES["frames"]
WRONG_LENGTH = 2  # in tuser


class Bench:
    def __init__(self, dut, source_has_reset):
        logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.ERROR)
        self.dut = dut
        self.rng = random.Random(0)
        reset = {"reset": dut.aresetn, "reset_active_level": False}
        source_reset = reset if source_has_reset else {}
        self.source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.aclk, byte_lanes=1, **source_reset)
        self.sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.aclk, byte_lanes=1, **reset)

    @classmethod
    async def start(cls, dut, source_has_reset=True):
        dut.aresetn.value = 0
        Clock(dut.aclk, PERIOD).start(start_high=False)
        await RisingEdge(dut.aclk)
        await FallingEdge(dut.aclk)
        bench = cls(dut, source_has_reset)
        dut.aresetn.value = 1
        cocotb.start_soon(bench.watch_streams())
        return bench

    async def watch_streams(self):
        """AXI4-Stream: a beat that is offered stays as it is until it is taken, and none passes during a reset."""
        dut, waiting = self.dut, None
        signals = [dut.m_axis_tvalid, dut.m_axis_tdata, dut.m_axis_tlast, dut.m_axis_tid, dut.m_axis_tuser]
        while True:
            await RisingEdge(dut.aclk)
            if dut.aresetn.value:
                assert waiting is None or waiting == [signal.value for signal in signals]
            else:
                assert (dut.s_axis_tready.value, dut.m_axis_tvalid.value) == (0, 0)
            stalled = dut.aresetn.value and dut.m_axis_tvalid.value and not dut.m_axis_tready.value
            waiting = [signal.value for signal in signals] if stalled else None

    def pauses(self, longest):
        while True:
            yield from [False] * self.rng.randint(1, 8)
            yield from [True] * self.rng.choice([1] * 12 + [2, 3, longest])

    def send(self, frames):
        ids = [self.rng.randrange(256) for _ in frames]
        for frame, tid in zip(frames, ids, strict=True):
            self.source.send_nowait(AxiStreamFrame(frame["given"], tid=tid))
        return ids

    async def check(self, frames):
        """Send the frames and compare what comes back. Returns the clock at which each result ended."""
        ends = []
        for frame, tid in zip(frames, self.send(frames), strict=True):
            got = await with_timeout(self.sink.recv(), CASES["patience"] * PERIOD)
            assert (list(got.tdata), got.tuser, got.tid) == (frame["decoded"], frame["status"], tid)
            ends.append(got.sim_time_end // PERIOD)
        return ends

    def with_wrong_length(self, frame, length):
        """It comes back as it was read, filled with zeros or cut, and marked."""
        blocks = len(frame["given"])
        given = (frame["given"] * length)[:length]
        kept = [beat % (1 << CASES["block"]) for beat in given]
        return {"given": given, "decoded": (kept + [0] * blocks)[:blocks], "status": WRONG_LENGTH}


@cocotb.test()
async def frames_back_to_back_take_the_promised_clocks(dut):
    """A frame follows the last after its decoding time alone, so loading and unloading are hidden."""
    bench = await Bench.start(dut)
    ends = await bench.check(FRAMES)
    assert [later - earlier for earlier, later in pairwise(ends)] == [frame["clocks"] for frame in FRAMES[1:]]


@cocotb.test()
async def pauses_and_wrong_lengths_disturb_no_frame(dut):
    bench = await Bench.start(dut)
    frames = sorted(FRAMES, key=lambda frame: frame["clocks"])[: CASES["repeated"]]
    blocks = len(frames[0]["given"])
    mixed = []
    for index, length in enumerate(sorted({1, blocks - 1, blocks + 1, 2 * blocks, 2 * blocks + 1} - {0, blocks})):
        mixed += [bench.with_wrong_length(frames[-1], length)] * (1 + index % 2) + [frames[index % len(frames)]]
    bench.source.set_pause_generator(bench.pauses(CASES["pause"]))
    bench.sink.pause = True
    checking = cocotb.start_soon(bench.check([*mixed, *frames]))
    while dut.s_axis_tready.value or bench.sink.bus.tvalid.value != 1:  # until the back-pressure reaches the input
        await ClockCycles(dut.aclk, 6 * frames[0]["clocks"])
    bench.sink.set_pause_generator(bench.pauses(CASES["pause"]))
    await checking
    await ClockCycles(dut.aclk, 2 * frames[0]["clocks"])
    assert bench.sink.empty()
    assert not dut.m_axis_tvalid.value


@cocotb.test()
async def a_reset_of_one_clock_leaves_a_working_core(dut):
    bench = await Bench.start(dut)
    frame = min((frame for frame in FRAMES if frame["status"] >> 16), key=lambda frame: frame["clocks"])
    blocks = len(frame["given"])
    loading, starting, iterating = blocks // 2 + 2, blocks * 3 // 2 + 2, blocks + frame["clocks"] - 4
    unloading, dropping = blocks * 3 // 2 + frame["clocks"] + 2, blocks + 3
    for clocks, first in [
        *((clocks, frame) for clocks in (loading, starting, iterating, unloading)),
        (3, bench.with_wrong_length(frame, 1)),
        (dropping, bench.with_wrong_length(frame, 3 * blocks + 3)),
    ]:
        bench.send([first, frame, frame])
        await ClockCycles(dut.aclk, clocks)
        await FallingEdge(dut.aclk)
        dut.aresetn.value = 0
        bench.source.clear()
        await FallingEdge(dut.aclk)
        bench.sink.clear()
        dut.aresetn.value = 1
        await bench.check([frame])


@cocotb.test()
async def a_sender_that_leaves_its_reset_first_loses_no_beat(dut):
    bench = await Bench.start(dut, source_has_reset=False)
    dut.aresetn.value = 0
    checking = cocotb.start_soon(bench.check([min(FRAMES, key=lambda frame: frame["clocks"])]))
    await ClockCycles(dut.aclk, 4)
    await FallingEdge(dut.aclk)
    dut.aresetn.value = 1
    await checking
