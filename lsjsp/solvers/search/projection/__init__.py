"""Projections between the routes and the machines, for very large shops."""
