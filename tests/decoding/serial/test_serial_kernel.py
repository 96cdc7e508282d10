"""The kernel of serial rules against the reference decoder, in every packing of the lanes and at every width."""

from collections import deque

import numpy as np
import pytest
from quantum_codes import all_words, is_stabiliser, surface_code
from wide_vectors import emulated_intrinsic

from helpers import MISCORRECTING, noisy_words, random_code
from tbfsearch import SerialRule, Stage, load_code
from tbfsearch.codes._quasi_cyclic import expand
from tbfsearch.decoding._classes import node_classes
from tbfsearch.decoding._decoder import OTHER_CODEWORD, STUCK, ZERO
from tbfsearch.decoding._patterns import Patterns, Syndromes
from tbfsearch.decoding._reads import Levels
from tbfsearch.decoding.kernel import _bytes, _writer
from tbfsearch.decoding.kernel._vectors import WIDTH_VARIABLE, Width, has_feature
from tbfsearch.decoding.serial import _kernel
from tbfsearch.decoding.serial._reference import stage_steps
from tbfsearch.decoding.serial.kernel import _checks, _layout, _packing, _sweep

IRREGULAR_BLOCKS = expand(6, [[0, 1, -1, 3, 0], [2, -1, 5, 0, 1], [-1, 4, 1, 1, 3]])


@pytest.fixture
def width(request, monkeypatch):
    """The kernel's vectors. A CPU without AVX-512 VBMI emulates its shuffles."""
    if not request.param.startswith("512"):
        monkeypatch.setenv(WIDTH_VARIABLE, request.param)
        return
    native = has_feature("avx512vbmi")
    chosen = _bytes.ByteWidth(Width(512, ternary=native), 16 if "without VBMI" in request.param else 64)
    monkeypatch.setattr(_kernel, "byte_width", lambda: chosen)
    if not native:
        monkeypatch.setattr(_bytes.ByteWriter, "intrinsic", emulated_intrinsic)


def at_widths(*widths):
    return lambda test: pytest.mark.parametrize("width", widths, indirect=True)(pytest.mark.usefixtures("width")(test))


def random_class(rng, size, cuts, levels):
    """Bit flipping with every number shaken, so that it decodes some words and not others."""
    return {
        "checks": np.array([[-5], [6]]) + rng.integers(-3, 4, (2, 8)),
        "bias": rng.integers(-3, 4, (size, 2)),
        "channel": rng.integers(0, 6, levels),
        "doubt": rng.integers(0, 4, (size, 2)) * (rng.random((size, 2)) < 0.6),
        "start": rng.integers(0, size, levels),
        "cuts": np.sort(rng.integers(-20, 15, cuts)),
        "next": rng.integers(0, size, (size, cuts + 1)),
    }


def random_stage(rng, matching=({},), size=4, cuts=7, levels=1, **order):
    classes = [{**each, **random_class(rng, size, cuts, levels)} for each in matching]
    thresholds = rng.integers(-3, 4, rng.integers(1, 4))
    return Stage(SerialRule(classes=classes, thresholds=thresholds, **order), int(rng.integers(3, 7)))


class Case:
    """Stages and frames, with what the reference decoder makes of them."""

    def __init__(self, code, stages, words, levels=None, of_syndromes=False):
        self.code = code
        self.stages = stages
        if of_syndromes:
            targets = words @ code.matrix().T % 2
            self.frames = Syndromes.of_words(targets)
            reads = [(0 * word, 0, target) for word, target in zip(words, targets, strict=True)]
        elif levels is None:
            self.frames = Patterns.of_words(words)
            reads = [(word,) for word in words]
        else:
            self.frames = Levels((2 * levels + words).astype(np.uint8), np.ones(8, np.float32))
            reads = [(word, 0, 0, level) for word, level in zip(words, levels, strict=True)]
        ends = [[deque(stage_steps(code, stage, *read), 1)[0] for read in reads] for stage in stages]
        self.words = np.array([[end.values for end in row] for row in ends], np.uint8)
        self.iterations = np.array([[end.iteration for end in row] for row in ends])
        stuck = np.array([[end.unsatisfied.any() for end in row] for row in ends])
        self.status = np.where(stuck, STUCK, np.where(self.words.any(2), OTHER_CODEWORD, ZERO))

    def check(self):
        status, iterations = _kernel.run_stages(self.code, self.stages, self.frames, None)
        np.testing.assert_array_equal(status, self.status)
        np.testing.assert_array_equal(iterations, self.iterations)
        words = np.zeros_like(self.words[0])
        _kernel.run_stages(self.code, self.stages[:1], self.frames, words)
        np.testing.assert_array_equal(words, self.words[0])

    def check_every_packing(self, monkeypatch, size):
        for packing in _packing.packings(_kernel.byte_width(), size, isinstance(self.frames, Levels)):
            monkeypatch.setattr(_kernel, "best_packing", lambda width, batch, packing=packing: packing)
            self.check()


