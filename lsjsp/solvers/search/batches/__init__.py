"""Annealing whole batches, for large shops."""
