    input  wire [@table_bits@-1:0] next_table,
    input  wire [@bits@-1:0] energy, threshold,
    output wire [@memory_bits@-1:0] present_memory,
