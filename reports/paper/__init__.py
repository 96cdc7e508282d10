"""The reproduction of the paper's results."""
