    // Under an energy rule, one subtraction gives the margin and the next value: the 1 on top flips the value,
    // unless a borrow undoes that.
    wire next_value;
    wire [@bits@:0] margin;
    assign {next_value, margin} = {value, 1'b0, energy} - {2'b10, threshold};

    // But for a stage's first iteration, the register `memory` is an iteration behind.
    tbf_energy_memory energy_memory (clk, next_table, margin, memory, present_memory);
    wire [@memory_bits@:0] by_energy = {present_memory, next_value};
