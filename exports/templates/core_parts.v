// The input, CLOCKS clocks later. With 0 clocks it is a wire.
module tbf_delay #(parameter WIDTH = 1, CLOCKS = 1) (
    input  wire             clk,
    input  wire [WIDTH-1:0] in,
    output wire [WIDTH-1:0] out
);
    generate
        if (CLOCKS == 0) begin : direct
            wire unused_clk = clk;
            assign out = in;
        end else if (CLOCKS == 1) begin : single
            reg [WIDTH-1:0] held;
            always @(posedge clk) held <= in;
            assign out = held;
        end else begin : several
            reg [CLOCKS*WIDTH-1:0] held;
            always @(posedge clk) held <= {held[(CLOCKS-1)*WIDTH-1:0], in};
            assign out = held[(CLOCKS-1)*WIDTH +: WIDTH];
        end
    endgenerate
endmodule

// A RAM with a write port and a registered read port. The core never uses a word that it reads while writing it.
module tbf_ram #(parameter WIDTH = 1, ADDRESS_BITS = 1) (
    input  wire                    clk,
    input  wire                    write,
    input  wire [ADDRESS_BITS-1:0] write_address,
    input  wire [WIDTH-1:0]        write_data,
    input  wire                    read,
    input  wire [ADDRESS_BITS-1:0] read_address,
    output reg  [WIDTH-1:0]        read_data
);
    (* no_rw_check *) reg [WIDTH-1:0] words [0:(1 << ADDRESS_BITS)-1];

    always @(posedge clk) begin
        if (write) words[write_address] <= write_data;
        if (read) read_data <= words[read_address];
    end
endmodule
