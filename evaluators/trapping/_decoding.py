"""A cascade on one small graph, with a record from which the fate of any further node can be read.

A node that has never been corrupt has no effect on any check. So until it first turns corrupt it is a mere observer,
and the step at which it does follows from the history of its checks. Steps count iterations over all stages.

A *program* is `(tables, plan)`: `tables[stage, state, cell]`, where the cell of (n_up, n_un, n_sp) is the sum of one
share for each check, and `plan[stage] = (iteration limit, start state of a correct node, whether checks start new)`.
A *record* is `(shares, stages, first, states, status)`: `shares[step, check]`, with one more check that has no node;
the stage of each step; the step at which each node first turns corrupt (-1 for an error); and two scratch arrays.
"""

import numpy as np

from ...core._arrays import Array
from ...core._jit import jit
from ...decoding._cascade import Cascade
from ...decoding._stage import table_rule

Program = tuple[Array, Array]
Record = tuple[Array, Array, Array, Array, Array]
NEVER = 1 << 40


def program_of(cascade: Cascade) -> Program:
    tables = np.stack([table_rule(stage).table.reshape(4, -1) for stage in cascade.stages])
    plan = [(s.max_iterations, s.start_variables == "weak", s.start_checks == "new") for s in cascade.stages]
    return np.ascontiguousarray(tables), np.array(plan, np.int64)


@jit
def new_record(program: Program, n: int, gamma: int) -> Record:
    """Room to decode graphs of up to n nodes."""
    steps, checks = program[1][:, 0].sum(), n * gamma + 1
    shares, stages = np.empty((steps, checks), np.uint8), np.empty(steps, np.int64)
    return shares, stages, np.empty(n, np.int64), np.empty(n, np.uint8), np.empty(checks, np.uint8)


@jit
def decode(program: Program, graph: Array, weight: int, members: int, record: Record) -> int:
    """Decode the subgraph of the `members`, while the other nodes observe. Returns the steps taken, or -1 if it fails.

    A stage that has entered a cycle is left one period later. An observer has two correct states, so one that lasts
    through two periods lasts for ever.
    """
    tables, plan = program
    shares, stages, first, states, status = record  # status: bit 0 is "unsatisfied" now, bit 1 an iteration ago
    n, gamma = graph.shape
    m, side, step = graph.max() + 2, gamma + 1, 0
    share_of = (1, side, 0, side * side)
    for v in range(n):
        first[v] = -1 if v < weight else NEVER
    for stage in range(len(plan)):
        limit, weak, new = plan[stage, 0], plan[stage, 1], plan[stage, 2]
        for c in range(m):
            status[c] = 0
        for v in range(n):
            states[v] = 3 - weak if v < weight else weak
            for j in range(gamma):
                status[graph[v, j]] ^= v < weight
        unsatisfied = 0
        for c in range(m):
            unsatisfied |= status[c]
            status[c] |= (status[c] ^ new) << 1
        if not unsatisfied:
            return -1
        ones, iteration, saved, saved_at = (1 << weight) - 1, 0, (-1, -1, -1), 0
        while iteration < limit:
            stages[step] = stage
            for c in range(m):
                shares[step, c] = share_of[status[c]]
                status[c] = (status[c] & 1) * 3
            before, ones, odd = ones, 0, 0
            for v in range(n):
                cell = 0
                for j in range(gamma):
                    cell += shares[step, graph[v, j]]
                state = int(tables[stage, states[v], cell])
                states[v] = state
                ones |= (state >> 1) << v
                odd |= (state & 1) << v
                if state >= 2 and first[v] == NEVER:
                    first[v] = step
                if ((ones ^ before) & members) >> v & 1:
                    for j in range(gamma):
                        status[graph[v, j]] ^= 1
            step, iteration = step + 1, iteration + 1
            if not ones & members:
                return step
            unsatisfied = 0
            for c in range(m):
                unsatisfied |= status[c]
            if not unsatisfied & 1:
                return -1  # a miscorrection, which no later stage mends
            if (ones, odd, before) == saved:
                limit = min(limit, 2 * iteration - saved_at)
            elif iteration & (iteration - 1) == 0:
                saved, saved_at = (ones, odd, before), iteration
    return -1


@jit
def turning_steps(program: Program, record: Record, steps: int, attachments: Array) -> Array:
    """The step at which a correct node with each of these sets of checks first turns corrupt, or -1 if it does not."""
    tables, plan = program
    shares, stages = record[0], record[1]
    turns = np.full(len(attachments), -1, np.int64)
    for row in range(len(attachments)):
        stage, state = -1, 0
        for step in range(steps):
            if stages[step] != stage:
                stage = stages[step]
                state = plan[stage, 1]
            cell = 0
            for j in range(attachments.shape[1]):
                cell += shares[step, attachments[row, j]]
            state = tables[stage, state, cell]
            if state >= 2:
                turns[row] = step
                break
    return turns


@jit
def failing(program: Program, graphs: Array, weight: int) -> Array:
    """Whether the cascade fails on each graph."""
    count, n, gamma = graphs.shape
    record = new_record(program, n, gamma)
    fails = np.empty(count, np.bool_)
    for i in range(count):
        fails[i] = decode(program, graphs[i], weight, (1 << n) - 1, record) < 0
    return fails
