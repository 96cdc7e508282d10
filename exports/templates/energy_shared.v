    reg  [@phase_bits@-1:0] phase;
    wire [@phase_bits@-1:0] last_phase;
    always @(posedge clk)
        if (load) phase <= 0;
        else if (step) phase <= phase == last_phase ? @phase_bits@'d0 : phase + 1'b1;

    wire [4*@check_bits@-1:0] checks;
    wire [@next_bits@-1:0] next;
    wire [@bits@-1:0] least_rank, most_rank;
    wire [3*@bits@-1:0] bases, levels;
    tbf_energy_rules energy_rules (stage, phase, checks, next, least_rank, most_rank, bases, last_phase);

    // The energy of each variable node.
    wire [@bits@-1:0]
@energies@;

@rank@
    tbf_energy_levels energy_levels (bases, rank, levels);

    // Nodes that share a weight, and a class in every stage, share a bias.
@biases@
