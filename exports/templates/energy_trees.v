// Which numbers an energy's upper bits reach, from @first_upper@ on, and which its two lowest bits do, from 1 on.
(* keep_hierarchy *)
module tbf_energy_digits (
    input  wire [@bits@-1:0] energy,
    output wire [@groups@-1:0] upper,
    output wire [3:1] lower
);
    // A window on STEP, not a shift of it: Yosys would try to share the shifters of every two nodes.
    localparam [2*@uppers@-1:0] STEP = {@uppers@'d0, {@uppers@{1'b1}}};

    wire [@uppers@-1:0] window = STEP[{1'b0, ~energy[@bits@-1:2]} +: @uppers@];
    assign upper = window[@first_upper@ +: @groups@];
    assign lower = {&energy[1:0], energy[1], |energy[1:0]};
endmodule

// The ranks that either of two nodes marks. A node marks a rank if its energy's upper bits reach the rank's, and its two
// lowest bits do too. Ranks 1, 5, 9, ... end in 00, so their marks are exact, and make up for those missing below them.
(* keep_hierarchy *)
module tbf_energy_marks (
    input  wire [@bits@-1:0] one, other,
    output wire [@ranks@:1] marked
);
    function [@ranks@:1] marks(input [@groups@-1:0] upper, input [3:0] lower);
        integer each;
        for (each = 0; each < @ranks@; each = each + 1) marks[each + 1] = upper[each / 4] && lower[each % 4];
    endfunction

    wire [@groups@-1:0] one_upper, other_upper;
    wire [3:1] one_lower, other_lower;
    tbf_energy_digits of_one (one, one_upper, one_lower);
    tbf_energy_digits of_other (other, other_upper, other_lower);
    assign marked = marks(one_upper, {one_lower, 1'b1}) | marks(other_upper, {other_lower, 1'b1});
endmodule

// A gate of each rank's OR tree.
(* keep_hierarchy *)
module tbf_energy_any (
    input  wire [@ranks@:1] a, b, c, d,
    output wire [@ranks@:1] marked
);
    assign marked = a | b | c | d;
endmodule

// The roots of the OR trees, which tell whether any node reaches a rank. The toggles of those ranks give the threshold.
(* keep_hierarchy *)
module tbf_energy_threshold #(parameter BRANCHES = 1) (
    input  wire [BRANCHES*@ranks@-1:0] branches,
    input  wire [@list_bits@-1:0] toggles,
    output reg  [@bits@-1:0] threshold
);
    localparam RANKS = @ranks@;

    reg [RANKS:1] marked;
    reg [RANKS:0] reached, toggled;
    integer branch, rank, place;
    always @* begin
        marked = 0;
        for (branch = 0; branch < BRANCHES; branch = branch + 1) marked = marked | branches[branch*RANKS +: RANKS];

        reached[0] = 1'b1;
        for (rank = 1; rank <= RANKS; rank = rank + 1)
            reached[rank] = marked[rank] || marked[(rank + 2) / 4 * 4 + 1];  // the next rank with an exact mark

        for (place = 0; place < @bits@; place = place + 1) begin
            for (rank = 0; rank <= RANKS; rank = rank + 1)
                toggled[rank] = reached[rank] && toggles[(RANKS - rank) * @bits@ + place];
            threshold[place] = ^toggled;
        end
    end
endmodule
