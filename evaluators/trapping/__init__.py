"""Trapping sets: how a decoder can fail, whatever the code."""
