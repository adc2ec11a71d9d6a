"""Parameter studies: many reconstructions, one table."""
