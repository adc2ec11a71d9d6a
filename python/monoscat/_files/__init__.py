"""File formats. They know arrays and scenes, but not data or results."""
