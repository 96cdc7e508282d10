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
    tbf_energy_checks of_stage (stage, checks);

    wire [WEIGHT*@check_bits@-1:0] shares;
    genvar i;
    generate
        for (i = 0; i < WEIGHT; i = i + 1) begin : check
            tbf_energy_share own (checks, unsatisfied[i], unsatisfied[i] ^ is_new[i], shares[i*@check_bits@ +: @check_bits@]);
        end
    endgenerate

    // Every stage's offset is 256. So the lowest byte of an energy is the signed one.
    wire [@bits@-1:0] wide_energy;
    wire [@bits@-1:0] wide_greatest = {~greatest[7], greatest};
    tbf_energy_sum #(WEIGHT, COLUMN) sum (stage, memory, value ^ received, shares, wide_energy);
    assign energy = wide_energy[7:0];

    // lowest and highest, with the offset, and then the list `slack`.
    function [(2+@slack_size@)*@bits@-1:0] lookup(input [@stage_bits@-1:0] index);
        case (index)
@bounds@
        endcase
    endfunction

    wire [@bits@-1:0] lowest, highest;
    wire [@slack_size@*@bits@-1:0] slacks;
    assign {lowest, highest, slacks} = lookup(stage);
    wire [@bits@-1:0] slack =
@slack@;
    wire [@bits@-1:0] unbounded = wide_greatest - slack;
    wire [@bits@-1:0] threshold = unbounded < lowest ? lowest : unbounded > highest ? highest : unbounded;

    wire [@bits@:0] margin = {1'b0, wide_energy} - {1'b0, threshold};
    wire [1:0] zone;
    tbf_energy_zone zone_of (stage, margin, zone);
    tbf_energy_next next_of (@table@, memory, zone, next_memory);
    assign next_value = value ^ zone[1];
endmodule
