// A register that synthesis does not merge with its copies.
(* keep_hierarchy *)
module tbf_copy #(parameter BITS = 1) (
    input  wire            clk,
    input  wire [BITS-1:0] in,
    output reg  [BITS-1:0] out
);
    always @(posedge clk) out <= in;
endmodule

// The input, a clock later, TIMES times for each of the Z places of a block. From one register it would be a wire with
// hundreds of loads, all over the chip. So each group of places has a copy, which can stand among them. On the checks'
// side a group is GROUP neighbours, and on the nodes' side it is the places that are GROUP apart: see tbf_rotator.
module tbf_fanout #(parameter BITS = 1, TIMES = 1, NEIGHBOURS = 1) (
    input  wire                      clk,
    input  wire [BITS-1:0]           in,
    output wire [@z@*TIMES*BITS-1:0] out
);
    localparam Z = @z@, GROUP = 1 << @shift_bits@ / 2, COPIES = NEIGHBOURS != 0 ? (Z + GROUP - 1) / GROUP : GROUP;

    function [Z*TIMES*BITS-1:0] spread(input [COPIES*BITS-1:0] by_group);
        integer place;
        for (place = 0; place < Z; place = place + 1)
            spread[place*TIMES*BITS +: TIMES*BITS] =
                {TIMES{by_group[(NEIGHBOURS != 0 ? place / GROUP : place % GROUP)*BITS +: BITS]}};
    endfunction

    wire [COPIES*BITS-1:0] copies;
    genvar i;
    generate
        for (i = 0; i < COPIES; i = i + 1) begin : group
            tbf_copy #(BITS) copy (clk, in, copies[i*BITS +: BITS]);
        end
    endgenerate
    assign out = spread(copies);
endmodule

// Item i of Z moves to place (i + DIRECTION * shift) mod Z; DIRECTION is 1, 0 or -1. The shift is given a clock ahead.
//
// Each bit of the shift is a step. The short steps stay among neighbours, and the long ones among places that are GROUP
// apart. The short ones are always on the checks' side. So the checks cluster in one way and the nodes in the other,
// and only the wires in the middle cross the chip. CLOCKS registers stand there.
module tbf_rotator #(parameter WIDTH = 1, DIRECTION = 1, TO_NODES = 1, CLOCKS = 0) (
    input  wire                    clk,
    input  wire [@shift_bits@-1:0] shift,
    input  wire [@z@*WIDTH-1:0]    in,
    output wire [@z@*WIDTH-1:0]    out
);
    localparam Z = @z@, STEPS = @shift_bits@, MIDDLE = STEPS / 2;

    genvar i;
    generate
        for (i = 0; i < STEPS; i = i + 1) begin : step
            localparam BIT = TO_NODES != 0 ? i : STEPS - 1 - i, PLACES = (Z + DIRECTION * (1 << BIT)) % Z;
            wire               will_move;
            wire [Z*WIDTH-1:0] moves, given, items, moved, result;
            if (i == 0) begin : first
                assign given = in;
            end else begin : later
                assign given = step[i-1].result;
            end
            tbf_delay #(Z*WIDTH, i == MIDDLE ? CLOCKS : 0) item_delay (clk, given, items);
            tbf_delay #(1, i >= MIDDLE ? CLOCKS : 0) shift_delay (clk, shift[BIT], will_move);
            tbf_fanout #(1, WIDTH, BIT < MIDDLE ? 1 : 0) fanout (clk, will_move, moves);
            assign moved = items << PLACES*WIDTH | items >> (Z - PLACES)*WIDTH;
            assign result = moves & moved | ~moves & items;
        end
    endgenerate
    assign out = step[STEPS-1].result;
endmodule

// One of COUNT rows of Z items. `wanted` has a bit for each row, and is given a clock ahead.
//
// It takes one four-input LUT for a bit of two rows. The bit starts as "an odd row is wanted", and passes all pairs of
// rows unchanged but the wanted one. There it chooses between the two, and gives way to that row's bit.
module tbf_select #(parameter WIDTH = 1, COUNT = 1) (
    input  wire                       clk,
    input  wire [COUNT-1:0]           wanted,
    input  wire [COUNT*@z@*WIDTH-1:0] rows,
    output wire [@z@*WIDTH-1:0]       out
);
    localparam ROW_BITS = @z@ * WIDTH, PAIRS = (COUNT + 1) / 2;
    localparam [2*PAIRS-1:0] ODD_ROWS = {PAIRS{2'b10}};

    genvar i;
    generate
        if (COUNT == 1) begin : direct
            wire unused_inputs = clk | wanted;
            assign out = rows;
        end else begin : chain
            for (i = 0; i < PAIRS; i = i + 1) begin : pair
                localparam EVEN = 2 * i, ODD = EVEN + 1 < COUNT ? EVEN + 1 : EVEN;
                wire [ROW_BITS-1:0] given, result;
                if (i == 0) begin : first
                    tbf_fanout #(1, WIDTH, 1) fanout (clk, |(wanted & ODD_ROWS[COUNT-1:0]), given);
                end else begin : later
                    assign given = pair[i-1].result;
                end
                tbf_select_pair #(WIDTH) select (
                    clk, |wanted[ODD:EVEN], rows[EVEN*ROW_BITS +: ROW_BITS], rows[ODD*ROW_BITS +: ROW_BITS], given, result
                );
            end
            assign out = pair[PAIRS-1].result;
        end
    endgenerate
endmodule

(* keep_hierarchy *)  // or synthesis turns the chain of tbf_select into a tree of nearly twice the size
module tbf_select_pair #(parameter WIDTH = 1) (
    input  wire                 clk,
    input  wire                 will_choose,
    input  wire [@z@*WIDTH-1:0] even, odd, in,
    output wire [@z@*WIDTH-1:0] out
);
    wire [@z@*WIDTH-1:0] chooses;
    tbf_fanout #(1, WIDTH, 1) fanout (clk, will_choose, chooses);
    assign out = chooses & (in & odd | ~in & even) | ~chooses & in;
endmodule
