"""Where new genomes come from."""
