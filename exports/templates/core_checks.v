// The Z checks of a block row, each with its parity and its exact load. At most one of its lanes writes in a clock.
//
// A change is {flip, step}: the step, from -3 to 3, is added to the load. A node sees {parity, load} of a check, where
// a load too great for SEEN_BITS shows as some number from CAP up: no rule tells those apart. Loads are stored less
// 2^SEEN_BITS, so that the others are just those whose top SIGN_BITS are ones.
module tbf_check_row #(parameter LANES = 1) (
    input  wire clk,
    input  wire clear,                   // a clock ahead
    input  wire [LANES-1:0] will_write,  // a clock ahead of the changes
    input  wire [LANES*@z@*4-1:0] changes,
    output wire [@z@*(@seen_bits@+1)-1:0] seen,
    output reg  unsatisfied              // whether any check was, a clock ago
);
    localparam Z = @z@, LOAD_BITS = @load_bits@, SEEN_BITS = @seen_bits@, SIGN_BITS = @sign_bits@;
    localparam [SEEN_BITS-1:0] CAP = @cap@;
    localparam [LOAD_BITS-1:0] NO_LOAD = {LOAD_BITS{1'b1}} << SEEN_BITS;

    function [Z*(SEEN_BITS+1)-1:0] capped(input [Z-1:0] parity, input [Z*LOAD_BITS-1:0] load);
        integer i;
        reg great;
        for (i = 0; i < Z; i = i + 1) begin
            great = ~&load[(i+1)*LOAD_BITS-1 -: SIGN_BITS];
            capped[i*(SEEN_BITS+1) +: SEEN_BITS+1] =
                {parity[i], load[i*LOAD_BITS +: SEEN_BITS] | (CAP & {SEEN_BITS{great}})};
        end
    endfunction

    wire [Z-1:0]   clearing, writing;
    wire [Z*4-1:0] written;
    tbf_fanout clear_fanout (clk, clear, clearing);
    tbf_fanout write_fanout (clk, |will_write, writing);
    tbf_select #(4, LANES) lane_select (clk, will_write, changes, written);

    reg [Z-1:0]           parities;
    reg [Z*LOAD_BITS-1:0] loads;
    integer z;
    always @(posedge clk) begin
        unsatisfied <= |parities;
        for (z = 0; z < Z; z = z + 1)
            if (clearing[z]) begin
                parities[z] <= 1'b0;
                loads[z*LOAD_BITS +: LOAD_BITS] <= NO_LOAD;
            end else if (writing[z]) begin
                parities[z] <= parities[z] ^ written[z*4+3];
                loads[z*LOAD_BITS +: LOAD_BITS] <=
                    loads[z*LOAD_BITS +: LOAD_BITS] + {{(LOAD_BITS-2){written[z*4+2]}}, written[z*4 +: 2]};
            end
    end

    assign seen = capped(parities, loads);
endmodule

// A lane serves one circulant of each block of columns. It brings the checks of one of its ROWS block rows to the
// nodes, and takes the nodes' changes back. The comments count clocks from the one in which the control names a block.
// Lane 0 has ROTATES = 0, as the nodes stand in the order of its checks.
module tbf_lane #(parameter ROWS = 1, ROTATES = 1) (
    input  wire clk,
    input  wire [@choice_bits@-1:0] choice,  // clock 1: which of its rows, from 1; 0 if the block has no use for the lane
    input  wire [@shift_bits@-1:0] shift,   // clock 1
    input  wire [ROWS*@z@*(@seen_bits@+1)-1:0] rows,  // clock 2
    output wire [@z@*(@seen_bits@+1)-1:0] seen,       // clock AT_NODES, in the order of the nodes
    output wire used,                       // clock AT_NODES
    input  wire [@z@*4-1:0] node_changes,   // clock AT_STORE
    input  wire will_land,                  // clock 1 + LAG: there is a block, and no gap
    output wire [ROWS-1:0] will_write,      // clock 1 + LAG
    output wire [@z@*4-1:0] changes         // clock 2 + LAG, in the order of the checks
);
    localparam Z = @z@, SHIFT_BITS = @shift_bits@, CHOICE_BITS = @choice_bits@, WIDTH = @seen_bits@ + 1;
    localparam LAG = @depth@, AT_NODES = @at_nodes@, AT_STORE = @at_store@;
    // The registers after each step. With those of tbf_serial_node and tbf_core, they add up to LAG.
    localparam SELECT = @select_clocks@, HALF_ROTATE = @half_rotate_clocks@, ROTATE = @rotate_clocks@;
    localparam HALF_RETURN = @half_return_clocks@, RETURN = @return_clocks@;

    function [ROWS-1:0] one_hot(input [CHOICE_BITS-1:0] number);
        integer row;
        for (row = 1; row <= ROWS; row = row + 1) one_hot[row-1] = number == row[CHOICE_BITS-1:0];
    endfunction

    // To the nodes.
    wire [SHIFT_BITS-1:0] read_shift;
    wire [Z*WIDTH-1:0]    chosen, selected, rotated;
    tbf_select #(WIDTH, ROWS) row_select (clk, one_hot(choice), rows, chosen);
    tbf_delay #(Z*WIDTH, SELECT) select_delay (clk, chosen, selected);
    tbf_delay #(SHIFT_BITS, SELECT) read_shift_delay (clk, shift, read_shift);
    tbf_rotator #(WIDTH, ROTATES, 1, HALF_ROTATE) to_nodes (clk, read_shift, selected, rotated);
    tbf_delay #(Z*WIDTH, ROTATE) rotate_delay (clk, rotated, seen);
    tbf_delay #(1, AT_NODES - 1) used_delay (clk, |choice, used);

    // Back to the checks.
    wire [SHIFT_BITS-1:0]  write_shift;
    wire [CHOICE_BITS-1:0] write_choice;
    wire [Z*4-1:0]         returned;
    tbf_delay #(SHIFT_BITS, AT_STORE - 2) write_shift_delay (clk, shift, write_shift);
    tbf_rotator #(4, -ROTATES, 0, HALF_RETURN) to_checks (clk, write_shift, node_changes, returned);
    tbf_delay #(Z*4, RETURN) return_delay (clk, returned, changes);
    tbf_delay #(CHOICE_BITS, LAG) choice_delay (clk, choice, write_choice);
    assign will_write = will_land ? one_hot(write_choice) : 0;
endmodule

// Node z stands for column (z + turn) mod Z of its block, which spares lane 0 its two wide rotators. These narrow ones
// take the frame from the order of the columns to that of the nodes, and back, in step with the lanes.
module tbf_frame_rotators #(parameter READ_BITS = 1) (
    input  wire clk,
    input  wire [@shift_bits@-1:0] turn,                // clock 1
    input  wire [READ_BITS*@z@-1:0] column_reads,  // clock 1
    output wire [READ_BITS*@z@-1:0] node_reads,    // clock AT_NODES
    input  wire [@z@-1:0] node_values,             // clock AT_STORE
    output wire [@z@-1:0] column_values            // clock 2 + LAG
);
    localparam Z = @z@, SHIFT_BITS = @shift_bits@, AT_STORE = @at_store@;
    localparam SELECT = @select_clocks@, HALF_ROTATE = @half_rotate_clocks@, ROTATE = @rotate_clocks@;
    localparam HALF_RETURN = @half_return_clocks@, RETURN = @return_clocks@;

    wire [SHIFT_BITS-1:0]  read_turn;
    wire [READ_BITS*Z-1:0] waited, rotated;
    tbf_delay #(SHIFT_BITS, SELECT) read_turn_delay (clk, turn, read_turn);
    tbf_delay #(READ_BITS*Z, 1 + SELECT) read_delay (clk, column_reads, waited);
    genvar i;
    generate
        for (i = 0; i < READ_BITS; i = i + 1) begin : read_bit
            tbf_rotator #(1, -1, 1, HALF_ROTATE) to_nodes (clk, read_turn, waited[i*Z +: Z], rotated[i*Z +: Z]);
        end
    endgenerate
    tbf_delay #(READ_BITS*Z, ROTATE) rotate_delay (clk, rotated, node_reads);

    wire [SHIFT_BITS-1:0] write_turn;
    wire [Z-1:0]          returned;
    tbf_delay #(SHIFT_BITS, AT_STORE - 2) write_turn_delay (clk, turn, write_turn);
    tbf_rotator #(1, 1, 0, HALF_RETURN) to_columns (clk, write_turn, node_values, returned);
    tbf_delay #(Z, RETURN) return_delay (clk, returned, column_values);
endmodule
