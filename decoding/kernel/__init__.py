"""What all fast decoders are written in: vectors of lanes."""