def random_case(seed, code, *, stages=1, frames=12, levels=1, of_syndromes=False, **keys):
    rng = np.random.default_rng(seed)
    words = noisy_words(rng, code, frames)
    read_levels = rng.integers(0, levels, words.shape) if levels > 1 else None
    rules = [random_stage(rng, levels=levels, **keys) for _ in range(stages)]
    return Case(code, rules, words, read_levels, of_syndromes)


@pytest.fixture(scope="module")
def quasi_cyclic_cases():
    by_weight = {"weight": 2}, {"columns": [18, 24]}, {}
    return [
        random_case(1, IRREGULAR_BLOCKS, stages=5, frames=20, matching=by_weight),
        random_case(2, IRREGULAR_BLOCKS, stages=2, frames=70, levels=8, size=8),
        random_case(3, IRREGULAR_BLOCKS, block=6, lag=2, of_syndromes=True),
    ]


@at_widths("128", "256", "512", "512 without VBMI")
def test_every_packing_at_every_width(quasi_cyclic_cases, monkeypatch):
    assert set(quasi_cyclic_cases[0].status.ravel()) == {ZERO, OTHER_CODEWORD, STUCK}
    for case in quasi_cyclic_cases:
        case.check_every_packing(monkeypatch, 6)


@pytest.mark.skipif(not has_feature("sse2"), reason="LLVM may be built for this CPU's family alone")
@pytest.mark.parametrize(("cpu", "reach"), [("skylake-avx512", 16), ("icelake-server", 64)])
def test_sweeps_compile_for_avx512(monkeypatch, cpu, reach):
    """They are not run. LLVM ends the process if a sweep has an instruction that the CPU lacks."""
    monkeypatch.setattr(_writer, "cpu", lambda: (cpu, ""))
    monkeypatch.setattr(_writer, "_shared_machine", _writer._machine)
    made = []
    monkeypatch.setattr(_kernel, "compile_functions", lambda code, shape, *_: made.append(_sweep._SweepWriter(shape)))
    width = _bytes.ByteWidth(Width(512, ternary=True), reach)
    for blocks, levels in (4, 1), (44, 2):
        stage = random_stage(np.random.default_rng(0), levels=levels)
        decoder = _kernel._decoder_of(expand(2, np.zeros((1, blocks), int)), (stage,))
        decoder._plan(width, _packing.Packing(64, reach, 2), soft=levels > 1)
    assert [writer.write().address != 0 for writer in made] == [True, True]


@at_widths("256", "512")
@pytest.mark.parametrize("size", range(1, 9))
def test_every_memory_size_and_number_of_cuts_on_any_matrix(monkeypatch, size):
    code = random_code(np.random.default_rng(size), 23, 14, [3, 3, 1, 2, 3, 4])
    case = random_case(size, code, size=size, cuts=min(size, 7), levels=1 + size % 3, matching=({"weight": 2}, {}))
    case.check_every_packing(monkeypatch, 1)


@at_widths("128", "256", "512")
def test_soft_frames_that_are_transposed_in_tiles(monkeypatch):
    """More frames than a tile has, and a length that ends within a tile."""
    code = random_code(np.random.default_rng(0), 75, 40, 3)
    random_case(0, code, frames=40, levels=8).check_every_packing(monkeypatch, 1)


