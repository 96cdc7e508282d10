"""Our shipped decoders against the strongest rivals, on the codes that the field compares on."""
