"""A cascade as Verilog-2001: its node update, or a fully parallel decoder and a test bench."""

from collections.abc import Iterable
from itertools import product
from textwrap import fill as wrap

from ..codes._code import Code, graph_of
from ..decoding._cascade import Cascade
from ..decoding._stage import table_rule
from ..decoding.files._csv import COUNTS
from ..decoding.table._rule import count_triples
from ._source import fill, in_comment, settings
from ._vectors import FORMAT

_STATES = ("S0", "W0", "W1", "S1")


def node_verilog(cascade: Cascade) -> str:
    return _rules(cascade) + "\n" + fill("node.v", **_sizes(cascade))


def decoder_verilog(cascade: Cascade, code: Code) -> str:
    columns = graph_of(code).checks.reshape(code.n, cascade.gamma).tolist()
    rows: list[list[str]] = [[] for _ in range(code.m)]
    for variable, column in enumerate(columns):
        for check in column:
            rows[check].append(f"v{variable}")
    stages, sizes = cascade.stages[::-1], _sizes(cascade)
    top = fill(
        "decoder.v",
        **sizes,
        name=in_comment(code.name),
        n=code.n,
        limits=_list(f"{sizes['limit_bits']}'d{stage.max_iterations}" for stage in stages),
        start_weak="".join("01"[stage.start_variables == "weak"] for stage in stages),
        start_new="".join("01"[stage.start_checks == "new"] for stage in stages),
        values=_list(f"v{variable}" for variable in reversed(range(code.n))),
        unsatisfied=_list(f"u{check}" for check in range(code.m)),
        is_new=_list(f"n{check}" for check in range(code.m)),
        checks="\n".join(_check(check, row or ["1'b0"]) for check, row in enumerate(rows)),
        variables="\n".join(_variable(variable, column) for variable, column in enumerate(columns)),
    )
    return _rules(cascade) + "\n" + top


def testbench_verilog(cascade: Cascade, code: Code, vector_file: str) -> str:
    return fill("testbench.v", **_sizes(cascade), n=code.n, vector_file=vector_file, format=FORMAT)


def _stored_states(cascade: Cascade) -> int:
    """Symmetric rules store only the rows of 0s and 0w, which halves every node's multiplexer."""
    return 2 if all(stage.rule.symmetric for stage in cascade.stages) else 4


def _sizes(cascade: Cascade) -> dict[str, int]:
    return {
        "gamma": cascade.gamma,
        "stages": len(cascade.stages),
        "stage_bits": max(1, (len(cascade.stages) - 1).bit_length()),
        "limit_bits": max(stage.max_iterations for stage in cascade.stages).bit_length(),
        "iteration_bits": cascade.max_iterations.bit_length(),
        "rule_bits": 2 * _stored_states(cascade) * len(count_triples(cascade.gamma)),
    }


def _rules(cascade: Cascade) -> str:
    """The modules that hold the tables and look a cell up in one."""
    triples, sizes, stored = count_triples(cascade.gamma).tolist(), _sizes(cascade), _stored_states(cascade)
    tables = []
    for index, stage in enumerate(cascade.stages):
        label = f"{sizes['stage_bits']}'d{index}" if index < len(cascade.stages) - 1 else "default"
        tables += [f"        // Stage {index}: {settings(stage)}.", f"        {label}: lookup = {{"]
        for counts in triples:
            states = ", ".join(_STATES[state] for state in table_rule(stage).table[:stored, *counts])
            tables.append(f"            {states}{' ' if counts == triples[-1] else ','}  // {tuple(counts)}")
        tables.append("        };")
    rows = [(counts, f"rule[{2 * stored * place} +: {2 * stored}]") for place, counts in enumerate(reversed(triples))]
    return fill(
        "rules.v",
        **sizes,
        name=in_comment(cascade.name),
        stored="0s and 0w (the rules are symmetric)" if stored == 2 else "0s, 0w, 1w and 1s",
        tables="\n".join(tables),
        rows="\n".join(" " * 8 + line for line in _multiplexers(rows)),
        row_bits=2 * stored,
        n_up=_count("up", cascade.gamma),
        n_un=_count("un", cascade.gamma),
        n_sp=_count("sp", cascade.gamma),
        next_state=(
            "(state[1] ^ state[0] ? row[1:0] : row[3:2]) ^ {2{state[1]}}"
            if stored == 2
            else "state[1] ? (state[0] ? row[1:0] : row[3:2]) : (state[0] ? row[5:4] : row[7:6])"
        ),
    )


def _multiplexers(rows: list[tuple[list[int], str]]) -> list[str]:
    """Statements that pick one of `rows` (counts, expression), testing only count bits that tell some of them apart."""
    for (axis, count), bit in product(enumerate(COUNTS), (3, 2, 1, 0)):
        ones, zeros = ([row for row in rows if row[0][axis] >> bit & 1 == value] for value in (1, 0))
        if ones and zeros:
            then, otherwise = (["  " + line for line in _multiplexers(part)] for part in (ones, zeros))
            return [f"if ({count}[{bit}])", *then, "else", *otherwise]
    [(counts, expression)] = rows
    return [f"row = {expression};  // {tuple(counts)}"]


def _count(flags: str, gamma: int) -> str:
    return " + ".join(f"{{3'd0, {flags}[{index}]}}" for index in range(gamma))


def _check(index: int, values: list[str]) -> str:
    return f"    tbf_check check{index} (clk, first, start_new, ^{{{', '.join(values)}}}, u{index}, n{index});"


def _variable(index: int, checks: list[int]) -> str:
    flags = ", ".join("{" + ", ".join(f"{kind}{check}" for check in checks) + "}" for kind in "un")
    return f"    tbf_variable variable{index} (clk, load, load_weak, word[{index}], step, rule, {flags}, v{index});"


def _list(items: Iterable[str]) -> str:
    return wrap(", ".join(items), 120, initial_indent=" " * 8, subsequent_indent=" " * 8)
