"""Grids, directions, and what scatters."""
