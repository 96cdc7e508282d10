// A top module: the combinational update of one variable node under a table rule.
// A check is new if it changed in the last iteration.
module tbf_node (
    input  wire [@stage_bits@-1:0] stage,
    input  wire [1:0] state,
    input  wire [@gamma@-1:0] unsatisfied,
    input  wire [@gamma@-1:0] is_new,
    output wire [1:0] next_state
);
    wire [@rule_bits@-1:0] rule;
    tbf_rules rules (stage, rule);
    tbf_next_state update (rule, state, unsatisfied, is_new, next_state);
endmodule
