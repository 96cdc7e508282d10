"""Noise on the bits of a code: one interface for every evaluator and for the search."""
