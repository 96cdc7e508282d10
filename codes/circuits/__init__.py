"""Circuit noise: the detector error model of a Stim circuit, as a code."""
