"""A cascade as Verilog-2001. Each rule family brings its modules, and one decoder holds them."""