@at_widths("256", "512")
@pytest.mark.parametrize("levels", [1, 3])
def test_circulants_wider_than_a_vector(monkeypatch, levels):
    code = expand(128, [[0, 70, 3], [127, 9, 64]])
    random_case(levels, code, frames=4, levels=levels).check_every_packing(monkeypatch, 128)


@pytest.mark.parametrize(("block", "lag"), [(1, 1), (3, 0), (3, 1), (4, 0), (6, 0), (12, 0), (12, 1), (6, 9), (99, 0)])
def test_blocks_and_lags(block, lag):
    random_case(block + lag, IRREGULAR_BLOCKS, stages=2, frames=6, block=block, lag=lag, levels=1 + lag % 2).check()


@pytest.mark.parametrize("block", [1, 3, 6])
def test_without_lag_no_change_waits(block):
    """So a sweep has none of the code that a lag needs."""
    decoder = _kernel._decoder_of(IRREGULAR_BLOCKS, (random_stage(np.random.default_rng(0), block=block),))
    decoder.run(Patterns.of_lists([[0]]), None)
    [plan] = decoder.plans.values()
    assert {loop.action for loop in plan.shape.loops} == {_layout.UPDATE}


def test_classes_that_cut_through_a_block():
    random_case(0, IRREGULAR_BLOCKS, frames=4, matching=({"columns": [2, 9]}, {})).check()


@at_widths("256", "512")
@pytest.mark.parametrize("blocks", [10, 11, 21, 22, 42, 43, 85, 86])
@pytest.mark.parametrize("levels", [1, 2])
def test_loads_beyond_a_byte(monkeypatch, blocks, levels):
    """Every node starts with doubt 3, and most then drop it, so that each load passes through all that it can be."""
    rng = np.random.default_rng(blocks)
    code = expand(2, rng.integers(0, 2, (2, blocks)))
    entry = random_class(rng, 2, 1, levels)
    entry.update(doubt=[[3, 3], [0, 1]], start=[0] * levels, next=[[1, 1], [1, 0]], cuts=[0])
    entry["checks"] = [[-9, 2, -8, -9, 3, -7, -1, -6], [9, -3, 8, 2, 9, -4, 7, -2]]
    words = (rng.random((3, code.n)) < 0.03).astype(np.uint8)
    words[:, :3] = np.eye(3)
    stage = Stage(SerialRule(classes=[entry], thresholds=[0, -14]), 3)
    case = Case(code, [stage], words, rng.integers(0, 2, words.shape) if levels > 1 else None)
    assert case.iterations.any()
    case.check_every_packing(monkeypatch, 2)


def doubting_stage(doubts, levels=1, **order):
    """A node's doubt is `doubts[i]` before iteration i, and the last from then on. Flips depend on low loads."""
    entry = random_class(np.random.default_rng(0), len(doubts), 1, levels)
    entry["doubt"] = [[doubt, doubt] for doubt in doubts]
    entry["next"] = [[min(memory + 1, len(doubts) - 1)] * 2 for memory in range(len(doubts))]
    entry["start"] = [0] * levels
    entry["checks"] = [[9, 2, 8, 9, 3, 7, 1, -9], [9, 3, 8, 2, 9, 4, 7, 2]]
    return Stage(SerialRule(classes=[entry], thresholds=[3], **order), len(doubts))


