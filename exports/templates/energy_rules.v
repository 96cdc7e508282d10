// Energy rules. In iteration i of a stage, at every variable node:
//
//     energy    = sum over its checks of checks[2 * now + before]  +  bias[memory][value != received]
//     threshold = max(lowest, min(highest, (the frame's greatest energy) - slack[i mod its length]))
//     zone      = how many of  threshold - near,  threshold,  threshold + far  the energy reaches
//
// The value flips if the energy reaches the threshold, and the memory becomes next[memory][zone].
//
// Here an energy is unsigned, with @bits@ bits, since its stage's offset is added to it. Sums may wrap on the way.
// The checks count from the least of the four. The three bounds of the zones are called levels, and the rank is by how
// much the greatest energy exceeds @origin@. Lists read from left to right, and are padded with their last entry.

// What all nodes share. phase is i mod the length of slack. Each level is its base plus the rank, once that has been held
// from least_rank to most_rank: these stand for lowest, highest and the slack.
module tbf_energy_rules (
    input  wire [@stage_bits@-1:0] stage,
    input  wire [@phase_bits@-1:0] phase,
    output wire [4*@check_bits@-1:0] checks,
    output wire [@next_bits@-1:0] next,
    output wire [@bits@-1:0] least_rank, most_rank,
    output wire [3*@bits@-1:0] bases,
    output wire [@phase_bits@-1:0] last_phase
);
    function [@lookup_bits@-1:0] lookup(input [@stage_bits@-1:0] index);
        case (index)
@rules@
        endcase
    endfunction

    wire [@phases_bits@-1:0] phases;
    assign {checks, phases, last_phase, next} = lookup(stage);
    assign {least_rank, most_rank, bases} =
@phase@;
endmodule

// The levels, from a rank that has been held.
module tbf_energy_levels (
    input  wire [3*@bits@-1:0] bases,
    input  wire [@bits@-1:0] rank,
    output wire [3*@bits@-1:0] levels
);
    wire [@bits@-1:0] low, threshold, high;
    assign {low, threshold, high} = bases;
    assign levels = {low + rank, threshold + rank, high + rank};
endmodule

// The bias of the node in this column, which has this weight. It is unknown if no class matches.
module tbf_energy_bias #(parameter WEIGHT = @weight@, COLUMN = @column@) (
    input  wire [@stage_bits@-1:0] stage,
    output wire [@bias_bits@-1:0] bias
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

    assign bias = lookup(stage);
endmodule

// energy >= level, bit by bit: the operator would become a carry chain, which at this width is larger and slower.
(* keep_hierarchy *)
module tbf_energy_reaches (
    input  wire [@bits@-1:0] energy, level,
    output reg  reaches
);
    integer place;
    always @* begin
        reaches = 1'b1;
        for (place = 0; place < @bits@; place = place + 1)
            if (energy[place] != level[place]) reaches = energy[place];
    end
endmodule

// A variable node's energy, and what becomes of the node. Bit i of unsatisfied and of is_new belongs to its check i.
module tbf_energy_update #(parameter WEIGHT = @weight@) (
    input  wire [4*@check_bits@-1:0] checks,
    input  wire [@bias_bits@-1:0] bias,
    input  wire [@next_bits@-1:0] next,
    input  wire [3*@bits@-1:0] levels,
    input  wire received, value,
    input  wire [@memory_bits@-1:0] memory,
    input  wire [WEIGHT-1:0] unsatisfied, is_new,
    output wire [@bits@-1:0] energy,
    output wire next_value,
    output wire [@memory_bits@-1:0] next_memory
);
    wire flipped = value ^ received;
    wire [@bits@-1:0] own =
@own_bias@;

    function [@bits@-1:0] total(input [@bits@-1:0] first, input [WEIGHT*@check_bits@-1:0] rest);
        integer term;
        begin
            total = first;
            for (term = 0; term < WEIGHT; term = term + 1)
                total = total + {{(@bits@-@check_bits@){1'b0}}, rest[term*@check_bits@ +: @check_bits@]};
        end
    endfunction

    wire [WEIGHT*@check_bits@-1:0] shares;
    genvar i;
    generate
        for (i = 0; i < WEIGHT; i = i + 1) begin : check
            wire now = unsatisfied[i], earlier = unsatisfied[i] ^ is_new[i];
            assign shares[i*@check_bits@ +: @check_bits@] =
@share@;
        end
    endgenerate
    assign energy = total(own, shares);

    // The zone is known last, so it chooses last.
    wire [4*@memory_bits@-1:0] row =
@next_row@;
    wire [@bits@-1:0] low, threshold, high;
    assign {low, threshold, high} = levels;
    wire reaches_low, flips, reaches_high;
    tbf_energy_reaches low_level (energy, low, reaches_low);
    tbf_energy_reaches middle_level (energy, threshold, flips);
    tbf_energy_reaches high_level (energy, high, reaches_high);
    wire odd_zone = flips ? reaches_high : reaches_low;
    assign next_value = value ^ flips;
    assign next_memory =
@next_memory@;
endmodule
