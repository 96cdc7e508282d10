"""A program written against release 87d8193, which uses what that added to cf4cd35. Run it in an empty folder."""

import contextlib
import io
import json
from importlib.metadata import entry_points
from pathlib import Path

import numpy as np

from tbfsearch import (
    Cascade,
    SerialRule,
    Stage,
    decode,
    export,
    fer,
    load_code,
    load_decoder,
    run_search,
    run_status,
    save_code,
    show,
)

code = load_code("tanner155")
Path("addresses.txt").write_text("0 3 5\n1 2 7\n")
assert load_code("addresses.txt", format="dvb", circulant=4, length=16).n == 16

weight_3 = {
    "weight": 3,
    "columns": [0, 155],
    "checks": [[-5, -4, -3, -2, -4, -3, 0, -3], [10, 7, 4, 5, 2, 4, 3, 2]],
    "bias": [[1, 0], [0, -2], [2, 1], [1, 2]],
    "channel": [4],
    "doubt": [[3, 3], [2, 1], [0, 0], [0, 0]],
    "start": [0],
    "cuts": [-10, -7, 2, 6, 11],
    "next": [[3, 1, 0, 1, 2, 3], [3, 2, 0, 1, 2, 3], [2, 2, 0, 1, 2, 3], [3, 2, 0, 1, 1, 3]],
}
hard = SerialRule(classes=[weight_3], thresholds=[2, 0], block=31, lag=1)
assert (hard.kind, hard.memory_size, hard.levels, hard.symmetric) == ("serial", 4, 1, True)
assert (hard.block, hard.lag, hard.thresholds, hard.classes[0].channel) == (31, 1, (2, 0), (4,))
assert SerialRule(classes=hard.classes, thresholds=hard.thresholds).lag == 0
table, energy = (load_decoder(name).stages[0].rule for name in ("tbfa1", "tanner-t6-energy"))
assert (table.levels, table.memory_size, energy.levels) == (1, 2, 1)

(decoded,) = decode(code, Stage(hard, 20), "1" + "0" * 154, trace=True)
assert decoded.word == "0" * 155
assert len(decoded.trace[0].loads) == code.m

two_levels = SerialRule(classes=[weight_3 | {"channel": [1, 6], "start": [0, 2]}], thresholds=[2, 0])
soft = Cascade([Stage(two_levels, 20)], "soft", bounds=[0.5])
soft.save("soft.json")
assert load_decoder("soft.json") == soft == load_decoder(export(soft, "csv", "soft.csv")[0])
assert soft.bounds == (0.5,)
assert "serial" in show(soft)
samples = np.ones((1, 155))
samples[0, 7] = -0.2
assert decode(code, soft, samples, soft=True)[0].word == "0" * 155
assert decode(code, soft, 2 * samples / 0.6**2, sigma=0.6)[0].word == "0" * 155

COUNTS = [[2000, 900], [7000, 100]]
ours, rival = fer(code, [soft, "layered-min-sum:bits=5"], ebn0=2, bounds=soft.bounds, frames=300, workers=1)
assert (ours.ebn0, ours.levels, rival.levels) == (2, 2, 2)
assert ours.sigma == rival.sigma > 0
assert ours.ber_low <= ours.ber <= ours.ber_high
assert sum(ours.stored_bits.values()) < sum(rival.stored_bits.values())
(raw,) = fer(code, "layered-bp", rber=0.1, frames=100, workers=1)
(counted,) = fer(code, soft, channel=COUNTS, frames=100, workers=1)
assert raw.alpha == counted.alpha == 0.1
assert len({ours.channel, counted.channel}) == 2


class HillClimber:
    def __init__(self, round):
        space = round.space
        assert len(space.names) == len(space.allowed) == len(round.focus) == round.parents.shape[1]
        stage = space.stage(round.parents[0], max_iterations=9)
        assert (stage.rule.kind, space.genome(stage).shape) == ("serial", round.parents[0].shape)
        self.round, self.best, self.loss = round, round.parents[0], float("inf")

    def ask(self, count):
        genomes = self.round.space.random(self.round.rng, count)
        keep = self.round.rng.random(genomes.shape) > 0.05
        return genomes * ~keep + self.best * keep

    def tell(self, genomes, losses):
        told.append(len(losses))
        if losses.min() < self.loss:
            self.best, self.loss = genomes[losses.argmin()], losses.min()


def channel_term(code, stage):
    return abs(stage.rule.classes[0].channel[0] - 5)


told, lines = [], []
job = {"cascade": {"iterations": 10}, "proposer": {"round": 40}}
small = {"stages": 1, "evaluations": 40, "workers": 1}
climbed = run_search(
    job, out="climbed", code=code, rber=0.1, bounds=[0.5], proposer=HillClimber, progress=lines.append, **small
)
assert told
assert lines
assert (climbed.decoder.bounds, climbed.decoder.stages[0].rule.levels) == ((0.5,), 2)
assert (climbed.points[0].alpha, climbed.points[0].levels) == (0.1, 2)
assert {point.decoder.split(":")[0] for point in climbed.rivals} == {"layered-min-sum", "layered-bp"}
assert isinstance(climbed.noisier, list)
assert climbed.improved in (True, False)
assert run_status("climbed")["result"].keys() >= {"points", "rivals", "noisier", "improved"}

save_code(code, "h.alist")
options = {"code": "h.alist", "matrix": {"format": "alist"}, "rule": "serial", "lag": 2, "objective": channel_term}
own = run_search(job, out="own", **options, **small)
assert own.loss == channel_term(code, own.decoder.stages[0])
assert own.decoder.stages[0].rule.lag == 2


def command(line):
    main = entry_points(group="console_scripts")["tbf"].load()
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main([*line.split(), "--json"]) == 0
    return json.loads(printed.getvalue())


np.savez("reads.npz", samples=samples, other=np.zeros(3))
Path("counts.csv").write_text("right,wrong\n2000,900\n7000,100\n")
command("code info addresses.txt --circulant 4 --length 16")
command("decode tanner155 soft.json reads.npz --words-variable samples --soft")
command("decode tanner155 soft.json reads.npz --words-variable samples --sigma 0.6")
for noise in ("--ebn0 2 --bounds 0.5", "--rber 0.1", "--channel counts.csv"):
    command(f"fer tanner155 soft.json layered-min-sum {noise} --frames 100 --workers 1")
core = command("export soft.json --format verilog --code tanner155 --out core.v --vectors 1 --mean-iterations 4")
assert "bits_per_clock" in json.dumps(core)
