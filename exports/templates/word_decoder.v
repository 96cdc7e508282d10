// The top module: a fully parallel decoder for the code @name@. Bit i of a word is position i.
//
// Its rules see only which bits have flipped. So it decodes the word's syndrome, and adds the correction to the word.
// Nodes then start at 0, which needs no multiplexer in front of their registers. The timing is that of the module above.
module tbf_decoder (
    input  wire clk,
    input  wire reset,
    input  wire start,
    input  wire [@n@-1:0] received,
    output wire done,
    output wire [@n@-1:0] decoded,
    output wire converged,
    output wire [@iteration_bits@-1:0] iterations,
    output wire [@stage_bits@-1:0] stage
);
    reg [@n@-1:0] held;
    always @(posedge clk)
        if (start) held <= received;

    wire [@m@-1:0] syndrome;
@parities@

    wire [@n@-1:0] correction;
    @inner@ of_syndrome (clk, reset, start, syndrome, done, correction, converged, iterations, stage);
    assign decoded = held ^ correction;
endmodule
