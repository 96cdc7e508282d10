"""Tasks on Ray."""
