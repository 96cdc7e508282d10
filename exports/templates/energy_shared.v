    // The list `checks` is looked up a clock ahead. In a stage's first iteration no check has changed, whatever its
    // parity was in the clock before.
    wire [4*@check_bits@-1:0] coming_checks;
    tbf_energy_checks energy_checks (load ? load_stage : stage, coming_checks);
    wire [@check_bits@-1:0] still_satisfied = coming_checks[3*@check_bits@ +: @check_bits@];
    wire [@check_bits@-1:0] still_unsatisfied = coming_checks[0 +: @check_bits@];
    reg  [4*@check_bits@-1:0] checks;
    always @(posedge clk) checks <= load ? {{2{still_satisfied}}, {2{still_unsatisfied}}} : coming_checks;

    // Each check's share of an energy.
    reg [@m@-1:0] earlier;
    always @(posedge clk) earlier <= {
@unsatisfied@
    };
    wire [@check_bits@-1:0]
@shares@;
@share_instances@

    // A memory that is loaded in this clock must stay as it is, whatever the node's margin.
    wire [@table_bits@-1:0] next_table = load ? @table_bits@'d@stages@ : @table@;

    // Each node's memory and energy. Nodes that share a weight, and a class in every stage, name the first one's column.
    wire [@memory_bits@-1:0]
@memories@;
    wire [@bits@-1:0]
@energies@;
@sum_instances@

@threshold@
