module tbf_variable (
    input  wire clk, load, load_weak, received, step,
    input  wire [@rule_bits@-1:0] rule,
    input  wire [@gamma@-1:0] unsatisfied, is_new,
    output wire value
);
    reg  [1:0] state;
    wire [1:0] next_state;
    tbf_next_state update (rule, state, unsatisfied, is_new, next_state);

    always @(posedge clk)
        if (load) state <= {received, received ^ load_weak};
        else if (step) state <= next_state;
    assign value = state[1];
endmodule
