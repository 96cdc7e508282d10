"""The Verilog modules of table rules."""

from itertools import product

from ...codes._code import Code
from ...decoding._cascade import Cascade
from ...decoding._stage import Stage
from ...decoding.files._csv import COUNTS
from ...decoding.table._rule import Rule, count_triples
from .._families import settings
from .._source import fill, stages_of
from ._design import NodeLogic, ParallelFamily
from ._text import cascade_sizes, case_labels

_STATES = ("S0", "W0", "W1", "S1")


def _node_modules(cascade: Cascade) -> str:
    return "\n".join([_modules(cascade), fill("table_node.v", **_sizes(cascade))])


def _node_logic(cascade: Cascade, code: Code, received: str) -> NodeLogic:
    sizes = _sizes(cascade)
    spare_bits = sizes["memory_bits"] - 1
    return NodeLogic(
        modules=_modules(cascade),
        shared=f"    wire [{sizes['rule_bits']}-1:0] rule;\n    tbf_rules rules (stage, rule);\n",
        ports=f"    input  wire [{sizes['rule_bits']}-1:0] rule,\n",
        connections=["rule"] * code.n,
        update=fill("table_update.v", **sizes, spare=f"{spare_bits}'d0, " if spare_bits else ""),
    )


def _start_memory(stage: Stage) -> int:
    return int(stage.start_variables == "weak")


TABLE = ParallelFamily(_node_modules, _node_logic, _start_memory, sees_only_flips=False)


def _sizes(cascade: Cascade) -> dict[str, int]:
    rule_bits = 2 * _stored_states(cascade) * len(count_triples(cascade.gamma))
    return cascade_sizes(cascade) | {"gamma": cascade.gamma, "rule_bits": rule_bits}


def _stored_states(cascade: Cascade) -> int:
    """Symmetric rules store only the rows of 0s and 0w, which halves every node's multiplexer."""
    return 2 if all(stage.rule.symmetric for stage in cascade.stages) else 4


def _modules(cascade: Cascade) -> str:
    """The modules that hold the tables and look a cell up in one."""
    triples, sizes, stored = count_triples(cascade.gamma).tolist(), _sizes(cascade), _stored_states(cascade)
    rules, tables = stages_of(cascade, Rule), []
    for index, label in case_labels(cascade, list(rules)).items():
        stage = cascade.stages[index]
        tables += [f"        // Stage {index}: {settings(stage)}.", f"        {label}: lookup = {{"]
        for counts in triples:
            states = ", ".join(_STATES[state] for state in rules[index].table[:stored, *counts])
            tables.append(f"            {states}{' ' if counts == triples[-1] else ','}  // {tuple(counts)}")
        tables.append("        };")
    rows = [(counts, f"rule[{2 * stored * place} +: {2 * stored}]") for place, counts in enumerate(reversed(triples))]
    return fill(
        "table_rules.v",
        **sizes,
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
