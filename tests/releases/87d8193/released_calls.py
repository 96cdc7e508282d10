"""The calls that made the run folders beside this file, with release 87d8193. The tests make them again to resume.

The folders are as that release left them, except that the journals of finished searches are left out. `killed_serial`
and `killed_soft` were stopped by SIGKILL while a later stage was bred, with a checkpoint after each round. `decoders/`
has the first stages of `killed_soft`, `finished` and `tbfa1` as one cascade, with the bounds of the first.
"""

import tbfsearch as tbf

CASCADE = {
    "code": "tanner155",
    "cascade": {"stages": 3, "iterations": 36, "first_stage_rounds": 1},
    "proposer": {"round": 100, "islands": 2},
}
SINGLE = {"code": "tanner155", "cascade": {"stages": 1, "iterations": 12}, "proposer": {"round": 100}}
COUNTS = [[2000, 900], [7000, 100]]


def finished(out, evaluations=300, **options):
    """Serial rules with a lag, at an α that the search chose."""
    return tbf.run_search(CASCADE, out=out, evaluations=evaluations, rule="serial", lag=1, **options)


def measured(out, evaluations=100, **options):
    return tbf.run_search(SINGLE, out=out, evaluations=evaluations, channel=COUNTS, **options)


def killed_serial(out, evaluations=100_000, **options):
    return tbf.run_search(CASCADE, out=out, evaluations=evaluations, rule="serial", alpha=0.06, seed=1, **options)


def killed_soft(out, evaluations=100_000, **options):
    return tbf.run_search(CASCADE, out=out, evaluations=evaluations, ebn0=3, levels=2, seed=2, **options)


def soft_fer(out):
    decoders = ["flash9k-soft", "flash9k-serial", "layered-min-sum:factor=0.63,bits=5,unit=22"]
    return tbf.fer("flash9k", decoders, rber=0.014, bounds=[0.319], frames=200, out=out)


def exact_fer(out):
    """The rivals read exact LLRs."""
    return tbf.fer("tanner155", ["layered-bp", "min-sum", "tbfa1"], ebn0=[2, 3], frames=1000, out=out)


def measured_fer(out):
    return tbf.fer("tanner155", "layered-min-sum", channel=COUNTS, frames=1000, out=out)


def serial_fer(out):
    return tbf.fer("tanner155", "tanner-t5-serial", [0.05, 0.06], frames=5000, method="stratified", out=out)
