// Energy rules. In iteration i of a stage, at every variable node:
//
//     energy    = sum over its checks of checks[2 * now + before]  +  bias[memory][value != received]
//     threshold = max(lowest, min(highest, (the frame's greatest energy) - slack[i mod its length]))
//     zone      = how many of  threshold - near,  threshold,  threshold + far  the energy reaches
//
// The value flips if the energy reaches the threshold, and the memory becomes next[memory][zone].
//
// Here energies and thresholds are unsigned, with @bits@ bits, since their stage's offset is added to them. Sums may wrap
// on the way. A node's margin is energy - threshold, with a further bit for the sign. Lists read from left to right, and
// are padded with their last entry.
//
// A module marked keep_hierarchy is best mapped to LUTs on its own. A mapper knows nothing of the long wires between
// them, so in a flat design it misjudges which paths have time to spare.

// The list `checks`, counted from the least of the four.
module tbf_energy_checks (
    input  wire [@stage_bits@-1:0] stage,
    output wire [4*@check_bits@-1:0] checks
);
    function [4*@check_bits@-1:0] lookup(input [@stage_bits@-1:0] index);
        case (index)
@checks@
        endcase
    endfunction

    assign checks = lookup(stage);
endmodule

// What a check adds to the energy of each of its nodes. Its inputs say whether it is unsatisfied, and whether it was.
(* keep_hierarchy *)
module tbf_energy_share (
    input  wire [4*@check_bits@-1:0] checks,
    input  wire now, earlier,
    output wire [@check_bits@-1:0] share
);
    assign share =
@share@;
endmodule

// The bias of the node in this column, which has this weight. It is unknown if no class matches.
(* keep_hierarchy *)
module tbf_energy_bias #(parameter WEIGHT = @weight@, COLUMN = @column@) (
    input  wire [@stage_bits@-1:0] stage,
    input  wire [@memory_bits@-1:0] memory,
    input  wire flipped,
    output wire [@bits@-1:0] bias
);
    // A class's list, with the stage's offset added, and what its checks leave out.
    function [@bias_bits@-1:0] raised(input [@bias_bits@-1:0] list, input integer by);
        integer at;
        for (at = 0; at < @bias_bits@; at = at + @bits@) raised[at +: @bits@] = list[at +: @bits@] + by[@bits@-1:0];
    endfunction

    function [@bias_bits@-1:0] lookup(input [@stage_bits@-1:0] index);
        case (index)
@biases@
        endcase
    endfunction

    wire [@bias_bits@-1:0] biases = lookup(stage);
    assign bias =
@own_bias@;
endmodule

// A node's energy.
(* keep_hierarchy *)
module tbf_energy_sum #(parameter WEIGHT = @weight@, COLUMN = @column@) (
    input  wire [@stage_bits@-1:0] stage,
    input  wire [@memory_bits@-1:0] memory,
    input  wire flipped,
    input  wire [WEIGHT*@check_bits@-1:0] shares,
    output wire [@bits@-1:0] energy
);
    function [@bits@-1:0] total(input [@bits@-1:0] first, input [WEIGHT*@check_bits@-1:0] rest);
        integer term;
        begin
            total = first;
            for (term = 0; term < WEIGHT; term = term + 1)
                total = total + {{(@bits@-@check_bits@){1'b0}}, rest[term*@check_bits@ +: @check_bits@]};
        end
    endfunction

    wire [@bits@-1:0] bias;
    tbf_energy_bias #(WEIGHT, COLUMN) own (stage, memory, flipped, bias);
    assign energy = total(bias, shares);
endmodule

// The zone of a margin.
(* keep_hierarchy *)
module tbf_energy_zone (
    input  wire [@stage_bits@-1:0] stage,
    input  wire [@bits@:0] margin,
    output wire [1:0] zone
);
    // The least margins of zones 1 and 3, which are -near and far, without their sign bits.
    function [2*@bits@-1:0] lookup(input [@stage_bits@-1:0] index);
        case (index)
@margins@
        endcase
    endfunction

    // number >= bound, bit by bit: the operator would become a carry chain, which the table's constants cannot shorten.
    function reaches(input [@bits@-1:0] number, bound);
        integer place;
        begin
            reaches = 1'b1;
            for (place = 0; place < @bits@; place = place + 1)
                if (number[place] != bound[place]) reaches = number[place];
        end
    endfunction

    wire negative;
    wire [@bits@-1:0] rest, near_margin, far_margin;
    assign {negative, rest} = margin;
    assign {near_margin, far_margin} = lookup(stage);
    assign zone = negative ? {1'b0, reaches(rest, near_margin)} : {1'b1, reaches(rest, far_margin)};
endmodule

// Each stage's table `next` has the stage's number. Table @stages@ keeps the memory as it is.
(* keep_hierarchy *)
module tbf_energy_next (
    input  wire [@table_bits@-1:0] next_table,
    input  wire [@memory_bits@-1:0] memory,
    input  wire [1:0] zone,
    output wire [@memory_bits@-1:0] next_memory
);
    function [@next_bits@-1:0] lookup(input [@table_bits@-1:0] index);
        case (index)
@next@
        endcase
    endfunction

    wire [@next_bits@-1:0] next = lookup(next_table);
    wire [4*@memory_bits@-1:0] row =
@next_row@;
    assign next_memory =
@next_memory@;
endmodule