@pytest.mark.usefixtures("width")
@pytest.mark.parametrize(
    ("width", "keys"),
    [
        ("128", {}),
        ("256", {"levels": 2}),
        ("256", {"block": 2, "lag": 3}),
        ("256", {"block": 6, "lag": 1}),
        ("512", {}),
    ],
    indirect=["width"],
    ids=str,
)
def test_only_frames_whose_loads_come_near_a_byte_are_decoded_again(monkeypatch, keys):
    """With 44 nodes a check, a load that rises from 0 to 132 within a sweep would be taken for 4 at its end."""
    rng = np.random.default_rng(0)
    code = expand(2, rng.integers(0, 2, (2, 44)))
    stages = [doubting_stage(doubts, **keys) for doubts in ([0, 3, 0, 1], [2, 1, 2, 0], [2, 3, 3, 3], [3, 0, 0, 0])]
    words = np.eye(5, code.n, dtype=np.uint8)
    case = Case(code, stages, words, rng.integers(0, 2, words.shape) if "levels" in keys else None)
    again = set()
    decode_again = _kernel._Decoder._decode_again
    monkeypatch.setattr(
        _kernel._Decoder, "_decode_again", lambda self, rule, *rest: again.add(rule) or decode_again(self, rule, *rest)
    )
    case.check_every_packing(monkeypatch, 2)
    assert again == {0, 2, 3}


@pytest.mark.parametrize("seed", range(3))
def test_no_check_is_written_too_often_between_inspections(seed):
    code = random_code(np.random.default_rng(seed), 200, 9, [1, 2, 3])
    order = _layout.Order(1, block=1 + 2 * seed, lag=seed)
    layout = _layout.layout_of(code, bytes(4 * code.n), order, _packing.Packing(16, 16, 1), 1, True, soft=True)
    counts = []
    for run in layout.runs:
        action = layout.loops[run[_layout.LOOP]].action
        if action == _layout.INSPECT:
            counts.append(np.zeros(code.m, int))
        elif action != _layout.DECIDE:
            counts[-1] += code.matrix()[:, run[_layout.FIRST] :][:, : run[_layout.COUNT]].sum(1, dtype=int)
    assert np.max(counts) == _checks.WRITES_BETWEEN_INSPECTIONS
    np.testing.assert_array_equal(np.sum(counts, axis=0), code.matrix().sum(1))


def test_new_numbers_need_no_new_machine_code_or_layout():
    def made():
        return _sweep.serial_sweep.cache_info().misses, _layout.layout_of.cache_info().misses

    rng = np.random.default_rng(0)
    code = expand(2, rng.integers(0, 2, (2, 20)))
    frames = Patterns.of_lists([[0], [1, 7]])
    _kernel.run_stages(code, [doubting_stage([0, 0, 0, 0])], frames, None)
    before = made()
    for _ in range(5):
        _kernel.run_stages(code, [random_stage(rng)], frames, None)
    assert made() == before


@at_widths("128", "256", "512")
@pytest.mark.parametrize("seed", range(4))
def test_numbers_at_the_ends_of_a_byte(seed):
    """The sums wrap on the way to an excess from -128 to 127."""
    rng = np.random.default_rng(seed)
    entry = random_class(rng, 3, 4, 1)
    entry.update(checks=rng.choice([-20, 60], (2, 8)), bias=rng.choice([-8, 7], (3, 2)))
    entry.update(channel=[0], cuts=[-128, -127, 0, 127])
    stage = Stage(SerialRule(classes=[entry], thresholds=[60]), 5)
    Case(MISCORRECTING, [stage], noisy_words(rng, MISCORRECTING, 12)).check()


def test_a_sum_of_stabilisers_is_no_failure():
    code = surface_code(3)
    words = all_words(code.n, range(4))[::3]
    case = Case(code, [random_stage(np.random.default_rng(1))], words)
    harmless = (case.status == OTHER_CODEWORD) & is_stabiliser(code, case.words[0])
    case.status[harmless] = ZERO
    assert set(case.iterations[harmless] > 0) == {False, True}
    assert (case.status == OTHER_CODEWORD).any()
    case.check()


def test_no_rules_or_no_frames():
    code = load_code("tanner155")
    stage = random_stage(np.random.default_rng(0))
    rules = _kernel.stage_rules((stage,))
    classes = node_classes(code, stage.rule.classes)
    assert _kernel.run_grid(code, classes, rules, Patterns.of_lists([]))[0].shape == (1, 0)
    no_rules = _kernel.Rules(*(array[:0] for array in rules))
    assert _kernel.run_grid(code, classes, no_rules, Patterns.of_lists([[1]]))[1].shape == (0, 1)
