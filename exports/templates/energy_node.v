// A top module: the combinational update of one variable node under an energy rule. The node is in column COLUMN, and
// has WEIGHT checks. A check is new if it changed in the last iteration. energy depends on neither phase nor greatest,
// which is the greatest energy of all nodes; a local rule ignores both.
module tbf_energy_node #(parameter WEIGHT = @weight@, COLUMN = @column@) (
    input  wire [@stage_bits@-1:0] stage,
    input  wire [@phase_bits@-1:0] phase,
    input  wire signed [7:0] greatest,
    input  wire received,
    input  wire value,
    input  wire [@memory_bits@-1:0] memory,
    input  wire [WEIGHT-1:0] unsatisfied,
    input  wire [WEIGHT-1:0] is_new,
    output wire signed [7:0] energy,
    output wire next_value,
    output wire [@memory_bits@-1:0] next_memory
);
    wire [4*@check_bits@-1:0] checks;
    wire [@bias_bits@-1:0] bias;
    wire [@next_bits@-1:0] next;
    wire [@bits@-1:0] least_rank, most_rank;
    wire [3*@bits@-1:0] bases, levels;
    wire [@phase_bits@-1:0] unused_last_phase;
    tbf_energy_rules rules (stage, phase, checks, next, least_rank, most_rank, bases, unused_last_phase);

    // Every stage's offset is 256. So the rank is greatest + 128, and the lowest byte of an energy is the signed one.
    wire [@bits@-1:0] rank = {1'b0, ~greatest[7], greatest[6:0]};
    wire [@bits@-1:0] held_rank = rank < least_rank ? least_rank : rank > most_rank ? most_rank : rank;
    tbf_energy_levels from_rank (bases, held_rank, levels);

    wire [@bits@-1:0] wide_energy;
    tbf_energy_bias #(WEIGHT, COLUMN) own (stage, bias);
    tbf_energy_update #(WEIGHT) update (
        checks, bias, next, levels, received, value, memory, unsatisfied, is_new, wide_energy, next_value, next_memory
    );
    assign energy = wide_energy[7:0];
endmodule
