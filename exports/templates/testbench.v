// A self-checking test bench for tbf_decoder, exported by tbfsearch @version@. It ends with PASS or with FAIL.
// It reads @vector_file@ in the working directory, or the file given as +vectors=FILE.
module tbf_testbench;
    localparam N = @n@, GIVEN = @length@;

    reg clk = 0, reset = 1, start = 0;
    reg  [GIVEN-1:0] received;
    wire [N-1:0] decoded;
    wire done, converged;
    wire [@iteration_bits@-1:0] iterations;
    wire [@stage_bits@-1:0] stage;

    tbf_decoder decoder (
        .clk(clk), .reset(reset), .start(start), .@given@(received),
        .done(done), .@found@(decoded), .converged(converged), .iterations(iterations), .stage(stage)
    );

    // The file has position 0 on the left.
    function [N-1:0] mirror(input [N-1:0] word);
        integer i;
        for (i = 0; i < N; i = i + 1) mirror[i] = word[N-1-i];
    endfunction

    task tick;
        begin
            #1 clk = 1;
            #1 clk = 0;
        end
    endtask

    // Verilog-2001 cannot set an exit status. Icarus has a task for it, and other simulators report $stop.
    task fail;
        begin
`ifdef __ICARUS__
            $finish_and_return(1);
`else
            $stop;
            $finish;
`endif
            disable test;
        end
    endtask

    reg [8*1024-1:0] path;
    reg [GIVEN-1:0] given;
    reg [N-1:0] want_word;
    integer file, format, total, index, place, clocks, wrong, want_converged, want_iterations, want_stage;

    initial begin : test
        if (!$value$plusargs("vectors=%s", path)) path = "@vector_file@";
        file = $fopen(path, "r");
        if (file == 0) begin
            $display("FAIL: cannot read %0s; name the file with +vectors=FILE", path);
            fail;
        end
        if ($fscanf(file, "tbf-vectors %d %d", format, total) != 2 || format !== @format@ || (total > 0) !== 1'b1) begin
            $display("FAIL: %0s does not begin with tbf-vectors @format@ COUNT", path);
            fail;
        end
        tick;
        reset = 0;
        wrong = 0;
        for (index = 0; index < total; index = index + 1) begin
            if ($fscanf(file, "%b %b %d %d %d", given, want_word, want_converged, want_iterations, want_stage) != 5) begin
                $display("FAIL: %0s: line %0d is missing or damaged", path, index + 2);
                fail;
            end
            for (place = 0; place < GIVEN; place = place + 1) received[place] = given[GIVEN-1-place];
            start = 1;
            tick;
            start = 0;
            received = {GIVEN{1'bx}};
            for (clocks = 0; done !== 1'b1 && clocks <= want_iterations + want_stage; clocks = clocks + 1) tick;
            if (done !== 1'b1 || clocks !== want_iterations + want_stage + 1 || mirror(decoded) !== want_word
                    || converged !== want_converged || iterations !== want_iterations || stage !== want_stage) begin
                wrong = wrong + 1;
                $display("line %0d: got %b %b %0d %0d, with done = %b after %0d clocks",
                         index + 2, mirror(decoded), converged, iterations, stage, done, clocks);
            end
        end
        if (wrong != 0) begin
            $display("FAIL: %0d of %0d words differ", wrong, total);
            fail;
        end
        $display("PASS: %0d words", total);
        $finish;
    end
endmodule
