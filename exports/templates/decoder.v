// Within a stage every clock is an iteration, so the parity of the clock before is that of the iteration before.
module tbf_check (
    input  wire clk, first, start_new, parity,
    output wire unsatisfied, is_new
);
    reg last_parity;
    always @(posedge clk) last_parity <= parity;
    assign unsatisfied = parity;
    assign is_new = first ? start_new : parity ^ last_parity;
endmodule

// @role@: a fully parallel decoder for the code @name@. Bit i of a word is position i.
//
// A rising clock edge with start high takes @given@, and drops any word in progress. done rises
// iterations + stage + 1 edges later, and the outputs then hold until the next start. reset is synchronous.
module @module@ (
    input  wire clk,
    input  wire reset,
    input  wire start,
    input  wire [@length@-1:0] @given@,
    output reg  done,
    output wire [@n@-1:0] @found@,
    output wire converged,
    output reg  [@iteration_bits@-1:0] iterations,
    output reg  [@stage_bits@-1:0] stage
);
    localparam STAGES = @stages@, LIMIT_BITS = @limit_bits@, MEMORY_BITS = @memory_bits@;
    localparam [@stage_bits@-1:0] LAST_STAGE = @last_stage@;
    localparam [STAGES-1:0] START_NEW = @stages@'b@start_new@;  // stage 0 is rightmost

    // The most iterations of each stage.
    function [LIMIT_BITS-1:0] limit_of(input [@stage_bits@-1:0] number);
        case (number)
@limits@
        endcase
    endfunction

    // The memory that a node starts each stage with. Under a table rule, it says that the node is weak.
    function [MEMORY_BITS-1:0] memory_of(input [@stage_bits@-1:0] number);
        case (number)
@start_memory@
        endcase
    endfunction

    reg busy;
    reg [LIMIT_BITS-1:0] count;  // the iterations of this stage
    reg first;  // count == 0, known sooner
    reg [@length@-1:0] held;

    wire at_limit = count == limit_of(stage);
    wire working = busy && !converged;
    wire step = working && !at_limit;
    wire advance = STAGES > 1 && working && at_limit && stage != LAST_STAGE;
    wire load = start || advance;
    wire [@stage_bits@-1:0] load_stage = advance && !start ? stage + 1'b1 : @stage_bits@'d0;
    wire [MEMORY_BITS-1:0] load_memory = memory_of(load_stage);
    wire [@n@-1:0] word = @word@;
    wire start_new = START_NEW[stage];

    always @(posedge clk) begin
        if (start) held <= @given@;

        if (load) {stage, count} <= {load_stage, {LIMIT_BITS{1'b0}}};
        else if (step) count <= count + 1'b1;

        if (load) first <= 1'b1;
        else if (step) first <= 1'b0;

        if (start) iterations <= 0;
        else if (step) iterations <= iterations + 1'b1;

        if (reset) {busy, done} <= 2'b00;
        else if (start) {busy, done} <= 2'b10;
        else if (busy && !step && !advance) {busy, done} <= 2'b01;
    end

    // The value of each variable node, and whether each check is unsatisfied and is new.
    wire
@values@;
    wire
@unsatisfied@;
    wire
@is_new@;

    assign @found@ = {
@values@
    };
    assign converged = ~|{
@unsatisfied@
    };

@checks@

@rules@
@variables@
endmodule
