"""Constructions of new codes."""
