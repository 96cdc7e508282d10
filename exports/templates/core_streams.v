// Takes frames into two banks in turn, so that one loads while the other is decoded. A frame that ends early is filled
// with zeros, and the rest of one that is too long is dropped; both are marked.
module tbf_input #(parameter WIDTH = 1, BLOCK_BITS = 1, parameter [BLOCK_BITS-1:0] LAST_BLOCK = 0) (
    input  wire                  clk,
    input  wire                  reset,
    input  wire                  tvalid,
    output wire                  tready,
    input  wire                  tlast,
    input  wire [7:0]            tid,
    input  wire [WIDTH-1:0]      tdata,
    // The decoder's side, all for the frame in `bank`.
    input  wire                  bank,
    output wire                  loaded,
    output wire [7:0]            id,
    output wire                  wrong_length,
    input  wire                  finish,        // frees the bank
    input  wire [BLOCK_BITS-1:0] block,
    output wire [WIDTH-1:0]      data           // of the block, a clock later
);
    reg [1:0]            full, wrong;
    reg [7:0]            id0, id1;
    reg                  filling;   // the bank that loads
    reg [BLOCK_BITS-1:0] beat;
    reg                  padding, dropping;

    wire room = !full[filling];
    wire write = room && !dropping && (tvalid || padding);
    wire last = beat == LAST_BLOCK;
    assign tready = !reset && (dropping || (room && !padding));

    always @(posedge clk) begin
        if (finish) full[bank] <= 1'b0;
        if (dropping && tvalid && tlast) dropping <= 1'b0;
        if (write && beat == 0 && !filling) id0 <= tid;
        if (write && beat == 0 && filling) id1 <= tid;
        if (write && !last) begin
            beat <= beat + 1'b1;
            padding <= padding || tlast;
        end
        if (write && last) begin
            full[filling] <= 1'b1;
            wrong[filling] <= padding || !tlast;
            filling <= !filling;
            beat <= 0;
            padding <= 1'b0;
            dropping <= !padding && !tlast;
        end
        if (reset) begin
            full <= 2'b00;
            {filling, beat, padding, dropping} <= 0;
        end
    end

    assign loaded = full[bank];
    assign id = bank ? id1 : id0;
    assign wrong_length = wrong[bank];

    tbf_ram #(WIDTH, BLOCK_BITS + 1) banks (
        .clk(clk),
        .write(write), .write_address({filling, beat}), .write_data(padding ? {WIDTH{1'b0}} : tdata),
        .read(1'b1), .read_address({bank, block}), .read_data(data)
    );
endmodule

// Sends frames from two banks in turn, so that one unloads while the decoder writes the other.
module tbf_output #(parameter WIDTH = 1, BLOCK_BITS = 1, parameter [BLOCK_BITS-1:0] LAST_BLOCK = 0) (
    input  wire                  clk,
    input  wire                  reset,
    output wire                  tvalid,
    input  wire                  tready,
    output reg                   tlast,
    output reg  [7:0]            tid,
    output reg  [31:0]           tuser,
    output wire [WIDTH-1:0]      tdata,
    // The decoder's side, all for the frame in `bank`.
    input  wire                  bank,
    output wire                  free,
    input  wire                  write,
    input  wire [BLOCK_BITS-1:0] block,
    input  wire [WIDTH-1:0]      data,
    input  wire                  finish,  // hands the bank over, with id and status
    input  wire [7:0]            id,
    input  wire [31:0]           status
);
    reg [1:0]            full;
    reg [39:0]           tag0, tag1;
    reg                  sending;  // the bank that unloads
    reg                  offered;  // a beat waits at the ports
    reg [BLOCK_BITS-1:0] beat;

    assign tvalid = !reset && offered;
    wire advance = !offered || tready;
    wire read = advance && full[sending];
    wire last = beat == LAST_BLOCK;

    always @(posedge clk) begin
        if (finish) full[bank] <= 1'b1;
        // A tag follows the decoder until its bank is full, as `finish` comes too late in the clock for so many registers.
        if (!full[0]) tag0 <= {id, status};
        if (!full[1]) tag1 <= {id, status};
        if (advance) offered <= full[sending];
        if (read) begin
            {tid, tuser} <= sending ? tag1 : tag0;
            tlast <= last;
            beat <= beat + 1'b1;
        end
        if (read && last) begin
            full[sending] <= 1'b0;
            sending <= !sending;
            beat <= 0;
        end
        if (reset) begin
            full <= 2'b00;
            {sending, beat, offered} <= 0;
        end
    end

    assign free = !full[bank];

    tbf_ram #(WIDTH, BLOCK_BITS + 1) banks (
        .clk(clk),
        .write(write), .write_address({bank, block}), .write_data(data),
        .read(read), .read_address({sending, beat}), .read_data(tdata)
    );
endmodule
