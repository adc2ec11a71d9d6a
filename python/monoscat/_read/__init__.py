"""From users' files to data."""
