"""The comparison decoders."""
