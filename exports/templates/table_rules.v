// Table rules. The states 0s, 0w, 1w, 1s are 0, 1, 2, 3, so a state's value is its high bit.

// The rule of a stage. Each line holds the next states of @stored@
// at (n_up, n_un, n_sp): the node's previously unsatisfied, newly unsatisfied and previously satisfied checks.
module tbf_rules (
    input  wire [@stage_bits@-1:0] stage,
    output wire [@rule_bits@-1:0] rule
);
    localparam [1:0] S0 = 2'd0, W0 = 2'd1, W1 = 2'd2, S1 = 2'd3;

    function [@rule_bits@-1:0] lookup(input [@stage_bits@-1:0] index);
        case (index)
@tables@
        endcase
    endfunction

    assign rule = lookup(stage);
endmodule

// A variable node's next state under a rule. Bit i of unsatisfied and of is_new belongs to its check i.
module tbf_next_state (
    input  wire [@rule_bits@-1:0] rule,
    input  wire [1:0] state,
    input  wire [@gamma@-1:0] unsatisfied,
    input  wire [@gamma@-1:0] is_new,
    output wire [1:0] next_state
);
    wire [@gamma@-1:0] up = unsatisfied & ~is_new, un = unsatisfied & is_new, sp = ~unsatisfied & ~is_new;
    wire [3:0] n_up = @n_up@;
    wire [3:0] n_un = @n_un@;
    wire [3:0] n_sp = @n_sp@;

    reg [@row_bits@-1:0] row;
    always @*
@rows@

    assign next_state = @next_state@;
endmodule
