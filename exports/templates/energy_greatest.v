    // Each of the RANKS above 0 that can move the threshold has an OR tree, which tells whether any node reaches it.
    localparam RANKS = @ranks@;

    localparam [2*@values@-1:0] STEP = {@values@'d0, {@values@{1'b1}}};  // a window on it gives the ranks up to any last
    function [RANKS:1] up_to(input [@bits@-1:0] last);
        reg [@values@-1:0] window;
        begin
            window = STEP[{1'b0, ~last} +: @values@];
            up_to = window[RANKS:1];
        end
    endfunction

    // The greatest of the marked ranks, held from least to most.
    function [@bits@-1:0] held_rank(input [RANKS:1] marked, input [@bits@-1:0] least, most);
        reg [RANKS:1] reached, turns;
        integer each, place;
        begin
            for (each = 1; each <= RANKS; each = each + 1)
                reached[each] = marked[each] || marked[(each + 2) / 4 * 4 + 1];  // the next rank with an exact mark
            reached = reached & up_to(most) | up_to(least);
            // To count the ranks reached: a bit of the count turns at each multiple of its value.
            for (place = 0; place < @bits@; place = place + 1) begin
                for (each = 1; each <= RANKS; each = each + 1) turns[each] = reached[each] && each % 2**place == 0;
                held_rank[place] = ^turns;
            end
        end
    endfunction

@gates@
    wire [@bits@-1:0] rank = held_rank(@root@, least_rank, most_rank);
