// The rank is by how much the frame's greatest energy exceeds @origin@, held from 0 to @ranks@: further out, it moves no
// threshold. Each rank's toggles are the bits in which its threshold differs from that of the rank below.
(* keep_hierarchy *)
module tbf_energy_toggles (
    input  wire [@stage_bits@-1:0] stage,
    input  wire [@phase_bits@-1:0] phase,
    output wire [@list_bits@-1:0] toggles
);
    // The threshold at each rank.
    function [@list_bits@-1:0] lookup(input [@stage_bits@+@phase_bits@-1:0] index);
        case (index)
@thresholds@
        endcase
    endfunction

    wire [@list_bits@-1:0] thresholds = lookup({stage, phase});
    assign toggles = thresholds ^ (thresholds >> @bits@);
endmodule
