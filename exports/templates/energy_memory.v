// A node's memory, from the margin that it had in the clock before. Only the flip is finished within an iteration's own
// clock: this is worked out in the next one, while the parities are on their way. Each node keeps its own copy of
// next_table, since one register for all nodes would be slow to reach them.
(* keep_hierarchy *)
module tbf_energy_memory (
    input  wire clk,
    input  wire [@table_bits@-1:0] next_table,
    input  wire [@bits@:0] margin,
    input  wire [@memory_bits@-1:0] last_memory,
    output wire [@memory_bits@-1:0] memory
);
    reg [@table_bits@-1:0] last_table;
    reg [@bits@:0] last_margin;
    always @(posedge clk) {last_table, last_margin} <= {next_table, margin};

    wire [1:0] last_zone;
    tbf_energy_zone zone_of (last_table[@stage_bits@-1:0], last_margin, last_zone);
    tbf_energy_next next_of (last_table, last_memory, last_zone, memory);
endmodule
