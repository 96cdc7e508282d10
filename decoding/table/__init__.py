"""Table rules, the paper's family: the rule, its reference decoder and its bit-sliced kernel."""
