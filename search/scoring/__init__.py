"""Two ways to score what a proposer asks for: on one fixed pool, in a race, or on fresh mini-batches."""
