"""The calls that made the run folders beside this file, with release df3221f. The tests make them again to resume.

The folders are as that release left them, except that the 28 MB journal of `pareto` is left out.
"""

import tbfsearch as tbf

CASCADE = {
    "code": "tanner155",
    "objective": {"alpha": 0.025},
    "cascade": {"stages": 6, "iterations": 120, "first_stage_rounds": 1},
    "proposer": {"round": 300},
}
PARETO = {"code": "tanner155", "objective": {"alpha": 0.015, "guarantee": 3, "pareto": True}}
TRAPS = {"objective": {"traps": {"weight": 3, "max_nodes": 6, "girth": 8, "min_distance": 8}}}
DECODERS = ["tbfa1", "tanner-t5", "gallager-b", "offset-min-sum", "bp", "gdbf", "pgdbf"]


def weak_cells(code, stage):
    return float((stage.rule.table % 3 > 0).sum())


def finished(out, evaluations=700, **options):
    return tbf.run_search(CASCADE, out=out, evaluations=evaluations, **options)


def killed(out, evaluations=100_000, **options):
    """Stopped by SIGKILL while it bred its third stage."""
    return tbf.run_search(CASCADE, out=out, evaluations=evaluations, seed=1, **options)


def optuna(out, evaluations=24, **options):
    return tbf.run_search(CASCADE, out=out, evaluations=evaluations, proposer="tpe", **options)


def pareto(out, evaluations=24, **options):
    return tbf.run_search(PARETO, out=out, evaluations=evaluations, **options)


def traps(out, evaluations=40, **options):
    return tbf.run_search(TRAPS, out=out, evaluations=evaluations, **options)


def objective(out, evaluations=40, **options):
    return tbf.run_search(code="tanner155", objective=weak_cells, out=out, evaluations=evaluations, **options)


def fer(out):
    return tbf.fer("tanner155", DECODERS, 0.05, frames=2000, out=out)


def stratified(out):
    return tbf.fer("tanner155", "tbfa1", [0.01, 0.02], frames=5000, method="stratified", out=out)


def certify(out):
    return tbf.certify("tanner155", "tbfa1", 4, out=out)
