module tbf_variable #(parameter WEIGHT = @weight@) (
    input  wire clk, load,
    input  wire [@memory_bits@-1:0] load_memory,
    input  wire load_value, step,@table_ports@
    input  wire [4*@bits@-1:0] checks,
    input  wire [@bias_bits@-1:0] bias,
    input  wire [@next_bits@-1:0] next,
    input  wire [3*@bits@-1:0] levels,
    input  wire received,
    output wire signed [@bits@-1:0] energy,
    input  wire [WEIGHT-1:0] unsatisfied, is_new,
    output reg  value
);
    reg  [@memory_bits@-1:0] memory;
    wire [@memory_bits@-1:0] next_memory;
    wire next_value;
    tbf_energy_update #(WEIGHT) update (
        checks, bias, next, levels, received, value, memory, unsatisfied, is_new, energy, next_value, next_memory
    );
@table_update@
    always @(posedge clk)
        if (load) {memory, value} <= {load_memory, load_value};
        else if (step) {memory, value} <= @following@;
endmodule
