"""A program written against release df3221f, which uses every public name. Run it in an empty folder."""

import dataclasses
from pathlib import Path

import numpy as np

import tbfsearch
from tbfsearch.codes import Code, InputError, code_info, load_code, make_code, save_code
from tbfsearch.decoding import Cascade, Decoded, Rule, Stage, TraceStep, decode, load_decoder
from tbfsearch.evaluators import Certificate, FerPoint, TrapGraph, TrapProfile, Traps, WeightCount, certify, fer, traps
from tbfsearch.exports import export, show
from tbfsearch.reports import Claim, Reproduction, draw_traps, plot_fer, report, reproduce
from tbfsearch.search import Round, SearchResult, Space, run_search, run_status

assert isinstance(tbfsearch.__version__, str)
USED = {name for name in tbfsearch.__all__ if globals().get(name) is getattr(tbfsearch, name)}
assert len(USED) == 35

code = load_code("tanner155")
assert isinstance(code, Code)
assert (code.n, code.m, code.k, code.girth, code.name) == (155, 93, 64, 8, "tanner155")
assert (code.column_weights, code.row_weights, code.matrix().shape) == ([3], [5], (93, 155))
save_code(code, "tanner.alist")
options = {"format": "alist", "circulant": None, "orientation": None, "index_base": None, "variable": None}
assert load_code("tanner.alist", **options) == load_code(code.matrix()) == code
assert code_info(code, distance=4, progress=None)["distance_at_least"] == 6
assert make_code(column_weight=3, row_weight=4, circulant=13, girth=6, seed=1).n == 52
try:
    load_code("no such code")
except InputError:
    pass
else:
    raise AssertionError("no error")

published = load_decoder("tbfa1", code, iterations=20)
rule = Rule(published.stages[0].rule.table)
assert (rule.gamma, rule.symmetric, rule.table.shape) == (3, True, (4, 4, 4, 4))
stage = Stage(rule, 20, "strong", "previous")
assert stage == Stage(rule=rule, max_iterations=20, start_variables="strong", start_checks="previous")
cascade = Cascade([stage, Stage(rule, 10, "weak", "new")], "mine", {"why": "a test"})
cascade.save("mine.json")
assert load_decoder("mine.json") == cascade
assert (cascade.name, cascade.gamma, cascade.max_iterations, cascade.notes["why"]) == ("mine", 3, 30, "a test")
assert load_decoder("offset-min-sum:offset=0.25").name.startswith("offset-min-sum")

(decoded,) = decode(code, cascade, "11" + "0" * 153, trace=True, seed=0)
assert isinstance(decoded, Decoded)
assert isinstance(decoded.trace[0], TraceStep)
assert (decoded.word, decoded.converged, decoded.stage) == ("0" * 155, True, 0)

shared = {"workers": 1, "ray": None, "progress": None}
points = fer(code, [cascade, "gdbf"], [0.03], frames=3000, errors=None, method="direct", seed=1, out="fer", **shared)
assert isinstance(points[0], FerPoint)
assert 0 < points[0].low < points[0].fer < points[0].high
certificate = certify(code, "tbfa1", 4, examples=1, symmetry=True, out="certify", **shared)
assert isinstance(certificate, Certificate)
assert isinstance(certificate.weights[0], WeightCount)
assert certificate.guaranteed == 3
found = traps("parallel-bf", weight=2, max_nodes=4, girth=6, min_distance=1, **shared)
assert isinstance(found, Traps)
assert all(isinstance(profile, TrapProfile) for profile in found.profiles)
assert {type(profile.error_graph) for profile in found.profiles} == {TrapGraph}
draw_traps(found, "traps.svg", progress=None)
plot_fer(points, "fer.svg", title="FER")
assert "0s" in show(cascade, against="tbfa2")
assert all(path.exists() for path in export(cascade, "verilog", "verilog/", code=code, vectors=2, seed=0))


class Proposer:
    def __init__(self, round):
        assert isinstance(round, Round)
        assert isinstance(round.space, Space)
        assert round.parents.shape[1] == len(round.focus) == len(round.space.names) == 42
        assert (round.space.gamma, round.space.allowed.shape) == (3, (42, 4))
        self.round = round

    def ask(self, count):
        return self.round.space.random(self.round.rng, count)

    def tell(self, genomes, losses):
        assert len(genomes) == len(losses)


space = Space(3, np.ones((42, 4), bool))
assert space.stage(space.genome(stage), max_iterations=20) == stage
Proposer(Round(space=space, rng=np.random.default_rng(0), parents=space.genome(stage)[None], focus=np.ones(42)))
result = run_search(
    {"proposer": {"round": 100}},
    out="run",
    code=code,
    alpha=0.03,
    guarantee=2,
    stages=2,
    minutes=None,
    evaluations=300,
    seed=3,
    proposer=Proposer,
    objective=None,
    **shared,
)
assert isinstance(result, SearchResult)
assert (result.evaluations, result.loss, result.front, result.certificate.guaranteed) == (300, None, [], 2)
assert result.seconds > 0
assert result.points[0].decoder == result.decoder.name
assert load_decoder(result.path) == result.decoder
assert run_status("run")["state"] == "finished"
assert report("run", out="report", depth=0.01, seed=0, **shared).exists()

# Reproducing takes minutes, and has tests of its own; here it must only accept its arguments.
try:
    reproduce(out="paper", depth=-1, seed=0, **shared)
except InputError:
    assert dataclasses.is_dataclass(Claim)
    assert "claims" in {field.name for field in dataclasses.fields(Reproduction)}
else:
    raise AssertionError("no error")
assert Path("traps.svg").exists()
assert Path("fer.svg").exists()
