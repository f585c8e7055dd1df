"""A rough-cut capacity plan for large shops with dates."""
