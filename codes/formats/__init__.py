"""Matrix files: a module for each format, and the one that tells them apart."""
