"""Data and results."""
