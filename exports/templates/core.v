// The serial decoder @decoder@ for the code @code@, exported by tbfsearch @version@.
//
// The top module is tbf_core, at the end. It decodes a block of Z = @z@ columns a clock; a frame has @blocks@ blocks.
//
//     s_axis -> tbf_input -> Z x tbf_serial_node -> tbf_output -> m_axis
//                              ^             |
//                              |  tbf_lane   |    one for each check of a node: selects a block row, and rotates
//                              |             v
//                               tbf_check_row     one for each block row
//
// The loop through the checks has LAG = @depth@ registers, so a block does not see the changes of the LAG blocks before it.
// That is part of the rule: another depth would decode differently.

// One file holds all modules.
/* verilator lint_off DECLFILENAME */
`default_nettype none

@modules@
// Frames come and go as AXI4-Stream packets, in order. A beat is a block, with its first column in bit 0.
module tbf_core (
    input  wire aclk,
    input  wire aresetn,  // synchronous, active low

    input  wire s_axis_tvalid,
    output wire s_axis_tready,
    input  wire s_axis_tlast,
    input  wire [7:0] s_axis_tid,
    input  wire [@input_bits@-1:0] s_axis_tdata,  // Z received bits, then Z bits for each of a level's @read_level_bits@ bits, lowest first

    output wire m_axis_tvalid,
    input  wire m_axis_tready,
    output wire m_axis_tlast,
    output wire [7:0] m_axis_tid,
    output wire [@output_bits@-1:0] m_axis_tdata,  // Z decoded bits
    output wire [31:0] m_axis_tuser  // 0 converged; 1 wrong length; 15:8 the stage; 31:16 the iterations
);
    localparam Z = @z@, BLOCK_BITS = @block_bits@, LANES = @lanes@, CIRCULANT_BITS = @choice_bits@ + @shift_bits@;
    localparam READ_BITS = 1 + @read_level_bits@, STATE_BITS = 1 + @memory_bits@, CHECK_BITS = 1 + @seen_bits@;
    localparam RULE_BITS = @rule_bits@, BLOCK_RULES = @block_rules@;
    localparam [BLOCK_BITS-1:0] LAST_BLOCK = @last_block@;
    // The control names a block at clock 0. Its nodes get their checks at AT_NODES, and are stored at AT_STORE.
    // Their changes land in the checks, and their values in the output's buffer, at 2 + LAG.
    localparam AT_NODES = @at_nodes@, AT_STORE = @at_store@, LAG = @depth@;
    localparam UPDATE = @update_clocks@;  // the registers after the nodes

    // The control, and the tables of the code.
    wire clk = aclk, reset = !aresetn;
    wire loaded, free, wrong_length, bank, store, will_land, lands, clear, starting, finish;
    wire [BLOCK_BITS-1:0] block, store_block, landing_block;
    wire [@rows@-1:0] unsatisfied;
    wire [@excess_bits@-1:0] threshold;
    wire [@stage_bits@-1:0] stage;
    wire [31:0] status;
    wire [LANES*CIRCULANT_BITS-1:0] circulants;
    wire [BLOCK_RULES*RULE_BITS-1:0] fetched_rules, rules;

    tbf_control control (
        .clk(clk), .reset(reset), .ready(loaded && free), .wrong_length(wrong_length), .unsatisfied(|unsatisfied),
        .bank(bank), .block(block), .store(store), .will_land(will_land), .lands(lands), .clear(clear),
        .starting(starting), .threshold(threshold), .stage(stage), .finish(finish), .status(status)
    );
    tbf_code_table code_table (.clk(clk), .block(block), .circulants(circulants));
    tbf_class_table class_table (.clk(clk), .stage(stage), .block(block), .rules(fetched_rules));
    tbf_delay #(BLOCK_RULES*RULE_BITS, AT_NODES - 1) rule_delay (clk, fetched_rules, rules);
    tbf_delay #(BLOCK_BITS, AT_STORE) store_delay (clk, block, store_block);
    tbf_delay #(BLOCK_BITS, 2 + LAG - AT_STORE) landing_delay (clk, store_block, landing_block);

    // The streams, and the states of all nodes.
    wire [7:0] id;
    wire [Z*READ_BITS-1:0] fetched_reads, reads;
    wire [Z*STATE_BITS-1:0] fetched_states, states, next_states, store_states;
    wire [Z-1:0] values, store_values, column_values;

    tbf_input #(Z*READ_BITS, BLOCK_BITS, LAST_BLOCK) frames_in (
        .clk(clk), .reset(reset),
        .tvalid(s_axis_tvalid), .tready(s_axis_tready), .tlast(s_axis_tlast), .tid(s_axis_tid),
        .tdata(s_axis_tdata[Z*READ_BITS-1:0]),
        .bank(bank), .loaded(loaded), .id(id), .wrong_length(wrong_length), .finish(finish),
        .block(block), .data(fetched_reads)
    );
    tbf_ram #(Z*STATE_BITS, BLOCK_BITS) node_states (
        .clk(clk),
        .write(store), .write_address(store_block), .write_data(store_states),
        .read(1'b1), .read_address(block), .read_data(fetched_states)
    );
    tbf_output #(Z, BLOCK_BITS, LAST_BLOCK) frames_out (
        .clk(clk), .reset(reset),
        .tvalid(m_axis_tvalid), .tready(m_axis_tready), .tlast(m_axis_tlast), .tid(m_axis_tid), .tuser(m_axis_tuser),
        .tdata(m_axis_tdata[Z-1:0]),
        .bank(bank), .free(free), .write(lands), .block(landing_block), .data(column_values),
        .finish(finish), .id(id), .status(status)
    );
@padding@
    tbf_frame_rotators #(READ_BITS) frame_rotators (
        .clk(clk), .turn(circulants[0 +: @shift_bits@]),
        .column_reads(fetched_reads), .node_reads(reads), .node_values(store_values), .column_values(column_values)
    );
    tbf_delay #(Z*STATE_BITS, AT_NODES - 1) state_delay (clk, fetched_states, states);
    tbf_delay #(Z*STATE_BITS, UPDATE) next_state_delay (clk, next_states, store_states);
    tbf_delay #(Z, UPDATE) value_delay (clk, values, store_values);

    // The checks, and the lanes between them and the nodes.
    wire [LANES-1:0] used;
    wire [Z*4-1:0] new_changes, node_changes;
    tbf_delay #(Z*4, UPDATE) change_delay (clk, new_changes, node_changes);

@wiring@

    // The nodes of one block.
    localparam EXCESS_BITS = @excess_bits@;
    wire [Z-1:0] startings;
    wire [Z*EXCESS_BITS-1:0] thresholds;
    tbf_fanout #(1, 1, 0) starting_fanout (clk, starting, startings);
    tbf_fanout #(EXCESS_BITS, 1, 0) threshold_fanout (clk, threshold, thresholds);

    genvar z;
    generate
        for (z = 0; z < Z; z = z + 1) begin : column
            tbf_serial_node node (
                .clk(clk), .starting(startings[z]), .threshold(thresholds[z*EXCESS_BITS +: EXCESS_BITS]),
                .rule(rules[(z % BLOCK_RULES)*RULE_BITS +: RULE_BITS]),
                .received(reads[z]),
                .level(@level@),
                .state(states[z*STATE_BITS +: STATE_BITS]),
                .used(used),
                .checks({
@node_checks@
                }),
                .value(values[z]),
                .next_state(next_states[z*STATE_BITS +: STATE_BITS]),
                .change(new_changes[z*4 +: 4])
            );
        end
    endgenerate
endmodule

`default_nettype wire
/* verilator lint_on DECLFILENAME */
