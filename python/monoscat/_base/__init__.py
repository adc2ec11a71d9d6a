"""Errors, doubts, progress, and the conversion of arguments."""
