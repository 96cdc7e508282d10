"""A cascade as one C99 file."""

from ..codes._code import Code, graph_of
from ..core._arrays import Array
from ..decoding._cascade import Cascade
from ..decoding._stage import Stage, table_rule
from ..decoding.table._rule import STATES
from ._source import fill, in_comment, settings


def to_c(cascade: Cascade, code: Code | None) -> str:
    """A decoder for any matrix of the cascade's column weight and, with `code`, a wrapper and a program for it."""
    stages = "\n".join(_stage(index, stage) for index, stage in enumerate(cascade.stages))
    text = fill(
        "decoder.c", name=in_comment(cascade.name), gamma=cascade.gamma, count=len(cascade.stages), stages=stages
    )
    if code is None:
        return text
    columns = graph_of(code).checks.reshape(code.n, cascade.gamma).tolist()
    checks = "\n".join(f"    {', '.join(map(str, column))}," for column in columns)
    return text + "\n" + fill("code.c", name=in_comment(code.name), n=code.n, m=code.m, checks=checks)


def _stage(index: int, stage: Stage) -> str:
    weak, new = int(stage.start_variables == "weak"), int(stage.start_checks == "new")
    lines = [f"    /* Stage {index}: {settings(stage)}. */", f"    {{{stage.max_iterations}, {weak}, {new}, {{"]
    for state, block in zip(STATES, table_rule(stage).table, strict=True):
        planes = ",\n         ".join(map(_braces, block))
        lines += [f"        /* from {state} */", f"        {{{planes}}},"]
    return "\n".join([*lines, "    }},"])


def _braces(plane: Array) -> str:
    return str(plane.tolist()).translate(str.maketrans("[]", "{}", " "))
