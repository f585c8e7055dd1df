"""A file for each published method."""
