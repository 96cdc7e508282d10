    // The iteration, modulo the length of the stage's slack.
    function [@phase_bits@-1:0] last_phase_of(input [@stage_bits@-1:0] number);
        case (number)
@last_phases@
        endcase
    endfunction

    reg [@phase_bits@-1:0] phase;
    always @(posedge clk)
        if (load) phase <= 0;
        else if (step) phase <= phase == last_phase_of(stage) ? @phase_bits@'d0 : phase + 1'b1;

    wire [@list_bits@-1:0] toggles;
    tbf_energy_toggles energy_toggles (stage, phase, toggles);

