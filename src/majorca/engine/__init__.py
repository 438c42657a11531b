"""Stepping lattices: bit layouts, random streams, and the reference and compiled engines."""
