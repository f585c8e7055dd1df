"""A search over the priorities that a dispatch is given."""
