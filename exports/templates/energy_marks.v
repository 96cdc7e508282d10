// The ranks that either of two nodes marks. A node marks a rank if its energy's upper bits reach the rank's, and its two
// lowest bits do too. Ranks 1, 5, 9, ... end in 00, so their marks are exact, and make up for those missing below them.
(* keep_hierarchy *)  // so that each mark stays one LUT
module tbf_energy_marks (
    input  wire [@bits@-1:0] one, other,
    output wire [@ranks@:1] marked
);
    // A window on STEP, not a shift of it: Yosys would try to share the shifters of every two nodes.
    localparam [2*@uppers@-1:0] STEP = {@uppers@'d0, {@uppers@{1'b1}}};

    function [@ranks@:1] marks(input [@bits@-1:0] energy);
        reg [@uppers@-1:0] upper;
        reg [3:0] lower;
        integer each;
        begin
            upper = STEP[{1'b0, ~energy[@bits@-1:2]} +: @uppers@];
            lower = {&energy[1:0], energy[1], |energy[1:0], 1'b1};
            for (each = 0; each < @ranks@; each = each + 1)
                marks[each + 1] = upper[@first_upper@ + each / 4] && lower[each % 4];
        end
    endfunction

    assign marked = marks(one) | marks(other);
endmodule
